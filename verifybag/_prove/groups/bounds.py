"""No plan, because a number is never enough or has no value, or because time runs out.

Deletes by actions are ignored, so the bounds hold whatever overlaps.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from verifybag._core.limits import timed
from verifybag._pddl.evaluation import UPDATES, Binding, Universe
from verifybag._pddl.ground import GroundAction, GroundTask, bits
from verifybag._pddl.logic import (
    DURATION,
    And,
    Comparison,
    Exists,
    Expression,
    Fluent,
    Formula,
    Not,
    fluents_in,
)
from verifybag._pddl.model import EQUALS, substitute
from verifybag._prove.groups.intervals import (
    ANY,
    OPPOSITE,
    End,
    Interval,
    combined,
    interval_of,
    is_interval,
    may_compare,
    narrowed,
)

Ranges = Mapping[Fluent, Interval]

_ZERO = Fraction(0)
_MIRROR = str.maketrans("<>", "><")


@dataclass(frozen=True)
class RangesAndTimes:
    earliest: Mapping[int, Fraction]
    """No literal is true before its time. One that is left out is never true."""
    ranges: Ranges
    """No fluent leaves its range. One that is left out never has a value."""


class WithinBounds:
    """What may happen within some bounds."""

    def __init__(self, task: GroundTask, bounds: RangesAndTimes, universe: Universe) -> None:
        self._task, self._bounds, self._universe = task, bounds, universe
        self.windows = _windows(task)

    def given(self) -> RangesAndTimes:
        """What the problem brings about by itself."""
        task = self._task
        earliest = dict.fromkeys(bits(task.init), _ZERO)
        for event in sorted(task.problem.timed, key=lambda event: event.time):
            for number in bits(task.mask([(event.atom, event.positive)])):
                earliest.setdefault(number, event.time)
        return RangesAndTimes(earliest, {f: (min(v), max(v)) for f, v in task.values.items()})

    def may_reach_goal(self) -> bool:
        literals = all(number in self._bounds.earliest for number in bits(self._task.goal))
        return literals and self.may_hold(And(self._task.problem.goal_formulas), {})

    def happenings(self, start: GroundAction) -> Iterator[tuple[GroundAction, Fraction, Ranges]]:
        """Its start and its end, if they can come: how early, and what is then known of numbers."""
        if not self.may_apply(start) or (known := self.known_at(start)) is None:
            return
        if (times := self._schedule(start, known[DURATION], waits=False)) is None:
            return
        yield start, times[0], known
        if not (start.end and self.may_apply(start.end)):
            return
        if times := self._schedule(start, known[DURATION], waits=True):
            yield start.end, times[1], {DURATION: known[DURATION]}

    def updates(self, operator: GroundAction, known: Ranges) -> Iterator[tuple[Fluent, Interval]]:
        """Updates of one fluent add up, so each of them may start from anywhere in its range."""
        fired = [
            (substitute(update.fluent, binding), update, binding)
            for effect in operator.action.conditional
            if effect.updates
            for binding in self._universe.bindings(effect.variables, operator.binding)
            if self.may_hold(effect.condition, binding)
            for update in effect.updates
        ]
        times = Counter(fluent for fluent, _, _ in fired)
        for fluent, update, binding in fired:
            new = self.value(update.value, binding, known)
            if new and update.operator in UPDATES:
                old = self.value(fluent, {}, known if times[fluent] == 1 else {})
                new = old and combined(UPDATES[update.operator], old, new)
            if new:
                yield fluent, new

    def may_apply(self, operator: GroundAction) -> bool:
        literals = all(number in self._bounds.earliest for number in bits(operator.needs))
        return literals and self.may_hold(And(operator.action.formulas), operator.binding)

    def may_hold(self, formula: Formula, binding: Binding, positive: bool = True) -> bool:
        """Or, if not `positive`, whether it may fail."""
        match formula:
            case Not(part):
                return self.may_hold(part, binding, not positive)
            case And(parts):
                return (all if positive else any)(
                    self.may_hold(p, binding, positive) for p in parts
                )
            case Exists(variables, body):
                cases = self._universe.bindings(variables, binding)
                return (any if positive else all)(self.may_hold(body, b, positive) for b in cases)
            case Comparison(order, left, right):
                first, second = self.value(left, binding, {}), self.value(right, binding, {})
                if not (first and second):
                    return not positive
                # It may also fail for want of a value that comes only later.
                late = not positive and not self._have_values(formula, binding)
                return late or may_compare(order if positive else OPPOSITE[order], first, second)
        task, fact = self._task, substitute(formula, binding)
        if fact[0] in task.domain.derived_predicates:
            return True
        if fact[0] in task.changing:
            return not positive or task.index.get((fact, True)) in self._bounds.earliest
        return (fact[1] == fact[2] if fact[0] == EQUALS else fact in task.problem.init) == positive

    def _have_values(self, comparison: Comparison, binding: Binding) -> bool:
        fluents = (*fluents_in(comparison.left), *fluents_in(comparison.right))
        return all(substitute(fluent, binding) in self._task.values for fluent in fluents)

    def value(self, expression: Expression, binding: Binding, known: Ranges) -> Interval | None:
        def lookup(term: Fluent) -> Interval | None:
            if (fluent := substitute(term, binding)) in known:
                return known[fluent]
            is_free = fluent == DURATION or fluent[0] in self._task.free
            return ANY if is_free else self._bounds.ranges.get(fluent)

        return interval_of(expression, lookup)

    def known_at(self, start: GroundAction) -> Ranges | None:
        """The ranges that its precondition narrows, the duration among them; None if to nothing."""
        known: dict[Fluent, Interval] = {DURATION: (_ZERO, inf)}
        for c in (formula for formula in start.action.formulas if isinstance(formula, Comparison)):
            mirrored = c.operator.translate(_MIRROR)
            for side, order, other in ((c.left, c.operator, c.right), (c.right, mirrored, c.left)):
                if isinstance(side, tuple):
                    own, limit = (self.value(e, start.binding, known) for e in (side, other))
                    if not (own and limit and may_compare(order, own, limit)):
                        return None
                    known[substitute(side, start.binding)] = narrowed(own, order, limit)
        return known

    def _schedule(
        self, start: GroundAction, duration: Interval, waits: bool
    ) -> tuple[Fraction, Fraction] | None:
        """The earliest start and end that fit the windows; with `waits`, the end's other needs too.

        The start is found without those, as it may itself set off what gives them.
        """
        earliest, windows = self._bounds.earliest, self.windows
        at_end = start.end.needs if start.end else 0
        lasting = self._task.over_all(start) if windows else 0
        begin: End = max((earliest[n] for n in bits(start.needs)), default=_ZERO)
        end: End = max((earliest[n] for n in bits(at_end if waits else 0)), default=_ZERO)
        before = None
        while before != (begin, end):
            before = begin, end
            begin = max(begin, combined("-", (end, end), duration)[0])
            end = max(end, begin + duration[0])
            for number in (n for n in bits(start.needs | at_end) if n in windows):
                if start.needs >> number & 1:
                    begin = max(begin, _next_opening(windows[number], begin))
                if at_end >> number & 1:
                    end = max(end, opening := _next_opening(windows[number], end))
                    begin = max(begin, opening) if lasting >> number & 1 else begin
            if inf in (begin, end):
                return None
        return Fraction(begin), Fraction(end)


def _next_opening(windows: list[Interval], time: End) -> End:
    """When the first window opens that has not closed before this time."""
    return next((opens for opens, closes in windows if closes >= time), inf)


def _windows(task: GroundTask) -> dict[int, list[Interval]]:
    """When a literal may be true, for those that only the clock gives."""
    given = 0
    for operator in task.operators:
        given |= operator.gives | (operator.end.gives if operator.end else 0)
    windows: dict[int, list[Interval]] = {}
    events = {(event.time, event.atom, event.positive) for event in task.problem.timed}
    for time, atom, positive in sorted(events):
        for number in bits(task.literals_of([atom], [atom]) & ~given):
            spans = windows.setdefault(number, [(_ZERO, inf)] if task.init >> number & 1 else [])
            is_open = bool(spans) and spans[-1][1] == inf
            if positive == task.literals[number][1]:
                spans += [] if is_open else [(time, inf)]
            elif is_open and (time, atom, not positive) not in events:
                spans[-1] = (spans[-1][0], time)
    return windows


def bounds_flaw(task: GroundTask, bounds: RangesAndTimes) -> str | None:
    """None if they cover the start and what any step leads to, and rule out the goal."""
    if not all(is_interval(*interval) for interval in bounds.ranges.values()):
        return "a range is no interval"
    relaxation = WithinBounds(task, bounds, Universe(task.problem.objects))
    given = relaxation.given()
    times, values = list(given.earliest.items()), list(given.ranges.items())
    for start in timed(task.operators):
        for operator, time, known in relaxation.happenings(start):
            times += ((number, time) for number in bits(operator.gives))
            values += relaxation.updates(operator, known)
    if not all(bounds.earliest.get(number, inf) <= time for number, time in times):
        return "a fact can be true before its earliest time"
    for fluent, (low, high) in values:
        least, most = bounds.ranges.get(fluent, (inf, -inf))
        if low < least or high > most:
            return "a number can leave its range"
    return "the goal is within the bounds" if relaxation.may_reach_goal() else None
