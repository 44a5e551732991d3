"""Changes to a state, chosen at random, that bring a statement nearer to being true, or false."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from random import Random
from typing import TypeVar

from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.model import EQUALS, Atom, Domain
from verifybag._rules.statements import (
    AtLeast,
    Conjunction,
    Definition,
    Holds,
    Negation,
    Sorts,
    Statement,
    parts_of,
    signature_of,
)
from verifybag._rules.structure import Structure

_TRIES = 8

_T = TypeVar("_T")


class Mender:
    def __init__(self, domain: Domain, state: Structure, random: Random) -> None:
        self._domain, self._state, self._random = domain, state, random
        self._universe = Universe(state.objects)
        self.fixed: set[Atom] = set()
        """The facts that are not to be changed."""

    def any_objects(self, sorts: Iterable[Sorts]) -> list[str] | None:
        ranges = [self._universe.of(each) for each in sorts]
        return list(map(self._random.choice, ranges)) if all(ranges) else None

    def changes_for(self, statement: Statement, binding: Binding, value: bool) -> dict[Atom, bool]:
        """The statement has the other value. There are none if no way is seen."""
        return next(filter(None, self._ways(statement, binding, value)), {})

    def _ways(
        self, statement: Statement, binding: Binding, value: bool
    ) -> Iterator[dict[Atom, bool]]:
        match statement:
            case Negation(part):
                yield from self._ways(part, binding, not value)
            case Conjunction(parts) if value:
                false = (part for part in parts if not self._state.satisfies(part, binding))
                if all(each := [self.changes_for(part, binding, True) for part in false]):
                    yield {fact: true for changes in each for fact, true in changes.items()}
            case Conjunction(parts):
                for part in self._shuffled(parts):
                    yield from self._ways(part, binding, False)
            case AtLeast(counts):
                for weight, some in self._shuffled(counts):
                    yield from self._ways(some, binding, (weight > 0) == value)
            case Holds(Definition() as definition, terms):
                objects = [binding.get(term, term) for term in terms]
                for inner in islice(self._bindings(definition, objects, value), _TRIES):
                    yield from self._ways(definition.body, inner, value)
            case Holds(str(head), terms) if head != EQUALS:
                fact = (head, *(binding.get(term, term) for term in terms))
                typed = zip(fact[1:], signature_of(self._domain, head), strict=True)
                if fact not in self.fixed and all(self._state.objects[o] in s for o, s in typed):
                    yield {fact: value}

    def _bindings(
        self, definition: Definition, objects: list[str], value: bool
    ) -> Iterator[Binding]:
        """Objects for which the body is to get the value. A path gains or loses an edge."""
        given = {f"?{n}": name for n, name in enumerate(objects[: definition.parameters])}
        names, ends = list(dict(definition.variables)), objects[definition.parameters :]
        state, body = self._state, definition.body
        if not value:
            known = given | dict(zip(names, ends[:1], strict=False))
            found = state.solutions(definition.variables[len(ends[:1]) :], body, known)
            yield from self._shuffled(list(islice(found, 4 * _TRIES)))
            return
        drawn = (self.any_objects(definition.bound) for _ in range(_TRIES))
        choices = [each for each in drawn if each is not None]
        if ends:
            path = definition.as_kind("path")
            start, end = ends[0], ends[-1]
            if state.is_related(path, (*given.values(), start, end)):
                start, end = end, start
            middles = [a for a, _ in choices if state.is_related(path, (*given.values(), start, a))]
            choices = [[middle, end] for middle in self._shuffled([start, *middles])]
        bindings = (given | dict(zip(names, each, strict=True)) for each in choices)
        missing = [(sum(not state.satisfies(p, b) for p in parts_of(body)), b) for b in bindings]
        yield from (binding for n, binding in sorted(missing, key=lambda pair: pair[0]) if n)

    def _shuffled(self, items: Sequence[_T]) -> list[_T]:
        return self._random.sample(items, len(items))
