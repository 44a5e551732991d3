"""What domains and problems share: atoms, and conjunctions of literals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import cast

from verifybag._errors import counted, quoted, suggestion
from verifybag._pddl.declarations import Types, as_declared
from verifybag._pddl.mistakes import ExplainedError
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Atom
from verifybag._pddl.syntax import Document, Form

_NUMERIC = ("<", "<=", ">", ">=", "increase", "decrease", "assign", "scale-up", "scale-down")
_UNSUPPORTED = {
    "when": "conditional effects",
    "forall": "quantifiers",
    "exists": "quantifiers",
    "or": "disjunctions",
    "imply": "disjunctions",
    "oneof": "non-deterministic effects",
    "probabilistic": "probabilistic effects",
    "preference": "preferences",
    **dict.fromkeys(_NUMERIC, "numeric fluents"),
}


@dataclass(frozen=True)
class Scope:
    """The names that a formula may use. Read each literal under `with document.mistakes`."""

    document: Document
    types: Types
    predicates: Mapping[str, tuple[frozenset[str], ...]]
    objects: Mapping[str, str]
    variables: Mapping[str, frozenset[str]]
    action: str = ""
    """Empty in a problem."""

    def conjuncts(self, form: Form) -> Iterator[Form]:
        """The parts of a conjunction, however it is nested. `()` has none."""
        if form.head == "and" and not self._is_atom(form):
            for part in self.document.forms(form, 1, "a formula"):
                yield from self.conjuncts(part)
        elif form:
            yield form

    def literal(self, form: Form) -> tuple[Atom, bool]:
        if self._is_atom(form):
            return self._atom(form), True
        if form.head == "not":
            inner = self.document.form_at(form, 1, "an atom")
            if len(form) > 2:
                raise self.document.expected("`)`: `not` takes one atom", form, 2)
            if inner.head == "and" and not self._is_atom(inner):
                raise self.document.unsupported("disjunctions, as negated conjunctions", inner)
            atom, positive = self.literal(inner)
            return atom, not positive
        if form.head in _UNSUPPORTED:
            raise self.document.unsupported(_UNSUPPORTED[form.head], form)
        if form.head == EQUALS and any(isinstance(item, Form) for item in form):
            raise self.document.unsupported("numeric fluents", form)
        return self._atom(form), True

    def _is_atom(self, form: Form) -> bool:
        """A declared predicate wins over a keyword of the same name, if only names follow it."""
        return form.head in self.predicates and Form not in map(type, form)

    def _atom(self, form: Form) -> Atom:
        signature = self._signature(form)
        if len(form) != len(signature) + 1:
            takes = f"{quoted(form.head)} takes {counted(len(signature), 'argument')}"
            raise self.document.error(f"wrong arity: {takes}, not {len(form) - 1}", form)
        if all(map(self._fits, form[1:], signature)):
            return cast(Atom, tuple(form))
        self._report_terms(form, signature)
        raise ExplainedError

    def _signature(self, form: Form) -> tuple[frozenset[str], ...]:
        name = form.head
        if name in self.predicates:
            return self.predicates[name]
        if name == EQUALS:
            return (frozenset(self.types),) * 2
        if not name or name.startswith(":"):
            raise self.document.expected("a predicate", form, 0)
        if self.document.mistakes.is_new("predicate", name):
            alike = (other for other, own in self.predicates.items() if len(own) == len(form) - 1)
            hint = suggestion(name, alike)
            self.document.report(f"undeclared predicate {quoted(name)}{hint}", form)
        raise ExplainedError

    def _fits(self, term: str | Form, admitted: frozenset[str]) -> bool:
        if not isinstance(term, str):
            return False
        if term in self.objects:
            return self.objects[term] in admitted
        return not admitted.isdisjoint(self.variables.get(term, ()))

    def _report_terms(self, form: Form, signature: tuple[frozenset[str], ...]) -> None:
        """Arguments in the wrong order are one mistake, and so is a name of the wrong type."""
        places = [(i, t) for i, t in enumerate(signature, 1) if not self._fits(form[i], t)]
        declared = [i for i, _ in places if self._types_of(form[i])]
        for index, admitted in places:
            term = form[index]
            if not isinstance(term, str):
                raise self.document.expected("an object or a variable", form, index)
            if index not in declared:
                self._report_undeclared(term, admitted, form, index)
            elif index == declared[0] and (
                len(declared) > 1 or self.document.mistakes.is_new((self.action, admitted), term)
            ):
                own, wanted = (as_declared(self.types, t) for t in (self._types_of(term), admitted))
                wants = f"argument {index} of {quoted(form.head)} has type {wanted}, not {own}"
                self.document.report(f"{quoted(term)} has the wrong type: {wants}", form, index)

    def _types_of(self, term: str | Form) -> frozenset[str]:
        if not isinstance(term, str):
            return frozenset()
        if term in self.objects:
            return frozenset([self.objects[term]])
        return self.variables.get(term, frozenset())

    def _report_undeclared(
        self, term: str, admitted: frozenset[str], form: Form, index: int
    ) -> None:
        is_variable = term.startswith("?")
        if self.document.mistakes.is_new(
            variables_of(self.action) if is_variable else "object", term
        ):
            names = [*self.variables, *(() if is_variable else self.objects)]
            letters = set(term) - {"?"}
            fitting = (n for n in names if self._fits(n, admitted) and not letters.isdisjoint(n))
            hint = suggestion(term, fitting)
            message = f"undeclared object {quoted(term)}{hint}"
            if is_variable:
                message = f"free variable {quoted(term)}: {self._free(term, admitted, hint)}"
            self.document.report(message, form, index)

    def _free(self, variable: str, admitted: frozenset[str], hint: str) -> str:
        if not self.action:
            return "a problem names objects, which have no `?`"
        kind = as_declared(self.types, admitted)
        entry = quoted(variable if kind == ROOT_TYPE else f"{variable} - {kind}")
        return (
            f"it is not a parameter{f'{hint} If not,' if hint else ';'} add {entry} to :parameters"
        )


def variables_of(action: str) -> tuple[str, str]:
    """The kind of name that an action's variables are, to its `Mistakes`."""
    return ("variable", action)
