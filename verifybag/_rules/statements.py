"""First-order statements about a state and a goal, with counts, paths and cycles.

Each quantifier is a `Definition` with numbered parameters, which is used as a predicate is. So no
substitution can capture a variable, and equal subformulas are one object. Build statements with the
functions here, which simplify them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Literal, TypeAlias
from weakref import WeakValueDictionary

from verifybag._core.errors import UnsupportedError
from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import Binding, dependencies
from verifybag._pddl.logic import And, Comparison, Exists, Formula, Not, Variables
from verifybag._pddl.model import EQUALS, Atom, Domain, once_per_domain
from verifybag._pddl.usage import merged

Sorts = frozenset[str]
Kind = Literal["exists", "count", "path", "zone", "cycle"]

_EXTRA_TERMS = {"exists": 0, "count": 0, "path": 2, "zone": 2, "cycle": 1}


@dataclass(frozen=True, eq=False)
class Definition:
    """The body's variables are `?0`, `?1` and so on: the parameters, and then the bound ones.

    exists  some objects meet the body
    count   how many tuples of objects do: a number, for `AtLeast`

    In the other kinds the body is an edge between two bound objects, and a call has further terms.

    path    zero or more edges lead from the one term to the other
    zone    paths lead both ways
    cycle   one or more edges lead from the term back to it
    """

    kind: Kind
    parameters: int
    bound: tuple[Sorts, ...]
    body: "Statement"

    @property
    def arity(self) -> int:
        return self.parameters + _EXTRA_TERMS[self.kind]

    @cached_property
    def variables(self) -> Variables:
        return tuple((f"?{n}", sorts) for n, sorts in enumerate(self.bound, self.parameters))

    @cached_property
    def predicates(self) -> frozenset[str]:
        return predicates_of(self.body)

    @cached_property
    def names(self) -> frozenset[str]:
        """The terms in it that are no variables."""
        return names_of(self.body)

    def as_kind(self, kind: Kind) -> "Definition":
        return _defined(kind, self.parameters, self.bound, self.body)


@dataclass(frozen=True, slots=True)
class Holds:
    """A predicate, equality, a test for some sorts, or a definition, said of some terms."""

    head: str | Sorts | Definition
    terms: tuple[str, ...]

    @property
    def definition(self) -> Definition:
        assert isinstance(self.head, Definition)
        return self.head


@dataclass(frozen=True, slots=True)
class Negation:
    part: "Statement"


@dataclass(frozen=True, slots=True)
class Conjunction:
    parts: tuple["Statement", ...]


@dataclass(frozen=True, slots=True)
class AtLeast:
    """A weighted sum of the sizes of some sets is at least the bound."""

    counts: tuple[tuple[int, Holds], ...]
    bound: int


Statement: TypeAlias = Holds | Negation | Conjunction | AtLeast

TRUE: Statement = Conjunction(())
FALSE: Statement = Negation(TRUE)

_definitions = WeakValueDictionary[object, Definition]()
_serial = count()

ROUTE = ":route"
"""How the name of a predicate starts that tells the way that a `:go` took. It has no types."""


def goal_predicate(predicate: str, sign: bool) -> str:
    """A static predicate, true of the literals that the problem's goal has."""
    return f":goal {predicate}" if sign else f":goal not {predicate}"


def signature_of(domain: Domain, predicate: str) -> tuple[Sorts, ...]:
    return domain.predicates[predicate.rpartition(" ")[2]]


def fact(atom: Atom) -> Statement:
    return equal(atom[1], atom[2]) if atom[0] == EQUALS else Holds(atom[0], atom[1:])


def literals(requires: Iterable[Atom], forbids: Iterable[Atom]) -> list[Statement]:
    return [*map(fact, requires), *(negation(fact(atom)) for atom in forbids)]


def equal(one: str, other: str) -> Statement:
    return TRUE if one == other else Holds(EQUALS, (one, other))


def same(these: Iterable[str], those: Iterable[str]) -> Statement:
    return conjunction(equal(one, other) for one, other in zip(these, those, strict=True))


def is_a(term: str, sorts: Sorts) -> Statement:
    return Holds(sorts, (term,)) if sorts else FALSE


def negation(statement: Statement) -> Statement:
    return statement.part if isinstance(statement, Negation) else Negation(statement)


def signed(statement: Statement, sign: bool) -> Statement:
    return statement if sign else negation(statement)


def parts_of(statement: Statement) -> tuple[Statement, ...]:
    return statement.parts if isinstance(statement, Conjunction) else (statement,)


def conjunction(statements: Iterable[Statement]) -> Statement:
    parts = dict.fromkeys(part for statement in statements for part in parts_of(statement))
    if any(isinstance(p, Negation) and (p.part == TRUE or p.part in parts) for p in parts):
        return FALSE
    return next(iter(parts)) if len(parts) == 1 else Conjunction(tuple(parts))


def disjunction(statements: Iterable[Statement]) -> Statement:
    return negation(conjunction(map(negation, statements)))


def implication(condition: Statement, conclusion: Statement) -> Statement:
    return negation(conjunction([condition, negation(conclusion)]))


def equivalence(one: Statement, other: Statement) -> Statement:
    return conjunction([implication(one, other), implication(other, one)])


def exists(variables: Variables, body: Statement) -> Statement:
    """Variables that share no conjunct get quantifiers of their own."""
    if not variables:
        return body
    names = {name for name, _ in variables}
    parts = [(part, names.intersection(free_variables(part))) for part in parts_of(body)]
    found = [part for part, own in parts if not own]
    groups = merged([*([name] for name, _ in variables), *(own for _, own in parts)])
    for name, _ in variables:
        for group in [group for group in groups if name in group]:
            groups.remove(group)
            inner = conjunction(part for part, own in parts if own & group)
            found.append(defined("exists", tuple(v for v in variables if v[0] in group), inner))
    return conjunction(found)


