"""Numeric fluents in a query: real-valued functions, in linear arithmetic."""

from fractions import Fraction

from verifybag._pddl.evaluation import ARITHMETIC, UPDATES, Binding
from verifybag._pddl.logic import And, Comparison, Expression, Fluent, Operation
from verifybag._pddl.model import Action
from verifybag._prove import smt
from verifybag._prove.groups.terms import Terms


class Numbers:
    """What is not linear is an uninterpreted function of its operands, and so is left free."""

    def __init__(self, query: Terms, action: Action, binding: Binding) -> None:
        self._query, self._action, self._binding = query, action, binding
        self.fluents: dict[str, Fluent] = {}
        """Each one that is read before the step, by its term."""
        self.used = False

    def comparison(self, formula: Comparison, binding: Binding, moment: int) -> str:
        self.used = True
        sides = (self._value(side, binding, moment) for side in (formula.left, formula.right))
        return smt.call(formula.operator, list(map(_text, sides)))

    def _value(self, expression: Expression, binding: Binding, moment: int) -> Fraction | str:
        if isinstance(expression, Fraction):
            return expression
        if isinstance(expression, Operation):
            left = self._value(expression.left, binding, moment)
            right = self._value(expression.right, binding, moment)
            return self._operation(expression.operator, left, right)
        fluent = self._query.bound(expression, binding)
        return self._started(fluent) if moment else self._before(fluent)

    def _operation(self, sign: str, left: Fraction | str, right: Fraction | str) -> Fraction | str:
        if sign == "/" and isinstance(right, Fraction) and right:
            sign, right = "*", 1 / right
        if sign != "/" and isinstance(left, Fraction) and isinstance(right, Fraction):
            return Fraction(ARITHMETIC[sign](left, right))
        operands = [_text(left), _text(right)]
        if sign in "+-" or (sign == "*" and Fraction in (type(left), type(right))):
            return smt.call(sign, operands)
        name = "product" if sign == "*" else "quotient"
        return self._query.function(name, operands, "Real", argument="Real")

    def _before(self, fluent: Fluent) -> str:
        term = self._query.function(smt.symbol("value", fluent[0]), fluent[1:], "Real")
        self.fluents[term] = fluent
        return term

    def _started(self, fluent: Fluent) -> str:
        """After the start of a durative action; free if more than a plain update may change it."""
        effects = self._action.conditional
        updates = [(e, u) for e in effects for u in e.updates if u.fluent[0] == fluent[0]]
        old = self._before(fluent)
        guarded = any(effect.variables or effect.condition != And() for effect, _ in updates)
        domain = self._query.domain
        if guarded or len(updates) > 1 or fluent[0] in domain.clocked | domain.flowing:
            return self._query.function(smt.symbol("started", fluent[0]), fluent[1:], "Real")
        if not updates:
            return old
        update = updates[0][1]
        new = self._value(update.value, self._binding, 0)
        if update.operator in UPDATES:
            new = self._operation(UPDATES[update.operator], old, new)
        same = smt.equal(self._query.bound(update.fluent, self._binding), fluent)
        return f"(ite {same} {_text(new)} {old})"


def _text(value: Fraction | str) -> str:
    if isinstance(value, str):
        return value
    size = f"{abs(value.numerator)}.0"
    size = size if value.denominator == 1 else f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value < 0 else size
