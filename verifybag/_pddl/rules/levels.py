"""The search for a rule's objects, a variable at a time: what to test, and what to try next.

The tests alone decide whether a rule applies. A source only has to offer every object that could
pass them, and the search asks whichever source offers the fewest.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain
from operator import itemgetter

from verifybag._limits import checkpoint
from verifybag._pddl.facts import Facts, Shape
from verifybag._pddl.model import EQUALS, picker
from verifybag._pddl.rules.constraints import Condition, Constraints, Journey, Pick, Values
from verifybag._pddl.rules.zones import Zones

Offer = tuple[int, Iterable[str]]
"""At most so many objects, perhaps with repeats."""

Source = Callable[[Values, Facts, Zones, bool], Offer | None]
"""Its last argument says that no `:go` may take a further step. None is no offer."""


class Level:
    """Where the search stands once some variables have objects; `earlier`, one variable ago."""

    def __init__(
        self,
        rule: Constraints,
        free: tuple[str, ...],
        earlier: tuple[str, ...] | None = None,
        known: "dict[object, Level] | None" = None,
    ) -> None:
        checkpoint()
        self._rule, self._free = rule, free
        self._next: dict[str, Level] = {}
        self._known = {} if known is None else known

        def is_due(terms: set[str]) -> bool:
            return terms.isdisjoint(free) and (earlier is None or not terms.isdisjoint(earlier))

        conditions = [each for each in rule.conditions if not each.is_given]
        waiting = (each for each in conditions if not each.terms.isdisjoint(free))
        early = [each._replace(effects=()) for each in waiting if _is_unaided(each)]
        due = [each for each in (*early, *conditions) if is_due(each.terms)]
        self.tests = [rule.test(condition) for condition in dict.fromkeys(due)]
        self.journeys = [n for n, each in enumerate(rule.journeys) if is_due(each.terms)]
        self.sources = [(v, source) for _, v, source in sorted(self._sources(), key=itemgetter(0))]
        self.neighbours = {v: [rule.cell(end) for _, end in self._other_ends(v)] for v in free}

    def after(self, variable: str) -> "Level":
        if variable not in self._next:
            free = tuple(other for other in self._free if other != variable)
            if (key := (free, variable)) not in self._known:
                self._known[key] = Level(self._rule, free, self._free, self._known)
            self._next[variable] = self._known[key]
        return self._next[variable]

    def _sources(self) -> Iterator[tuple[int, str, Source]]:
        """Each with a rank: those that are likely to offer just one object are asked first."""
        for origin, target, movers in self._rule.stopovers:
            if target in self._free and origin not in self._free:
                yield 0, target, _from_stopover(self._rule.cell(origin), movers)
        needed = (c for c in self._rule.conditions if c.sign and c.atom[0] != EQUALS)
        for condition in dict.fromkeys(c for c in needed if not c.is_given):
            checkpoint()
            unknown = list(dict.fromkeys(t for t in condition.atom[1:] if t in self._free))
            rank = 2 * len(unknown) + (len(unknown) == len(condition.atom) - 1)
            yield from ((rank, v, self._from_facts(condition, v)) for v in unknown)
        for variable in self._free:
            for journey, end in self._other_ends(variable):
                yield 100, variable, self._from_zones(journey, end)
            yield 101, variable, _from_types(self._rule.types[variable])

    def _other_ends(self, variable: str) -> Iterator[tuple[Journey, str]]:
        for journey in self._rule.journeys:
            ends = journey.stage.origin, journey.stage.target
            if variable in ends and (other := ends[ends[0] == variable]) not in self._free:
                yield journey, other

    def _from_facts(self, condition: Condition, variable: str) -> Source:
        """What is true after some steps was true before them, or was added by one."""
        rule, atom = self._rule, condition.atom
        known = tuple(n for n in range(1, len(atom)) if atom[n] not in self._free)
        shape, key, position = (
            (atom[0], known),
            rule.pick(atom[n] for n in known),
            atom.index(variable),
        )
        suppliers: list[tuple[Pick, Pick, int | None]] = []
        for added in (effect for effect, sign in condition.effects if sign):
            both = picker([n for n in known if added[n] not in self._free])
            cell = None if added[position] in self._free else rule.cell(added[position])
            suppliers.append((rule.pick(both(atom)), rule.pick(both(added)), cell))
        project = itemgetter(position)

        def source(values: Values, facts: Facts, _: Zones, __: bool) -> Offer | None:
            found: Collection[tuple[str, ...]] = facts.table(shape).get(key(values), ())
            if not suppliers:
                return len(found), map(project, found)
            supplied = []
            for ours, theirs, cell in suppliers:
                if ours(values) == theirs(values):
                    if cell is None:
                        return None
                    supplied.append(values[cell])
            return len(found) + len(supplied), chain(supplied, map(project, found))

        return source

    def _from_zones(self, journey: Journey, end: str) -> Source:
        """Each end of a `:go` lies in a zone of the other."""
        cell, hidden = self._rule.cell(end), (v for o in journey.stage.options for v in o.hidden)
        charted = journey.owners.isdisjoint([*self._free, *hidden])

        def source(values: Values, _: Facts, zones: Zones, staying: bool) -> Offer | None:
            if staying or not charted:
                return (1, [values[cell]]) if staying else None
            owners = ((route.option.move, route.owners(values)) for route in journey.routes)
            found = [zones.zone(owner, values[cell]) for owner in owners]
            return sum(map(len, found)), chain(*found)

        return source


def _from_stopover(origin: int, movers: Shape) -> Source:
    return lambda values, facts, _, __: (1, [values[origin]]) if facts.is_unique(movers) else None


def _from_types(types: frozenset[str]) -> Source:
    return lambda _, __, zones, ___: (len(found := zones.universe.of(types)), found)


def _is_unaided(condition: Condition) -> bool:
    """Steps can only spoil it, so it must hold before them too."""
    return {sign for _, sign in condition.effects} == {not condition.sign}
