"""A goal's formulas as ground literals: quantifiers expanded, static conditions evaluated."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import prod

from verifybag._core.limits import MAX_GOAL_INSTANCES, checkpoint, within
from verifybag._pddl.evaluation import Universe
from verifybag._pddl.join import Join
from verifybag._pddl.logic import And, Exists, Formula, Not, Variables, atoms_in, conjuncts, negated
from verifybag._pddl.model import EQUALS, Atom, Domain, Problem, Types, substitute

Literal = tuple[Atom, bool]

_Binding = dict[str, str]
_INSTANCES = "instances of the goal's quantifiers"


@dataclass(frozen=True)
class Expansion:
    literals: tuple[Literal, ...] = ()
    """Each holds in every reachable state that meets the goal."""
    exact: bool = True
    """They are the whole goal: no disjunction, derived atom or comparison was left aside."""
    impossible: bool = False
    """No reachable state meets the goal. A static literal to blame, if any, is among `literals`."""


_TRUE, _FALSE, _OPEN = Expansion(), Expansion(impossible=True), Expansion(exact=False)


def expand(domain: Domain, problem: Problem) -> Expansion:
    """The problem's own literals come first, as they are."""
    given = Expansion(problem.goal)
    if not problem.goal_formulas:
        return given
    return _all_of([given, _Expander(domain, problem).value(And(problem.goal_formulas), {}, True)])


def blames_a_fact(domain: Domain, problem: Problem, goal: Expansion) -> bool:
    """One of its literals is static and false, so the literals are as impossible as the goal."""
    static = (pair for pair in goal.literals if pair[0][0] not in domain.changed_predicates)
    return any((atom in problem.init) != positive for atom, positive in static)


def _all_of(parts: Iterable[Expansion]) -> Expansion:
    literals: dict[Literal, None] = {}
    exact, impossible = True, False
    for part in parts:
        literals.update(dict.fromkeys(part.literals))
        exact, impossible = exact and part.exact, impossible or part.impossible
    return Expansion(tuple(literals), exact, impossible)


def _any_of(parts: Iterable[Expansion]) -> Expansion:
    """What all the possible alternatives share. That is exact if it is the whole of one of them."""
    possible, blamed = [], _FALSE
    for part in parts:
        if part == _TRUE:
            return part
        if not part.impossible:
            possible.append(part)
        elif part.literals:
            blamed = part
    if len(possible) < 2:
        return possible[0] if possible else blamed
    shared = set(possible[0].literals).intersection(*(part.literals for part in possible))
    exact = any(part.exact and len(part.literals) == len(shared) for part in possible)
    return Expansion(tuple(x for x in possible[0].literals if x in shared), exact)


class _Expander:
    def __init__(self, domain: Domain, problem: Problem) -> None:
        self._domain, self._problem = domain, problem
        timed = {literal.atom[0] for literal in problem.timed}
        changing = domain.changed_predicates | domain.derived_predicates | timed
        self._static = domain.predicates.keys() - changing
        static = (fact for fact in problem.init if fact[0] in self._static)
        self._join = Join(problem.objects, static, self._count)
        self._universe = Universe(problem.objects)
        self._instances = 0

    def value(self, formula: Formula, binding: _Binding, positive: bool) -> Expansion:
        """Of the formula, or of its negation."""
        match formula:
            case Not(part):
                return self.value(part, binding, not positive)
            case And(parts):
                values = (self.value(part, binding, positive) for part in parts)
                return _all_of(values) if positive else _any_of(values)
            case Exists(variables, body):
                if not positive:
                    self._refuse_if_too_many(variables, body)
                values = (
                    self.value(f, b, positive) for f, b in self._cases(variables, body, binding)
                )
                return _any_of(values) if positive else _all_of(values)
            case tuple():
                return self._literal(substitute(formula, binding), positive)
        return _OPEN

    def _literal(self, atom: Atom, positive: bool) -> Expansion:
        if atom[0] == EQUALS:
            return _TRUE if (atom[1] == atom[2]) == positive else _FALSE
        if atom[0] in self._domain.derived_predicates:
            return _OPEN
        typed = zip(atom[1:], self._domain.predicates[atom[0]], strict=True)
        if any(self._problem.objects[name] not in admitted for name, admitted in typed):
            return _FALSE if positive else _TRUE
        static = atom[0] in self._static
        if static and (atom in self._problem.init) == positive:
            return _TRUE
        return Expansion(((atom, positive),), impossible=static)

    def _cases(
        self, variables: Variables, body: Formula, binding: _Binding
    ) -> Iterator[tuple[Formula, _Binding]]:
        """The disjuncts that `exists` stands for, but for some that static facts make false."""
        if isinstance(body, Not) and isinstance(body.part, And):
            for part in body.part.parts:
                yield from self._cases(variables, negated(part), binding)
            return
        types = dict(variables)
        guards = [a for a in conjuncts(body) if isinstance(a, tuple) and a[0] in self._static]
        outer = {name: value for name, value in binding.items() if name not in types}
        atoms = [substitute(guard, outer) for guard in _binders(guards, types, set(outer))]
        for inner in self._join.bindings(atoms, types, in_order=True):
            yield body, outer | inner

    def _refuse_if_too_many(self, variables: Variables, body: Formula) -> None:
        """Where no static fact thins out the instances of a `forall`, their number is known."""
        if not any(atom[0] in self._static for atom in atoms_in(body)):
            count = prod(len(self._universe.of(types)) for _, types in variables)
            within(count, MAX_GOAL_INSTANCES, _INSTANCES)

    def _count(self) -> None:
        self._instances += 1
        if not self._instances % 1000:
            checkpoint()
        within(self._instances, MAX_GOAL_INSTANCES, _INSTANCES)


def _binders(guards: Sequence[Atom], types: Types, bound: set[str]) -> Iterator[Atom]:
    """The guards that bind a variable. The others are left to the body, which can blame them."""
    while guards := [g for g in guards if any(t in types and t not in bound for t in g[1:])]:
        guard = max(guards, key=lambda atom: sum(term in bound for term in atom[1:]))
        bound = bound | (types.keys() & guard[1:])
        yield guard
