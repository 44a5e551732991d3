"""The edges of a map: the objects that meet the static conditions of an action that moves."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.facts import Facts
from verifybag._pddl.join import Join
from verifybag._pddl.model import EQUALS, Atom, Types, picker, substitute
from verifybag._pddl.relations import UNIT, Relation, join, select
from verifybag._pddl.usage import merged
from verifybag._rules.moves import FROM, TO, Move, Way

_Literal = tuple[Atom, bool]


def edges_of(move: Move, way: Way, owners: Binding, facts: Facts, universe: Universe) -> Relation:
    """One row for each edge, with a column for each parameter that is no variable of the move."""
    own = dict(move.variables)
    types = {name: sorts for name, sorts in way.edge.parameters.items() if name not in own}
    literals = [(substitute(atom, owners), True) for atom in way.edge.requires]
    literals += [(substitute(atom, owners), False) for atom in way.edge.forbids]
    fixed = UNIT
    for part in merged(
        [(FROM, TO), *([n] for n in types), *(types.keys() & a for a, _ in literals)]
    ):
        if part and FROM not in part:
            apart = {name: types.pop(name) for name in list(types) if name in part}
            theirs = [literal for literal in literals if not part.isdisjoint(literal[0])]
            literals = [literal for literal in literals if part.isdisjoint(literal[0])]
            fixed = join(fixed, _any_one(apart, theirs, facts, universe))
    edges = _joined(types, literals, facts, universe)
    return edges if fixed is UNIT else join(edges, fixed)


def _any_one(
    types: Types, literals: Sequence[_Literal], facts: Facts, universe: Universe
) -> Relation:
    """Objects for parameters that have nothing to do with the ends: a crew that never changes."""

    def viable(known: Binding) -> bool:
        ready = (each for each in literals if types.keys() & each[0] <= known.keys())
        return all(facts.holds(substitute(atom, known), {}) == sign for atom, sign in ready)

    atoms, search = [atom for atom, sign in literals if sign], Join(universe.objects, facts)
    each_has_one = all(any(viable({v: name}) for name in universe.of(types[v])) for v in types)
    found = islice(search.bindings(atoms, types, viable=viable), 1) if each_has_one else ()
    return Relation(tuple(types), [tuple(binding[name] for name in types) for binding in found])


def _joined(
    types: Types, literals: Sequence[_Literal], facts: Facts, universe: Universe
) -> Relation:
    requires = [atom for atom, sign in literals if sign and atom[0] != EQUALS]
    filters = [(atom, sign) for atom, sign in literals if not sign or atom[0] == EQUALS]
    tables = [
        Relation(atom, list(select(atom, facts.candidates(atom), types, universe.objects)))
        for atom in _in_order(requires, types)
    ]
    for name in types:
        if not any(name in table.columns for table in tables):
            tables.append(Relation((name,), [(other,) for other in universe.of(types[name])]))
    edges = UNIT
    while tables:
        checkpoint()
        edges = join(edges, tables.pop(0))
        for atom, sign in [f for f in filters if types.keys() & f[0] <= set(edges.columns)]:
            edges = _where(edges, atom, sign, facts)
            filters.remove((atom, sign))
        later = {FROM, TO}.union(*(t.columns for t in tables), *(atom for atom, _ in filters))
        if not later.issuperset(types.keys() & edges.columns):
            edges = _one_for_each(edges, later)
    return edges


def _one_for_each(edges: Relation, needed: Collection[object]) -> Relation:
    """Of rows that agree in the columns that are still needed, any one will do."""
    key = edges.picker([column for column in edges.columns if column in needed])
    return Relation(edges.columns, list({key(row): row for row in edges.rows}.values()))


def _in_order(waiting: list[Atom], types: Types) -> Iterator[Atom]:
    """Next an atom that shares a word with an earlier one, and has the most variables."""
    words: set[str] = set()
    while waiting:
        atom = min(waiting, key=lambda a: (words.isdisjoint(a), -len(types.keys() & a)))
        waiting.remove(atom)
        words.update(atom)
        yield atom


def _where(edges: Relation, atom: Atom, sign: bool, facts: Facts) -> Relation:
    pick = picker([[*edges.columns, *atom].index(term) for term in atom])
    rows = [row for row in timed(edges.rows) if facts.holds(pick(row + atom), {}) == sign]
    return Relation(edges.columns, rows)
