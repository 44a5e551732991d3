"""A goal's formulas as ground literals: quantifiers expanded, static conditions evaluated."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from verifybag._limits import MAX_GOAL_INSTANCES, checkpoint, within
from verifybag._pddl.logic import And, Exists, Formula, Not, Variables, conjuncts, negated
from verifybag._pddl.model import EQUALS, Atom, Domain, Problem, substitute

Literal = tuple[Atom, bool]

_Binding = dict[str, str]
_Ranges = Mapping[str, frozenset[str]]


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
        self._objects: dict[frozenset[str], list[str]] = {}
        self._indexes: dict[tuple[str, tuple[int, ...]], dict[Atom, list[Atom]]] = {}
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
        ranges = dict(variables)
        guards = [a for a in conjuncts(body) if isinstance(a, tuple) and a[0] in self._static]
        outer = {name: value for name, value in binding.items() if name not in ranges}
        for known in self._joined(guards, ranges, outer):
            free = [name for name in ranges if name not in known]
            for names in product(*(self._of_types(ranges[name]) for name in free)):
                self._count()
                yield body, known | dict(zip(free, names, strict=True))

    def _joined(
        self, guards: Sequence[Atom], ranges: _Ranges, binding: _Binding
    ) -> Iterator[_Binding]:
        """Only guards that bind a variable are looked at: the body is evaluated in full anyway."""
        binders = [g for g in guards if any(t in ranges and t not in binding for t in g[1:])]
        if not binders:
            yield binding
            return
        guard = max(binders, key=lambda atom: sum(term in binding for term in atom[1:]))
        pattern = substitute(guard, binding)
        for fact in self._matching(pattern):
            self._count()
            found = {t: name for t, name in zip(pattern, fact, strict=True) if t in ranges}
            typed = all(self._problem.objects[name] in ranges[t] for t, name in found.items())
            if typed and substitute(pattern, found) == fact:
                yield from self._joined(binders, ranges, binding | found)

    def _matching(self, pattern: Atom) -> Sequence[Atom]:
        """The initial facts that have the pattern's objects in their places."""
        places = tuple(n for n in range(1, len(pattern)) if pattern[n][0] != "?")
        if (pattern[0], places) not in self._indexes:
            index = self._indexes[pattern[0], places] = {}
            for fact in self._problem.init:
                if fact[0] == pattern[0]:
                    index.setdefault(tuple(fact[n] for n in places), []).append(fact)
        return self._indexes[pattern[0], places].get(tuple(pattern[n] for n in places), ())

    def _of_types(self, types: frozenset[str]) -> list[str]:
        if types not in self._objects:
            self._objects[types] = [n for n, kind in self._problem.objects.items() if kind in types]
        return self._objects[types]

    def _count(self) -> None:
        self._instances += 1
        if not self._instances % 1000:
            checkpoint()
        within(self._instances, MAX_GOAL_INSTANCES, "instances of the goal's quantifiers")
