"""The terms and atoms that a query speaks of, with their declarations."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from verifybag._pddl.model import EQUALS, Atom, Domain
from verifybag._pddl.sorts import constant_sort, is_constant_sort
from verifybag._prove import smt

_MAX_SORTS_SPELT_OUT = 3


class Terms:
    """Atoms here have SMT terms for arguments. Asking about one brings in its axioms."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.terms: dict[str, frozenset[str]] = {}
        """For each term, the sorts that it can have where it matters. Where it does not, it can
        stand for a spare object that has no sort and no facts, so the axioms rule nothing out."""
        self.atoms: dict[Atom, None] = {}
        self.sorts: dict[str, None] = {}
        self._symbols: dict[str, str] = {}
        self._unions: dict[frozenset[str], tuple[str, str]] = {}
        """For a large set of sorts, the name and the body of the function that tests for it."""
        self._givens: list[str] = []
        self.names_all_constants = True
        """If not, the query is shorter and `unsat` still a proof, but a model may not replay."""

    def bound(self, atom: Atom, binding: Mapping[str, str]) -> Atom:
        """With terms for its variables and constants."""
        return (atom[0], *(binding[t] if t[0] == "?" else self.constant(t) for t in atom[1:]))

    def function(self, name: str, terms: Sequence[str], sort: str, argument: str = "Obj") -> str:
        """A call of an uninterpreted function, which this declares."""
        if name not in self._symbols:
            inputs = " ".join([argument] * len(terms))
            self._symbols[name] = f"(declare-fun {name} ({inputs}) {sort})"
        return smt.call(name, terms)

    def fresh(self, prefix: str, name: str, sorts: Iterable[str]) -> str:
        """A constant that stands for any object at all. No two calls give the same one."""
        terms = (smt.symbol(f"{prefix}{f'-{n}' * (n > 1)}", name) for n in count(1))
        term = next(term for term in terms if term not in self.terms)
        self._symbols[term] = f"(declare-const {term} Obj)"
        self.terms[term] = frozenset(sorts)
        return term

    def some(self, prefix: str, name: str, sorts: Iterable[str]) -> str:
        """Like `fresh`, for an object that is given to exist."""
        term = self.fresh(prefix, name, sorts)
        self._givens.append(self.is_a(term, self.terms[term]))
        return term

    def constant(self, name: str) -> str:
        term = smt.symbol("constant", name)
        return term if term in self.terms else self.some("constant", name, [constant_sort(name)])

    def constants_among(self, sorts: frozenset[str]) -> list[str]:
        """The names of the constants that have these sorts, and that the query speaks of."""
        names = [sort[1:] for sort in sorted(sorts) if is_constant_sort(sort)]
        if self.names_all_constants or len(names) == len(sorts):
            return names
        return [name for name in names if smt.symbol("constant", name) in self.terms] or names[:1]

    def is_a(self, term: str, sorts: Iterable[str]) -> str:
        possible = self.terms[term].intersection(sorts)
        if len(possible) <= _MAX_SORTS_SPELT_OUT:
            return self._has_one_of(term, possible)
        if possible not in self._unions:
            self._unions[possible] = (
                f"is-of-union{len(self._unions)}",
                self._has_one_of("x", possible),
            )
        return f"({self._unions[possible][0]} {term})"

    def _has_one_of(self, term: str, sorts: frozenset[str]) -> str:
        self.sorts.update(dict.fromkeys(ordered := sorted(sorts)))
        return smt.any_of(f"(= (type {term}) {smt.symbol('type', sort)})" for sort in ordered)

    def before(self, atom: Atom) -> str:
        if atom[0] == EQUALS:
            return smt.equal(atom[1:2], atom[2:])
        self.atoms[atom] = None
        return self.function(smt.symbol("before", atom[0]), atom[1:], "Bool")
