"""What is true of quantifiers, paths, cycles and counts in every finite problem.

A search only chooses the terms and the sets. Each statement is built here, and is true whatever
they are. A set is a call of a definition, and its members are those that `has_member` describes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from verifybag._rules.statements import (
    TRUE,
    Definition,
    Holds,
    Statement,
    at_least,
    conjunction,
    defined,
    disjunction,
    equal,
    equivalence,
    exists,
    fresh_variables,
    has_member,
    implication,
    members,
    negation,
    opened,
    same,
    substituted,
)

Terms = tuple[str, ...]


@dataclass(frozen=True)
class Edges:
    """The relation that a path, a zone or a cycle is made of."""

    definition: Definition
    parameters: Terms

    @staticmethod
    def of(call: Holds) -> "Edges":
        return Edges(call.definition.as_kind("path"), call.terms[: call.definition.parameters])

    @property
    def places(self) -> frozenset[str]:
        starts, ends = self.definition.bound
        return starts | ends

    def edge(self, start: str, end: str) -> Statement:
        return has_member(Holds(self.definition, self.parameters), (start, end))

    def path(self, start: str, end: str) -> Holds:
        return Holds(self.definition.as_kind("path"), (*self.parameters, start, end))

    def zone(self, one: str, other: str) -> Holds:
        return Holds(self.definition.as_kind("zone"), (*self.parameters, one, other))

    def cycle(self, place: str) -> Holds:
        return Holds(self.definition.as_kind("cycle"), (*self.parameters, place))


@dataclass(frozen=True)
class QuantifierInstance:
    """If these objects meet the body of a quantifier, then some do."""

    call: Holds
    terms: Terms

    def statement(self) -> Statement:
        if self.call.definition.kind != "exists":
            return TRUE
        return implication(has_member(self.call, self.terms), self.call)


@dataclass(frozen=True)
class ShortPath:
    """An edge is a path, and so is no edge at all."""

    edges: Edges
    start: str
    end: str

    def statement(self) -> Statement:
        short = disjunction([equal(self.start, self.end), self.edges.edge(self.start, self.end)])
        return implication(short, self.edges.path(self.start, self.end))


@dataclass(frozen=True)
class JoinedPaths:
    """Two paths that meet make one."""

    edges: Edges
    start: str
    middle: str
    end: str

    def statement(self) -> Statement:
        path = self.edges.path
        both = conjunction([path(self.start, self.middle), path(self.middle, self.end)])
        return implication(both, path(self.start, self.end))


@dataclass(frozen=True)
class LeavesSet:
    """A path that starts in a set and ends outside it has an edge that leaves the set."""

    edges: Edges
    start: str
    end: str
    some: Holds

    def statement(self) -> Statement:
        edges = self.edges
        (last, _), (first, _) = ends = fresh_variables(edges.definition.bound)

        def leaves(inside: str, outside: str) -> list[Statement]:
            return [has_member(self.some, [inside]), negation(has_member(self.some, [outside]))]

        around = [edges.path(self.start, last), edges.path(first, self.end)]
        crossing = conjunction([edges.edge(last, first), *leaves(last, first), *around])
        given = conjunction([edges.path(self.start, self.end), *leaves(self.start, self.end)])
        return implication(given, exists(ends, crossing))


@dataclass(frozen=True)
class ZoneMeans:
    """Two places are in one zone if paths lead both ways."""

    edges: Edges
    one: str
    other: str

    def statement(self) -> Statement:
        paths = [self.edges.path(self.one, self.other), self.edges.path(self.other, self.one)]
        return equivalence(self.edges.zone(self.one, self.other), conjunction(paths))


@dataclass(frozen=True)
class CycleMeans:
    """A place is on a cycle if it has an edge to a place from which a path leads back."""

    edges: Edges
    place: str

    def statement(self) -> Statement:
        [(other, _)] = variables = fresh_variables([self.edges.places])
        back = [self.edges.edge(self.place, other), self.edges.path(other, self.place)]
        return equivalence(self.edges.cycle(self.place), exists(variables, conjunction(back)))


@dataclass(frozen=True)
class Descends:
    """After an edge from a place that is on no cycle, fewer places lie ahead."""

    edges: Edges
    start: str
    end: str

    def statement(self) -> Statement:
        edges = self.edges
        [(other, _)] = variables = fresh_variables([edges.places])
        before, after = (members(variables, edges.path(p, other)) for p in (self.start, self.end))
        given = conjunction([edges.edge(self.start, self.end), negation(edges.cycle(self.start))])
        return implication(given, at_least([(1, before), (-1, after)], 1))


@dataclass(frozen=True)
class CycleGoesOn:
    """A place on a cycle has an edge to such a place, and an edge from one."""

    edges: Edges
    place: str
    forwards: bool

    def statement(self) -> Statement:
        [(other, _)] = variables = fresh_variables([self.edges.places])
        ends = (self.place, other) if self.forwards else (other, self.place)
        onwards = conjunction([self.edges.edge(*ends), self.edges.cycle(other)])
        return implication(self.edges.cycle(self.place), exists(variables, onwards))


@dataclass(frozen=True)
class SetEnds:
    """With no cycle, a set that has a member has a last one, and a first one."""

    edges: Edges
    some: Holds
    forwards: bool

    def statement(self) -> Statement:
        [(member, _)] = variables = fresh_variables(self.some.definition.bound)
        [(place, _)] = places = fresh_variables(self.edges.definition.bound[:1])
        has_cycle = exists(places, self.edges.cycle(place))
        is_inhabited = exists(variables, opened(self.some, [member]))
        return implication(is_inhabited, disjunction([has_cycle, self.has_end()]))

    def has_end(self) -> Holds:
        [sorts] = self.some.definition.bound
        end, other = fresh_variables([sorts, sorts])
        edge = self.edges.edge(*((end[0], other[0]) if self.forwards else (other[0], end[0])))
        goes_on = exists((other,), conjunction([edge, opened(self.some, [other[0]])]))
        body = conjunction([opened(self.some, [end[0]]), negation(goes_on)])
        return defined("exists", (end,), body)


@dataclass(frozen=True)
class CommonPart:
    """Two sets, each less what the other lacks, have the same size."""

    one: Holds
    other: Holds

    def statement(self) -> Statement:
        one, other = self.one, self.other
        left = [(1, one), (-1, difference(one, other))]
        right = [(-1, other), (1, difference(other, one))]
        return conjunction([_is_zero([*left, *right]), at_least(left, 0)])


@dataclass(frozen=True)
class CountedOut:
    """A set's size is that of its members among some tuples, each once, and that of the rest.

    The rest has a positive size just if it has a member.
    """

    some: Holds
    tuples: tuple[Terms, ...]

    def statement(self) -> Statement:
        variables = fresh_variables(self.some.definition.bound)
        names = [name for name, _ in variables]

        def is_new(earlier: Sequence[Terms]) -> Statement:
            others = (negation(same(names, terms)) for terms in earlier)
            return conjunction([has_member(self.some, names), *others])

        ones = [
            members((), substituted(is_new(self.tuples[:n]), dict(zip(names, terms, strict=True))))
            for n, terms in enumerate(self.tuples)
        ]
        rest = members(variables, is_new(self.tuples)) if self.tuples else self.some
        has_more = equivalence(at_least([(1, rest)], 1), exists(variables, is_new(self.tuples)))
        return conjunction(
            [_is_zero([(1, self.some), *((-1, s) for s in (*ones, rest))]), has_more]
        )


Lemma: TypeAlias = (
    QuantifierInstance
    | ShortPath
    | JoinedPaths
    | LeavesSet
    | ZoneMeans
    | CycleMeans
    | Descends
    | CycleGoesOn
    | SetEnds
    | CommonPart
    | CountedOut
)


def terms_in(part: object) -> Iterator[str]:
    """Those that a lemma is about. A quantifier that it brings in must capture none of them."""
    if isinstance(part, str):
        yield part
    elif isinstance(part, Holds):
        yield from part.terms
    elif isinstance(part, tuple | Edges | Lemma):
        for each in part if isinstance(part, tuple) else vars(part).values():
            yield from terms_in(each)


def difference(one: Holds, other: Holds) -> Holds:
    variables = fresh_variables(one.definition.bound)
    names = [name for name, _ in variables]
    only = conjunction([has_member(one, names), negation(has_member(other, names))])
    return members(variables, only)


def _is_zero(counts: Sequence[tuple[int, Holds]]) -> Statement:
    return conjunction([at_least(counts, 0), at_least(((-w, some) for w, some in counts), 0)])
