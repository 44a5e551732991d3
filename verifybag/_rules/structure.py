"""What statements mean: their truth in a real state, with its problem's goal."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from math import prod
from types import MappingProxyType

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.facts import Changes, Facts
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Atom, Problem
from verifybag._rules.components import Graph, components
from verifybag._rules.join_plans import Cluster, JoinPlan, Lookup, body_plan, join_plan
from verifybag._rules.statements import (
    Conjunction,
    Definition,
    Holds,
    Negation,
    Sorts,
    Statement,
    goal_predicate,
)

Names = tuple[str, ...]
Trial = dict[str, str]
"""A binding that a search writes to as it goes."""

_NOTHING: Binding = MappingProxyType({})


class Structure(Facts):
    """Objects, with their sorts, and facts. It changes in place, but not while it is searched."""

    def __init__(self, objects: Mapping[str, str], facts: Iterable[Atom]) -> None:
        super().__init__(facts)
        self.objects = objects
        self._ranges: dict[Sorts, list[Atom]] = {}
        self._digraphs: dict[tuple[Definition, Names], _Digraph] = {}

    @staticmethod
    def at_start(problem: Problem) -> "Structure":
        return Structure(problem.objects, facts_of(problem))

    def change(self, changes: Changes) -> None:
        super().change(changes)
        if self._digraphs:
            changed = {fact[0] for fact in changes}
            known = self._digraphs.items()
            self._digraphs = {k: g for k, g in known if changed.isdisjoint(k[0].predicates)}

    def satisfies(self, statement: Statement, binding: Binding = _NOTHING) -> bool:
        if isinstance(statement, Holds):
            head, names = statement.head, tuple(map(binding.get, statement.terms, statement.terms))
            if isinstance(head, str):
                return names[0] == names[1] if head == EQUALS else self.has((head, *names))
            if isinstance(head, frozenset):
                return self.objects.get(names[0]) in head
            if head.kind == "exists":
                return self.meets(body_plan(head), _numbered(names))
            return self.is_related(head, names)
        if isinstance(statement, Negation):
            return not self.satisfies(statement.part, binding)
        if isinstance(statement, Conjunction):
            return all(self.satisfies(part, binding) for part in statement.parts)
        sizes = (
            weight * self.size(some.definition, tuple(map(binding.get, some.terms, some.terms)))
            for weight, some in statement.counts
        )
        return sum(sizes) >= statement.bound

    def has(self, fact: Atom) -> bool:
        return fact in self.facts

    def size(self, definition: Definition, objects: Names) -> int:
        plan, trial = body_plan(definition), _numbered(objects)
        if not all(self.satisfies(test, trial) for test in plan.tests):
            return 0
        return prod(sum(1 for _ in self._product([each], trial)) for each in plan.clusters)

    def is_related(self, definition: Definition, objects: Names) -> bool:
        given, ends = objects[: definition.parameters], objects[definition.parameters :]
        if (key := (definition, given)) not in self._digraphs:
            names = [name for name, _ in definition.variables]
            edges = self.solutions(definition.variables, definition.body, _numbered(given))
            self._digraphs[key] = _Digraph((edge[names[0]], edge[names[1]]) for edge in edges)
        graph = self._digraphs[key]
        if definition.kind == "cycle":
            return graph.has_cycle_at(*ends)
        return graph.has_zone_with(*ends) if definition.kind == "zone" else graph.leads(*ends)

    def solutions(
        self, variables: Variables, statement: Statement, binding: Binding = _NOTHING
    ) -> Iterator[Trial]:
        """The binding, with each choice of objects for the variables that meets the statement."""
        trial = dict(binding)
        return (dict(trial) for _ in self._each(join_plan(variables, statement), trial))

    def meets(self, plan: JoinPlan, trial: Trial) -> bool:
        """If so, the trial is left with objects that do."""
        for test in plan.tests:
            if not self.satisfies(test, trial):
                return False
        return all(self.settles(cluster, trial) for cluster in plan.clusters)

    def settles(self, cluster: Cluster, trial: Trial) -> bool:
        lookup, rows = self.fewest(cluster, trial)
        return any(self.fits(lookup, row, trial) and self.meets(lookup.rest, trial) for row in rows)

    def fewest(self, cluster: Cluster, trial: Trial) -> tuple[Lookup, Collection[Atom]]:
        checkpoint()
        best = None
        for lookup in cluster.lookups:
            rows = self._rows(lookup, tuple(map(trial.get, lookup.key, lookup.key)))
            if best is None or len(rows) < len(best[1]):
                best = lookup, rows
                if len(rows) < 2:
                    break
        assert best
        return best

    def fits(self, lookup: Lookup, row: Atom, trial: Trial) -> bool:
        for place, variable, sorts in lookup.binds:
            if self.objects.get(row[place]) not in sorts:
                return False
            trial[variable] = row[place]
        return not lookup.repeats or all(row[n] == trial[name] for n, name, _ in lookup.binds)

    def _rows(self, lookup: Lookup, key: Names) -> Collection[Atom]:
        source = lookup.source
        if isinstance(source, tuple):
            return self.table(source).get(key, ())
        if source is None:
            return [("", *key)]
        if source not in self._ranges:
            self._ranges[source] = [("", o) for o, sort in self.objects.items() if sort in source]
        return self._ranges[source]

    def _each(self, plan: JoinPlan, trial: Trial) -> Iterator[None]:
        """At each yield the trial holds another solution."""
        if all(self.satisfies(test, trial) for test in plan.tests) and all(
            self.settles(cluster, trial) for cluster in plan.clusters[1:]
        ):
            yield from self._product(plan.clusters, trial)

    def _product(self, clusters: Sequence[Cluster], trial: Trial) -> Iterator[None]:
        if not clusters:
            yield
            return
        lookup, rows = self.fewest(clusters[0], trial)
        for row in rows:
            for _ in self._each(lookup.rest, trial) if self.fits(lookup, row, trial) else ():
                yield from self._product(clusters[1:], trial)


def facts_of(problem: Problem) -> list[Atom]:
    """Its start, and a fact for each literal of its goal."""
    goals = ((goal_predicate(fact[0], sign), *fact[1:]) for fact, sign in problem.goal)
    return [*problem.init, *goals]


def _numbered(objects: Names) -> Trial:
    return {f"?{number}": name for number, name in enumerate(objects)}


class _Digraph:
    def __init__(self, edges: Iterable[tuple[str, str]]) -> None:
        self._graph: dict[str, list[str]] = {}
        for start, end in timed(edges):
            self._graph.setdefault(start, []).append(end)
            self._graph.setdefault(end, [])
        self._reached: dict[str, set[str]] = {}

    @cached_property
    def _zones(self) -> Mapping[str, Graph]:
        return {place: zone for zone in components(self._graph) for place in zone}

    def has_cycle_at(self, place: str) -> bool:
        return place in self._graph and bool(self._zones[place][place])

    def has_zone_with(self, one: str, other: str) -> bool:
        return one == other or other in self._zones.get(one, ())

    def leads(self, start: str, end: str) -> bool:
        if self.has_zone_with(start, end) or start not in self._graph:
            return self.has_zone_with(start, end)
        if (leader := next(iter(self._zones[start]))) not in self._reached:
            reached, queue = {leader}, [leader]
            for place in timed(queue):
                queue += (new := [other for other in self._graph[place] if other not in reached])
                reached.update(new)
            self._reached[leader] = reached
        return end in self._reached[leader]
