"""Reading the `:init` section of a problem."""

from collections.abc import Sequence

from verifybag._core.errors import quoted
from verifybag._core.limits import timed
from verifybag._pddl.model import EQUALS, Atom, TimedLiteral, show
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.numbers import number
from verifybag._pddl.read.syntax import Form


class InitialState:
    """The true facts, the forms that give functions their values, and the timed literals."""

    def __init__(self, scope: Scope, sections: Sequence[Form]) -> None:
        self._scope, self._document = scope, scope.document
        self.facts: dict[Atom, None] = {}
        self.values: list[Form] = []
        self.timed: list[TimedLiteral] = []
        self.timed_functions: set[str] = set()
        self._denied: dict[Atom, Form] = {}
        parts = (part for form in sections for part in self._document.forms(form, 1, "a fact"))
        for form in (form for part in timed(parts) for form in scope.conjuncts(part)):
            with self._document.mistakes:
                self._read(form)
        for atom, form in self._denied.items():
            if atom in self.facts:
                self._document.report(f"{show(atom)} is given as both true and false", form)

    def _read(self, form: Form) -> None:
        if len(form) == 3 and form[0] == EQUALS:
            self._require_number(form)
            self.values.append(form)
        elif len(form) == 3 and form[0] == "at" and isinstance(form[2], Form):
            self._read_timed(form, form[2])
        else:
            atom, positive = self._literal(form)
            if positive:
                self.facts[atom] = None
            else:
                self._denied[atom] = form

    def _read_timed(self, form: Form, body: Form) -> None:
        time = number(form[1])
        if time is None or time < 0:
            raise self._document.expected("a time, which is a number from 0 up", form, 1)
        for part in self._scope.conjuncts(body):
            if len(part) == 3 and part.head == EQUALS:
                self._require_number(part)
                self.timed_functions.add(fluent_of(part).head)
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

    def _require_number(self, form: Form) -> None:
        if number(form[2]) is None:
            self._scope.refuse("value", form, 2)


def fluent_of(assignment: Form) -> Form:
    """A function without arguments needs no parentheses."""
    return item if isinstance(item := assignment[1], Form) else Form([item])
