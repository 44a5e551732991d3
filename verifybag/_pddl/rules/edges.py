"""The edges of a map: the objects that meet the static conditions of an action that moves."""

from collections.abc import Iterator

from verifybag._limits import timed
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.facts import Facts
from verifybag._pddl.model import EQUALS, Atom, Types, picker, substitute
from verifybag._pddl.relations import UNIT, Relation, join, select
from verifybag._pddl.rules.moves import Move, Way


def edges_of(move: Move, way: Way, owners: Binding, facts: Facts, universe: Universe) -> Relation:
    """It has a column for each parameter of the action that is no variable of the move."""
    own = dict(move.variables)
    types = {name: sorts for name, sorts in way.edge.parameters.items() if name not in own}
    requires = [substitute(atom, owners) for atom in way.edge.requires]
    edges = UNIT
    for atom in _in_order([atom for atom in requires if atom[0] != EQUALS], types):
        rows = select(atom, facts.candidates(atom), types, universe.objects)
        edges = join(edges, Relation(atom, list(rows)))
    for name in [name for name in types if name not in edges.columns]:
        edges = join(edges, Relation((name,), [(other,) for other in universe.of(types[name])]))
    for atom in (atom for atom in requires if atom[0] == EQUALS):
        edges = _where(edges, atom, True, facts)
    for atom in way.edge.forbids:
        edges = _where(edges, substitute(atom, owners), False, facts)
    return edges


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
