"""Finding conditions on the sizes that every plan needs."""

from collections.abc import Mapping, Sequence

from verifybag._core.limits import checkpoint
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import NumericProblem
from verifybag._prove.counters.potential import Potential
from verifybag._search.counters.monotone_sums import monotone_sums
from verifybag._search.counters.sizes import is_redundant, least_sizes

_LARGE = 1000
_MAX_CONDITIONS = 60
_SUPPLIERS_TRIED = 3


def necessary_conditions(problem: NumericProblem) -> list[SizeCondition]:
    """Conditions of which none follows from the others.

    Make one bag large, supply just what the conditions so far ask, and see what is still short.
    """
    checkpoint("looking for conditions on the sizes")
    sums, found, least = monotone_sums(problem), list[SizeCondition](), least_sizes(problem)
    start = {name: int(sign) for name, sign in problem.init} | least
    demands = [name for name, sign in problem.goal if not sign and name in least]
    tried: set[tuple[int, ...]] = set()
    for large in ([], demands, *([name] for name in demands)):
        for supplier in range(_SUPPLIERS_TRIED):
            while len(found) < _MAX_CONDITIONS:
                values = _supplied(start | dict.fromkeys(large, _LARGE), found, supplier)
                if not values or tuple(values.values()) in tried:
                    break
                tried.add(tuple(values.values()))
                if inequality := sums.broken_by(values):
                    found.append(sums.on_sizes(inequality))
    for condition in sorted(found, key=lambda c: -sum(abs(weight) for _, weight in c.weights)):
        others = [other for other in found if other is not condition]
        found = others if is_redundant(problem, condition, others) else found
    return found


def potential_for(problem: NumericProblem, condition: SizeCondition) -> Potential | None:
    """Weights that show the condition to be necessary, if there are any."""
    known = monotone_sums(problem)
    inequality = known.implying(condition)
    return known.evidence(inequality) if inequality else None


def broken_condition(problem: NumericProblem, values: Mapping[str, int]) -> SizeCondition | None:
    """A necessary condition on the sizes that these values break, if one is found."""
    known = monotone_sums(problem)
    inequality = known.broken_by(values)
    return known.on_sizes(inequality) if inequality else None


def _supplied(
    values: dict[str, int], conditions: Sequence[SizeCondition], choice: int
) -> dict[str, int] | None:
    """With each shortage made up from one of the bags that can; None if none can."""
    for condition in [*conditions, *conditions]:
        if (surplus := condition.slack(values)) < 0:
            if not (supplies := [pair for pair in condition.weights if pair[1] > 0]):
                return None
            name, weight = supplies[choice % len(supplies)]
            values[name] -= surplus // weight
    return values if all(condition.slack(values) >= 0 for condition in conditions) else None
