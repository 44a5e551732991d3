"""Reading the `:init` section of a problem."""

from collections.abc import Sequence
from fractions import Fraction

from verifybag._core.errors import quoted
from verifybag._core.limits import MAX_MISTAKES, timed
from verifybag._pddl.model import EQUALS, Atom, Remark, TimedLiteral, show
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.functions import predicate_as_function
from verifybag._pddl.read.numbers import number
from verifybag._pddl.read.syntax import Form


class InitialState:
    """The true facts, the values of functions as text, and the timed literals."""

    def __init__(self, scope: Scope, sections: Sequence[Form]) -> None:
        self._scope, self._document = scope, scope.document
        self.facts: dict[Atom, None] = {}
        self.values: list[str] = []
        self.timed: list[TimedLiteral] = []
        self.timed_functions: set[str] = set()
        self.remarks: list[Remark] = []
        self._denied: dict[Atom, Form] = {}
        self._given: dict[str, tuple[Fraction, Form]] = {}
        parts = (part for form in sections for part in self._document.forms(form, 1, "a fact"))
        for form in (form for part in timed(parts) for form in scope.conjuncts(part)):
            with self._document.mistakes:
                self._read(form)
        for atom, form in self._denied.items():
            if atom in self.facts:
                self._document.report(f"{show(atom)} is given as both true and false", form)

    def _read(self, form: Form) -> None:
        if len(form) == 3 and form[0] == EQUALS:
            self._read_value(form)
        elif len(form) == 3 and form[0] == "at" and isinstance(form[2], Form):
            self._read_timed(form, form[2])
        else:
            atom, positive = self._literal(form)
            if positive:
                self.facts[atom] = None
            else:
                self._denied[atom] = form

    def _read_value(self, form: Form) -> None:
        """No verdict rests on these values, so one that is in doubt gets only a warning."""
        value, fluent = self._value(form), _fluent(form)
        self.values.append(form.text())
        first, earlier = self._given.setdefault(fluent.text(), (value, form))
        if (
            fluent.head in self._scope.predicates
            and fluent.head not in self._scope.functions.numeric
        ):
            self._warn(predicate_as_function(fluent.head), form)
        elif value != first:
            both = f"{earlier[2]} on line {self._document.locate(earlier).line}, and {form[2]} here"
            self._warn(f"{quoted(fluent.text())} is given two initial values: {both}", form)

    def _warn(self, message: str, form: Form) -> None:
        if len(self.remarks) < MAX_MISTAKES:
            self.remarks.append(Remark(True, message, self._document.locate(form)))

    def _read_timed(self, form: Form, body: Form) -> None:
        time = number(form[1])
        if time is None or time < 0:
            raise self._document.expected("a time, which is a number from 0 up", form, 1)
        for part in self._scope.conjuncts(body):
            if len(part) == 3 and part.head == EQUALS:
                self._value(part)
                self.timed_functions.add(_fluent(part).head)
                continue
            atom, positive = self._literal(part)
            if atom[0] == EQUALS:
                raise self._document.error("a timed literal cannot change equality", part)
            self.timed.append(TimedLiteral(time, atom, positive, self._document.locate(form)))

    def _literal(self, form: Form) -> tuple[Atom, bool]:
        if self._scope.is_atom(form):
            atom, positive = self._scope.atom(form, "init"), True
        elif form.head in ("or", "imply", "exists", "forall"):
            raise self._document.unsupported("formulas in the initial state", form)
        else:
            atom, positive = self._scope.literal(form, "init")
        if atom[0] in self._scope.derived:
            message = f"{quoted(atom[0])} is a derived predicate, so :init cannot give its facts"
            raise self._document.error(message, form)
        return atom, positive

    def _value(self, form: Form) -> Fraction:
        value = number(form[2])
        return self._scope.refuse("value", form, 2) if value is None else value


def _fluent(assignment: Form) -> Form:
    """A function without arguments needs no parentheses."""
    return item if isinstance(item := assignment[1], Form) else Form([item])