def for_all(variables: Variables, body: Statement) -> Statement:
    return negation(exists(variables, negation(body)))


def members(variables: Variables, body: Statement) -> Holds:
    """The set of the tuples that meet the body. With no variables, its size is 1 or 0."""
    return defined("count", variables, body)


def has_member(some: Holds, terms: Sequence[str]) -> Statement:
    """Of a set; or of any definition, that the terms are of its sorts and meet its body."""
    typed = (is_a(term, sorts) for term, sorts in zip(terms, some.definition.bound, strict=True))
    return conjunction([*typed, opened(some, terms)])


def at_least(counts: Iterable[tuple[int, Holds]], bound: int) -> Statement:
    weights: dict[Holds, int] = {}
    for weight, some in counts:
        weights[some] = weights.get(some, 0) + weight
    kept = tuple((w, some) for some, w in weights.items() if w and some.definition.body != FALSE)
    return AtLeast(kept, bound) if kept else signed(TRUE, bound <= 0)


def related(kind: Kind, ends: Variables, edge: Statement, terms: Sequence[str]) -> Holds:
    """A path, zone or cycle, of the edges from the first of the two `ends` to the second."""
    call = defined(kind, ends, edge)
    return Holds(call.head, (*call.terms, *terms))


def acyclic(ends: Variables, edge: Statement) -> Statement:
    [(name, _)] = variables = fresh_variables([ends[0][1]])
    return negation(exists(variables, related("cycle", ends, edge, [name])))


def defined(kind: Kind, variables: Variables, body: Statement) -> Holds:
    """The body's other variables become parameters, in the order in which they come."""
    checkpoint()
    own = [name for name, _ in variables]
    outer = [name for name in free_variables(body) if name not in own]
    body = substituted(body, {name: f"?{n}" for n, name in enumerate([*outer, *own])})
    return Holds(_defined(kind, len(outer), tuple(s for _, s in variables), body), tuple(outer))


def _defined(kind: Kind, parameters: int, bound: tuple[Sorts, ...], body: Statement) -> Definition:
    key = kind, parameters, bound, body
    return _definitions.get(key) or _definitions.setdefault(key, Definition(*key))


def opened(call: Holds, terms: Sequence[str]) -> Statement:
    """The body of the call's definition, with these terms for its bound variables."""
    definition = call.definition
    given = (*call.terms[: definition.parameters], *terms)
    return substituted(definition.body, {f"?{n}": term for n, term in enumerate(given)})


def fresh_variables(sorts: Iterable[Sorts]) -> Variables:
    """No file can spell these, and no other statement has them."""
    return tuple((f"? {next(_serial)}", some) for some in sorts)


def substituted(statement: Statement, binding: Binding) -> Statement:
    match statement:
        case Holds(head, terms):
            terms = tuple(map(binding.get, terms, terms))
            return equal(*terms) if head == EQUALS else Holds(head, terms)
        case Negation(part):
            return negation(substituted(part, binding))
        case Conjunction(parts):
            return conjunction(substituted(part, binding) for part in parts)
    counts = (
        (w, Holds(c.head, tuple(map(binding.get, c.terms, c.terms)))) for w, c in statement.counts
    )
    return AtLeast(tuple(counts), statement.bound)


def calls_in(statement: Statement) -> Iterator[Holds]:
    """Its atoms, without looking into definitions."""
    match statement:
        case Holds():
            yield statement
        case Negation(part):
            yield from calls_in(part)
        case Conjunction(parts):
            for part in parts:
                yield from calls_in(part)
        case AtLeast(counts):
            yield from (some for _, some in counts)


def free_variables(statement: Statement) -> list[str]:
    return list({t: None for call in calls_in(statement) for t in call.terms if t[0] == "?"})


def predicates_of(statement: Statement) -> frozenset[str]:
    heads = {call.head for call in calls_in(statement)}
    inner = (head.predicates for head in heads if isinstance(head, Definition))
    return frozenset(head for head in heads if isinstance(head, str)).union(*inner)


def names_of(statement: Statement) -> frozenset[str]:
    calls = list(calls_in(statement))
    inner = (call.head.names for call in calls if isinstance(call.head, Definition))
    return frozenset(t for call in calls for t in call.terms if t[0] != "?").union(*inner)


def from_formula(domain: Domain, formula: Formula) -> Statement:
    """A derived predicate is replaced by what its axioms say."""
    match formula:
        case Not(part):
            return negation(from_formula(domain, part))
        case And(parts):
            return conjunction(from_formula(domain, part) for part in parts)
        case Exists(variables, body):
            return exists(variables, from_formula(domain, body))
        case Comparison():
            raise UnsupportedError("numeric conditions are not supported in a rule policy")
    if formula[0] not in domain.derived_predicates:
        return fact(formula)
    binding = {f"?{n}": term for n, term in enumerate(formula[1:])}
    return substituted(_derived(domain, formula[0]), binding)


@once_per_domain
def _derived(domain: Domain, predicate: str) -> Statement:
    if predicate in dependencies(domain)[predicate]:
        raise UnsupportedError("recursive derived predicates are not supported in a rule policy")
    ways = []
    for axiom in (axiom for axiom in domain.axioms if axiom.predicate == predicate):
        typed = (is_a(name, sorts) for name, sorts in axiom.parameters)
        body = conjunction([*typed, from_formula(domain, axiom.body)])
        names = {name: f"?{n}" for n, (name, _) in enumerate(axiom.parameters)}
        ways.append(substituted(body, names))
    return defined("exists", (), disjunction(ways))
