"""A rule as constraints on its variables, all read in the state before its first step.

Each word of the rule has a cell in a list of `Values`, so that one call picks a fact out of it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._pddl.facts import Shape
from verifybag._pddl.model import EQUALS, Atom, picker
from verifybag._rules.needs import CanGo, Condition, needs_of
from verifybag._rules.policy import GO
from verifybag._rules.schemas import Option, RuleSchema, StepSchema

Values = list[str]
Pick = Callable[[Any], Atom]
Test = Callable[[Values, dict[Atom, None]], bool]


class ChainedGo(NamedTuple):
    """A `:go` sets out from the target of an earlier one, if no mover starts in two places."""

    origin: str
    target: str
    movers: Shape


class Constraints:
    def __init__(self, schema: RuleSchema) -> None:
        self.types = schema.types
        self._cells: dict[str, int] = {}
        self.conditions: list[Condition] = []
        self.go_steps: list[GoConstraint] = []
        self.chained_gos: list[ChainedGo] = []
        for op, need in needs_of(schema):
            checkpoint()
            if isinstance(need, Condition):
                self.conditions.append(need)
            elif op:
                self.go_steps.append(GoConstraint(self, op, need))
                self.chained_gos += _chained_gos(schema, op, self.conditions[-1])
        self.effects = [(self.pick(a), sign) for op in schema.operators for a, sign in op.effects]
        guards = (g for each in self.go_steps for route in each.routes for g in route.guards)
        for word in (*self.types, *(w for each in (*self.conditions, *guards) for w in each.atom)):
            self.cell(word)
        self.variables = [(variable, self.cell(variable)) for variable in schema.variables]
        self.actions = sum(step[0] != GO for step in schema.rule.steps)
        self.blank: Values = list(self._cells)

    def cell(self, word: str) -> int:
        return self._cells.setdefault(word, len(self._cells))

    def pick(self, words: Iterable[str]) -> Pick:
        cells = list(map(self.cell, words))
        if len(cells) > 1:
            return picker(cells)
        return (lambda values: (values[cells[0]],)) if cells else lambda _: ()

    def test(self, condition: Condition) -> Test:
        checkpoint()
        pick, wanted = self.pick(condition.atom), condition.sign
        effects = [(self.pick(atom), sign) for atom, sign in condition.effects]
        if condition.atom[0] == EQUALS:
            return lambda values, _: (len(set(pick(values)[1:])) == 1) == wanted

        def holds(values: Values, facts: dict[Atom, None]) -> bool:
            fact = pick(values)
            for effect, sign in effects:
                if effect(values) == fact:
                    return sign == wanted
            return (fact in facts) == wanted

        return holds


@dataclass(frozen=True)
class Route:
    """An option of a `:go`, by cells."""

    option: Option
    movers: Sequence[tuple[int, frozenset[str]]]
    hidden: Sequence[int]
    guards: Sequence[Condition]
    owners: Pick


class GoConstraint:
    """That a `:go` is at its target already, or can get there within a zone."""

    def __init__(self, rule: Constraints, op: StepSchema, can_go: CanGo) -> None:
        self.op, self.origin, self.target = op, *map(rule.cell, (op.origin, op.target))
        self.terms = {op.origin, *op.step[2:]}
        self.owners = {o.terms[name] for o in op.options for name in o.move.owners}
        self.routes = []
        for option, guards in can_go.options:
            terms = option.terms
            self.terms |= {t for guard in guards for t in guard.terms} - set(option.hidden)
            movers = [(rule.cell(terms[name]), types) for name, types in option.move.movers]
            owners = rule.pick(terms[name] for name in option.move.owners)
            hidden = list(map(rule.cell, option.hidden))
            self.routes.append(Route(option, movers, hidden, guards, owners))


def _chained_gos(schema: RuleSchema, op: StepSchema, start: Condition) -> Iterator[ChainedGo]:
    """A `:go` leaves a mover in one place if it was in one, which an action need not."""
    position = start.atom.index(op.origin)
    others = tuple(n for n in range(1, len(start.atom)) if n != position)
    alike = (s for s in schema.operators if s.origin and s.requires[0].index(s.origin) == position)
    steps = {s.step for s in alike}
    unlike = {added for s in schema.operators if s.step not in steps for added in s.adds}
    if start.effects and not any(sign and atom in unlike for atom, sign in start.effects):
        latest, is_added = start.effects[0]
        if is_added and all(latest[n] == start.atom[n] for n in others):
            yield ChainedGo(op.origin, latest[position], (start.atom[0], others))
