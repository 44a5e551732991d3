"""Reading effects, with `when` and `forall` flattened."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from verifybag._core.errors import quoted
from verifybag._pddl.logic import Atom, Formula, Update, Variables
from verifybag._pddl.model import EQUALS
from verifybag._pddl.read.conditions import read_conjuncts
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.functions import TOTAL_COST
from verifybag._pddl.read.keywords import UPDATES
from verifybag._pddl.read.numbers import update
from verifybag._pddl.read.syntax import Form


@dataclass(frozen=True)
class Guard:
    """The `forall`s and the `when`s that stand around an effect."""

    variables: Variables = ()
    conditions: tuple[Formula, ...] = ()


UNGUARDED = Guard()


@dataclass(slots=True)
class WrittenEffect:
    """One literal or update among an action's effects."""

    guard: Guard
    what: Atom | Update
    is_add: bool
    form: Form


def read_changes(scope: Scope, form: Form, guard: Guard = UNGUARDED) -> list[WrittenEffect]:
    found: list[WrittenEffect] = []
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            found += _changes(scope, part, guard)
    return found


def _changes(scope: Scope, form: Form, guard: Guard) -> Iterator[WrittenEffect]:
    keyword = "" if scope.is_atom(form) else form.head
    if scope.ignored_costs is not None and _is_cost(form):
        scope.ignored_costs.append(form)
    elif keyword in UPDATES:
        yield WrittenEffect(guard, update(scope, form), False, form)
    elif keyword == "forall":
        inner, variables = scope.quantify(form)
        guard = replace(guard, variables=guard.variables + variables)
        yield from read_changes(inner, scope.document.form_at(form, 2, "an effect"), guard)
    elif keyword == "when":
        condition, effect = when_parts(scope, form)
        conditions = tuple(formula for formula, _ in read_conjuncts(scope, condition))
        guard = replace(guard, conditions=guard.conditions + conditions)
        yield from read_changes(scope, effect, guard)
    else:
        yield WrittenEffect(guard, *_literal(scope, form), form)


def when_parts(scope: Scope, form: Form) -> tuple[Form, Form]:
    document = scope.document
    document.require_joined(form, 2, "effects")
    document.takes(form, 2, "a condition and an effect")
    return document.form_at(form, 1, "a condition"), document.form_at(form, 2, "an effect")


def _is_cost(form: Form) -> bool:
    return form[:2] in (["increase", [TOTAL_COST]], ["increase", TOTAL_COST])


def _literal(scope: Scope, form: Form) -> tuple[Atom, bool]:
    if form.head == EQUALS and Form in map(type, form):
        raise scope.document.error("an effect sets a function with `assign`, not `=`", form)
    atom, positive = scope.literal(form, "effect")
    if atom[0] == EQUALS:
        raise scope.document.error("an effect cannot change equality", form)
    if atom[0] in scope.derived:
        message = f"an effect cannot change the derived predicate {quoted(atom[0])}"
        raise scope.document.error(message, form)
    return atom, positive
