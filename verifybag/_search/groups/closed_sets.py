"""Looking for a closed set that shows that a problem has no plan, with bounded effort.

Each search stops as soon as the goal is in its set, which is what happens on most problems.
"""

from fractions import Fraction
from math import inf

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import InvalidStepError
from verifybag._pddl.ground import GroundAction, GroundTask, Metered, bits
from verifybag._pddl.logic import Fluent
from verifybag._prove.groups.bounds import RangesAndTimes, WithinBounds
from verifybag._prove.groups.goal import ClosedSet
from verifybag._prove.groups.intervals import Interval
from verifybag._prove.groups.pairs import Pairs, beside, transitions, width
from verifybag._prove.groups.states import States, StateSpace

# A step is about the work of looking at one ground atom.
_BOUNDS_STEPS = 15_000
_PAIRS_STEPS = 20_000
_STATES_STEPS = 20_000
_GROWTHS_THAT_LEAP = range(8, 16)
_MAX_DIGITS_IN_BITS = 2_000


def closed_set(task: GroundTask) -> ClosedSet | None:
    """The kinds that say most about the cause come first."""
    for search in (find_bounds, find_pairs, find_states):
        try:
            if found := search(task):
                return found
        except (LimitError, InvalidStepError):
            checkpoint()  # if it was the time limit, this raises it again
    return None


def find_bounds(task: GroundTask) -> RangesAndTimes | None:
    if task.domain.is_strips and not (task.is_temporal or task.problem.goal_formulas):
        return None
    effort = Metered(task.problem, _BOUNDS_STEPS)
    earliest: dict[int, Fraction] = {}
    ranges: dict[Fluent, Interval] = {}
    bounds = RangesAndTimes(earliest, ranges)
    relaxation = WithinBounds(task, bounds, effort)
    given = relaxation.given()
    earliest |= given.earliest
    ranges |= given.ranges
    growths: dict[Fluent, int] = {}
    has_grown = True
    while has_grown:
        if relaxation.may_reach_goal():
            return None
        has_grown = False
        for start in task.operators:
            effort.spend()
            for operator, time, known in relaxation.happenings(start):
                effort.spend(6 + 4 * len(operator.action.formulas))
                for number in bits(operator.gives):
                    if time < earliest.get(number, inf):
                        earliest[number], has_grown = time, True
                for fluent, new in list(relaxation.updates(operator, known)):
                    effort.spend(4)
                    old = ranges.get(fluent)
                    if not old or new[0] < old[0] or new[1] > old[1]:
                        growths[fluent] = growths.get(fluent, 0) + 1
                        if old and growths[fluent] in _GROWTHS_THAT_LEAP:
                            ranges[fluent] = _widened(old, new)
                            new = _as_far_as_allowed(relaxation, start, fluent) or new
                        ranges[fluent], has_grown = _grown(old or new, new, growths[fluent]), True
    return None if relaxation.may_reach_goal() else bounds


def _as_far_as_allowed(
    relaxation: WithinBounds, start: GroundAction, fluent: Fluent
) -> Interval | None:
    """Where the action can take a widened fluent: to 101, if it adds 1 only up to 100."""
    results = [
        interval
        for operator, _, known in relaxation.happenings(start)
        for changed, interval in relaxation.updates(operator, known)
        if changed == fluent
    ]
    return (min(r[0] for r in results), max(r[1] for r in results)) if results else None


def _grown(old: Interval, new: Interval, growths: int) -> Interval:
    """An end that keeps moving is given up."""
    if growths < _GROWTHS_THAT_LEAP.stop and not any(map(_is_long, new)):
        return min(old[0], new[0]), max(old[1], new[1])
    return _widened(old, new)


def _widened(old: Interval, new: Interval) -> Interval:
    return -inf if new[0] < old[0] else old[0], inf if new[1] > old[1] else old[1]


def _is_long(number: Fraction | float) -> bool:
    """Repeated products can outgrow any memory in a few steps."""
    if isinstance(number, float):
        return False
    return (number.numerator * number.denominator).bit_length() > _MAX_DIGITS_IN_BITS


def find_pairs(task: GroundTask) -> Pairs | None:
    effort = Metered(task.problem, _PAIRS_STEPS)
    partners = [task.init * (task.init >> number & 1) for number in range(width(task))]
    steps = list(transitions(task))
    has_grown = True
    while has_grown:
        has_grown = False
        for needs, gives, takes in steps:
            if (before := beside(partners, needs)) is None:
                continue
            after, work = before & ~takes | gives, 0 if needs else len(partners)
            for number in bits(gives):
                if new := after & ~partners[number]:
                    partners[number] |= new
                    for other in bits(new):
                        partners[other] |= 1 << number
                    has_grown, work = True, work + new.bit_count()
            if work:
                effort.spend(work // 12)
        if beside(partners, task.goal) is not None:
            return None
        effort.spend(1 + len(steps) // 2)
    return Pairs(tuple(partners))


def find_states(task: GroundTask) -> States | None:
    effort = Metered(task.problem, _STATES_STEPS)
    space = StateSpace(task, effort)
    if not space.is_exact:
        return None
    rich = [operator for operator in task.operators if not operator.action.is_strips]
    size = len(task.problem.init) + len(task.values) if rich or task.problem.goal_formulas else 0
    seen, stack = {space.start: None}, [space.start]
    while stack:
        state = stack.pop()
        if space.is_goal(state) or any(_is_long(value) for _, value in state[1]):
            return None
        tried = sum(1 + 2 * len(op.action.formulas) for op in rich if not op.needs & ~state[0])
        effort.spend(4 * tried + size // 10)
        successors = list(space.successors(state))
        effort.spend(1 + len(task.operators) // 60 + len(successors) * (1 + 8 * len(state[1])) // 8)
        for after in successors:
            if after not in seen:
                seen[after] = None
                stack.append(after)
    return States(tuple(seen))
