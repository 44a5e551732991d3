"""Reading numeric expressions, and the comparisons and updates that are made of them."""

import re
from collections.abc import Sequence
from fractions import Fraction

from verifybag._pddl.logic import DURATION, Comparison, Expression, Fluent, Operation, Update
from verifybag._pddl.model import EQUALS
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.keywords import COMPARISONS, ELAPSED
from verifybag._pddl.read.syntax import Form

_NUMBER = re.compile(r"[+-]?([0-9]{1,400}(\.[0-9]{0,400})?|\.[0-9]{1,400})(e[+-]?[0-9]{1,3})?")
_LIKE_A_NUMBER = re.compile(r"[+-]?[.,]?[0-9]")
GATHERED_BY = {"+": "+", "-": "+", "*": "*", "/": "*"}
"""`(- a b c)` is `a - (b + c)`."""


def number(item: str | Form) -> Fraction | None:
    return Fraction(item) if isinstance(item, str) and _NUMBER.fullmatch(item) else None


def looks_like_a_number(item: str | Form) -> bool:
    """As `1,5` and `10km` do."""
    return isinstance(item, str) and bool(_LIKE_A_NUMBER.match(item))


def is_expression(scope: Scope, form: Form) -> bool:
    """Whether a form has a number for its value, where a formula would be true or false."""
    applies = form.head in scope.functions.numeric and Form not in map(type, form)
    numeric = applies or form.head in GATHERED_BY or looks_like_a_number(form.head)
    return numeric and form.head not in scope.predicates


def is_comparison(scope: Scope, form: Form) -> bool:
    """`=` compares numbers unless it stands between objects."""
    if form.head == EQUALS:
        return any(_is_numeric(scope, item) for item in form[1:])
    return form.head in COMPARISONS


def _is_numeric(scope: Scope, item: str | Form) -> bool:
    if isinstance(item, Form):
        return True
    if item in scope.objects or item in scope.variables:
        return False
    named = scope.functions.signature(item) is not None
    return named or (scope.durative and (item,) == DURATION) or number(item) is not None


def comparison(scope: Scope, form: Form) -> Comparison:
    scope.document.takes(form, 2, "two expressions")
    return Comparison(form.head, expression(scope, form, 1), expression(scope, form, 2))


def update(scope: Scope, form: Form) -> Update:
    scope.document.takes(form, 2, "a function and an expression")
    return Update(form.head, _fluent(scope, form, 1), expression(scope, form, 2))


def is_continuous(form: Form) -> bool:
    return any(item == ELAPSED if isinstance(item, str) else is_continuous(item) for item in form)


def continuous_update(scope: Scope, form: Form) -> Update:
    """`(increase F (* #t RATE))`, as an update by its rate."""
    if form.head not in ("increase", "decrease"):
        raise scope.document.expected("`increase` or `decrease` in an effect with `#t`", form, 0)
    scope.document.takes(form, 2, "a function and an expression")
    return Update(form.head, _fluent(scope, form, 1), _rate(scope, form, 2))


def _rate(scope: Scope, form: Form, index: int) -> Expression:
    """What `#t` is multiplied by."""
    item = form[index]
    if item in (ELAPSED, [ELAPSED]):
        return Fraction(1)
    if isinstance(item, Form):
        timed = [i for i in range(1, len(item)) if is_continuous(Form([item[i]]))]
        is_factor = item.head == "*" or (item.head == "/" and timed == [1])
        if len(timed) == 1 and (is_factor or (item.head == "-" and len(item) == 2)):
            return _operation(scope, item, timed[0])
    raise scope.document.expected("`#t` times a rate, as in `(* #t 2)`", form, index)


def expression(scope: Scope, form: Form, index: int) -> Expression:
    item = form[index]
    if (value := number(item)) is not None:
        return value
    if scope.durative and item in (DURATION[0], [DURATION[0]]):
        return DURATION
    if isinstance(item, Form) and item.head in GATHERED_BY:
        return _operation(scope, item)
    if isinstance(item, Form) and len(item) == 1 and number(item[0]) is not None:
        return expression(scope, item, 0)
    fluent = _fluent(scope, form, index)
    scope.functions.read.add(fluent[0])
    return fluent


def _operation(scope: Scope, form: Form, timed: int = 0) -> Expression:
    """The operand at `timed` has `#t` as a factor, which is left out."""
    if len(form) < (3 if form.head == "/" else 2):
        raise scope.document.expected("an expression", form, len(form))
    first, *rest = (
        (_rate if i == timed else expression)(scope, form, i) for i in range(1, len(form))
    )
    if rest:
        return Operation(form.head, first, _balanced(GATHERED_BY[form.head], rest))
    return Operation("-", Fraction(0), first) if form.head == "-" else first


def _balanced(operator: str, operands: Sequence[Expression]) -> Expression:
    """A long sum stays shallow."""
    if not (half := len(operands) // 2):
        return operands[0]
    left, right = operands[:half], operands[half:]
    return Operation(operator, _balanced(operator, left), _balanced(operator, right))


def _fluent(scope: Scope, form: Form, index: int) -> Fluent:
    """A function without arguments needs no parentheses."""
    functions, item = scope.functions, form[index]
    functions.report_mistakes(scope.document)
    written = item if isinstance(item, Form) else Form([item])
    if written.head in functions.of_objects or number(written.head) is not None:
        scope.refuse("function", form, index)
    fluent = scope.applied(written, functions.signature(written.head))
    return fluent or scope.refuse("function", form, index)
