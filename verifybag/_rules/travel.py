"""What a `:go` of an ordered rule needs and does, whichever way it takes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Atom, Domain, Types, substitute
from verifybag._pddl.sorts import constant_sort
from verifybag._rules.changes import Write
from verifybag._rules.moves import FROM, TO, Move, Way, moves_of, moves_with_traces
from verifybag._rules.schemas import Option, options_for
from verifybag._rules.statements import (
    ROUTE,
    TRUE,
    Holds,
    Sorts,
    Statement,
    conjunction,
    disjunction,
    equal,
    exists,
    fact,
    for_all,
    fresh_variables,
    implication,
    is_a,
    literals,
    negation,
    related,
    substituted,
)


@dataclass(frozen=True)
class Journey:
    """Zero or more steps of one move, within a zone, that come to no place twice.

    If the move leaves a trace, a `ROUTE` predicate for each of its actions is true of the steps
    that were taken. Nothing is known of it but what `route` says.
    """

    domain: Domain
    types: Types
    """Of the rule's parameters."""
    arrival: Atom
    number: int
    """Of the step."""

    @cached_property
    def options(self) -> tuple[Option, ...]:
        """Moves that leave a trace serve only if there are no others."""
        kinds = (moves_of(self.domain), moves_with_traces(self.domain))
        found = (options_for(moves, self._sorts, self.arrival, self.number) for moves in kinds)
        return next(filter(None, found), ())

    @property
    def origin(self) -> str:
        return f"?origin {self.number}"

    @property
    def target(self) -> str:
        return self.arrival[self._position]

    @property
    def places(self) -> Sorts:
        return self.domain.predicates[self.arrival[0]][self._position - 1]

    def at(self, place: str) -> Atom:
        return (*self.arrival[: self._position], place, *self.arrival[self._position + 1 :])

    @property
    def needs(self) -> list[Statement]:
        ways = (exists(tuple(each.hidden.items()), self.leads(each)) for each in self.options)
        return [fact(self.at(self.origin)), disjunction([equal(self.origin, self.target), *ways])]

    def leads(self, option: Option) -> Statement:
        """The move is for this mover, its guards hold, and the two ends lie in one zone."""
        move, terms = option.move, option.terms
        typed = (self._is_a(terms[name], sorts) for name, sorts in move.movers)
        guards = literals(option.requires, option.forbids)
        return conjunction([*typed, *guards, self._in_zone(option, self.target)])

    @property
    def is_in_two_places(self) -> Statement:
        """Then the steps might pass over the other place, and delete its fact."""
        [(other, _)] = variables = fresh_variables([self.places])
        elsewhere = conjunction([fact(self.at(other)), negation(equal(other, self.origin))])
        return conjunction(
            [negation(equal(self.origin, self.target)), exists(variables, elsewhere)]
        )

    @property
    def writes(self) -> list[Write]:
        return [Write(self.at(self.origin), False), Write(self.arrival, True)]

    @cached_property
    def traces(self) -> list[Write]:
        """Of a fact that one step adds and another deletes, it is not known which came last."""
        deletes, adds = list[Write](), list[Write]()
        for _, way, variables, names, taken in self._steps:
            for atom in way.edge.deletes:
                deletes.append(Write(substitute(atom, names), False, variables, taken))
            for atom in way.edge.adds:
                adds.append(Write(substitute(atom, names), True, variables, taken))
        late = []
        for write in (w for w in deletes if any(w.atom[0] == add.atom[0] for add in adds)):
            is_last = Holds(f"{ROUTE} {self.number} deleted {write.atom[0]}", write.atom[1:])
            condition = conjunction([write.condition, is_last])
            late.append(Write(write.atom, False, write.variables, condition))
        return [*deletes, *adds, *late]

    @cached_property
    def route(self) -> Statement:
        """Its steps are along edges of the zone; the first leaves the origin, the last arrives."""
        stays, parts = equal(self.origin, self.target), []
        first, last = [stays], [stays]
        for option, way, variables, names, taken in self._steps:
            hidden = {t: names[name] for name, t in option.terms.items() if t in option.hidden}
            movers = (equal(names[name], option.terms[name]) for name, _ in option.move.movers)
            edge = substituted(conjunction(literals(way.edge.requires, way.edge.forbids)), names)
            inside = (substituted(self._in_zone(option, names[end]), hidden) for end in (FROM, TO))
            ends = ((names[FROM], self.target), (names[TO], self.origin), (names[FROM], names[TO]))
            onwards = (negation(equal(*pair)) for pair in ends)
            is_allowed = conjunction([negation(stays), *movers, edge, *inside, *onwards])
            parts.append(for_all(variables, implication(taken, is_allowed)))
            first.append(exists(variables, conjunction([taken, equal(names[FROM], self.origin)])))
            last.append(exists(variables, conjunction([taken, equal(names[TO], self.target)])))
        return conjunction([*parts, disjunction(first), disjunction(last)]) if parts else TRUE

    @cached_property
    def _steps(self) -> Sequence[tuple[Option, Way, Variables, dict[str, str], Statement]]:
        """For each action that leaves a trace: new variables, and that it was taken with them."""
        found = []
        for option, way in self._ways():
            variables = fresh_variables(way.edge.parameters.values())
            names = dict(zip(way.edge.parameters, dict(variables), strict=True))
            taken = Holds(f"{ROUTE} {self.number} {way.action.name}", tuple(names.values()))
            found.append((option, way, variables, names, taken))
        return found

    def _ways(self) -> Iterator[tuple[Option, Way]]:
        return ((o, way) for o in self.options for way in o.move.ways if way.edge.effects)

    def _in_zone(self, option: Option, place: str) -> Statement:
        """With the origin; of which place itself this may be false."""
        move, ends = option.move, (self.origin, place)
        if not move.clique:
            zone = related("zone", *edges_of_move(move), ("?one end", "?other end"))
            return substituted(zone, {**option.terms, "?one end": ends[0], "?other end": ends[1]})
        inside = conjunction([is_a(FROM, move.places), *literals(*move.clique)])
        return conjunction(substituted(inside, {**option.terms, FROM: end}) for end in ends)

    @property
    def _position(self) -> int:
        return self.options[0].move.position

    def _sorts(self, term: str) -> Sorts:
        return self.types[term] if term[0] == "?" else frozenset([constant_sort(term)])

    def _is_a(self, term: str, sorts: Sorts) -> Statement:
        return TRUE if self._sorts(term) <= sorts else is_a(term, sorts)


def edges_of_move(move: Move) -> tuple[Variables, Statement]:
    """The two ends, and that some action of the move has an edge between them."""
    ends = {
        end: frozenset[str]().union(*(way.edge.parameters[end] for way in move.ways))
        for end in (FROM, TO)
    }
    edges = []
    for edge in (way.edge for way in move.ways):
        known = {*ends, *dict(move.variables)}
        others = tuple((v, sorts) for v, sorts in edge.parameters.items() if v not in known)
        typed = (is_a(e, edge.parameters[e]) for e in ends if edge.parameters[e] != ends[e])
        edges.append(exists(others, conjunction([*typed, *literals(edge.requires, edge.forbids)])))
    return tuple(ends.items()), disjunction(edges)
