"""Sizes for which there is no plan, and hence no policy for the family."""

from collections.abc import Iterator
from itertools import islice

from verifybag._core.limits import checkpoint
from verifybag._counters.signs import initial_signs, least_values
from verifybag._prove.counters.equation import StateEquation
from verifybag._prove.counters.no_plan import Unsolvable
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.instance import has_no_solution, search_numbers
from verifybag._search.counters.strips import StripsView

_LARGE = 1000
_STARTS = 16
_MAX_ACTIONS_WITH_BOOLEANS = 3000

_Values = dict[str, int]


def _smallest(view: StripsView) -> Iterator[tuple[_Values, list[str]]]:
    """Initial states with every positive counter at one, and those counters."""
    problem = view.problem
    for signs in islice(initial_signs(problem), _STARTS):
        values = least_values(problem, signs)
        yield values, [name for name in problem.counters if values[name]]


def equations(view: StripsView) -> list[StateEquation]:
    """The equation on counters alone; then, if it is small enough, the one with booleans."""
    small = len(view.transitions) <= _MAX_ACTIONS_WITH_BOOLEANS and bool(view.problem.booleans)
    return [StateEquation(view.problem, booleans) for booleans in (False, True)[: 1 + small]]


def refute_by_equation(view: StripsView) -> Unsolvable | None:
    """Try all ones, and one large bag against small others; then shrink that bag."""
    checkpoint("looking for sizes whose state equation has no solution")
    for equation in equations(view):
        found = []
        for values, bags in _smallest(view):
            if has_no_solution(equation, values):
                return Unsolvable(values, equation.booleans)
            for bag in bags:
                low, high = 1, _LARGE
                if has_no_solution(equation, values | {bag: high}):
                    while high - low > 1:
                        middle = (low + high) // 2
                        failed = has_no_solution(equation, values | {bag: middle})
                        low, high = (low, middle) if failed else (middle, high)
                    found.append(values | {bag: high})
        if found:
            smallest = min(found, key=lambda values: sum(values.values()))
            return Unsolvable(smallest, equation.booleans)
    return None


def refute_by_exhaustion(view: StripsView, effort: Effort) -> Unsolvable | None:
    """Search instances with up to four objects in one bag, or in each, for one with no plan."""
    checkpoint("exhausting small instances")
    for size in (1, 2, 3, 4):
        for values, bags in _smallest(view):
            changes = [{bag: size} for bag in bags] + [dict.fromkeys(bags, size)]
            for change in changes[-1 if size == 1 else 0 :]:
                attempt = Effort(effort.limit)
                plan = search_numbers(view, values | change, attempt)
                effort.spent += attempt.spent
                if attempt.ran_out:
                    effort.ran_out = True
                    return None
                if plan is None:
                    return Unsolvable(values | change, None)
    return None
