"""That a run of a rule policy fails: it is replayed, a use of a rule at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

from verifybag._core.limits import timed
from verifybag._pddl.facts import Changes
from verifybag._pddl.model import Atom, Problem, Step, show_literal, substitute
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._prove.rules.family import Family, is_met
from verifybag._rules.evaluate import Evaluator
from verifybag._rules.policy import Goal

RuleUse = tuple[int, tuple[str, ...]]
"""The number of a rule, and an object for each of its schema's variables."""


@dataclass(frozen=True)
class RuleRun:
    """What a search says that a policy did."""

    steps: Sequence[Step]
    uses: Sequence[RuleUse] = ()
    stuck: Goal | None = None
    """A goal that is unmet at the end; None if the steps are a plan."""
    loop_start: int | None = None
    """The run has come back to the state that it was in after this many steps."""
    undone: bool = False
    """It was stopped as the last rule undid that goal, so that it might loop."""

    @property
    def failure(self) -> str:
        """Nothing, if the rules met every goal."""
        if self.stuck is None:
            return ""
        goal = f"the goal {show_literal(self.stuck)}"
        if self.loop_start is not None:
            earlier = f"after step {self.loop_start:,}" if self.loop_start else "at the start"
            return f"the run loops: the state is as it was {earlier}, with {goal} unmet"
        return f"a rule has undone {goal}" if self.undone else f"no rule applies to {goal}"


@dataclass(frozen=True)
class FailedRun:
    problem: Problem
    run: RuleRun

    @property
    def summary(self) -> str:
        if self.run.stuck and self.run.loop_start is None:
            return f"no rule applies to {show_literal(self.run.stuck)}"
        return "the rules undo each other's goals, for ever"


def fails(family: Family, problem: Problem, run: RuleRun) -> bool:
    """Whether the policy allows the run, which ends where it has been or where no rule applies."""
    replay = _Replay(family, problem)
    if run.undone or not all(map(replay.use, timed(run.uses))):
        return False
    if run.stuck not in replay.due or not _leads_to(family, problem, run.steps, replay.state):
        return False
    if run.loop_start is None:
        return not any(family.has_a_rule(goal, replay.state) for goal in replay.due)
    return replay.has_looped and _leads_to(
        family, problem, run.steps[: run.loop_start], replay.state
    )


def _leads_to(family: Family, problem: Problem, steps: Sequence[Step], state: Evaluator) -> bool:
    world = World(family.domain, problem.objects, problem.init)
    try:
        for step in timed(steps):
            world.apply(step or ("",))
    except InvalidStepError:
        return False
    return world.facts == state.facts.keys()


class _Replay:
    def __init__(self, family: Family, problem: Problem) -> None:
        self._schemas = dict(enumerate(family.schemas, 1))
        self.state = Evaluator(problem.objects, problem.init)
        self._unmet: list[set[Goal]] = [set() for _ in range(len(family.kinds) + 1)]
        self._unmet_with: dict[Goal, set[Goal]] = {}
        self._flips: list[list[Atom]] = []
        for goal in timed(problem.goal):
            kind = family.kind_of(goal, problem.objects, problem.init)
            self._unmet_with[goal] = self._unmet[-1 if kind is None else kind]
            if not is_met(goal, self.state):
                self._unmet_with[goal].add(goal)

    @property
    def due(self) -> set[Goal]:
        """The unmet goals of the first kind that has any; those of no kind come last."""
        return next(filter(None, self._unmet), set())

    @property
    def has_looped(self) -> bool:
        """Whether the latest uses, between them, have changed nothing."""
        changed: set[Atom] = set()
        for flips in reversed(self._flips):
            changed.symmetric_difference_update(flips)
            if not changed:
                return True
        return False

    def use(self, use: RuleUse) -> bool:
        """Whether the policy allows it. If so, it is made."""
        schema, objects = self._schemas.get(use[0]), use[1]
        if schema is None or len(objects) != len(schema.variables):
            return False
        binding = dict(zip(schema.variables, objects, strict=True))
        goal = substitute(schema.rule.goal[0], binding), schema.rule.goal[1]
        if goal not in self.due or not self.state.applies(schema, goal[0], binding):
            return False
        effects = (effect for op in schema.operators for effect in op.effects)
        self._change({substitute(atom, binding): sign for atom, sign in effects})
        return True

    def _change(self, changes: Changes) -> None:
        self._flips.append([each[0] for each in changes.items() if not is_met(each, self.state)])
        self.state.change(changes)
        for fact, true in changes.items():
            self._unmet_with.get((fact, true), set()).discard((fact, true))
            self._unmet_with.get((fact, not true), set()).add((fact, not true))
