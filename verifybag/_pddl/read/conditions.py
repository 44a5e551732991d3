"""Reading conditions: of actions, of effects, of derived predicates and of goals."""

from collections.abc import Callable, Iterable, Iterator

from verifybag._pddl.logic import (
    Atom,
    Exists,
    Formula,
    Not,
    all_of,
    conjuncts,
    either,
    for_all,
    negated,
)
from verifybag._pddl.model import Aside
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.numbers import comparison, is_comparison
from verifybag._pddl.read.syntax import Form

Conjunct = tuple[Formula, Form]
"""With the text that it came from."""


def read_conjuncts(scope: Scope, form: Form, preferences: bool = False) -> list[Conjunct]:
    """All that must hold, split as finely as `and`, `not` and `or` allow.

    With `preferences`, those may stand under `and` and `forall`. They need not hold.
    """
    found: list[Conjunct] = []
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            if scope.is_atom(part):
                found.append((scope.atom(part), part))
            elif preferences and scope.is_preference(part):
                set_preference_aside(scope, part, lambda s, body: [read_condition(s, body)])
            elif preferences and part.head == "forall" and _has_preference(scope, part):
                inner, variables = scope.quantify(part)
                body = scope.document.form_at(part, 2, "a formula")
                for formula, _ in read_conjuncts(inner, body, preferences):
                    found.append((for_all(variables, formula) if variables else formula, part))
            else:
                found += ((conjunct, part) for conjunct in conjuncts(_formula(scope, part)))
    return found


def _has_preference(scope: Scope, form: Form) -> bool:
    inner = (item for item in form if isinstance(item, Form))
    return scope.is_preference(form) or any(_has_preference(scope, item) for item in inner)


def set_preference_aside(
    scope: Scope, form: Form, read: Callable[[Scope, Form], Iterable[Formula]]
) -> None:
    """`(preference NAME BODY)`, where the name is optional. `read` checks the body."""
    document, is_named = scope.document, len(form) > 1 and isinstance(form[1], str)
    with document.mistakes.declaring("preference"):
        name = document.name_at(form, 1, "the preference's name") if is_named else ""
        document.require_joined(form, 1 + is_named, "formulas")
        document.takes(form, 1 + is_named, "one formula")
        formulas = tuple(read(scope, document.form_at(form, 1 + is_named, "a formula")))
        scope.asides.append(Aside("preference", name, document.locate(form), formulas))


def read_condition(scope: Scope, form: Form) -> Formula:
    return all_of([formula for formula, _ in read_conjuncts(scope, form)])


def basic_literal(scope: Scope, formula: Formula) -> tuple[Atom, bool] | None:
    """The atom and its sign, if STRIPS can say this formula."""
    atom = formula.part if isinstance(formula, Not) else formula
    if isinstance(atom, tuple) and atom[0] not in scope.derived:
        return atom, atom is formula
    return None


def _formula(scope: Scope, form: Form) -> Formula:
    match form.head:
        case "not":
            scope.document.takes(form, 1, "one formula")
            return negated(_operand(scope, form, 1))
        case "or":
            return either(*_alternatives(scope, form))
        case "imply":
            scope.document.takes(form, 2, "two formulas")
            return either(negated(_operand(scope, form, 1)), _operand(scope, form, 2))
        case "exists" | "forall":
            return _quantified(scope, form)
    return comparison(scope, form) if is_comparison(scope, form) else scope.atom(form)


def _operand(scope: Scope, form: Form, index: int) -> Formula:
    return read_condition(scope, scope.document.form_at(form, index, "a formula"))


def _alternatives(scope: Scope, form: Form) -> Iterator[Formula]:
    return (read_condition(scope, part) for part in scope.document.forms(form, 1, "a formula"))


def _quantified(scope: Scope, form: Form) -> Formula:
    inner, variables = scope.quantify(form)
    body = _operand(inner, form, 2)
    if not variables:
        return body
    if form.head == "exists":
        return Exists(variables, body)
    return for_all(variables, body)
