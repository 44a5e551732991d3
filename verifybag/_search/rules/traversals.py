"""The ways to make one `:go` of a rule: which move, and which objects for the move's guards."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

from verifybag._core.limits import timed
from verifybag._pddl.facts import Facts
from verifybag._pddl.model import EQUALS
from verifybag._pddl.usage import merged
from verifybag._rules.needs import Condition
from verifybag._rules.schemas import Option
from verifybag._search.rules.constraints import Constraints, GoConstraint, Route, Values
from verifybag._search.rules.zones import Owner, Zones

_MAPS_COMPARED = 1_000
"""Every way to make a `:go` leaves the same state, so more of them could only shorten the plan."""


class Traversal(NamedTuple):
    """One way to make a `:go` that has somewhere to go."""

    option: Option
    hidden: tuple[str, ...]
    owner: Owner
    start: str
    end: str

    def length(self, zones: Zones) -> int:
        return zones.distance(self.owner, self.start, self.end)


class Traversals:
    def __init__(self, rule: Constraints, go: GoConstraint) -> None:
        self._go = go
        self._routes = [(route, _Guards(rule, route)) for route in go.routes]

    def find(self, values: Values, facts: Facts, zones: Zones) -> Sequence[Traversal | None]:
        """Just None if the mover is at its target already, and nothing if it cannot get there."""
        start, end = values[self._go.origin], values[self._go.target]
        if start == end:
            return (None,)
        traversals: list[Traversal] = []
        for route, guards in self._routes:
            for cell, types in route.movers:
                if zones.objects[values[cell]] not in types:
                    break
            else:
                for hidden in guards.choices(values, facts, zones) if route.guards else [()]:
                    owner = route.option.move, route.owners(values)
                    if end in zones.zone(owner, start):
                        traversals.append(Traversal(route.option, hidden, owner, start, end))
                        if len(traversals) >= _MAPS_COMPARED:
                            return traversals
        return traversals


class _Guards:
    """A join for the variables that only a move's guards have.

    A boat needs some rower aboard, and any one will do. Only the variables that the map depends
    on are given each of their objects; and variables that share no guard are settled separately.
    """

    def __init__(self, rule: Constraints, route: Route) -> None:
        option = route.option
        self._rule, self._route, self._hidden = rule, route, tuple(option.hidden)
        self._owners = {option.terms[name] for name in option.move.owners}
        self._tests = [(frozenset(guard.atom), rule.test(guard)) for guard in route.guards]
        self._needed = [guard for guard in route.guards if guard.sign and guard.atom[0] != EQUALS]

    def choices(self, values: Values, facts: Facts, zones: Zones) -> Iterator[tuple[str, ...]]:
        """One for each map that the guards allow. Each is put in `values`."""
        if all(test(values, facts.facts) for t, test in self._tests if t.isdisjoint(self._hidden)):
            for _ in self._settle(self._hidden, values, facts, zones):
                yield tuple(values[cell] for cell in self._route.hidden)

    def _settle(
        self, free: Sequence[str], values: Values, facts: Facts, zones: Zones
    ) -> Iterator[bool]:
        """Yields once for each choice of the free owners, with all that are free in `values`."""
        if not self._can_settle(free, values, facts, zones):
            return
        if owners := [variable for variable in free if variable in self._owners]:
            for rest in self._branch(owners, free, values, facts, zones):
                yield from self._settle(rest, values, facts, zones)
        else:
            yield True

    def _can_settle(self, free: Sequence[str], values: Values, facts: Facts, zones: Zones) -> bool:
        """Whether some objects for them pass the guards. If so, they are in `values`."""
        return all(
            any(
                self._can_settle(rest, values, facts, zones)
                for rest in self._branch(part, part, values, facts, zones)
            )
            for part in self._parts(free)
        )

    def _parts(self, free: Sequence[str]) -> Iterable[Sequence[str]]:
        if len(free) < 2:
            return [free] if free else []
        links = (terms.intersection(free) for terms, _ in self._tests)
        parts = merged(filter(None, chain(([variable] for variable in free), links)))
        return ([variable for variable in free if variable in part] for part in parts)

    def _branch(
        self, among: Sequence[str], free: Sequence[str], values: Values, facts: Facts, zones: Zones
    ) -> Iterator[Sequence[str]]:
        """Give each of its objects to a variable that has few left. Yields those still free."""

        def few(variable: str) -> int:
            return len(list(islice(self._objects(variable, free, values, facts, zones), len(free))))

        variable = min(among, key=few) if len(among) > 1 else among[0]
        rest = [other for other in free if other != variable]
        for _ in self._objects(variable, free, values, facts, zones):
            yield rest

    def _objects(
        self, variable: str, free: Sequence[str], values: Values, facts: Facts, zones: Zones
    ) -> Iterator[str]:
        """Those that pass the guards in which it alone is free. Each is put in `values`."""
        cell, types = self._rule.cell(variable), self._rule.types[variable]
        tests = [test for terms, test in self._tests if terms.intersection(free) == {variable}]
        needed = (guard for guard in self._needed if variable in guard.atom)
        offers = [self._offer(guard, variable, free, values, facts) for guard in needed]
        _, names = min(offers, key=itemgetter(0)) if offers else (0, zones.universe.of(types))
        seen = set()
        for name in timed(names):
            if name not in seen and zones.objects[name] in types:
                seen.add(name)
                values[cell] = name
                if all(test(values, facts.facts) for test in tests):
                    yield name

    def _offer(
        self, guard: Condition, variable: str, free: Sequence[str], values: Values, facts: Facts
    ) -> tuple[int, Iterable[str]]:
        """What is true at the `:go` was true before the rule, or is added by one of its steps."""
        atom, cell = guard.atom, self._rule.cell
        found = facts.candidates(
            (atom[0], *(t if t in free else values[cell(t)] for t in atom[1:]))
        )
        position = atom.index(variable)
        added = [values[cell(effect[position])] for effect, sign in guard.effects if sign]
        return len(found) + len(added), chain(added, map(itemgetter(position), found))
