"""Natural joins, which ground an action without trying every combination of objects."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

from verifybag._limits import MAX_JOIN_ROWS, checkpoint, within
from verifybag._pddl.model import picker

Row = tuple[Any, ...]


class Relation(NamedTuple):
    columns: tuple[Hashable, ...]
    rows: list[Row]

    def picker(self, columns: Sequence[Hashable]) -> Callable[[Row], Row]:
        return picker([self.columns.index(column) for column in columns])


def join_all(relations: list[Relation], what: str) -> Relation:
    """Join next the relation that is likely to add the fewest rows."""
    table = Relation((), [()])
    waiting = list(relations)
    while waiting:
        checkpoint()
        growth = [_growth(table, relation) for relation in waiting]
        table = _join(table, waiting.pop(growth.index(min(growth))), what)
    return table


def _growth(table: Relation, relation: Relation) -> float:
    key = relation.picker([column for column in relation.columns if column in table.columns])
    return len(relation.rows) / max(1, len(set(map(key, relation.rows))))


def _join(left: Relation, right: Relation, what: str) -> Relation:
    shared = [column for column in right.columns if column in left.columns]
    fresh = [column for column in right.columns if column not in left.columns]
    key, rest = right.picker(shared), right.picker(fresh)
    index: dict[Row, list[Row]] = {}
    for row in right.rows:
        index.setdefault(key(row), []).append(rest(row))
    key = left.picker(shared)
    matches = [index.get(key(row), ()) for row in left.rows]
    within(sum(map(len, matches)), MAX_JOIN_ROWS, what)
    rows = [row + tail for row, tails in zip(left.rows, matches, strict=True) for tail in tails]
    return Relation((*left.columns, *fresh), rows)
