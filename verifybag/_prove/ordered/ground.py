"""That no finite problem meets some statements, shown by a query that has no quantifier.

To Z3 each definition is an uninterpreted symbol, of which it knows only what some hints say. Take
a problem that met the statements, and give it one more object, of no sort, for each witness of a
false quantifier. With each symbol given its real meaning, it would meet the query too.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeAlias

from verifybag._core.limits import timed
from verifybag._core.results import Obligation
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Domain
from verifybag._pddl.sorts import constant_sort, is_constant_sort
from verifybag._prove import smt, solver
from verifybag._prove.ordered.lemmas import Lemma, Terms, terms_in
from verifybag._rules.statements import (
    ROUTE,
    Conjunction,
    Definition,
    Holds,
    Negation,
    Sorts,
    Statement,
    opened,
    signature_of,
)
from verifybag._rules.structure import Structure

WITNESS = "?witness "
NO_SORT = "type.none."


@dataclass(frozen=True)
class Conjecture:
    """That no finite problem has objects for these variables with which all the premises hold."""

    claim: smt.Claim
    objects: Variables
    premises: tuple[Statement, ...]


@dataclass(frozen=True)
class Skolem:
    """New variables, for some objects that meet the body of a quantifier if any do."""

    call: Holds
    names: Terms


Hint: TypeAlias = Skolem | Lemma


@dataclass(frozen=True)
class Counterexample:
    state: Structure
    objects: Mapping[str, str]
    """For each of the conjecture's variables."""


@dataclass(frozen=True)
class Attempt:
    """What a search makes of a conjecture. A checker reads only the hints."""

    hints: tuple[Hint, ...] = ()
    answer: solver.Answer = "unknown"
    model: Counterexample | None = None
    used: frozenset[Statement] = frozenset()
    """Where only small problems were tried, the premises that were needed to rule them out."""


def settle(domain: Domain, conjecture: Conjecture, hints: Iterable[Hint]) -> Obligation:
    """Proved, or unknown. A hint that does not fit is ignored."""
    conjecture.claim.begin()
    query = GroundQuery(domain, conjecture.objects)
    query.lines.append("; The claim fails.")
    for premise in conjecture.premises:
        query.add(query.formula(premise))
    query.lines.append("; Instances of what is true in every finite problem.")
    for hint in timed(hints):
        with suppress(ValueError, LookupError):
            query.use(hint)
    return conjecture.claim.settle(query.script, solver.decide(query.script), None)


