"""Guesses at a plan for one instance, or at why it has none."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from verifybag._core.limits import MAX_STATES
from verifybag._counters.model import NumericProblem
from verifybag._prove.counters.no_plan import Unsolvable
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.instance import follow_equation, has_no_solution, search_numbers
from verifybag._search.counters.strips import StripsView
from verifybag._search.counters.witness import equations

_SCHEDULING_EFFORT = 20_000


@dataclass(frozen=True)
class OutOfEffort:
    """The search stopped after this many states, with no answer."""

    states: int


def plans_for(
    problem: NumericProblem, values: Mapping[str, int]
) -> Iterator[tuple[str, ...] | Unsolvable | OutOfEffort]:
    """A plan is the names of its actions. The cheapest methods come first."""
    view = StripsView(problem)
    for equation in equations(view):
        if has_no_solution(equation, values):
            yield Unsolvable(dict(values), equation.booleans)
    if (plan := follow_equation(view, values, Effort(_SCHEDULING_EFFORT))) is not None:
        yield tuple(plan)
    effort = Effort(MAX_STATES)
    if (plan := search_numbers(view, values, effort)) is not None:
        yield tuple(plan)
    else:
        yield OutOfEffort(effort.spent) if effort.ran_out else Unsolvable(dict(values), None)
