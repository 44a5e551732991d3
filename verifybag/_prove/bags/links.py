"""Links: atoms that join bagged objects into tuples, and the shapes that those tuples can have."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from verifybag._core.limits import MAX_COUNTERS, checkpoint, within
from verifybag._pddl.model import Action, Atom
from verifybag._pddl.sorts import Task
from verifybag._prove import smt
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.groups import Group, lumped, position_atom


class Pattern(NamedTuple):
    """A kind of atom: for each argument its bagged sort, or "" if it is a named object."""

    predicate: str
    arguments: tuple[str, ...]

    @property
    def sorts(self) -> frozenset[str]:
        return frozenset(filter(None, self.arguments))


class Shape(NamedTuple):
    """A kind of bag: its sorts, its links, and the groups whose value is not a link."""

    sorts: tuple[str, ...]
    links: tuple[Pattern, ...]
    free: tuple[Group, ...]


@dataclass(frozen=True)
class Bagging:
    """The bagged sorts of a task, with their groups."""

    task: Task
    by_sort: Mapping[str, tuple[Group, ...]]

    @property
    def groups(self) -> list[Group]:
        return [group for groups in self.by_sort.values() for group in groups]

    def seen_by(self, action: Action) -> "Bagging":
        """With the groups cut down to what the action can tell apart."""
        groups = lumped(self.task.domain, action, self.groups)
        return Bagging(
            self.task, {s: tuple(g for g in groups if g.sort == s) for s in self.by_sort}
        )

    def patterns(self, group: Group) -> list[Pattern]:
        """The kinds of value that the group can have."""
        found = []
        for predicate, own in group.positions:
            options = [
                [group.sort]
                if index == own
                else [s for s in self.by_sort if s in sorts] + ([""] if self.named(sorts) else [])
                for index, sorts in enumerate(self.task.domain.predicates[predicate], 1)
            ]
            for arguments in product(*options):
                found.append(Pattern(predicate, arguments))
                within(len(found), MAX_COUNTERS, "kinds of bag")
        return found

    def named(self, sorts: frozenset[str]) -> frozenset[str]:
        return sorts.difference(self.by_sort)

    def pattern_of(self, fact: Atom, objects: Mapping[str, str]) -> Pattern:
        sorts = (objects[name] for name in fact[1:])
        return Pattern(fact[0], tuple(sort if sort in self.by_sort else "" for sort in sorts))

    def matches(self, encoding: Encoding, atom: Atom, pattern: Pattern) -> str:
        if atom[0] != pattern.predicate:
            return smt.FALSE
        signature = self.task.domain.predicates[atom[0]]
        return smt.all_of(
            encoding.is_a(term, [sort] if sort else self.named(admitted))
            for term, sort, admitted in zip(atom[1:], pattern.arguments, signature, strict=True)
        )

    def shapes(self) -> list[Shape]:
        """Every connected set of links that uses no group twice."""
        uses: dict[Pattern, set[Group]] = {}
        for group in self.groups:
            for pattern in self.patterns(group):
                if len(pattern.sorts) > 1:
                    uses.setdefault(pattern, set()).add(group)
        found = dict.fromkeys((frozenset([sort]), frozenset[Pattern]()) for sort in self.by_sort)
        queue = list(found)
        shapes = []
        for sorts, links in queue:
            checkpoint()
            used = {group for link in links for group in uses[link]}
            free = tuple(g for g in self.groups if g.sort in sorts and g not in used)
            shapes.append(Shape(tuple(sorted(sorts)), tuple(sorted(links)), free))
            for link, groups in uses.items():
                larger = (sorts | link.sorts, links | {link})
                if sorts & link.sorts and not used & groups and larger not in found:
                    found[larger] = None
                    queue.append(larger)
            within(len(queue), MAX_COUNTERS, "kinds of bag")
        return shapes

    def partners(
        self, encoding: Encoding, term: str, sort: str, visited: Sequence[str] = ()
    ) -> Iterator[tuple[list[str], str, str]]:
        """Each object reached from the term over links: the conditions, its term and its sort.

        A path ends where it comes to a sort for the second time.
        """
        checkpoint()
        here = encoding.is_a(term, [sort])
        yield [here], term, sort
        for position in (position for group in self.by_sort[sort] for position in group.positions):
            signature = self.task.domain.predicates[position[0]]
            for index, other in product(range(1, len(signature) + 1), self.by_sort):
                if sort not in visited and index != position[1] and other in signature[index - 1]:
                    atom = encoding.witness(
                        encoding.pattern(position_atom(self.task.domain, position), (term,))
                    )
                    for path, end, last in self.partners(
                        encoding, atom[index], other, [*visited, sort]
                    ):
                        yield [here, encoding.before(atom), *path], end, last

    def tuples(self, objects: Mapping[str, str], facts: Iterable[Atom]) -> list[frozenset[str]]:
        """The bagged objects of a state, grouped by their links."""
        import networkx as nx

        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(name for name, sort in objects.items() if sort in self.by_sort)
        for fact in facts:
            nx.add_path(graph, [name for name in fact[1:] if name in graph])
        return [frozenset(members) for members in nx.connected_components(graph)]
