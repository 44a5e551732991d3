"""A policy for all the sizes that meet some conditions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import NumericProblem, Policy
from verifybag._prove.counters.certificate import Certificate
from verifybag._search.counters.bounds import bounds_for
from verifybag._search.counters.deliveries import DeliveryPlanner
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.examine import quick_certificate
from verifybag._search.counters.growing import PolicyGrower, Undeliverable, first_order
from verifybag._search.counters.necessary import LARGE, necessary_conditions
from verifybag._search.counters.potentials import potentials_of
from verifybag._search.counters.sizes import is_redundant

_EFFORT = 200_000
_EFFORT_WITHOUT_CONDITIONS = 2000
"""Without conditions the other techniques do better, though they let no bag be empty."""
_ORDERS_TRIED = 4


@dataclass(frozen=True)
class Solution:
    problem: NumericProblem
    policy: Policy
    certificate: Certificate


@dataclass(frozen=True)
class ConditionalGuess:
    conditions: tuple[SizeCondition, ...]
    """Thought to be necessary. The bounds that pins put on the sizes are not among them."""
    solution: tuple[Policy, Certificate] | None = None
    may_be_empty: tuple[str, ...] = ()


def conditional_guesses(
    problem: NumericProblem, pin_bounds: Sequence[SizeCondition], emptiable: Sequence[str]
) -> Iterator[ConditionalGuess]:
    """Each set of conditions before a policy is sought for it; last, with the policy if any."""
    known: list[SizeCondition] = []
    while True:
        known = necessary_conditions(problem, known)
        if pin_bounds:
            known = [c for c in known if not is_redundant(problem, c, pin_bounds)]
        yield ConditionalGuess(tuple(known))
        outcome = solve_under(problem.under(dict.fromkeys([*pin_bounds, *known])), emptiable)
        if isinstance(outcome, Solution):
            free = tuple(bag for bag in emptiable if bag not in dict(outcome.problem.init))
            yield ConditionalGuess(tuple(known), (outcome.policy, outcome.certificate), free)
        if not isinstance(outcome, SizeCondition):
            return
        known.append(outcome)


def solve_under(
    problem: NumericProblem, emptiable: Sequence[str]
) -> Solution | SizeCondition | None:
    """A policy that lets as many `emptiable` bags as it can be empty, or one more condition."""
    budget = Effort(_EFFORT if problem.conditions else _EFFORT_WITHOUT_CONDITIONS)
    if emptiable and isinstance(widest := _attempt(problem, emptiable, budget), Solution):
        return widest
    if not isinstance(best := _attempt(problem, (), budget), Solution):
        return best
    free: list[str] = []
    waiting = list(_halves(emptiable))
    while waiting:
        some = waiting.pop(0)
        if isinstance(wider := _attempt(problem, [*free, *some], budget), Solution):
            best, free = wider, [*free, *some]
        else:
            waiting += _halves(some)
    return best


def solve_by_growing(problem: NumericProblem, effort: Effort) -> Policy | None:
    """For the family as it is, with no bag free to be empty."""
    outcome = _grow(problem, effort, seek_conditions=False)
    effort.ran_out = effort.spent > effort.limit
    return outcome if isinstance(outcome, tuple) else None


def _halves(names: Sequence[str]) -> Iterator[Sequence[str]]:
    middle = len(names) // 2
    yield from (names[:middle], names[middle:]) if middle else ()


def _attempt(
    closed: NumericProblem, free: Sequence[str], budget: Effort
) -> Solution | SizeCondition | None:
    problem = closed.under(closed.conditions, free)
    outcome = _grow(problem, budget, seek_conditions=not free)
    if outcome is None or isinstance(outcome, SizeCondition):
        return outcome
    with suppress(LimitError):
        certificate = quick_certificate(problem, outcome, "bqnp")
        return Solution(problem, outcome, certificate) if certificate else None
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _grow(
    problem: NumericProblem, budget: Effort, seek_conditions: bool
) -> Policy | SizeCondition | None:
    """A policy that is stuck nowhere. A bag that cannot be emptied yet is put off to the end."""
    known = potentials_of(problem)
    sums = list(filter(None, map(known.behind, problem.conditions)))
    order = first_order(problem, sums)
    with suppress(LimitError):
        budget.charge(1)
        for _ in range(_ORDERS_TRIED):
            for bounds in bounds_for(problem):
                if isinstance(
                    outcome := PolicyGrower(DeliveryPlanner(problem, sums, order, budget)).solve(
                        bounds
                    ),
                    tuple,
                ):
                    break
            if not isinstance(outcome, Undeliverable):
                return outcome
            if seek_conditions and (missed := _missed(problem, outcome)):
                return missed
            if outcome.bag is None or outcome.bag == order[-1]:
                break
            order = [*(bag for bag in order if bag != outcome.bag), outcome.bag]
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _missed(problem: NumericProblem, failure: Undeliverable) -> SizeCondition | None:
    """A new condition that rules the cell out, however large its supplies are."""
    known, unwanted = potentials_of(problem), {name for name, sign in problem.goal if not sign}
    values = {}
    for number, name in enumerate(problem.features):
        least, exact = failure.cell.bound(number)
        demand = name in unwanted or not problem.is_counter(name)
        values[name] = least if exact else max(least, number == failure.bag) if demand else LARGE
    condition = (inequality := known.against(values)) and known.on_sizes(inequality)
    return (
        condition
        if condition and not is_redundant(problem, condition, problem.conditions)
        else None
    )
