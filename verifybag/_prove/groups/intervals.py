"""Arithmetic on closed intervals. Their ends are exact, or else infinite."""

from collections.abc import Callable
from fractions import Fraction
from math import inf

from verifybag._pddl.logic import Expression, Fluent, Operation

End = Fraction | float
Interval = tuple[End, End]

ANY: Interval = (-inf, inf)
OPPOSITE = {"<": ">=", "<=": ">", "=": "!=", ">=": "<", ">": "<="}


def interval_of(
    expression: Expression, lookup: Callable[[Fluent], Interval | None]
) -> Interval | None:
    """It has each value that the expression may take; None if that never has one."""
    if isinstance(expression, Fraction):
        return expression, expression
    if not isinstance(expression, Operation):
        return lookup(expression)
    left, right = interval_of(expression.left, lookup), interval_of(expression.right, lookup)
    return left and right and combined(expression.operator, left, right)


def combined(operator: str, left: Interval, right: Interval) -> Interval:
    low, high = right
    if operator == "-":
        return combined("+", left, (-high, -low))
    if operator == "+":
        return _sum(left[0], low), _sum(left[1], high)
    if operator == "/":
        inverse = (Fraction(0) if isinstance(x, float) else 1 / x for x in (high, low))
        return ANY if low <= 0 <= high else combined("*", left, (next(inverse), next(inverse)))
    corners = [_product(a, b) for a in left for b in right]
    return min(corners), max(corners)


def _sum(a: End, b: End) -> End:
    """No fraction is turned into a float, which it might not fit."""
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _product(a: End, b: End) -> End:
    if isinstance(a, Fraction) and isinstance(b, Fraction):
        return a * b
    return Fraction(0) if not (a and b) else inf if (a > 0) == (b > 0) else -inf


def may_compare(order: str, left: Interval, right: Interval) -> bool:
    """Whether some number of each are in this order."""
    if order in (">", ">="):
        return may_compare(order.replace(">", "<"), right, left)
    if order == "=":
        return left[0] <= right[1] and right[0] <= left[1]
    if order == "!=":
        return len({*left, *right}) > 1
    return left[0] < right[1] or (order == "<=" and left[0] == right[1])


def narrowed(interval: Interval, order: str, other: Interval) -> Interval:
    """It has the numbers of the interval that are in this order to some of the other."""
    low, high = interval
    return (
        low if "<" in order else max(low, other[0]),
        high if ">" in order else min(high, other[1]),
    )


def is_interval(low: End, high: End) -> bool:
    exact = (isinstance(low, Fraction) or low == -inf) and (
        isinstance(high, Fraction) or high == inf
    )
    return exact and low <= high
