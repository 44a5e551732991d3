"""Reading trajectory constraints, and the preferences that a metric counts."""

from collections.abc import Collection, Iterator, Sequence

from verifybag._core.errors import quoted, suggestion
from verifybag._pddl.logic import Formula
from verifybag._pddl.model import Aside
from verifybag._pddl.read.conditions import read_condition, set_preference_aside
from verifybag._pddl.read.formulas import Scope, time_of
from verifybag._pddl.read.keywords import MODAL
from verifybag._pddl.read.numbers import GATHERED_BY, expression, number
from verifybag._pddl.read.syntax import Form

_TOTAL_TIME = "total-time"
_VIOLATED = "is-violated"


def read_constraints(scope: Scope, sections: Sequence[Form]) -> None:
    """Each constraint and each preference goes to `scope.asides`."""
    for section in sections:
        for form in scope.document.forms(section, 1, "a constraint"):
            _read(scope, form)


def _read(scope: Scope, form: Form) -> None:
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            if part.head == "forall":
                _read(*_under_forall(scope, part))
            elif scope.is_preference(part):
                set_preference_aside(scope, part, _conditions)
            else:
                formulas, place = tuple(_conditions(scope, part)), scope.document.locate(part)
                scope.asides.append(Aside("constraint", "", place, formulas))


def _under_forall(scope: Scope, form: Form) -> tuple[Scope, Form]:
    return scope.quantify(form)[0], scope.document.form_at(form, 2, "a constraint")


def _conditions(scope: Scope, form: Form) -> Iterator[Formula]:
    """Those on single states, which the constraint is made of."""
    for part in scope.conjuncts(form):
        with scope.document.mistakes:
            if part.head == "forall":
                yield from _conditions(*_under_forall(scope, part))
                continue
            for operand in _operands(scope, part):
                if _is_modal(scope, operand):
                    yield from _conditions(scope, operand)
                else:
                    yield read_condition(scope, operand)


def _is_modal(scope: Scope, form: Form) -> bool:
    return time_of(form) == "end" or (form.head in MODAL and not scope.is_atom(form))


def _operands(scope: Scope, form: Form) -> list[Form]:
    document = scope.document
    if not _is_modal(scope, form):
        scope.refuse("constraint", form)
    if time_of(form):
        return [document.form_at(form, 2, "a formula")]
    times, formulas = MODAL[form.head]
    for index in range(1, times + 1):
        if index == len(form) or number(form[index]) is None:
            raise document.expected(f"a time for {quoted(form.head)}", form, index)
    if formulas == 1:
        document.require_joined(form, times + 1, "formulas")
    document.takes(form, times + formulas, "one formula" if formulas == 1 else "two formulas")
    return [document.form_at(form, i, "a formula") for i in range(times + 1, len(form))]


def check_metric(scope: Scope, section: Form, preferences: Collection[str]) -> None:
    """A metric is never used, and only one that counts preferences is looked at."""
    if _VIOLATED not in section.text():
        return
    document = scope.document
    with document.mistakes:
        if section[1:2] not in (["minimize"], ["maximize"]):
            raise document.expected("`minimize` or `maximize`", section, 1)
        document.takes(section, 2, "one expression")
        _check_term(scope, section, 2, preferences)


def _check_term(scope: Scope, form: Form, index: int, preferences: Collection[str]) -> None:
    document, item = scope.document, form[index]
    with document.mistakes:
        if isinstance(item, Form) and item.head in GATHERED_BY:
            for inner in range(1, len(item)):
                _check_term(scope, item, inner, preferences)
        elif isinstance(item, Form) and item.head == _VIOLATED:
            document.takes(item, 1, "the name of a preference")
            name = document.name_at(item, 1, "the name of a preference")
            if name not in preferences and document.mistakes.is_new("preference", name):
                hint = suggestion(name, preferences)
                document.report(f"undeclared preference {quoted(name)}{hint}", item, 1)
        elif item not in (_TOTAL_TIME, [_TOTAL_TIME]):
            expression(scope, form, index)
