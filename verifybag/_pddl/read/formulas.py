"""What domains and problems share: the names in scope, atoms, and conjunctions of literals."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import cast

from verifybag._core.errors import counted, quoted, suggestion
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Atom, substitute
from verifybag._pddl.read import hints, keywords
from verifybag._pddl.read.declarations import Signature, Types, as_declared, distinct_variables
from verifybag._pddl.read.functions import TOTAL_COST, Functions
from verifybag._pddl.read.hints import Place
from verifybag._pddl.read.mistakes import ExplainedError
from verifybag._pddl.read.renaming import provisional
from verifybag._pddl.read.syntax import Document, Form

_OPERATORS = keywords.CONNECTIVES + keywords.COMPARISONS + keywords.UPDATES


@dataclass(frozen=True)
class Scope:
    """The names that a formula may use. Read each literal under `with document.mistakes`."""

    document: Document
    types: Types
    predicates: Mapping[str, Signature]
    objects: Mapping[str, str]
    functions: Functions
    derived: frozenset[str]
    variables: Mapping[str, frozenset[str]] = field(default_factory=dict)
    quantified: Mapping[str, str] = field(default_factory=dict)
    """The provisional name of each variable that a quantifier binds."""
    action: str = ""
    """Or the derived predicate. Empty in a problem."""
    binder: str = ":parameters"
    durative: bool = False
    ignored_costs: list[Form] | None = None
    """Gathers the increases of `total-cost`. If None, they are updates like any other."""

    def quantify(self, form: Form) -> tuple["Scope", Variables]:
        """The scope in the body of a quantifier, and the variables that it binds."""
        if len(form) > 1 and isinstance(form[1], str) and form[1].startswith("?"):
            raise self.document.error(hints.unbracketed_variables(form, 1), form, 1)
        self.document.require_joined(form, 2, "formulas")
        self.document.takes(form, 2, "a list of variables and one formula")
        declared = self.document.form_at(form, 1, "a list of variables")
        own = distinct_variables(self.document, declared, 0, self.types)
        names = {name: provisional(name, form.first) for name in own}
        variables, quantified = {**self.variables, **own}, {**self.quantified, **names}
        inner = replace(self, variables=variables, quantified=quantified)
        return inner, tuple((names[name], types) for name, types in own.items())

    def conjuncts(self, form: Form) -> Iterator[Form]:
        """The parts of a conjunction, however it is nested. `()` has none."""
        if form.head == "and" and not self.is_atom(form):
            for part in self.document.forms(form, 1, "a formula"):
                yield from self.conjuncts(part)
        elif form:
            yield form

    def literal(self, form: Form, place: Place) -> tuple[Atom, bool]:
        if form.head != "not" or self.is_atom(form):
            return self.atom(form, place), True
        inner = self.document.form_at(form, 1, "an atom")
        self.document.takes(form, 1, "one atom")
        atom, positive = self.literal(inner, "delete" if place == "effect" else place)
        return atom, not positive

    def is_atom(self, form: Form) -> bool:
        """A declared predicate wins over a keyword of the same name, if only names follow it."""
        return form.head in self.predicates and Form not in map(type, form)

    def atom(self, form: Form, place: Place = "condition") -> Atom:
        if not self.is_atom(form):
            self._refuse_operator(form, place)
        return self.applied(form, self._signature(form, place))

    def applied(self, form: Form, signature: Signature) -> Atom:
        """A predicate or a function, with its arguments."""
        if len(form) != len(signature) + 1:
            takes = f"{quoted(form.head)} takes {counted(len(signature), 'argument')}"
            raise self.document.error(f"wrong arity: {takes}, not {len(form) - 1}", form)
        if all(map(self._fits, form[1:], signature)):
            atom = cast(Atom, tuple(form))
            return substitute(atom, self.quantified) if self.quantified else atom
        self._report_terms(form, signature)
        raise ExplainedError

    def refuse_unsupported(self, form: Form) -> None:
        if form.head in keywords.OPERATORS and Form in map(type, form):
            raise self.document.unsupported(keywords.OPERATORS[form.head], form)

    def _refuse_operator(self, form: Form, place: Place) -> None:
        self.refuse_unsupported(form)
        if time_of(form):
            where = "within another" if self.durative else "outside a :durative-action"
            raise self.document.error(f"a time such as `at start` cannot stand {where}", form)
        if form.head in _OPERATORS:
            raise self.document.error(hints.out_of_place(form.head, place), form)

    def _signature(self, form: Form, place: Place) -> Signature:
        name = form.head
        if name in self.predicates:
            return self.predicates[name]
        if name == EQUALS:
            return (frozenset(self.types),) * 2
        if not name or name.startswith(":"):
            raise self.document.expected("a predicate", form, 0)
        if message := hints.misspelt_keyword(form, place):
            raise self.document.error(message, form)
        if self.document.mistakes.is_new("predicate", name):
            self.document.report(self._no_predicate(form, place), form)
        raise ExplainedError

    def _no_predicate(self, form: Form, place: Place) -> str:
        name = form.head
        if name in self.functions.numeric or name == TOTAL_COST:
            arity = len(self.functions.numeric.get(name, ()))
            return hints.function_as_predicate(form, arity, place)
        alike = (other for other, own in self.predicates.items() if len(own) == len(form) - 1)
        return f"undeclared predicate {quoted(name)}{suggestion(name, alike)}"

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
            name = term if isinstance(term, str) else term.head
            if name in self.functions.of_objects and index not in declared:
                raise self.document.unsupported("object fluents", form, index)
            if not isinstance(term, str):
                raise self.document.expected("an object or a variable", form, index)
            if index not in declared:
                self._report_undeclared(term, admitted, form, index)
            elif index == declared[0] and (
                len(declared) > 1 or self.document.mistakes.is_new((self.action, admitted), term)
            ):
                own, wanted = (as_declared(self.types, t) for t in (self._types_of(term), admitted))
                wants = f"argument {index} of {quoted(form.head)} has type {wanted}, not {own}"
                hint = self._swapped(form, signature, {i for i, _ in places})
                message = f"{quoted(term)} has the wrong type: {wants}{hint}"
                self.document.report(message, form, index)

    def _swapped(self, form: Form, signature: Signature, misfits: set[int]) -> str:
        """The end of a message, if exchanging two arguments would make all of them fit."""
        for i, j in combinations(range(1, len(form)), 2):
            moves = ((form[i], signature[j - 1]), (form[j], signature[i - 1]))
            if misfits <= {i, j} and all(self._fits(*move) for move in moves):
                first, second = (quoted(hints.text_of(term)) for term, _ in moves)
                return f"; {first} and {second} look swapped"
        return ""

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
        advice = f"{hint} If not," if hint else ";"
        return f"it is not a parameter{advice} add {entry} to {self.binder}"


def time_of(form: Form) -> str:
    """`start`, `end` or `all`, if the form is a time specifier around a formula."""
    timed = form[:2] in (["at", "start"], ["at", "end"], ["over", "all"])
    return str(form[1]) if timed and len(form) == 3 and isinstance(form[2], Form) else ""


def variables_of(action: str) -> tuple[str, str]:
    """The kind of name that an action's variables are, to its `Mistakes`."""
    return ("variable", action)
