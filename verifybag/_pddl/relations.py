"""Joins of whole tables, for when every answer is wanted: all of a map, or of the abstract actions.

A row is a tuple, where `join.Join` makes a dictionary for each fact that it tries; and a column
need not hold objects.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from verifybag._core.limits import MAX_JOIN_ROWS, timed, within
from verifybag._pddl.model import Atom, Types, picker

Row = tuple[Any, ...]


class Relation(NamedTuple):
    columns: tuple[Hashable, ...]
    rows: list[Row]

    def picker(self, columns: Sequence[Hashable]) -> Callable[[Row], Row]:
        return picker([self.columns.index(column) for column in columns])


UNIT = Relation((), [()])
"""The join of no relations."""


def select(
    atom: Atom, facts: Iterable[Atom], types: Types, objects: Mapping[str, str]
) -> Iterable[Atom]:
    """Of some facts of the atom's predicate, those that it unifies with."""
    for place, term in enumerate(atom[1:], 1):
        if (admitted := types.get(term)) is None:
            facts = [fact for fact in facts if fact[place] == term]
        elif (first := atom.index(term)) != place:
            facts = [fact for fact in facts if fact[place] == fact[first]]
        else:
            facts = [fact for fact in facts if objects[fact[place]] in admitted]
    return facts


def join(left: Relation, right: Relation, what: str | None = None) -> Relation:
    """The natural join, in the order of the rows. If it says `what` they are, they are limited."""
    if left is UNIT and not what:
        return right
    shared = [column for column in right.columns if column in left.columns]
    fresh = [column for column in right.columns if column not in left.columns]
    key, rest = right.picker(shared), right.picker(fresh)
    index: dict[Row, list[Row]] = {}
    for row in right.rows:
        index.setdefault(key(row), []).append(rest(row))
    key = left.picker(shared)
    matches = [index.get(key(row), ()) for row in left.rows]
    if what:
        within(sum(map(len, matches)), MAX_JOIN_ROWS, what)
    pairs = timed(zip(left.rows, matches, strict=True))
    return Relation((*left.columns, *fresh), [row + tail for row, tails in pairs for tail in tails])
