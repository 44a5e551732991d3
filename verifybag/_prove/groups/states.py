"""No plan, because no reachable state is a goal. This is for tasks without time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from verifybag._core.limits import timed
from verifybag._pddl.evaluation import Binding, InvalidStepError, State, Universe
from verifybag._pddl.ground import GroundTask, bits
from verifybag._pddl.logic import Comparison, Fluent, Formula

Values = tuple[tuple[Fluent, Fraction], ...]
GroundState = tuple[int, Values]
"""The true literals, and in order the values that differ from those at the start."""


@dataclass(frozen=True)
class States:
    states: tuple[GroundState, ...]


class StateSpace:
    """A comparison of a number that has no value is false, so a precondition that has it fails.

    Planners disagree on such a number anywhere else, and on two updates that conflict. There the
    methods raise `InvalidStepError`, and nothing is concluded.
    """

    def __init__(self, task: GroundTask, universe: Universe) -> None:
        self._task, self._universe = task, universe
        self._static = {fact for fact in task.problem.init if fact[0] not in task.changing}
        self._values = {fluent: min(values) for fluent, values in task.values.items()}
        self._operators = [(op.needs, op.action.is_strips, op) for op in task.operators]
        self.start: GroundState = (task.init, ())
        self.is_exact = not (task.is_temporal or task.free)

    def is_goal(self, state: GroundState) -> bool:
        if self._task.goal & ~state[0]:
            return False
        formulas = self._task.problem.goal_formulas
        return not formulas or _all_hold(self._real(state), formulas, {})

    def successors(self, state: GroundState) -> Iterator[GroundState]:
        task, (true, values), real = self._task, state, None
        false = ~true
        for needs, is_strips, operator in self._operators:
            if needs & false:
                continue
            if is_strips:
                yield true & ~operator.takes | operator.gives, values
                continue
            real = real or self._real(state)
            if _all_hold(real, operator.action.formulas, operator.binding):
                effects = replace(operator.action, requires=(), forbids=(), formulas=())
                deleted, added, updated = real.phase(effects, operator.binding)
                gives = task.literals_of(added, set(deleted).difference(added))
                changed = (dict(values) | updated).items()
                yield (
                    true & ~task.literals_of(deleted, added) | gives,
                    tuple(sorted(pair for pair in changed if self._values.get(pair[0]) != pair[1])),
                )

    def _real(self, state: GroundState) -> State:
        literals = (self._task.literals[number] for number in bits(state[0]))
        facts = self._static.union(atom for atom, positive in literals if positive)
        return State(self._task.domain, self._universe, facts, self._values | dict(state[1]))


def _all_hold(state: State, formulas: Iterable[Formula], binding: Binding) -> bool:
    for formula in formulas:
        try:
            if not state.holds(formula, binding):
                return False
        except InvalidStepError:
            if isinstance(formula, Comparison):
                return False
            raise
    return True


def states_flaw(task: GroundTask, evidence: States) -> str | None:
    """None if they have the start and every successor, and no goal."""
    space, states = StateSpace(task, Universe(task.problem.objects)), set(evidence.states)
    if not space.is_exact:
        return "states do not describe this task"
    if space.start not in states or any(true >> len(task.literals) for true, _ in states):
        return "the states are of another problem"
    try:
        for state in timed(evidence.states):
            if space.is_goal(state) or not states.issuperset(space.successors(state)):
                return "a state is a goal, or leads to one that is left out"
    except InvalidStepError as error:
        return str(error)
    return None
