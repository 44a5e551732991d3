"""A policy for all the sizes that meet some conditions."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import NumericProblem, Policy
from verifybag._prove.counters.certificate import Certificate
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.examine import quick_certificate
from verifybag._search.counters.growing import grow_policy
from verifybag._search.counters.necessary import necessary_conditions
from verifybag._search.counters.sizes import is_redundant

_EFFORT = 200_000
_EFFORT_WITHOUT_CONDITIONS = 2000
"""Without conditions the other techniques do better, though they let no bag be empty."""


@dataclass(frozen=True)
class ConditionalGuess:
    conditions: tuple[SizeCondition, ...]
    """Thought to be necessary. The bounds that pins put on the sizes are not among them."""
    solution: tuple[Policy, Certificate] | None = None
    may_be_empty: tuple[str, ...] = ()


def conditional_guesses(
    problem: NumericProblem, pin_bounds: Sequence[SizeCondition], emptiable: Sequence[str]
) -> Iterator[ConditionalGuess]:
    """First the conditions alone, as the problem may break one; then with a policy, if any."""
    conditions = necessary_conditions(problem)
    if pin_bounds:
        conditions = [c for c in conditions if not is_redundant(problem, c, pin_bounds)]
    yield ConditionalGuess(tuple(conditions))
    problem = problem.under(dict.fromkeys([*pin_bounds, *conditions]))
    effort = Effort(_EFFORT if problem.conditions else _EFFORT_WITHOUT_CONDITIONS)
    if solution := _solve(problem, emptiable, effort):
        yield ConditionalGuess(tuple(conditions), solution, tuple(emptiable))
    elif emptiable and (solution := _solve(problem, (), effort)):
        free: tuple[str, ...] = ()
        waiting = _halves(emptiable)  # not all may be empty, so find out by halves which may
        for some in waiting:
            if wider := _solve(problem, (*free, *some), effort):
                solution, free = wider, (*free, *some)
            else:
                waiting += _halves(some)
        yield ConditionalGuess(tuple(conditions), solution, free)


def _halves(names: Sequence[str]) -> list[Sequence[str]]:
    middle = len(names) // 2
    return [names[:middle], names[middle:]] if middle else []


def _solve(
    problem: NumericProblem, may_be_empty: Sequence[str], effort: Effort
) -> tuple[Policy, Certificate] | None:
    problem = problem.under(problem.conditions, may_be_empty)
    if (policy := grow_policy(problem, effort)) is None:
        return None
    with suppress(LimitError):
        certificate = quick_certificate(problem, policy, "bqnp")
        return (policy, certificate) if certificate else None
    checkpoint()  # if it was the time limit, this raises it again
    return None
