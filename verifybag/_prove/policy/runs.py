"""Runs that refute a policy, and their replay."""

from dataclasses import dataclass

from verifybag._qnp.run import Controller, Ending, Run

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
    unit: bool = True
    """If not, counters change by amounts that suit the run, and only signs are given."""


def replay(controller: Controller, values: _Values) -> BadRun:
    run = Run(controller, values, MAX_STEPS)
    actions = [action.name for action in run]
    start = run.loop_start if run.ending == "loop" else 0
    while start and actions[start - 1] == actions[-1]:
        start -= 1
        actions.pop()
    last = dict(zip(controller.problem.features, run.values, strict=True))
    return BadRun(values, tuple(actions), run.ending, last, controller.rule_for(run.signs), start)
