"""Enumerating the bags: one for each subtype assignment and extended attribute value vector."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from verifybag._core.limits import MAX_COUNTERS, checkpoint, within
from verifybag._pddl.model import Atom
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.model import Bag, Subtype, variable
from verifybag._prove.groups.groups import Group

Terms = Callable[[frozenset[str]], list[str]]
"""The named objects of some sorts."""


class _Vector(NamedTuple):
    """All the facts about one object."""

    subtype: Subtype
    facts: frozenset[Atom]
    partners: frozenset[str]

    def about(self, other: str) -> frozenset[Atom]:
        return frozenset(fact for fact in self.facts if other in fact)


def all_bags(
    task: Task,
    groups: Mapping[str, Sequence[Group]],
    initial: Iterable[Bag],
    named: Terms,
) -> list[Bag]:
    """Each group takes each of its values; static facts keep the combinations seen at the start."""
    changing = {
        sort: {predicate for predicate, _ in task.changing_positions(sort)} for sort in groups
    }
    profiles: dict[Subtype, dict[frozenset[Atom], None]] = {}
    for bag in initial:
        for subtype, own in zip(bag.subtypes, bag.variables, strict=True):
            static = (f for f in bag.facts if own in f and f[0] not in changing[subtype.sort])
            profiles.setdefault(subtype, {})[frozenset(static)] = None
    values = {sort: [_values(task, g, groups, named) for g in groups[sort]] for sort in groups}
    vectors: dict[str, list[_Vector]] = {variable(sort): [] for sort in groups}
    count = 0
    for subtype in sorted(profiles, key=lambda subtype: subtype.number):
        own = variable(subtype.sort)
        count += len(profiles[subtype]) * prod(map(len, values[subtype.sort]))
        within(count, MAX_COUNTERS, "counters")
        checkpoint()
        for profile in sorted(profiles[subtype], key=sorted):
            for choice in product(*values[subtype.sort]):
                facts = profile.union(filter(None, choice))
                partners = frozenset(t for f in facts for t in f if t in vectors and t != own)
                vectors[own].append(_Vector(subtype, facts, partners))
    bags: list[Bag] = []
    for bag in _connect(vectors):
        bags.append(bag)
        within(len(bags), MAX_COUNTERS, "counters")
    return bags


def _values(task: Task, group: Group, bagged: Iterable[str], named: Terms) -> list[Atom]:
    """The atoms of which one is true, with `()` for "none" in an at-most-one group."""
    values: list[Atom] = [] if group.exact else [()]
    for predicate, position in group.positions:
        terms = [
            [variable(group.sort)]
            if place == position
            else [*named(admitted), *(variable(sort) for sort in bagged if sort in admitted)]
            for place, admitted in enumerate(task.domain.predicates[predicate], 1)
        ]
        within(len(values) + prod(map(len, terms)), MAX_COUNTERS, "counters")
        values += product([predicate], *terms)
    return values


def _connect(vectors: Mapping[str, list[_Vector]]) -> Iterator[Bag]:
    """Extend each vector with vectors for the objects that it is linked to, and so on."""
    by_link: dict[tuple[str, str, frozenset[Atom]], list[_Vector]] = {}
    for own, options in vectors.items():
        for vector in options:
            for partner in vector.partners:
                by_link.setdefault((own, partner, vector.about(partner)), []).append(vector)
    order = list(vectors)

    def extend(placed: dict[str, _Vector], allowed: list[str]) -> Iterator[Bag]:
        checkpoint()
        links = sorted((p, own) for own, v in placed.items() for p in v.partners if p not in placed)
        if not links:
            members = [placed[own] for own in order if own in placed]
            facts = frozenset[Atom]().union(*(member.facts for member in members))
            yield Bag(tuple(member.subtype for member in members), facts)
        elif all(partner in allowed for partner, _ in links):
            partner, own = links[0]
            for vector in by_link.get((partner, own, placed[own].about(partner)), ()):
                if all(vector.about(name) == v.about(partner) for name, v in placed.items()):
                    yield from extend({**placed, partner: vector}, allowed)

    for index, own in enumerate(order):  # each bag is reached once, from its first sort
        for vector in vectors[own]:
            yield from extend({own: vector}, order[index + 1 :])
