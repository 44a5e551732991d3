"""Sorting the conditions and the effects of a durative action into its start and its end."""

from collections.abc import Iterator
from dataclasses import replace

from verifybag._pddl.logic import Formula, for_all
from verifybag._pddl.read.conditions import Conjunct, read_conjuncts, set_preference_aside
from verifybag._pddl.read.effects import UNGUARDED, Guard, WrittenEffect, read_changes, when_parts
from verifybag._pddl.read.formulas import Scope, time_of
from verifybag._pddl.read.keywords import ELAPSED
from verifybag._pddl.read.numbers import continuous_update, is_continuous, is_expression
from verifybag._pddl.read.syntax import Form

Phase = tuple[list[Conjunct], list[WrittenEffect]]


def read_phases(
    scope: Scope, duration: Form, condition: Form, effect: Form
) -> tuple[list[Phase], list[WrittenEffect]]:
    """`at start`, `over all` and `at end`; and the continuous effects."""
    if is_expression(scope, duration):
        scope.complain("duration", duration)
        duration = Form()
    conditions = list(_conditions(scope, duration, "start"))
    conditions += _conditions(scope, condition, preferences=True)
    changes = list(_changes(scope, effect, UNGUARDED, frozenset()))
    phases = [
        (
            [conjunct for time, conjunct in conditions if time == wanted],
            [change for time, change in changes if time == wanted],
        )
        for wanted in ("start", "all", "end")
    ]
    return phases, [change for time, change in changes if time == ELAPSED]


def _conditions(
    scope: Scope, form: Form, default: str = "", preferences: bool = False
) -> Iterator[tuple[str, Conjunct]]:
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            if time := time_of(part) or default:
                body = _body(scope, part) if time_of(part) else part
                yield from ((time, one) for one in read_conjuncts(scope, body, preferences))
            elif preferences and scope.is_preference(part):
                set_preference_aside(scope, part, _formulas)
            elif part.head == "forall":
                inner, variables = scope.quantify(part)
                for time, (formula, text) in _conditions(
                    inner, _body(scope, part), "", preferences
                ):
                    yield time, (for_all(variables, formula) if variables else formula, text)
            else:
                scope.refuse("timed condition", part)


def _formulas(scope: Scope, form: Form) -> Iterator[Formula]:
    return (formula for _, (formula, _) in _conditions(scope, form))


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
            elif is_continuous(part):
                yield ELAPSED, WrittenEffect(guard, continuous_update(scope, part), False, part)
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