class GroundQuery:
    """A script that grows. Only the caller asserts what is not true of every problem."""

    def __init__(self, domain: Domain, objects: Variables) -> None:
        self.domain = domain
        self.terms: dict[str, Sorts] = {}
        """What each term can be, in the order of their making."""
        self.is_real: dict[str, str] = {}
        """For each term, the formula that says that it has a sort."""
        self.atoms: dict[Holds, str] = {}
        """The text of each atom and count that has been mentioned."""
        self._symbols: dict[tuple[str | Definition, int], str] = {}
        self._has_numbers = False
        types = [NO_SORT, *map(sort_symbol, sorted(domain.all_sorts))]
        self.lines = ["(declare-sort Obj 0)", "(declare-sort Type 0)"]
        self.lines += [f"(declare-const {each} Type)" for each in types]
        self.lines += [f"(assert {smt.call('distinct', types)})", "(declare-fun type (Obj) Type)"]
        for name in domain.constants:
            self._declare(name, frozenset([constant_sort(name)]), smt.TRUE)
            self.add(f"(= (type {term_symbol(name)}) {sort_symbol(constant_sort(name))})")
        for name, sorts in objects:
            assert name[0] == "?"
            self._declare(name, sorts, smt.TRUE)
            self.add(_has_sort(name, sorts))

    @property
    def script(self) -> str:
        return "\n".join([f"(set-logic QF_UF{'LIA' * self._has_numbers})", *self.lines])

    def add(self, formula: str) -> None:
        if formula != smt.TRUE:
            self.lines.append(f"(assert {formula})")

    def use(self, hint: Hint) -> Statement:
        """With what it asserts: of a witness, what it is asserted to meet."""
        if not isinstance(hint, Skolem):
            if not all(term in self.terms for term in terms_in(hint)):
                raise ValueError("a lemma is about terms that there are")
            self.add(self.formula(statement := hint.statement()))
            return statement
        if hint.call.definition.kind != "exists" or not all(
            n.startswith(WITNESS) for n in hint.names
        ):
            raise ValueError("only a quantifier has a witness, with a name like no other variable")
        holds = self.formula(hint.call)
        for name, sorts in list(zip(hint.names, hint.call.definition.bound, strict=True)):
            self._declare(name, sorts, holds)
            has_none = f"(= (type {term_symbol(name)}) {NO_SORT})"
            self.add(f"(ite {holds} {_has_sort(name, sorts)} {has_none})")
        self.add(smt.implies(holds, self.formula(body := opened(hint.call, hint.names))))
        return body

    def formula(self, statement: Statement) -> str:
        match statement:
            case Holds(head):
                if isinstance(head, Definition) and head.kind == "count":
                    raise ValueError("a count is no statement")
                return self._atom(statement)
            case Negation(part):
                return smt.negation(self.formula(part))
            case Conjunction(parts):
                return smt.all_of([self.formula(part) for part in parts])
        if any(some.definition.kind != "count" for _, some in statement.counts):
            raise ValueError("only a count is a number")
        sizes = [f"(* {smt.number(w)} {self._atom(some)})" for w, some in statement.counts]
        return f"(>= {smt.total(sizes)} {smt.number(statement.bound)})"

    def _declare(self, name: str, sorts: Sorts, is_real: str) -> None:
        if name in self.terms:
            raise ValueError("a new name is needed")
        self.terms[name], self.is_real[name] = sorts, is_real
        self.lines.append(f"(declare-const {term_symbol(name)} Obj)")

    def _atom(self, atom: Holds) -> str:
        if (text := self.atoms.get(atom)) is None:
            head, terms = atom.head, atom.terms
            sorts = [self.terms[term] for term in terms]
            if isinstance(head, Definition):
                text = self._call(atom)
            elif isinstance(head, frozenset):
                text = self._is_a(terms[0], head)
            elif head == EQUALS:
                one, other = map(term_symbol, terms)
                is_apart = one != other and sorts[0].isdisjoint(sorts[1])
                text = smt.FALSE if is_apart else smt.equal([one], [other])
            else:
                text = self._fact(head, terms)
            self.atoms[atom] = text
        return text

    def _is_a(self, term: str, sorts: Sorts) -> str:
        own = self.terms[term]
        return self.is_real[term] if own <= sorts else _has_sort(term, own & sorts)

    def _fact(self, predicate: str, terms: Terms) -> str:
        """A true fact is well typed."""
        typed = smt.TRUE
        if not predicate.startswith(ROUTE):
            signature = zip(terms, signature_of(self.domain, predicate), strict=True)
            if (typed := smt.all_of([self._is_a(*each) for each in signature])) == smt.FALSE:
                return smt.FALSE
        self.add(smt.implies(text := self._applied(predicate, terms, "Bool"), typed))
        return text

    def _call(self, call: Holds) -> str:
        definition, terms = call.definition, call.terms
        if len(terms) != definition.arity or not definition.names <= self.terms.keys():
            raise ValueError("the call does not fit its definition")
        if definition.kind == "zone":  # which is an equivalence: the places have one leader
            leaders = [self._applied(definition, (*terms[:-2], t), "Obj") for t in terms[-2:]]
            return smt.equal(leaders[:1], leaders[1:])
        if definition.kind != "count":
            return self._applied(definition, terms, "Bool")
        self._has_numbers = True
        if not definition.bound:
            return f"(ite {self.formula(opened(call, ()))} 1 0)"
        self.add(f"(>= {(size := self._applied(definition, terms, 'Int'))} 0)")
        return size

    def _applied(self, head: str | Definition, terms: Terms, result: str) -> str:
        if (key := (head, len(terms))) not in self._symbols:
            label = head.kind if isinstance(head, Definition) else head
            self._symbols[key] = symbol = smt.symbol(f"f{len(self._symbols)}", label)
            self.lines.append(f"(declare-fun {symbol} ({' '.join(['Obj'] * len(terms))}) {result})")
        return smt.call(self._symbols[key], [term_symbol(term) for term in terms])


def term_symbol(name: str) -> str:
    return smt.symbol("o", name)


def sort_symbol(sort: str) -> str:
    return smt.symbol("sort", sort)


def _has_sort(name: str, sorts: Sorts) -> str:
    """A constant is the only object of its sort."""
    term = term_symbol(name)
    return smt.any_of(
        f"(= {term} {term_symbol(s[1:])})"
        if is_constant_sort(s)
        else f"(= (type {term}) {sort_symbol(s)})"
        for s in sorted(sorts)
    )
