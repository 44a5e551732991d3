"""Choosing the order in which to join tables."""

from collections.abc import Iterable

from verifybag._core.limits import checkpoint
from verifybag._pddl.relations import UNIT, Relation, join


def join_all(relations: Iterable[Relation], what: str) -> Relation:
    """Join next the relation that is likely to add the fewest rows."""
    table, waiting = UNIT, list(relations)
    while waiting:
        checkpoint()
        growth = [_growth(table, relation) for relation in waiting]
        table = join(table, waiting.pop(growth.index(min(growth))), what)
    return table


def _growth(table: Relation, relation: Relation) -> float:
    key = relation.picker([column for column in relation.columns if column in table.columns])
    return len(relation.rows) / max(1, len(set(map(key, relation.rows))))
