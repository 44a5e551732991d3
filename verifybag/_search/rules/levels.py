"""The search for a rule's objects, a variable at a time: what to test, and what to try next.

The tests alone decide whether a rule applies. A source only has to offer every object that could
pass them, and the search asks whichever source offers the fewest.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import chain, islice, permutations
from operator import itemgetter

from verifybag._core.limits import MAX_PARAMETERS, checkpoint, timed
from verifybag._pddl.facts import Facts, Shape
from verifybag._pddl.model import EQUALS, picker
from verifybag._rules.needs import Condition
from verifybag._search.rules.constraints import Constraints, GoConstraint, Pick, Values
from verifybag._search.rules.zones import Zones

Offer = tuple[int, Iterable[str]]
"""At most so many objects, perhaps with repeats."""

Source = Callable[[Values, Facts, Zones, bool], Offer | None]
"""Its last argument says that no `:go` may take a further step. None is no offer."""


class Levels:
    """What the levels of one rule's search share."""

    def __init__(self, rule: Constraints) -> None:
        self.rule = rule
        self.known: dict[tuple[tuple[str, ...], str], Level] = {}
        conditions = [each for each in dict.fromkeys(rule.conditions) if not each.is_given]
        self.conditions = [(each, each.terms) for each in timed(conditions)]
        self.unaided = [(each, terms) for each, terms in self.conditions if _is_unaided(each)]
        self.needed = [each for each in conditions if each.sign and each.atom[0] != EQUALS]
        atoms = (each.atom for each in rule.conditions)
        self.in_order = dict.fromkeys(chain(chain.from_iterable(atoms), rule.types))


class Level:
    """Where the search stands once all but the `free` variables have objects."""

    def __init__(self, levels: Levels, free: tuple[str, ...], latest: str | None = None) -> None:
        """`latest` is the variable that has just got its object, in `cell` and of `types`."""
        checkpoint()
        self._levels, self._rule, self._free = levels, levels.rule, free
        self._next: dict[str, Level] = {}
        rule, unknown = levels.rule, set(free)
        self.cell, self.types = (
            (rule.cell(latest), rule.types[latest]) if latest else (0, frozenset())
        )

        def is_due(terms: Collection[str]) -> bool:
            return (latest is None or latest in terms) and unknown.isdisjoint(terms)

        early = (c for c, t in levels.unaided if is_due(c.atom) and not unknown.isdisjoint(t))
        due = [each._replace(effects=()) for each in early]
        due += [each for each, terms in levels.conditions if is_due(terms)]
        self.tests = [rule.test(condition) for condition in dict.fromkeys(due)]
        self.go_steps = [n for n, each in enumerate(rule.go_steps) if is_due(each.terms)]
        # Of a very long rule, only the variables of the next few steps are compared.
        soon = set(islice(filter(unknown.__contains__, levels.in_order), MAX_PARAMETERS))
        self._ends: dict[str, list[tuple[GoConstraint, str]]] = {v: [] for v in free if v in soon}
        for go in rule.go_steps:
            for end, other in permutations((go.op.origin, go.op.target)):
                if end in soon and other not in unknown:
                    self._ends[end].append((go, other))
        ranked = sorted(self._sources(unknown), key=itemgetter(0))
        self.sources = [(variable, source) for _, variable, source in ranked]
        self.neighbours = {v: [rule.cell(e) for _, e in ends] for v, ends in self._ends.items()}

    def after(self, variable: str) -> "Level":
        if variable not in self._next:
            key = tuple(other for other in self._free if other != variable), variable
            if key not in self._levels.known:
                self._levels.known[key] = Level(self._levels, *key)
            self._next[variable] = self._levels.known[key]
        return self._next[variable]

    def _sources(self, free: Collection[str]) -> Iterator[tuple[int, str, Source]]:
        """Each with a rank: those that are likely to offer just one object are asked first."""
        soon = self._ends.keys()
        for origin, target, movers in self._rule.chained_gos:
            if target in soon and origin not in free:
                yield 0, target, _from_earlier_go(self._rule.cell(origin), movers)
        for condition in (c for c in self._levels.needed if not soon.isdisjoint(c.atom)):
            checkpoint()
            unknown = list(dict.fromkeys(t for t in condition.atom[1:] if t in free))
            rank = 2 * len(unknown) + (len(unknown) == len(condition.atom) - 1)
            for variable in filter(soon.__contains__, unknown):
                if source := self._from_facts(condition, variable, free):
                    yield rank, variable, source
        for variable, ends in self._ends.items():
            for go, end in ends:
                yield 100, variable, self._from_zones(go, end, free)
            yield 101, variable, _from_types(self._rule.types[variable])

    def _from_facts(
        self, condition: Condition, variable: str, free: Collection[str]
    ) -> Source | None:
        """What is true after some steps was true before them, or was added by one.

        None if a step may add it for any object.
        """
        rule, atom = self._rule, condition.atom
        known = tuple(n for n in range(1, len(atom)) if atom[n] not in free)
        shape, key, position = (
            (atom[0], known),
            rule.pick(atom[n] for n in known),
            atom.index(variable),
        )
        suppliers: list[tuple[Pick, Pick, int | None]] = []
        for added in (effect for effect, sign in condition.effects if sign):
            both = picker([n for n in known if added[n] not in free])
            cell = None if added[position] in free else rule.cell(added[position])
            if cell is None and both(atom) == both(added):
                return None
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

    def _from_zones(self, go: GoConstraint, end: str, free: Collection[str]) -> Source:
        """Each end of a `:go` lies in a zone of the other."""
        cell, hidden = self._rule.cell(end), (v for o in go.op.options for v in o.hidden)
        is_known = go.owners.isdisjoint([*free, *hidden])

        def source(values: Values, _: Facts, zones: Zones, staying: bool) -> Offer | None:
            if staying or not is_known:
                return (1, [values[cell]]) if staying else None
            owners = ((route.option.move, route.owners(values)) for route in go.routes)
            found = [zones.zone(owner, values[cell]) for owner in owners]
            return sum(map(len, found)), chain(*found)

        return source


def _from_earlier_go(origin: int, movers: Shape) -> Source:
    return lambda values, facts, _, __: (1, [values[origin]]) if facts.is_unique(movers) else None


def _from_types(types: frozenset[str]) -> Source:
    return lambda _, __, zones, ___: (len(found := zones.universe.of(types)), found)


def _is_unaided(condition: Condition) -> bool:
    """Steps can only spoil it, so it must hold before them too."""
    return {sign for _, sign in condition.effects} == {not condition.sign}
