"""A model of a ground query, read as a small problem in which statements can be evaluated."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import count

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Atom
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove.ordered.ground import (
    Counterexample,
    GroundQuery,
    sort_symbol,
    term_symbol,
)
from verifybag._prove.ordered.lemmas import Edges, Terms
from verifybag._prove.solver import Session
from verifybag._rules.statements import (
    Conjunction,
    Definition,
    Holds,
    Negation,
    Statement,
    opened,
)
from verifybag._rules.structure import Structure

Links = Mapping[str, Mapping[str, Holds | None]]
"""From each place, its neighbours: by an edge, or by a path or a zone that the model claims."""


class SmallModel(Structure):
    """A fact that the query does not mention is false.

    Quantifiers have their real meaning here. But the model is taken at its word where it gives a
    size, or claims a path, a zone or a cycle; `real` is the same problem without that.
    """

    def __init__(self, query: GroundQuery, session: Session, truths: Mapping[Holds, bool]) -> None:
        self._query, self._session, self._truths = query, session, truths
        self.object_of: dict[str, str] = {}
        """For each term that has a sort."""
        self.term_of: dict[str, str] = {}
        """For each object, its oldest term."""
        objects = self._read_objects()
        facts: dict[Atom, None] = {}
        self.claims: defaultdict[Definition, dict[Terms, Holds]] = defaultdict(dict)
        """The true calls but those of quantifiers, by their objects."""
        for atom in (atom for atom, is_true in truths.items() if is_true):
            if (own := self.objects_of(atom.terms)) is None:
                continue
            if isinstance(atom.head, str):
                facts[(atom.head, *own)] = None
            elif atom.definition.kind != "exists":
                self.claims[atom.definition].setdefault(own, atom)
        self._links: dict[object, Links] = {}
        super().__init__(objects, facts)

    def _read_objects(self) -> dict[str, str]:
        query, element = self._query, self._session.element
        sorts = {element(sort_symbol(sort)): sort for sort in query.domain.all_sorts}
        objects: dict[str, str] = {}
        known: dict[int, str] = {}
        for term in query.terms:
            if (value := element(term_symbol(term))) not in known:
                known[value] = ""
                if sort := sorts.get(element(f"(type {term_symbol(term)})")):
                    free = (name for n in count(1) if (name := f"{sort}{n}") not in objects)
                    known[value] = name = term if is_constant_sort(sort) else next(free)
                    objects[name], self.term_of[name] = sort, term
            if known[value]:
                self.object_of[term] = known[value]
        return objects

    @cached_property
    def real(self) -> Structure:
        return Structure(self.objects, self.facts)

    @cached_property
    def with_real_paths(self) -> Structure:
        return _SaidSizes(self)

    def objects_of(self, terms: Terms) -> Terms | None:
        objects = tuple([self.object_of.get(term, "") for term in terms])
        return objects if all(objects) else None

    def terms_of(self, objects: Sequence[str]) -> Terms:
        return tuple([self.term_of[name] for name in objects])

    def members(self, view: Structure, call: Holds) -> Iterator[Terms]:
        """The objects that meet the body of the call's definition."""
        definition = call.definition
        given = {f"?{n}": self.object_of[call.terms[n]] for n in range(definition.parameters)}
        for found in view.solutions(definition.variables, definition.body, given):
            yield tuple([found[name] for name, _ in definition.variables])

    def says(self, statement: Statement) -> bool:
        """Its value for Z3. The query mentions it, unless it is plainly true or false."""
        match statement:
            case Holds(head, terms):
                if isinstance(head, frozenset):
                    return self.objects[self.object_of[terms[0]]] in head
                if head == EQUALS:
                    return self.object_of[terms[0]] == self.object_of[terms[1]]
                return self._truths.get(statement, False)
            case Negation(part):
                return not self.says(part)
            case Conjunction(parts):
                return all(map(self.says, parts))
        return sum(w * self.said_size(some) for w, some in statement.counts) >= statement.bound

    def said_of(self, term: str) -> Iterator[Holds]:
        """The atoms of the query that are about the term."""
        atoms = (atom for atom in self._truths if term in atom.terms)
        return (atom for atom in atoms if self.objects_of(atom.terms))

    def said_size(self, some: Holds) -> int:
        if not some.definition.bound:
            return int(self.says(opened(some, ())))
        return self._session.number(self._query.atoms[some])

    @cached_property
    def counts(self) -> Mapping[tuple[Definition, Terms], Holds]:
        calls = (a for a in self._query.atoms if isinstance(a.head, Definition) and a.head.bound)
        sets = ((c, self.objects_of(c.terms)) for c in calls if c.definition.kind == "count")
        return {(call.definition, own): call for call, own in sets if own is not None}

    def size(self, definition: Definition, objects: Terms) -> int:
        call = self.counts.get((definition, objects))
        return self.said_size(call) if call else super().size(definition, objects)

    def is_related(self, definition: Definition, objects: Terms) -> bool:
        if objects in self.claims[definition]:
            return True
        edges, start = Edges.of(Holds(definition, self.terms_of(objects))), objects[-1]
        if definition.kind == "cycle":
            return bool(self.way_round(edges, start))
        there = self.route(edges, objects[-2], start)
        return bool(there and (definition.kind == "path" or self.route(edges, start, objects[-2])))

    def links(self, edges: Edges) -> Links:
        given = self.objects_of(edges.parameters)
        if (key := (edges.definition, given)) not in self._links:
            links: dict[str, dict[str, Holds | None]] = {name: {} for name in self.objects}
            for kind in ("zone", "path"):
                for (*own, start, end), call in self.claims[edges.definition.as_kind(kind)].items():
                    if tuple(own) == given and start != end:
                        links[start][end] = call
                        if kind == "zone":
                            links[end][start] = call
            for start, end in self.members(self, Holds(edges.definition, edges.parameters)):
                links[start][end] = None
            self._links[key] = links
        return self._links[key]

    def route(self, edges: Edges, start: str, end: str) -> Sequence[str]:
        """The places of a shortest one, with both ends; none if there is none."""
        links, routes = self.links(edges), [[start]]
        seen = {start}
        for route in routes:
            if route[-1] == end:
                return route
            routes += ([*route, place] for place in links[route[-1]] if place not in seen)
            seen.update(links[route[-1]])
        return ()

    def way_round(self, edges: Edges, place: str) -> Sequence[str]:
        """A route to the place from the end of one of its edges."""
        ends = (end for end, claim in self.links(edges)[place].items() if claim is None)
        return min(
            filter(None, (self.route(edges, end, place) for end in ends)), key=len, default=()
        )

    def counterexample(self, variables: Variables) -> Counterexample:
        return Counterexample(self.real, {v: self.object_of[v] for v, _ in variables})


class _SaidSizes(Structure):
    def __init__(self, model: SmallModel) -> None:
        super().__init__(model.objects, model.facts)
        self._model = model

    def size(self, definition: Definition, objects: Terms) -> int:
        call = self._model.counts.get((definition, objects))
        return self._model.said_size(call) if call else super().size(definition, objects)
