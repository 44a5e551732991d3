"""Finding the objects for which a rule applies in a real state. Nothing is ground.

This is more than `join.Join` does over the same `Facts`: a condition may be met by an earlier step
of the rule, the ends of a `:go` come from zones, and a branch is dropped once it is too long.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, product

from verifybag._limits import checkpoint
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.facts import Changes, Facts
from verifybag._pddl.model import Atom, Step, substitute
from verifybag._pddl.rules.constraints import Constraints, Leg
from verifybag._pddl.rules.levels import Level
from verifybag._pddl.rules.macros import Macro, Option
from verifybag._pddl.rules.policy import GO
from verifybag._pddl.rules.zones import Zones


@dataclass(frozen=True)
class Application:
    macro: Macro
    binding: Binding
    changes: Changes
    length: int
    journeys: Mapping[str, Option]
    """By its origin: the move that each `:go` uses, if it has anywhere to go."""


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
        for stage in application.macro.stages:
            if option := application.journeys.get(stage.origin):
                ends = binding[stage.origin], binding.get(stage.target, stage.target)
                own = {name: binding.get(term, term) for name, term in option.terms.items()}
                steps += self.zones.path(option.move, own, *ends)
            elif stage.step and stage.step[0] != GO:
                steps.append(substitute(stage.step, binding))
        return steps


def applications(
    situation: Situation,
    macro: Macro,
    goal: Atom | None = None,
    hopeless: Callable[[int], bool] | None = None,
) -> Iterator[Application]:
    """Each way in which the rule's steps run and its goal holds after them, met before or not.

    `hopeless` is told the least length that a partial one can come to, and may have it dropped.
    """
    rule, level = _compiled(macro, goal is not None)
    search = _Search(situation, macro, rule, hopeless)
    if goal is None or search.aim_at(goal):
        checkpoint()
        if (length := search.enter(level, rule.actions)) is not None:
            return search.run(level, length)
    return iter(())


@lru_cache(maxsize=1024)
def _compiled(macro: Macro, aimed: bool) -> tuple[Constraints, Level]:
    """Its constraints, and where the search starts."""
    rule, given = Constraints(macro), macro.rule.goal[0] if aimed else ()
    free = tuple(variable for variable in macro.variables if variable not in given)
    return rule, Level(rule, free)


class _Search:
    """Backtracking, which always takes the variable with the fewest objects left."""

    def __init__(
        self,
        situation: Situation,
        macro: Macro,
        rule: Constraints,
        hopeless: Callable[[int], bool] | None,
    ) -> None:
        self._situation, self._macro, self._rule, self._hopeless = situation, macro, rule, hopeless
        self._values = rule.blank.copy()
        self._legs: list[list[Leg]] = [[]] * len(rule.journeys)

    def aim_at(self, goal: Atom) -> bool:
        values, types, objects = self._values, self._rule.types, self._situation.objects
        for term, name in zip(self._macro.rule.goal[0][1:], goal[1:], strict=True):
            cell = self._rule.cell(term)
            if values[cell][0] == "?" and objects[name] in types[term]:
                values[cell] = name
            elif values[cell] != name:
                return False
        return True

    def enter(self, level: Level, length: int) -> int | None:
        """Make the tests that have become possible. If they pass: the least length from here."""
        values, facts = self._values, self._situation.facts
        for test in level.tests:
            if not test(values, facts):
                return None
        for number, journey in level.journeys:
            legs = self._legs[number] = journey.legs(values, facts, self._situation.zones)
            if not legs:
                return None
            length += legs[0].length if len(legs) == 1 else min(leg.length for leg in legs)
        return None if self._hopeless and self._hopeless(length) else length

    def run(self, level: Level, length: int) -> Iterator[Application]:
        if not level.sources:
            yield from self._finished()
            return
        variable, names = self._choice(level, length)
        cell, types = self._rule.cell(variable), self._rule.types[variable]
        objects, after, seen = self._situation.objects, level.after(variable), set()
        for name in names:
            if name not in seen and objects[name] in types:
                seen.add(name)
                self._values[cell] = name
                if (longer := self.enter(after, length)) is not None:
                    yield from self.run(after, longer)
                    if self._hopeless and self._hopeless(length):
                        return

    def _choice(self, level: Level, length: int) -> tuple[str, Iterable[str]]:
        """A variable and its objects, first those that spare a journey."""
        values, situation = self._values, self._situation
        staying = bool(self._hopeless and self._hopeless(length + 1))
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
        rule, values, macro = self._rule, self._values, self._macro
        changes = {pick(values): sign for pick, sign in rule.effects}
        own = {variable: values[cell] for variable, cell in rule.variables}
        for legs in product(*self._legs):
            binding, journeys, length = dict(own), {}, rule.actions
            for journey, (steps, option, hidden) in zip(rule.journeys, legs, strict=True):
                if option:
                    journeys[journey.stage.origin] = option
                    binding.update(zip(option.hidden, hidden, strict=True))
                    length += steps
            yield Application(macro, binding, changes, length, journeys)
