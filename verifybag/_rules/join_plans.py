"""The ways to find objects that meet a conjunction, each worked out when it is first needed."""

from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from verifybag._pddl.facts import Shape
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Types
from verifybag._pddl.usage import merged
from verifybag._rules.statements import (
    Definition,
    Holds,
    Sorts,
    Statement,
    free_variables,
    parts_of,
)

_Conjuncts = Sequence[tuple[Statement, frozenset[str]]]
"""Each with its variables."""


class JoinPlan:
    """The conjuncts that can be tested at once, and the clusters that the others fall into."""

    def __init__(self, conjuncts: _Conjuncts, unknown: Types) -> None:
        self.tests = [part for part, own in conjuncts if own.isdisjoint(unknown)]
        groups = merged([*([v] for v in unknown), *(own & unknown.keys() for _, own in conjuncts)])
        self.clusters = [
            Cluster(
                [each for each in conjuncts if each[1] & group],
                {name: sorts for name, sorts in unknown.items() if name in group},
            )
            for group in groups
        ]


class Cluster:
    """Variables that conjuncts tie together. Any one of the lookups offers all their objects."""

    def __init__(self, conjuncts: _Conjuncts, unknown: Types) -> None:
        self.conjuncts, self.unknown = conjuncts, unknown
        self.given = sorted({v for _, own in conjuncts for v in own}.difference(unknown))
        self.lookups = list(self._lookups())

    def _lookups(self) -> Iterator["Lookup"]:
        for part, _ in self.conjuncts:
            if isinstance(part, Holds) and isinstance(part.head, str):
                known = [(n, t) for n, t in enumerate(part.terms, 1) if t not in self.unknown]
                key = tuple(term for _, term in known)
                if part.head != EQUALS:
                    shape = part.head, tuple(place for place, _ in known)
                    yield Lookup(self, shape, key, part.terms, part)
                elif known:
                    yield Lookup(self, None, key, [t for t in part.terms if t in self.unknown])
        for name, sorts in self.unknown.items():
            yield Lookup(self, sorts, (), [name])


class Lookup:
    """Rows that are a table's facts, the objects of some sorts, or the one object of its key."""

    def __init__(
        self,
        cluster: Cluster,
        source: Shape | Sorts | None,
        key: tuple[str, ...],
        columns: Sequence[str],
        atom: Holds | None = None,
    ) -> None:
        self.source, self.key, self._cluster, self._met = source, key, cluster, atom
        unknown = cluster.unknown
        self.binds = [(n, t, unknown[t]) for n, t in enumerate(columns, 1) if t in unknown]
        self._bound = {name for _, name, _ in self.binds}
        self.repeats = len(self._bound) < len(self.binds)

    @cached_property
    def rest(self) -> JoinPlan:
        cluster = self._cluster
        unknown = {v: sorts for v, sorts in cluster.unknown.items() if v not in self._bound}
        return JoinPlan([each for each in cluster.conjuncts if each[0] is not self._met], unknown)


@lru_cache(maxsize=1 << 12)
def join_plan(variables: Variables, statement: Statement) -> JoinPlan:
    conjuncts = [(part, frozenset(free_variables(part))) for part in parts_of(statement)]
    return JoinPlan(conjuncts, dict(variables))


@lru_cache(maxsize=1 << 14)
def body_plan(definition: Definition) -> JoinPlan:
    return join_plan(definition.variables, definition.body)
