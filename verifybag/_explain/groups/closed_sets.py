"""What a closed set says about why a problem has no plan."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations, islice
from math import inf

from verifybag._core.errors import counted, listed
from verifybag._core.results import Finding
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.ground import GroundAction, GroundTask, bits, updates_of
from verifybag._pddl.logic import DURATION, Comparison, Expression, Fluent, Operation, fluents_in
from verifybag._pddl.model import show, show_literal, substitute
from verifybag._prove.groups.bounds import RangesAndTimes, WithinBounds
from verifybag._prove.groups.goal import ClosedSet
from verifybag._prove.groups.intervals import End, Interval
from verifybag._prove.groups.pairs import Pairs, beside
from verifybag._prove.groups.states import States

_MAX_REASONS = 3


def closed_set_finding(task: GroundTask, closed: ClosedSet) -> Finding:
    if isinstance(closed, RangesAndTimes):
        goals = [number for number in bits(task.goal) if number not in closed.earliest][:1]
        reasons = _Obstacles(task, closed).in_the_way()
    else:
        goals, reason = _apart(task, closed) if isinstance(closed, Pairs) else _unmet(task, closed)
        reasons = iter([*_one_way_links(task, goals), reason])
    literals = [task.literals[number] for number in goals]
    what = listed([*map(show_literal, literals)]) if literals else "the goal"
    message = f"there is no plan: {what} can never hold{' together' * (len(goals) > 1)}"
    place = task.problem.locate_goal(literals[-1][0]) if literals else task.problem.goal_location
    details = tuple(("why", reason) for reason in islice(dict.fromkeys(reasons), _MAX_REASONS))
    return Finding("error", "impossible-goal", message, place, details)


def _small_sets(goal: int) -> Iterator[list[int]]:
    for size in (1, 2):
        yield from map(list, combinations(bits(goal), size))


def _apart(task: GroundTask, pairs: Pairs) -> tuple[list[int], str]:
    sets = _small_sets(task.goal)
    goals = next(s for s in sets if beside(pairs.partners, sum(1 << n for n in s)) is None)
    if len(goals) == 2:
        return goals, "no step that gives one of them can leave the other true"
    for operator in task.operators:
        for pair in _small_sets(operator.needs) if _gives(operator) >> goals[0] & 1 else ():
            if beside(pairs.partners, sum(1 << n for n in pair)) is None:
                needs = listed([show_literal(task.literals[n]) for n in pair])
                never = "never hold together" if len(pair) == 2 else "never holds"
                return goals, f"{_step(operator)} needs {needs}, which {never}"
    return goals, "each way to it needs two facts that never hold together"


def _unmet(task: GroundTask, found: States) -> tuple[list[int], str]:
    met = {true & task.goal for true, _ in found.states}
    singles = ([n] for n in bits(task.goal) if not any(true >> n & 1 for true in met))
    states = counted(len(found.states), "state")
    return next(singles, []), f"the actions reach just {states}, and none is a goal"


def _one_way_links(task: GroundTask, goals: list[int]) -> Iterator[str]:
    """Those of a static predicate that mostly goes both ways, or that leads away from a goal."""
    init, held = task.problem.init, task.init & sum(1 << number for number in goals)
    away = {atom[0] for op in task.operators if op.takes & held for atom in op.action.requires}
    for predicate in (name for name in task.domain.predicates if name not in task.changing):
        signature = task.domain.predicates[predicate]
        if len(signature) != 2 or signature[0] != signature[1]:
            continue
        links = [fact for fact in init if fact[0] == predicate and fact[1] != fact[2]]
        odd = [fact for fact in links if (predicate, fact[2], fact[1]) not in init]
        if 2 * len(odd) <= len(links) or (predicate in away and len(odd) < _MAX_REASONS):
            for _, here, there in odd[: _MAX_REASONS - 1]:
                yield f"`{predicate}` leads from {here} to {there} and not back"


def _gives(operator: GroundAction) -> int:
    return operator.gives | (operator.end.gives if operator.end else 0)


def _step(operator: GroundAction) -> str:
    return show(
        (operator.action.name, *map(operator.binding.__getitem__, operator.action.parameters))
    )


class _Obstacles:
    """Going back from the goal, the steps that have their facts and yet cannot be taken."""

    def __init__(self, task: GroundTask, bounds: RangesAndTimes) -> None:
        self._task, self._bounds = task, bounds
        self._relaxation = WithinBounds(task, bounds, Universe(task.problem.objects))
        self._missing = ~sum(1 << number for number in bounds.earliest)

    def in_the_way(self) -> Iterator[str]:
        task = self._task
        for formula in task.problem.goal_formulas:
            if isinstance(formula, Comparison):
                yield from self._of_comparison("the goal", formula, {})
        wanted = seen = task.goal & self._missing
        while wanted:
            givers, wanted = [op for op in task.operators if _gives(op) & wanted], 0
            for start in givers:
                lacking = start.needs & self._missing
                lacking = lacking or (start.end.needs & self._missing if start.end else 0)
                wanted |= lacking & ~seen
                yield from () if lacking else self._of_step(start)
            seen |= wanted

    def _of_step(self, start: GroundAction) -> Iterator[str]:
        formulas = [formula for phase in start.action.phases for formula in phase.formulas]
        failing = [f for f in formulas if not self._relaxation.may_hold(f, start.binding)]
        for formula in failing:
            if isinstance(formula, Comparison):
                yield from self._of_comparison(_step(start), formula, start.binding)
            else:
                yield f"the condition of {_step(start)} can never hold"
        if failing:
            return
        if (known := self._relaxation.known_at(start)) is None:
            yield f"no numbers meet all the conditions of {_step(start)} at once"
        elif not any(op is (start.end or start) for op, _, _ in self._relaxation.happenings(start)):
            yield from self._of_windows(start, known[DURATION][0])

    def _of_comparison(self, who: str, formula: Comparison, binding: Binding) -> Iterator[str]:
        if self._relaxation.may_hold(formula, binding):
            return
        terms = (*fluents_in(formula.left), *fluents_in(formula.right))
        fluents = dict.fromkeys(substitute(term, binding) for term in terms if term != DURATION)
        ranges = {fluent: self._relaxation.value(fluent, {}, {}) for fluent in fluents}
        if undefined := [fluent for fluent, interval in ranges.items() if not interval]:
            yield from (f"{show(fluent)} has no value, and {who} reads it" for fluent in undefined)
            return
        sides = (_written(side, binding) for side in (formula.left, formula.right))
        known = [f"{show(f)} is {_extent(interval)}" for f, interval in ranges.items() if interval]
        known += (reason for fluent in fluents for reason in self._stuck(fluent))
        but = f", but {listed(known)}" if known else ""
        yield f"{who} needs {show((formula.operator, *sides))}{but}"

    def _stuck(self, fluent: Fluent) -> Iterator[str]:
        """A number that would change but for the value that an update lacks."""
        for start in self._task.operators:
            for update in (u for phase in start.action.phases for u in updates_of(phase)):
                if substitute(update.fluent, start.binding) == fluent:
                    for term in fluents_in(update.value):
                        read = substitute(term, start.binding)
                        is_ground = not any(word[0] == "?" for word in read)
                        if is_ground and not self._relaxation.value(read, {}, {}):
                            yield f"{show(read)}, which would change it, has no value"
                            return

    def _of_windows(self, start: GroundAction, duration: End) -> Iterator[str]:
        task, step = self._task, _step(start)
        needs = start.needs | (start.end.needs if start.end else 0)
        ready = max((self._bounds.earliest[n] for n in bits(start.needs)), default=Fraction(0))
        limits = []
        for number in (n for n in bits(needs) if n in self._relaxation.windows):
            spans, fact = self._relaxation.windows[number], show_literal(task.literals[number])
            longest = max((closes - opens for opens, closes in spans), default=Fraction(0))
            if task.over_all(start) >> number & 1 and longest < duration:
                lasts = f"lasts {'at most ' * (len(spans) > 1)}{_number(longest)}"
                yield f"{fact} {lasts}, and {step} needs it for {_number(duration)}"
                return
            times = [
                f"from {_number(opens)} " + ("on" if closes == inf else f"to {_number(closes)}")
                for opens, closes in spans
            ]
            limits.append(f"{fact} holds only {listed(times[:3])}{', ...' * (len(times) > 3)}")
        takes = f" and takes {_number(duration)}" if duration else ""
        yield f"{step} cannot start before {_number(ready)}{takes}, but {'; '.join(limits)}"


def _number(value: End) -> str:
    is_short = isinstance(value, Fraction) and value.denominator > 1 and abs(value) < 10**15
    return f"{float(value):.10g}" if is_short else str(value)


def _extent(interval: Interval) -> str:
    low, high = interval
    if low == high:
        return f"always {_number(low)}"
    ends = [f"at least {_number(low)}"] * (low != -inf) + [f"at most {_number(high)}"] * (
        high != inf
    )
    return f"from {_number(low)} to {_number(high)}" if len(ends) == 2 else "".join(ends) or "free"


def _written(expression: Expression, binding: Binding) -> str:
    if isinstance(expression, Operation):
        sides = (_written(side, binding) for side in (expression.left, expression.right))
        return show((expression.operator, *sides))
    if isinstance(expression, Fraction):
        return _number(expression)
    return DURATION[0] if expression == DURATION else show(substitute(expression, binding))
