"""Finding the objects for which a rule applies in a real state. Nothing is ground.

This is more than `join.Join` does over the same `Facts`: a condition may be met by an earlier step
of the rule, the ends of a `:go` come from zones, and a branch is dropped once it is too long.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, product

from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.facts import Changes, Facts
from verifybag._pddl.model import Atom, Step, substitute
from verifybag._prove.rules.family import Family, is_met
from verifybag._prove.rules.runs import RuleUse
from verifybag._rules.policy import GO, Goal
from verifybag._rules.schemas import RuleSchema
from verifybag._search.rules.constraints import Constraints
from verifybag._search.rules.levels import Level, Levels
from verifybag._search.rules.traversals import Traversal, Traversals
from verifybag._search.rules.zones import Zones


@dataclass(frozen=True)
class Application:
    schema: RuleSchema
    binding: Binding
    changes: Changes
    traversals: Mapping[str, Traversal]
    """By its origin: how each `:go` is made, if it has anywhere to go."""
    zones: Zones

    @property
    def length(self) -> int:
        """Its number of steps. This takes a search for routes, which most callers do not need."""
        actions = sum(step[0] != GO for step in self.schema.rule.steps)
        return actions + sum(traversal.length(self.zones) for traversal in self.traversals.values())

    def use(self, family: Family) -> RuleUse:
        objects = map(self.binding.__getitem__, self.schema.variables)
        return family.numbers[self.schema], tuple(objects)


class Situation(Facts):
    """A state with its objects and zones, which applications change in place."""

    def __init__(
        self, objects: Mapping[str, str], facts: Collection[Atom], zones: Zones | None = None
    ) -> None:
        super().__init__(facts)
        self.zones = zones or Zones(objects, self)
        self.objects, self.universe = objects, self.zones.universe

    def steps(self, application: Application) -> list[Step]:
        """With the moves for each `:go`."""
        steps, binding = [], application.binding
        for op in application.schema.operators:
            if traversal := application.traversals.get(op.origin):
                own = {
                    name: binding.get(term, term) for name, term in traversal.option.terms.items()
                }
                steps += self.zones.path(traversal.option.move, own, traversal.start, traversal.end)
            elif op.step and op.step[0] != GO:
                steps.append(substitute(op.step, binding))
        return steps


def applications(
    situation: Situation,
    schema: RuleSchema,
    goal: Atom | None = None,
    hopeless: Callable[[int], bool] | None = None,
) -> Iterator[Application]:
    """Each way in which the rule's steps run and its goal holds after them, met before or not.

    `hopeless` is told the least length that a partial one can come to, and may have it dropped.
    """
    compiled = _compiled(schema, goal is not None)
    search = _Search(situation, compiled, hopeless)
    if goal is None or search.aim_at(goal):
        checkpoint()
        if (length := search.enter(compiled.start, compiled.rule.actions)) is not None:
            return search.run(compiled.start, length)
    return iter(())


def ways_to(family: Family, goal: Goal, situation: Situation) -> Iterator[Application]:
    for schema in family.schemas:
        if schema.is_for(goal, situation.objects):
            yield from applications(situation, schema, goal[0])


def covers(family: Family, goal: Goal, start: Situation) -> bool:
    """Whether the family allows the goal, taken by itself."""
    if is_met(goal, start):
        return family.may_be_met(goal, start.objects, start.facts)
    return any(ways_to(family, goal, start))


class _Compiled:
    """What every search for one rule's objects shares."""

    def __init__(self, schema: RuleSchema, aimed: bool) -> None:
        self.schema, self.rule, given = schema, Constraints(schema), schema.rule.goal[0] * aimed
        self.start = Level(Levels(self.rule), tuple(v for v in schema.variables if v not in given))
        self.goal_cells = list(map(self.rule.cell, schema.rule.goal[0][1:]))
        self.traversals = [Traversals(self.rule, go) for go in self.rule.go_steps]

    @cached_property
    def related(self) -> Mapping[str, set[str]]:
        """For each variable, the terms that share a test with it."""
        related = {variable: set[str]() for variable in self.schema.variables}
        conditions, go_steps = self.rule.conditions, self.rule.go_steps
        for terms in chain((c.terms for c in conditions), (j.terms for j in go_steps)):
            checkpoint()
            for variable in terms.intersection(related):
                related[variable] |= terms
        return related


_compiled = lru_cache(maxsize=4096)(_Compiled)


@dataclass(slots=True)
class _Choice:
    """A variable whose objects are being tried."""

    variable: str
    names: Iterator[str]
    length: int
    """The least length before it has an object."""
    after: Level
    seen: set[str]
    blamed: frozenset[str] = frozenset()
    """The terms that the dead ends of later variables depend on."""


