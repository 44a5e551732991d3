"""What domains and problems share: objects, atoms, and conjunctions of literals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from verifybag._errors import counted, quoted, suggestion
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


def types_below(
    document: Document,
    types: Mapping[str, frozenset[str]],
    names: tuple[str, ...],
    form: Form,
    index: int | None,
) -> frozenset[str]:
    """The types that `- t` or `- (either t u)` admits."""
    for name in names:
        if name not in types:
            message = f"undeclared type {quoted(name)}{suggestion(name, types)}"
            raise document.error(message, form, index)
    if len(names) > 1:
        return frozenset().union(*(types[name] for name in names))
    return types[names[0] if names else ROOT_TYPE]


def read_objects(
    document: Document, sections: list[Form], types: Mapping[str, frozenset[str]]
) -> Iterator[tuple[str, str, Form, int]]:
    """Each object, its type, and where it is declared."""
    seen: set[str] = set()
    for section in sections:
        for index, name, type_index, names in document.typed_list(section, 1):
            types_below(document, types, names, section, type_index)
            if len(names) > 1:
                raise document.error("an object has one type, not `either`", section, type_index)
            if name in seen:
                raise document.error(f"the object {quoted(name)} is declared twice", section, index)
            seen.add(name)
            yield name, names[0] if names else ROOT_TYPE, section, index


@dataclass(frozen=True)
class Scope:
    """The names that a formula may use."""

    document: Document
    predicates: Mapping[str, tuple[frozenset[str], ...]]
    objects: Mapping[str, str]
    variables: Mapping[str, frozenset[str]]

    def conjuncts(self, form: Form) -> Iterator[Form]:
        """The parts of a conjunction, however it is nested. `()` has none."""
        if form.head == "and" and not self._is_atom(form):
            for index in range(1, len(form)):
                yield from self.conjuncts(self.document.form_at(form, index, "a formula"))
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
        document, name = self.document, form.head
        if not name or name.startswith(":"):
            raise document.expected("a predicate", form, 0)
        if name != EQUALS and name not in self.predicates:
            hint = suggestion(name, self.predicates)
            raise document.error(f"undeclared predicate {quoted(name)}{hint}", form)
        signature = self.predicates.get(name)
        arity = 2 if signature is None else len(signature)
        if len(form) != arity + 1:
            message = f"{quoted(name)} takes {counted(arity, 'argument')}, not {len(form) - 1}"
            raise document.error(f"wrong arity: {message}", form)
        terms = [
            self._term(form, i, types) for i, types in enumerate(signature or (None,) * arity, 1)
        ]
        return (name, *terms)

    def _term(self, form: Form, index: int, admitted: frozenset[str] | None) -> str:
        term = form[index]
        if not isinstance(term, str):
            raise self.document.expected("an object or a variable", form, index)
        if term in self.objects:
            fits = not admitted or self.objects[term] in admitted
        elif term in self.variables:
            fits = not admitted or not admitted.isdisjoint(self.variables[term])
        elif term.startswith("?"):
            message = f"free variable {quoted(term)}: it is not a parameter"
            raise self.document.error(message + suggestion(term, self.variables), form, index)
        else:
            hint = suggestion(term, [*self.variables, *self.objects])
            raise self.document.error(f"undeclared object {quoted(term)}{hint}", form, index)
        if not fits:
            wanted = " or ".join(sorted(admitted or ()))
            message = f"argument {index} of {quoted(form.head)} has type {wanted}"
            raise self.document.error(f"{quoted(term)} has the wrong type: {message}", form, index)
        return term
