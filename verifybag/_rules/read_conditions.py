"""Reading the guards and the assumptions of ordered rules."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

from verifybag._core.errors import quoted, suggestion
from verifybag._core.limits import MAX_CONDITION_DEPTH, MAX_PARAMETERS, checkpoint
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import COUNTED, EQUALS, Atom, Domain, Types
from verifybag._pddl.read.declarations import distinct_variables
from verifybag._pddl.read.formulas import Explain, Scope
from verifybag._pddl.read.functions import Functions
from verifybag._pddl.read.mistakes import ExplainedError
from verifybag._pddl.read.syntax import Document, Form
from verifybag._pddl.sorts import declared_task
from verifybag._rules import statements as logic
from verifybag._rules.statements import Holds, Sorts, Statement

_COMPARISONS = {">=": (1, 0), ">": (1, 1), "<=": (-1, 0), "<": (-1, 1)}
"""The sign of the left side, and the least that the difference may be."""
_ONLY_ASSUMED = ("mutex", "at-most-one", ":acyclic", *_COMPARISONS)
_KEYWORDS = (":goal", ":path", ":acyclic", ":count")
_MAX_NUMBER = 10**9
_MAX_GROUP = 64


@dataclass(frozen=True)
class ConditionReader:
    scope: Scope
    """In the types that the domain declares."""
    domain: Domain
    """With those as sorts."""
    is_assumption: bool = False
    depth: int = 0
    goal_kinds: dict[tuple[str, bool], None] = field(default_factory=dict)
    """Gathers the predicate and the sign of each `(:goal ...)`."""

    @staticmethod
    def of(document: Document, written: Domain, explain: Explain | None) -> "ConditionReader":
        names = written.types, written.predicates, written.constants
        scope = Scope(document, *names, Functions(), written.derived_predicates, explain)
        return ConditionReader(scope, declared_task(written, None).domain)

    def for_rule(self, name: str, parameters: Types) -> "ConditionReader":
        variables = {v: sorts.intersection(self.scope.types) for v, sorts in parameters.items()}
        return replace(self, scope=replace(self.scope, action=name, variables=variables))

    def for_assumption(self) -> "ConditionReader":
        scope = replace(self.scope, action=":assume", binder="a `forall` or an `exists`")
        return replace(self, scope=scope, is_assumption=True)

    def declared(self, form: Form) -> dict[str, Sorts]:
        own = distinct_variables(self._document, form, 0, self.scope.types)
        return {name: self._widened(types) for name, types in own.items()}

    def condition(self, form: Form) -> Statement:
        checkpoint()
        if self.depth > MAX_CONDITION_DEPTH:
            message = f"a condition is nested deeper than the limit of {MAX_CONDITION_DEPTH}"
            raise self._document.error(message, form)
        inner, head = replace(self, depth=self.depth + 1), form.head
        if self.scope.is_atom(form) or (head == EQUALS and Form not in map(type, form)):
            return logic.from_formula(self.domain, self.scope.atom(form))
        if (head in _ONLY_ASSUMED or head == EQUALS) and not self.is_assumption:
            message = f"{quoted(head)} cannot stand in a guard: it belongs in `:assume`"
            raise self._document.error(message, form)
        return inner._compound(form) if form else logic.TRUE

    @property
    def _document(self) -> Document:
        return self.scope.document

    def _compound(self, form: Form) -> Statement:
        document = self._document
        match form.head:
            case "and":
                return logic.conjunction(self._operands(form))
            case "or":
                return logic.disjunction(self._operands(form))
            case "not":
                document.takes(form, 1, "one formula")
                return logic.negation(*self._operands(form))
            case "imply":
                document.takes(form, 2, "two formulas")
                return logic.implication(*self._operands(form))
            case "exists" | "forall":
                is_some = form.head == "exists"
                return logic.signed(logic.exists(*self._quantified(form, is_some)), is_some)
            case ":goal":
                return self._goal(form, *self._goal_literal(form))
            case ":path":
                return self._path(form)
            case ":acyclic":
                ends, edge = self._quantified(form)
                if len(ends) != 2:
                    raise document.expected("two variables, for the ends of an edge", form, 1)
                return logic.acyclic(ends, edge)
            case "mutex" | "at-most-one":
                return self._group(form)
            case head if head in _COMPARISONS or head == EQUALS:
                return self._comparison(form)
            case ":count":
                message = "a count is a number; compare it, as in `(>= (:count ...) 1)`"
                raise document.error(message, form)
        self._refuse_keyword(form)
        return self.scope.refuse("condition", form)

    def _refuse_keyword(self, form: Form) -> None:
        head = form.head
        if head.startswith(":") or (f":{head}" in _KEYWORDS and head not in self.scope.predicates):
            hint = suggestion(":" + head.lstrip(":"), _KEYWORDS)
            raise self._document.error(f"unknown keyword {quoted(head)}{hint}", form)

    def _operands(self, form: Form) -> list[Statement]:
        """The mistakes of each are reported."""
        found = []
        for part in self._document.forms(form, 1, "a formula"):
            with self._document.mistakes:
                found.append(self.condition(part))
        if len(found) < len(form) - 1:
            raise ExplainedError
        return found

    def _quantified(self, form: Form, sign: bool = True) -> tuple[Variables, Statement]:
        inner, variables = self._bind(form)
        body = logic.signed(inner.condition(self._document.form_at(form, 2, "a formula")), sign)
        return narrowed(self.domain, variables, body), body

    def _bind(self, form: Form) -> tuple["ConditionReader", Variables]:
        scope, variables = self.scope.quantify(form)
        if len(scope.variables) > MAX_PARAMETERS:
            message = f"more variables are in scope than the limit of {MAX_PARAMETERS}"
            raise self._document.error(message, form, 1)
        return replace(self, scope=scope), tuple((v, self._widened(t)) for v, t in variables)

    def _widened(self, types: Sorts) -> Sorts:
        declared = self.scope.objects
        return types.union(
            s for name, s in self.domain.constants.items() if declared[name] in types
        )

    def _goal_literal(self, form: Form) -> tuple[Atom, bool]:
        self._document.takes(form, 1, "one literal")
        literal = self._document.form_at(form, 1, "a literal, such as (on ?a ?b)")
        if literal.head in ("and", "or") and not self.scope.is_atom(literal):
            raise self._document.error("`:goal` takes one literal; give each its own", literal)
        return self.scope.literal(literal, "condition")

    def _goal(self, form: Form, atom: Atom, sign: bool) -> Statement:
        if atom[0] == EQUALS:
            raise self._document.error("a goal is about a predicate, and not about `=`", form, 1)
        self.goal_kinds[atom[0], sign] = None
        return Holds(logic.goal_predicate(atom[0], sign), atom[1:])

    def _path(self, form: Form) -> Statement:
        document = self._document
        document.takes(form, 3, "a predicate and two terms")
        name = document.name_at(form, 1, "a predicate")
        if len(signature := self.domain.predicates.get(name, ())) != 2:
            binary = [other for other, own in self.domain.predicates.items() if len(own) == 2]
            message = f"{quoted(name)} is no predicate of two arguments{suggestion(name, binary)}"
            raise document.error(message, form, 1)
        ends = logic.fresh_variables(signature)
        edge = logic.from_formula(self.domain, (name, *dict(ends)))
        if logic.predicates_of(edge) & self.domain.changed_predicates:
            message = f"an action changes {quoted(name)}, and `:path` needs a static predicate"
            raise document.error(message, form, 1)
        as_atom = Form(form[1:])
        as_atom.first, as_atom.last = form.first + 1, form.last
        return logic.related("path", ends, edge, self.scope.atom(as_atom)[1:])

    def _group(self, form: Form) -> Statement:
        """A parameter with no type ranges over whatever can stand in one of its places."""
        document = self._document
        document.form_at(form, 2, "an atom")
        if len(form) > _MAX_GROUP + 2:
            raise document.error(f"a group has more atoms than the limit of {_MAX_GROUP}", form)
        header = Form(form[:3])
        header.first, header.last = form.first, form.last
        inner, variables = self._bind(header)
        anything = {**inner.scope.variables, COUNTED: frozenset(self.scope.types)}
        inner = replace(inner, scope=replace(inner.scope, variables=anything))
        atoms = [inner._group_atom(part) for part in document.forms(form, 2, "an atom")]
        declared = document.typed_list(document.form_at(form, 1, "the parameters"), 0, "?")
        ranges = []
        for (name, sorts), (_, written, _, types) in zip(variables, declared, strict=True):
            places = [s for atom in atoms for term, s in self._places(atom) if term == name]
            if not places:
                raise document.error(f"the group does not use {quoted(written)}", form, 1)
            ranges.append((name, sorts if types else sorts & frozenset().union(*places)))
        return group_statement(self.domain, tuple(ranges), atoms, form.head == "mutex")

    def _group_atom(self, form: Form) -> Atom:
        if form.head != ":goal":
            self._refuse_keyword(form)
            if form.head == EQUALS:
                raise self._document.expected("a predicate", form, 0)
            return self.scope.atom(form)
        atom, sign = self._goal_literal(form)
        self._goal(form, atom, sign)
        return (logic.goal_predicate(atom[0], sign), *atom[1:])

    def _places(self, atom: Atom) -> Iterator[tuple[str, Sorts]]:
        return zip(atom[1:], logic.signature_of(self.domain, atom[0]), strict=True)

    def _comparison(self, form: Form) -> Statement:
        self._document.takes(form, 2, "two counts")
        sides = [(-1 if n == 2 else 1, item) for n in (1, 2) for item in self._summands(form, n)]

        def holds(sign: int, least: int) -> Statement:
            counts = [(sign * side, item) for side, item in sides if isinstance(item, Holds)]
            number = sum(sign * side * item for side, item in sides if isinstance(item, int))
            return logic.at_least(counts, least - number)

        if form.head == EQUALS:
            return logic.conjunction([holds(1, 0), holds(-1, 0)])
        return holds(*_COMPARISONS[form.head])

    def _summands(self, form: Form, index: int) -> Iterator[Holds | int]:
        item = form[index]
        if isinstance(item, str):
            if not (item.isascii() and item.isdigit() and len(item) < len(str(_MAX_NUMBER))):
                raise self._document.expected(f"a whole number below {_MAX_NUMBER:,}", form, index)
            yield int(item)
        elif item.head == "+":
            for place in range(1, len(item)):
                yield from self._summands(item, place)
        elif item.head == ":count":
            yield logic.members(*self._quantified(item))
        else:
            self._refuse_keyword(item)
            raise self._document.expected("(:count ...), a number or (+ ...)", form, index)


def narrowed(domain: Domain, variables: Variables, body: Statement) -> Variables:
    """No true fact is ill-typed, so a variable is only as wide as the facts that it must be in."""
    sorts = dict(variables)
    for part in logic.parts_of(body):
        if isinstance(part, Holds) and isinstance(part.head, str) and part.head != EQUALS:
            for term, admitted in zip(
                part.terms, logic.signature_of(domain, part.head), strict=True
            ):
                if term in sorts:
                    sorts[term] &= admitted
    return tuple(sorts.items())


def group_statement(
    domain: Domain, parameters: Variables, atoms: list[Atom], is_exact: bool
) -> Statement:
    """No two facts fit the atoms, and perhaps one does. A fact that fits two counts twice."""

    def filled(atom: Atom) -> tuple[Variables, Statement]:
        places = zip(atom[1:], logic.signature_of(domain, atom[0]), strict=True)
        counted = logic.fresh_variables(sorts for term, sorts in places if term == COUNTED)
        names = iter(dict(counted))
        terms = (next(names) if term == COUNTED else term for term in atom[1:])
        return counted, logic.from_formula(domain, (atom[0], *terms))

    def never(variables: Variables, *parts: Statement) -> Statement:
        body = logic.conjunction(parts)
        return logic.negation(logic.exists(narrowed(domain, parameters + variables, body), body))

    facts, parts = [filled(atom) for atom in dict.fromkeys(atoms)], []
    for (these, one), atom in zip(facts, dict.fromkeys(atoms), strict=True):
        those, other = filled(atom)
        differ = logic.negation(logic.same(dict(these), dict(those)))
        parts += [never(these + those, one, other, differ)] if these else []
    parts += (never(a + b, one, other) for (a, one), (b, other) in combinations(facts, 2))
    if is_exact:
        parts.append(never((), *(logic.negation(logic.exists(*each)) for each in facts)))
    return logic.conjunction(parts)
