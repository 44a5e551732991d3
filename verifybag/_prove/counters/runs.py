"""Runs that refute a policy, and their replay."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from verifybag._core.limits import checkpoint
from verifybag._counters.model import NumericProblem, Policy, Semantics
from verifybag._counters.run import Controller, Ending, Run, is_initial
from verifybag._counters.signs import Signs, least_values, only_lowered, transition

MAX_STEPS = 20_000

_Values = dict[str, int]


@dataclass(frozen=True)
class BadRun:
    values: _Values
    actions: tuple[str, ...]
    ending: Ending
    last: _Values
    """The values at the end."""
    rule: int | None
    """The rule that matches there."""
    loop_start: int = 0
    """If the run loops, the actions from this index on repeat for ever."""
    path: tuple[Signs, ...] = ()
    """The signs at each point, if counters change by amounts that suit the run."""

    @property
    def unit(self) -> bool:
        """Whether counters change by one. If not, the values stand only for their signs."""
        return not self.path


def refutes(problem: NumericProblem, policy: Policy, run: BadRun, semantics: Semantics) -> bool:
    """Whether the policy has just this run, from an initial state, and gets stuck or loops."""
    checkpoint("replaying the run that fails")
    if run.ending in ("goal", "too long") or not is_initial(problem, run.values):
        return False
    controller = Controller(problem, policy)
    if run.unit:
        return run == replay(controller, run.values)
    return semantics == "qnp" and run == replay_signs(controller, run.path, run.loop_start)


def replay_signs(controller: Controller, path: Sequence[Signs], loop_start: int) -> BadRun | None:
    """The run along these signs under QNP semantics; None unless the policy can fail by it.

    A loop can go on for ever if it raises each counter that it lowers, as a raise may be as large
    as the rest of the loop needs.
    """
    problem, steps = controller.problem, []
    for signs, after in pairwise(path):
        choice = controller.choose(signs)
        if isinstance(choice, str):
            return None
        steps.append(transition(problem, choice.action))
        if after not in steps[-1].outcomes(signs):
            return None
    end = controller.choose(path[-1])
    closes = 0 <= loop_start < len(steps) and path[loop_start] == path[-1]
    if not isinstance(end, str) and (not closes or only_lowered(steps[loop_start:])):
        return None
    return BadRun(
        least_values(problem, path[0]),
        tuple(step.name for step in steps),
        end if isinstance(end, str) else "loop",
        least_values(problem, path[-1]),
        controller.rule_for(path[-1]),
        loop_start,
        tuple(path),
    )


def replay(controller: Controller, values: _Values) -> BadRun:
    """The run from these values, in steps of one. A loop is told from its first time round."""
    run = Run(controller, values, MAX_STEPS)
    actions = [action.name for action in run]
    start = run.loop_start if run.ending == "loop" else 0
    while start and actions[start - 1] == actions[-1]:
        start -= 1
        actions.pop()
    last = dict(zip(controller.problem.features, run.values, strict=True))
    return BadRun(values, tuple(actions), run.ending, last, controller.rule_for(run.signs), start)
