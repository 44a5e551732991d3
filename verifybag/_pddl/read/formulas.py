"""What domains and problems share: the names in scope, atoms, and conjunctions of literals."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, NoReturn, cast

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Aside, Atom, Types, substitute
from verifybag._pddl.read.declarations import Signature, distinct_variables
from verifybag._pddl.read.functions import Functions
from verifybag._pddl.read.mistakes import ExplainedError
from verifybag._pddl.read.renaming import provisional
from verifybag._pddl.read.syntax import Document, Form

Place = Literal["condition", "effect", "delete", "init"]
"""Where an atom is expected. `delete` is under the `not` of an effect."""

Wanted = (
    Place
    | Literal["function", "value", "duration", "list of variables", "constraint"]
    | Literal["timed condition", "timed effect", ":action", ":durative-action"]
)

Explain = Callable[["Scope", Wanted, Form, int], None]
"""Reports or raises what is wrong with a form that the reader has already refused."""


@dataclass(frozen=True)
class Scope:
    """The names that a formula may use. Read each literal under `with document.mistakes`."""

    document: Document
    types: Types
    predicates: Mapping[str, Signature]
    objects: Mapping[str, str]
    functions: Functions
    derived: frozenset[str]
    explain: Explain | None
    variables: Mapping[str, frozenset[str]] = field(default_factory=dict)
    quantified: Mapping[str, str] = field(default_factory=dict)
    """The provisional name of each variable that a quantifier binds."""
    action: str = ""
    """Or the derived predicate. Empty in a problem."""
    binder: str = ":parameters"
    durative: bool = False
    ignored_costs: list[Form] | None = None
    """Gathers the increases of `total-cost`. If None, they are updates like any other."""
    asides: list[Aside] = field(default_factory=list)
    """Gathers the preferences and the constraints."""

    def quantify(self, form: Form) -> tuple["Scope", Variables]:
        """The scope in the body of a quantifier, and the variables that it binds."""
        if len(form) > 1 and isinstance(form[1], str) and form[1].startswith("?"):
            self.refuse("list of variables", form, 1)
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

    def is_preference(self, form: Form) -> bool:
        return form.head == "preference" and not self.is_atom(form)

    def atom(self, form: Form, place: Place = "condition") -> Atom:
        return self.applied(form, self.signature(form.head)) or self.refuse(place, form)

    def signature(self, predicate: str) -> Signature | None:
        if predicate == EQUALS:
            return (frozenset(self.types),) * 2
        return self.predicates.get(predicate)

    def applied(self, form: Form, signature: Signature | None) -> Atom | None:
        """A predicate or a function with its arguments; None unless they fit its signature."""
        if signature is None or len(form) != len(signature) + 1:
            return None
        if not all(map(self.fits, form[1:], signature)):
            return None
        atom = cast(Atom, tuple(form))
        return substitute(atom, self.quantified) if self.quantified else atom

    def fits(self, term: str | Form, admitted: frozenset[str]) -> bool:
        if not isinstance(term, str):
            return False
        if term in self.objects:
            return self.objects[term] in admitted
        return not admitted.isdisjoint(self.variables.get(term, ()))

    def refuse(self, wanted: Wanted, form: Form, index: int = 0) -> NoReturn:
        """Give up the form, whose item `index` is not what is wanted."""
        self.complain(wanted, form, index)
        raise ExplainedError

    def complain(self, wanted: Wanted, form: Form, index: int = 0) -> None:
        """The file has a mistake after this, whatever `explain` makes of it."""
        if self.explain:
            self.explain(self, wanted, form, index)
        if not self.document.mistakes:
            self.document.report(f"this is no valid {wanted}", form)


def time_of(form: Form) -> str:
    """`start`, `end` or `all`, if the form is a time specifier around a formula."""
    timed = form[:2] in (["at", "start"], ["at", "end"], ["over", "all"])
    return str(form[1]) if timed and len(form) == 3 and isinstance(form[2], Form) else ""


def variables_of(action: str) -> tuple[str, str]:
    """The kind of name that an action's variables are, to its `Mistakes`."""
    return ("variable", action)
