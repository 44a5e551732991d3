"""Sorting the conditions and the effects of a durative action into its start and its end."""

from collections.abc import Iterator
from dataclasses import replace

from verifybag._pddl.logic import for_all
from verifybag._pddl.read.conditions import Conjunct, read_conjuncts
from verifybag._pddl.read.effects import UNGUARDED, Guard, WrittenEffect, read_changes, when_parts
from verifybag._pddl.read.formulas import Scope, time_of
from verifybag._pddl.read.numbers import is_expression
from verifybag._pddl.read.syntax import Form

Phase = tuple[list[Conjunct], list[WrittenEffect]]


def read_phases(scope: Scope, duration: Form, condition: Form, effect: Form) -> list[Phase]:
    """The start, and all that follows it."""
    if is_expression(scope, duration):
        scope.complain("duration", duration)
        duration = Form()
    conditions = [*_conditions(scope, duration, "start"), *_conditions(scope, condition)]
    changes = list(_changes(scope, effect, UNGUARDED, frozenset()))
    return [
        (
            [conjunct for time, conjunct in conditions if time in times],
            [change for time, change in changes if time in times],
        )
        for times in (("start",), ("all", "end"))
    ]


def _conditions(scope: Scope, form: Form, default: str = "") -> Iterator[tuple[str, Conjunct]]:
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            if time := time_of(part) or default:
                body = _body(scope, part) if time_of(part) else part
                yield from ((time, conjunct) for conjunct in read_conjuncts(scope, body))
            elif part.head == "forall":
                inner, variables = scope.quantify(part)
                for time, (formula, text) in _conditions(inner, _body(scope, part)):
                    yield time, (for_all(variables, formula) if variables else formula, text)
            else:
                scope.refuse("timed condition", part)


def _changes(
    scope: Scope, form: Form, guard: Guard, read_at: frozenset[str]
) -> Iterator[tuple[str, WrittenEffect]]:
    """`read_at` has the times of the guard's conditions."""
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            if (time := time_of(part)) in ("start", "end"):
                if read_at - {time}:
                    what = "conditional effects whose condition is at another time"
                    raise scope.document.unsupported(what, part, word="when")
                yield from ((time, one) for one in read_changes(scope, _body(scope, part), guard))
            elif part.head == "forall":
                inner, variables = scope.quantify(part)
                wider = replace(guard, variables=guard.variables + variables)
                yield from _changes(inner, _body(scope, part), wider, read_at)
            elif part.head == "when":
                yield from _conditional(scope, part, guard, read_at)
            else:
                scope.refuse("timed effect", part)


def _conditional(
    scope: Scope, form: Form, guard: Guard, read_at: frozenset[str]
) -> Iterator[tuple[str, WrittenEffect]]:
    condition, effect = when_parts(scope, form)
    timed = list(_conditions(scope, condition))
    guard = replace(guard, conditions=(*guard.conditions, *(formula for _, (formula, _) in timed)))
    return _changes(scope, effect, guard, read_at.union(time for time, _ in timed))


def _body(scope: Scope, form: Form) -> Form:
    return scope.document.form_at(form, 2, "a formula")
