"""Giving each quantified variable a name of its own."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from verifybag._pddl.logic import (
    And,
    Comparison,
    Effect,
    Exists,
    Expression,
    Formula,
    Not,
    Operation,
    Update,
    Variables,
)
from verifybag._pddl.model import substitute

Renaming = Mapping[str, str]


def provisional(variable: str, quantifier: int) -> str:
    """A name for the time of reading, which no file can spell and so none can capture."""
    return f"{variable} {quantifier}"


def as_written(variable: str) -> str:
    return variable.partition(" ")[0]


class Names:
    """Those of one action, axiom or goal: `?x`, and if that is taken `?x-2`, `?x-3` and so on."""

    def __init__(self, parameters: Iterable[str] = ()) -> None:
        self._taken = dict.fromkeys(parameters, 1)

    def formula(self, formula: Formula, names: Renaming | None = None) -> Formula:
        names = names or {}
        match formula:
            case Not(part):
                return Not(self.formula(part, names))
            case And(parts):
                return And(tuple(self.formula(part, names) for part in parts))
            case Exists(variables, body):
                variables, names = self._bind(variables, names)
                return Exists(variables, self.formula(body, names))
            case Comparison(operator, left, right):
                return Comparison(operator, _expression(left, names), _expression(right, names))
        return substitute(formula, names)

    def effect(self, effect: Effect) -> Effect:
        variables, names = self._bind(effect.variables, {})
        return Effect(
            variables,
            self.formula(effect.condition, names),
            tuple(substitute(atom, names) for atom in effect.adds),
            tuple(substitute(atom, names) for atom in effect.deletes),
            tuple(_update(update, names) for update in effect.updates),
        )

    def _bind(self, variables: Variables, names: Renaming) -> tuple[Variables, Renaming]:
        new = {variable: self._fresh(as_written(variable)) for variable, _ in variables}
        return tuple((new[variable], types) for variable, types in variables), {**names, **new}

    def _fresh(self, stem: str) -> str:
        name = stem
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}-{self._taken[stem]}"
        self._taken[name] = 1
        return name


def _update(update: Update, names: Renaming) -> Update:
    fluent = substitute(update.fluent, names)
    return replace(update, fluent=fluent, value=_expression(update.value, names))


def _expression(expression: Expression, names: Renaming) -> Expression:
    if isinstance(expression, Operation):
        left, right = _expression(expression.left, names), _expression(expression.right, names)
        return Operation(expression.operator, left, right)
    return substitute(expression, names) if isinstance(expression, tuple) else expression
