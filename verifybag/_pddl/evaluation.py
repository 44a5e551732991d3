"""The meaning of formulas and effects in one real state."""

import operator
from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping, MutableMapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import NamedTuple

from verifybag._core.limits import timed
from verifybag._pddl.continuous import is_linear_in_time
from verifybag._pddl.logic import (
    DURATION,
    And,
    Comparison,
    Effect,
    Exists,
    Expression,
    Fluent,
    Formula,
    Not,
    Operation,
    Update,
    Variables,
    needed_by,
)
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, once_per_domain, show, substitute

ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
UPDATES = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}
_ORDER = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}

Binding = Mapping[str, str]


class InvalidStepError(Exception):
    """The step is no action of the task, or does not apply."""


class _Outcome(NamedTuple):
    deleted: list[Atom]
    added: list[Atom]
    values: dict[Fluent, Fraction]


class Universe:
    """The objects, by the types that a variable may have."""

    def __init__(self, objects: Mapping[str, str]) -> None:
        self.objects = objects
        self._members: dict[frozenset[str], list[str]] = {}

    def of(self, types: frozenset[str]) -> list[str]:
        if types not in self._members:
            self._members[types] = [name for name, kind in self.objects.items() if kind in types]
        return self._members[types]

    def bindings(self, variables: Variables, outer: Binding) -> Iterator[Binding]:
        names = [name for name, _ in variables]
        for chosen in timed(product(*(self.of(types) for _, types in variables))):
            yield {**outer, **dict(zip(names, chosen, strict=True))}


@dataclass(frozen=True)
class State:
    domain: Domain
    universe: Universe
    facts: Collection[Atom]
    values: MutableMapping[Fluent, Fraction]

    def holds(self, formula: Formula, binding: Binding) -> bool:
        match formula:
            case Not(part):
                return not self.holds(part, binding)
            case And(parts):
                return all(self.holds(part, binding) for part in parts)
            case Exists(variables, body):
                return any(self.holds(body, b) for b in self.universe.bindings(variables, binding))
            case Comparison(order, left, right):
                return bool(_ORDER[order](self.value(left, binding), self.value(right, binding)))
        fact = substitute(formula, binding)
        if fact[0] in self.domain.derived_predicates:
            return fact in self._derived(fact[0])
        return fact[1] == fact[2] if fact[0] == EQUALS else fact in self.facts

    def value(self, expression: Expression, binding: Binding) -> Fraction:
        if isinstance(expression, Fraction):
            return expression
        if isinstance(expression, Operation):
            left, right = (
                self.value(expression.left, binding),
                self.value(expression.right, binding),
            )
            if expression.operator == "/" and not right:
                raise InvalidStepError("a number is divided by zero")
            return Fraction(ARITHMETIC[expression.operator](left, right))
        try:
            return self.values[fluent := substitute(expression, binding)]
        except KeyError:
            raise InvalidStepError(f"{show(fluent)} has no value") from None

    def outcome(self, action: Action, binding: Binding) -> tuple[list[Atom], list[Atom]]:
        """What a step deletes, and what it then adds. A durative one runs to its end."""
        state = self._lasting(action, binding)
        first = state.phase(action, binding)
        if not action.end:
            return first.deleted, first.added
        facts = {*self.facts}.difference(first.deleted).union(first.added)
        middle = replace(state._with(first.values), facts=facts)
        if action.continuous:
            middle = middle._flowed(action, binding)
        last = middle.phase(action.end, binding)
        lasting = [atom for atom in first.added if atom not in last.deleted]
        return first.deleted + last.deleted, lasting + last.added

    def _flowed(self, action: Action, binding: Binding) -> "State":
        """At the end. A comparison that is linear in time holds throughout if at both ends."""
        if not (action.over_all and is_linear_in_time(self.domain, action)):
            raise InvalidStepError(f"the continuous effects of {action.name} cannot be followed")
        self.phase(action.over_all, binding)
        if self.value(DURATION, binding) <= 0:
            raise InvalidStepError(f"{action.name} takes no time")
        updates = (update for effect in action.continuous for update in effect.updates)
        totals = [(replace(u, value=Operation("*", DURATION, u.value)), binding) for u in updates]
        return self._with(self._updated(totals))

    def _lasting(self, action: Action, binding: Binding) -> "State":
        """With the duration that the action fixes, if it fixes one."""
        for formula in action.formulas:
            match formula:
                case Comparison("=", left, right) if left == DURATION:
                    return self._with({DURATION: self.value(right, binding)})
        return self

    def _with(self, values: dict[Fluent, Fraction]) -> "State":
        return replace(self, values=ChainMap(values, self.values))

    def phase(self, action: Action, binding: Binding) -> _Outcome:
        """What one event does: the start of an action, or a part of its end."""
        for formula in (*action.requires, *map(Not, action.forbids), *action.formulas):
            if not self.holds(formula, binding):
                step = (action.name, *binding.values())
                raise InvalidStepError(f"the precondition of {show(step)} does not hold")
        fired = [
            (effect, inner)
            for effect in (Effect(adds=action.adds, deletes=action.deletes), *action.conditional)
            for inner in self.universe.bindings(effect.variables, binding)
            if self.holds(effect.condition, inner)
        ]
        return _Outcome(
            [substitute(atom, inner) for effect, inner in fired for atom in effect.deletes],
            [substitute(atom, inner) for effect, inner in fired for atom in effect.adds],
            self._updated(
                [(update, inner) for effect, inner in fired for update in effect.updates]
            ),
        )

    def _updated(self, updates: Sequence[tuple[Update, Binding]]) -> dict[Fluent, Fraction]:
        """Increases and decreases of one fluent add up; any other two updates of it conflict."""
        values: dict[Fluent, Fraction] = {}
        additive: dict[Fluent, bool] = {}
        for update, binding in updates:
            fluent, adds_up = substitute(update.fluent, binding), UPDATES.get(update.operator)
            if fluent in additive and not (additive[fluent] and adds_up in ("+", "-")):
                raise InvalidStepError(f"two effects change {show(fluent)}")
            additive[fluent] = adds_up in ("+", "-")
            old = values.get(fluent, fluent)
            new = Operation(adds_up, old, update.value) if adds_up else update.value
            values[fluent] = self.value(new, binding)
        return values

    @cached_property
    def _derivations(self) -> dict[str, set[Atom]]:
        return {}

    def _derived(self, predicate: str) -> set[Atom]:
        """The least fixed point of its axioms, and of those that it is recursive with."""
        if predicate not in self._derivations:
            needs = dependencies(self.domain)
            cycle = {predicate, *(p for p in needs[predicate] if predicate in needs.get(p, ()))}
            found: set[Atom] = set()
            self._derivations.update(dict.fromkeys(cycle, found))
            while new := {
                (axiom.predicate, *binding.values())
                for axiom in self.domain.axioms
                if axiom.predicate in cycle
                for binding in self.universe.bindings(axiom.parameters, {})
                if self.holds(axiom.body, binding)
            }.difference(found):
                found |= new
        return self._derivations[predicate]


@once_per_domain
def dependencies(domain: Domain) -> Mapping[str, frozenset[str]]:
    return needed_by(domain.axioms)


def predicates_in(domain: Domain, atoms: Sequence[Atom]) -> set[str]:
    """Those of the atoms, and those behind the derived ones."""
    named, needs = {atom[0] for atom in atoms}, dependencies(domain)
    return named.union(*(needs[name] for name in needs.keys() & named))
