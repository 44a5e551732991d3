"""Why ordered rules end: the sets that shrink, and the rules that cannot follow each other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product

from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.termination import (
    Decrease,
    RuleRanking,
    Shrinking,
    Succession,
    cycles,
    never_follows,
    never_used,
)
from verifybag._search.ordered.measures import measures
from verifybag._search.ordered.oracle import Oracle

_EFFORT = 40
_PLAIN = 24
"""So many sets are tried before it is asked which rule can follow which."""


def find_ranking(family: OrderedFamily, oracle: Oracle) -> RuleRanking:
    """As much of one as can be found."""
    search = _RankingSearch(family, oracle)
    numbers = range(len(family.effects))
    idle = tuple(n for n in numbers if oracle.proves(never_used(family, n), _EFFORT))
    rules, decreases = [n for n in numbers if n not in idle], []
    while left := cycles(rules, search.never):
        cycle = left[0]
        if found := search.decrease(cycle, _PLAIN):
            decreases.append(found)
        elif search.cut(cycle):
            continue
        elif found := search.decrease(cycle):
            decreases.append(found)
        else:
            break
        rules = [number for number in rules if number not in found.takers]
    ranking = RuleRanking(idle, tuple(search.never), tuple(decreases))
    return ranking if left else _without_needless(family, ranking)


class _RankingSearch:
    def __init__(self, family: OrderedFamily, oracle: Oracle) -> None:
        self._family, self._oracle = family, oracle
        self._unread, self._read = measures(family), list[Shrinking]()
        self.never: list[Succession] = []
        self._asked: set[Succession] = set()

    def cut(self, cycle: Sequence[int]) -> bool:
        """Whether some rule of the cycle turns out never to follow another."""
        pairs = [(a, b) for a, b in product(cycle, cycle) if (a, b) not in self._asked]
        self._asked.update(pairs)
        new = [p for p in pairs if self._oracle.proves(never_follows(self._family, *p), _EFFORT)]
        self.never += new
        return bool(new)

    def decrease(self, cycle: Sequence[int], most: int | None = None) -> Decrease | None:
        oracle = self._oracle
        for shrinking in self._sets(most):
            adds = {n: claim for n in cycle if (claim := shrinking.never_adds(n))}
            if any(map(oracle.known_model, adds.values())):
                continue
            takes = {number: shrinking.always_takes(number) for number in adds}
            likely = [number for number in takes if not oracle.known_model(takes[number])]
            if not likely or not all(oracle.proves(claim, _EFFORT) for claim in adds.values()):
                continue
            if takers := tuple(n for n in likely if oracle.proves(takes[n], _EFFORT)):
                return Decrease(shrinking.measure, takers)
        return None

    def _sets(self, most: int | None) -> Iterator[Shrinking]:
        yield from self._read[:most]
        while (most is None or len(self._read) < most) and (measure := next(self._unread, None)):
            if shrinking := Shrinking.of(self._family, measure):
                self._read.append(shrinking)
                yield shrinking


def _without_needless(family: OrderedFamily, ranking: RuleRanking) -> RuleRanking:
    """A succession is put back if the rules then fall into the same cycles, whenever it matters."""

    sets = [Shrinking.of(family, decrease.measure) for decrease in ranking.decreases]

    def shape(never: Sequence[Succession]) -> list[object]:
        rules = [n for n in range(len(family.effects)) if n not in ranking.idle]
        found: list[object] = []
        for decrease, shrinking in zip(ranking.decreases, sets, strict=True):
            own = next((c for c in cycles(rules, never) if decrease.takers[0] in c), [])
            found.append([n for n in own if shrinking and shrinking.touches(n)])
            rules = [number for number in rules if number not in decrease.takers]
        return [*found, cycles(rules, never)]

    never, whole = list(ranking.never), shape(ranking.never)
    for pair in ranking.never:
        if shape(fewer := [other for other in never if other != pair]) == whole:
            never = fewer
    return replace(ranking, never=tuple(never))