class _Search:
    """Backtracking, which always takes the variable with the fewest objects left."""

    def __init__(
        self, situation: Situation, compiled: _Compiled, hopeless: Callable[[int], bool] | None
    ) -> None:
        self._situation, self._compiled, self._hopeless = situation, compiled, hopeless
        self._schema, self._rule = compiled.schema, compiled.rule
        self._values = self._rule.blank.copy()
        self._traversals: list[Sequence[Traversal | None]] = [()] * len(compiled.traversals)
        self._only_dead_ends = True
        """So far each branch has failed a test: none gave an application, or was hopeless."""

    def aim_at(self, goal: Atom) -> bool:
        values, types, objects = self._values, self._rule.types, self._situation.objects
        for cell, name in zip(self._compiled.goal_cells, goal[1:], strict=True):
            term = values[cell]
            if term[0] == "?" and objects[name] in types[term]:
                values[cell] = name
            elif term != name:
                return False
        return True

    def enter(self, level: Level, length: int) -> int | None:
        """Make the tests that have become possible. If they pass: the least length from here."""
        values, situation, hopeless = self._values, self._situation, self._hopeless
        for test in level.tests:
            if not test(values, situation.facts):
                return None
        for number in level.go_steps:
            traversals = self._compiled.traversals[number].find(values, situation, situation.zones)
            if not traversals:
                return None
            if hopeless and len(traversals) > 1:  # all leave the same state, so a shortest will do
                traversals = [
                    min(
                        filter(None, traversals),
                        key=lambda traversal: traversal.length(situation.zones),
                    )
                ]
            self._traversals[number] = traversals
            if hopeless and traversals[0]:
                length += traversals[0].length(situation.zones)
        if hopeless and hopeless(length):
            self._only_dead_ends = False
            return None
        return length

    def run(self, level: Level, length: int) -> Iterator[Application]:
        stack: list[_Choice] = []
        values, objects, hopeless = self._values, self._situation.objects, self._hopeless
        while True:
            if level.sources:
                variable, names = self._choice(level, length)
                stack.append(_Choice(variable, iter(names), length, level.after(variable), set()))
            else:
                self._only_dead_ends = False
                yield from self._finished()
                while stack and hopeless and hopeless(stack[-1].length):
                    stack.pop()
            longer = None
            while longer is None:
                if not stack:
                    return
                choice = stack[-1]
                level, seen = choice.after, choice.seen
                for name in choice.names:
                    if name not in seen and objects[name] in level.types:
                        seen.add(name)
                        values[level.cell] = name
                        if (longer := self.enter(level, choice.length)) is not None:
                            break
                else:
                    self._back_up(stack)
            length = longer

    def _back_up(self, stack: list[_Choice]) -> None:
        """From a dead end, jump to the latest variable that has a part in it.

        If no hand is free, there is no use in trying each pair of balls that were chosen before.
        """
        failed, hopeless = stack.pop(), self._hopeless
        checkpoint()
        if stack and self._only_dead_ends:
            blamed = failed.blamed | self._compiled.related[failed.variable]
            while stack and stack[-1].variable not in blamed:
                stack.pop()
            if stack:
                stack[-1].blamed |= blamed
        while stack and hopeless and hopeless(stack[-1].length):
            self._only_dead_ends = False
            stack.pop()

    def _choice(self, level: Level, length: int) -> tuple[str, Iterable[str]]:
        """A variable and its objects, first those that spare a move."""
        values, situation = self._values, self._situation
        if staying := bool(self._hopeless and self._hopeless(length + 1)):
            self._only_dead_ends = False
        few = 1 if staying else 2
        best: tuple[float, str, Iterable[str]] = (float("inf"), "", ())
        for variable, source in level.sources:
            if (offer := source(values, situation, situation.zones, staying)) is not None:
                if offer[0] <= few:
                    return variable, offer[1]
                if offer[0] < best[0]:
                    best = offer[0], variable, offer[1]
        checkpoint()
        return best[1], chain([values[cell] for cell in level.neighbours[best[1]]], best[2])

    def _finished(self) -> Iterator[Application]:
        rule, values, schema = self._rule, self._values, self._schema
        changes = {pick(values): sign for pick, sign in rule.effects}
        own = {variable: values[cell] for variable, cell in rule.variables}
        for traversals in product(*self._traversals):
            binding, taken = dict(own), {}
            for go, traversal in zip(rule.go_steps, traversals, strict=True):
                if traversal:
                    taken[go.op.origin] = traversal
                    binding.update(zip(traversal.option.hidden, traversal.hidden, strict=True))
            yield Application(schema, binding, changes, taken, self._situation.zones)
