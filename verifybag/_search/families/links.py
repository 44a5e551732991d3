"""What was true of the relations between two objects, in every state that was seen."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from verifybag._core.limits import timed
from verifybag._rules.components import components
from verifybag._rules.statements import (
    conjunction,
    disjunction,
    exists,
    for_all,
    free_variables,
    implication,
    parts_of,
    predicates_of,
    same,
)
from verifybag._search.families.vocabulary import (
    Concept,
    Population,
    Row,
    SeenRelation,
    Vocabulary,
    declared,
    for_every,
    negated,
)
from verifybag._search.ordered.printing import Printer, UnwritableError


def orders(words: Vocabulary) -> Iterator[str]:
    for relation in (r for r in _loops_back(words) if r.aspect != "unmet"):
        if _is_acyclic(relation.rows):
            yield f"(:acyclic ({_ends(relation)}) {relation.text('?x', '?y')})"


def inclusions(words: Vocabulary) -> Iterator[str]:
    """One relation lies in another or outside it, perhaps turned round."""
    binary = [r for r in words.relations if len(r.types) == 2 and r.rows]
    for relation in _loops_back(words):
        if relation.aspect != "unmet" and all(a != b for _, (a, b) in relation.rows):
            own = declared([("?x", relation.types[0])])
            yield for_every(own, [relation.text("?x", "?x")], [])
    for one, other, step in product(binary, binary, (1, -1)):
        are_akin = all(_meet(words, one, n, other, (0, 1)[::step][n]) for n in (0, 1))
        if are_akin and other.aspect != "unmet" and (one, step) != (other, 1):
            rows = {(number, row[::step]) for number, row in other.rows}
            given, text = one.text("?x", "?y"), other.text(*("?x", "?y")[::step])
            if one.rows <= rows:
                yield for_every(_ends(one), [given], [text])
            elif one.rows.isdisjoint(rows):
                yield for_every(_ends(one), [given, text], [])


def roles(words: Vocabulary) -> Iterator[str]:
    """If one end of a relation is of some kind, then so is the other."""
    for relation in (r for r in words.relations if len(r.types) == 2 and r.rows):
        rows = list(relation.rows)
        for here, there in product(*(words.populations_at(relation, n) for n in (0, 1))):
            these, those = _sides(words, rows, 0, here), _sides(words, rows, 1, there)
            for (one, a), (other, b) in timed(product(these, those)):
                if not a & b:
                    ends = declared([("?x", here.type), ("?y", there.type)])
                    yield for_every(ends, [relation.text("?x", "?y"), one], [negated(other)])


def _sides(
    words: Vocabulary, rows: Sequence[Row], position: int, population: Population
) -> list[tuple[str, set[int]]]:
    """Each concept and its opposite, with the rows whose object at that position is in it."""

    def within(mask: int) -> set[int]:
        members = words.members(mask)
        return {k for k, (number, row) in enumerate(rows) if (number, row[position]) in members}

    found, every = [], within(population.mask)
    for concept in population.concepts:
        text = concept.text(("?x", "?y")[position])
        if (inside := within(concept.mask)) and inside != every:
            found += [(text, inside), (negated(text), every - inside)]
    return found


def connections(words: Vocabulary) -> Iterator[str]:
    """A path, or a single edge, leads from each object of one kind to each of another."""
    for relation in (r for r in words.relations if len(r.types) == 2 and r.aspect == "static"):
        edges = defaultdict[tuple[int, str], set[str]](set)
        for number, (start, end) in relation.rows:
            edges[number, start].add(end)
        for here, there in product(*(words.populations_at(relation, n) for n in (0, 1))):
            link = relation.text("?x", "?y")
            if here is there:
                path, reach = f"(:path {relation.predicate} ?x ?y)", _Reach(edges)
                yield from _connected(words, here, there, reach.__getitem__, [path])
                itself = partial(_with_itself, edges)
                yield from _connected(words, here, there, itself, ["(= ?x ?y)", link])
            yield from _connected(words, here, there, edges.__getitem__, [link])


def _with_itself(edges: dict[tuple[int, str], set[str]], start: tuple[int, str]) -> set[str]:
    return edges[start] | {start[1]}


class _Reach(dict[tuple[int, str], set[str]]):
    def __init__(self, edges: dict[tuple[int, str], set[str]]) -> None:
        self._edges = edges

    def __missing__(self, start: tuple[int, str]) -> set[str]:
        reached, queue = {start[1]}, [start[1]]
        for place in queue:
            queue += (new := self._edges[start[0], place] - reached)
            reached |= new
        return self.setdefault(start, reached)


def _connected(
    words: Vocabulary,
    here: Population,
    there: Population,
    ends_of: Callable[[tuple[int, str]], set[str]],
    then: Sequence[str],
) -> Iterator[str]:
    """None is given whose sets could be all of the type."""

    def sets(population: Population) -> list[Concept | None]:
        return [None, *(concept for concept in population.concepts if concept.mask)]

    found: set[tuple[Concept | None, Concept | None]] = set()
    for one in timed(sets(here)):
        common: dict[int, set[str]] = {}
        for start in words.members(one.mask if one else here.mask):
            common[start[0]] = common.get(start[0], ends := ends_of(start)) & ends
        objects = ((n, name) for n, ends in common.items() for name in words.states[n].objects)
        missed = words.mask((n, name) for n, name in objects if name not in common[n])
        for other in sets(there):
            is_known = found & {(None, other), (one, None), (None, None)}
            if not is_known and not missed & (other.mask if other else there.mask):
                found.add((one, other))
                given = [c.text(v) for c, v in ((one, "?x"), (other, "?y")) if c]
                yield for_every(declared([("?x", here.type), ("?y", there.type)]), given, then)


def rules_for_goals(words: Vocabulary) -> Iterator[str]:
    """Each unmet goal has a rule that would meet it: whose lasting needs hold, or all of them."""
    family = words.family
    changed = frozenset[str]().union(*(effect.regression.changed for effect in family.effects))
    for is_lasting, (predicate, sign) in product((True, False), family.policy.goal_kinds):
        variables, unmet = family.unmet_goal(predicate, sign)
        ways = []
        for effect in family.effects:
            needs = parts_of(effect.applies)
            kept = [n for n in needs if not is_lasting or changed.isdisjoint(predicates_of(n))]
            for write in effect.regression.writes:
                if (write.atom[0], write.value) == (predicate, sign) and not write.variables:
                    body = conjunction([*kept, same(write.atom[1:], dict(variables))])
                    used = tuple(v for v in effect.variables if v[0] in free_variables(body))
                    ways.append(exists(used, body))
        statement = for_all(variables, implication(unmet, disjunction(ways)))
        if ways and all(state.satisfies(statement) for state in timed(words.states)):
            with suppress(UnwritableError):
                yield Printer(words.domain).text(statement)


def _loops_back(words: Vocabulary) -> Iterator[SeenRelation]:
    return (r for r in words.relations if len(r.types) == 2 and _meet(words, r, 0, r, 1))


def _meet(words: Vocabulary, one: SeenRelation, here: int, other: SeenRelation, there: int) -> bool:
    return not {*words.populations_at(one, here)}.isdisjoint(words.populations_at(other, there))


def _ends(relation: SeenRelation) -> str:
    return declared(list(zip(("?x", "?y"), relation.types, strict=True)))


def _is_acyclic(rows: frozenset[Row]) -> bool:
    graph: dict[str, list[str]] = {}
    for number, (start, end) in rows:
        graph.setdefault(f"{number} {start}", []).append(f"{number} {end}")
        graph.setdefault(f"{number} {end}", [])
    return not any(any(part.values()) for part in components(graph))
