"""Counts: what the rules use up was always enough for the goals that were left."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from verifybag._core.limits import timed
from verifybag._pddl.model import show
from verifybag._search.families.vocabulary import (
    Population,
    Row,
    SeenRelation,
    Vocabulary,
    declared,
    joined,
    negated,
)

_MOST_EACH = 4
"""Of one supply, for one goal."""
_MOST_STAGES = 12


@dataclass(frozen=True, eq=False)
class _Tally:
    text: str
    key: Population | None
    """With one, there is a count for each object `?k` of it."""
    sizes: Sequence[Counter[str]]
    """By state, and then by key."""
    is_marked: bool


def supplies(words: Vocabulary, stages: int) -> Iterator[str]:
    """With several stages, a supply is counted in whichever of those forms it has by now."""
    demands = [t for r in words.relations if r.aspect == "unmet" for t in _tallies(words, r)]
    stocks = [t for r in words.relations if r.aspect == "fluent" for t in _tallies(words, r)]
    stocks = [stock for stock in stocks if _falls(words, stock.sizes)]
    for demand in demands:
        own = [stock for stock in stocks if stock.key is demand.key]
        if stages > 1:
            own = [stock for stock in own if not _weight(words, [stock], demand)]
            own = sorted(own, key=lambda stock: stock.is_marked)[:_MOST_STAGES]
        for some in timed(combinations(own, stages)):
            if weight := _weight(words, some, demand):
                text = f"(>= {_sum([s.text for s in some])} {_sum([demand.text] * weight)})"
                yield f"(forall ({demand.key.declared('?k')}) {text})" if demand.key else text


def _weight(words: Vocabulary, stocks: Sequence[_Tally], demand: _Tally) -> int:
    """How much one goal takes, if the margin never shrinks while such goals are left; or 0."""
    sizes = (stock.sizes for stock in stocks)
    totals = [sum(each, Counter[str]()) for each in zip(*sizes, strict=True)]
    wanted = demand.sizes
    for weight in range(1, _MOST_EACH + 1) if _falls(words, totals) else ():
        if any(
            totals[n][k] < weight * size
            for n, some in enumerate(wanted)
            for k, size in some.items()
        ):
            return 0
        if all(
            totals[n][key] - totals[n + 1][key] <= weight * (wanted[n][key] - left)
            for n in words.followed
            for key, left in wanted[n + 1].items()
        ):
            return weight
    return 0


def _falls(words: Vocabulary, sizes: Sequence[Counter[str]]) -> bool:
    return any(sizes[number] - sizes[number + 1] for number in words.followed)


def _sum(texts: Sequence[str]) -> str:
    return show(("+", *texts)) if texts[1:] else texts[0]


def _tallies(words: Vocabulary, relation: SeenRelation) -> Iterator[_Tally]:
    """Its facts: all, those about an object with some mark, and those for each key."""
    names = ["?x", "?y", *(f"?y{n}" for n in range(2, len(relation.types)))][: len(relation.types)]
    variables = list(zip(names, relation.types, strict=True))

    def tally(
        rows: Sequence[tuple[int, str]], bound: str, parts: list[str], key: Population | None
    ) -> _Tally:
        sizes = [Counter[str]() for _ in words.states]
        for number, name in rows:
            sizes[number][name] += 1
        return _Tally(f"(:count ({bound}) {joined('and', parts)})", key, sizes, len(parts) > 1)

    every, fact = declared(variables), relation.text(*names)
    yield tally([(number, "") for number, _ in relation.rows], every, [fact], None)
    for position, name in enumerate(names):
        populations = words.populations_at(relation, position)
        for population in populations:
            narrowed = declared([(v, population.type if v == name else t) for v, t in variables])
            for mark, members in _marks(words, population, name, narrowed != every):
                rows = [(n, "") for n, row in relation.rows if (n, row[position]) in members]
                if 0 < len(rows) < len(relation.rows):
                    yield tally(rows, narrowed, [fact, *mark], None)
            others = [variable for variable in variables if variable[0] != name]
            keyed = [(number, row[position]) for number, row in relation.rows]
            text = relation.text(*("?k" if each == name else each for each in names))
            yield from [tally(keyed, declared(others), [text], population)] * bool(others)
        for link, key, keys in _attributes(words, populations, name):
            keyed = [
                (n, k) for n, row in relation.rows for k in keys.get((n, (row[position],)), ())
            ]
            yield from [tally(keyed, every, [fact, link], key)] * bool(keyed)


def _marks(
    words: Vocabulary, population: Population, name: str, is_narrower: bool
) -> Iterator[tuple[list[str], set[tuple[int, str]]]]:
    yield from [([], words.members(population.mask))] * is_narrower
    static = [concept for concept in population.concepts if concept.aspect == "static"]
    yield from (([each.text(name)], words.members(each.mask)) for each in static)
    yield from (([negated(c.text(name))], words.members(population.mask & ~c.mask)) for c in static)


def _attributes(
    words: Vocabulary, populations: Sequence[Population], name: str
) -> Iterator[tuple[str, Population, dict[Row, list[str]]]]:
    """Static relations from such an object to a key."""
    binary = (r for r in words.relations if r.aspect == "static" and len(r.types) == 2)
    for relation, own in product(binary, (0, 1)):
        if not {*populations}.isdisjoint(words.populations_at(relation, own)):
            keys: dict[Row, list[str]] = {}
            for number, row in relation.rows:
                keys.setdefault((number, (row[own],)), []).append(row[1 - own])
            text = relation.text(*(name, "?k")[:: 1 - 2 * own])
            yield from ((text, key, keys) for key in words.populations_at(relation, 1 - own))
