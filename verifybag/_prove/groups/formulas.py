"""A step beyond STRIPS, in a quantifier-free query.

Each `exists` and each derived predicate becomes an uninterpreted predicate, with some of the facts
that define it: if it is true, a witness function satisfies its body; if a term of the query
satisfies its body, it is true. All of those hold in every real state, so `unsat` is a proof.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product

from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import Binding, dependencies
from verifybag._pddl.logic import And, Comparison, Effect, Exists, Formula, Not, free_in
from verifybag._pddl.model import EQUALS, Action, Atom
from verifybag._prove import smt
from verifybag._prove.groups.numbers import Numbers
from verifybag._prove.groups.terms import Terms

_MAX_INSTANCES = 200
_MAX_INSTANCES_A_ROUND = 1000
"""Leaving instances out can lose a proof, but never make one."""

_Signs = frozenset[bool]
"""How a formula is used: the query may rely on its being true, on its being false, or on both."""
_TRUE, _BOTH = frozenset([True]), frozenset([True, False])


@dataclass
class _ExistsUse:
    """An `exists` in a formula, and the terms that have been tried for its variables."""

    name: str
    formula: Exists
    binding: Binding
    moment: int
    unfolding: frozenset[str]
    tried: set[tuple[str, ...]] = field(default_factory=set)


class GeneralStep:
    """Moment 0 is before the step, and each phase of the action leads to the next moment."""

    def __init__(self, query: Terms, action: Action, binding: Binding) -> None:
        self._query, self._phases = query, action.phases
        self._binding = binding
        self.numbers = Numbers(query, action, self._binding)
        self.definitions: list[str] = []
        self._names: dict[Exists, int] = {}
        self._defined: set[tuple[str, bool]] = set()
        self._maybe_false: list[_ExistsUse] = []

    def conditions(self) -> Iterator[str]:
        for moment, phase in enumerate(self._phases):
            for formula in (*phase.requires, *map(Not, phase.forbids), *phase.formulas):
                yield self._holds(formula, self._binding, moment, _TRUE)

    def after(self, atom: Atom) -> str:
        return self._at(atom, len(self._phases))

    def adds(self) -> Iterator[Atom]:
        """What the step may add, with the terms so far for its quantified variables."""
        for effect in (effect for phase in self._phases for effect in _effects(phase)):
            for atom in effect.adds:
                own = [(name, types) for name, types in effect.variables if name in atom]
                for chosen in self._choices(own, list(self._query.terms)):
                    inner = dict(zip(dict(own), chosen, strict=True))
                    yield self._query.bound(atom, {**self._binding, **inner})

    def instantiate(self) -> None:
        """Try the terms so far in each `exists` that may be false, and in those that this shows."""
        terms, room = list(self._query.terms), _MAX_INSTANCES_A_ROUND
        for use in self._maybe_false:
            checkpoint()
            variables = use.formula.variables
            untried = (c for c in self._choices(variables, terms) if c not in use.tried)
            for chosen in islice(untried, room):
                room -= 1
                use.tried.add(chosen)
                body = self._body(use, chosen, frozenset([False]))
                self.definitions.append(smt.implies(body, use.name))

    def _choices(
        self, variables: Iterable[tuple[str, frozenset[str]]], terms: list[str]
    ) -> Iterator[tuple[str, ...]]:
        query, choices = self._query, []
        for _, sorts in variables:
            named = list(map(query.constant, query.constants_among(sorts)))
            choices.append([t for t in dict.fromkeys(terms + named) if query.terms[t] & sorts])
        return islice(product(*choices), _MAX_INSTANCES)

    def _at(self, atom: Atom, moment: int) -> str:
        """An atom is true if it is added, or was true and is not deleted."""
        if not moment or atom[0] == EQUALS:
            return self._query.before(atom)
        effects = _effects(self._phases[moment - 1])
        added = [self._fires(e, own, atom, moment - 1) for e in effects for own in e.adds]
        deleted = [self._fires(e, own, atom, moment - 1) for e in effects for own in e.deletes]
        kept = smt.all_of([self._at(atom, moment - 1), smt.negation(smt.any_of(deleted))])
        return smt.any_of([*added, kept])

    def _fires(self, effect: Effect, own: Atom, atom: Atom, moment: int) -> str:
        """For some objects, the effect's condition holds and its `own` atom is this one."""
        if own[0] != atom[0]:
            return smt.FALSE
        matched = {name: atom[own.index(name)] for name, _ in effect.variables if name in own}
        typed = [self._query.is_a(matched[n], s) for n, s in effect.variables if n in matched]
        binding = {**self._binding, **matched}
        fits = smt.all_of([*typed, smt.equal(self._query.bound(own, binding), atom)])
        if fits == smt.FALSE:
            return fits
        rest = tuple(variable for variable in effect.variables if variable[0] not in matched)
        condition = Exists(rest, effect.condition) if rest else effect.condition
        return smt.all_of([fits, self._holds(condition, binding, moment, _BOTH)])

    def _holds(
        self,
        formula: Formula,
        binding: Binding,
        moment: int,
        signs: _Signs,
        unfolding: frozenset[str] = frozenset(),
    ) -> str:
        match formula:
            case Not(part):
                flipped = frozenset(not sign for sign in signs)
                return smt.negation(self._holds(part, binding, moment, flipped, unfolding))
            case And(parts):
                return smt.all_of(
                    [self._holds(p, binding, moment, signs, unfolding) for p in parts]
                )
            case Comparison():
                return self.numbers.comparison(formula, binding, moment)
            case Exists():
                return self._exists(formula, binding, moment, signs, unfolding)
        atom = self._query.bound(formula, binding)
        if atom[0] in self._query.domain.derived_predicates:
            return self._derived(atom, moment, signs, unfolding)
        if moment and atom[0] in self._query.domain.clocked:
            # The clock may have changed it since the action started.
            return self._query.function(smt.symbol("meanwhile", atom[0]), atom[1:], "Bool")
        return self._at(atom, moment)

    def _exists(
        self,
        formula: Exists,
        binding: Binding,
        moment: int,
        signs: _Signs,
        unfolding: frozenset[str],
    ) -> str:
        query = self._query
        label = f"{self._names.setdefault(formula, len(self._names))}-at{moment}"
        arguments = [binding[variable] for variable in free_in(formula)]
        name = query.function(f"exists{label}", arguments, "Bool")
        use = _ExistsUse(name, formula, binding, moment, unfolding)
        for sign in self._undefined(name, signs):
            if not sign:
                self._maybe_false.append(use)
                continue
            witnesses = []
            for variable, sorts in formula.variables:
                symbol = smt.symbol(f"witness{label}", variable[1:])
                witnesses.append(query.function(symbol, arguments, "Obj"))
                query.terms.setdefault(witnesses[-1], sorts)
            self.definitions.append(smt.implies(name, self._body(use, witnesses, _TRUE)))
        return name

    def _body(self, use: _ExistsUse, terms: Sequence[str], signs: _Signs) -> str:
        variables = dict(use.formula.variables)
        binding = {**use.binding, **dict(zip(variables, terms, strict=True))}
        body = self._holds(use.formula.body, binding, use.moment, signs, use.unfolding)
        return smt.all_of([*map(self._query.is_a, terms, variables.values()), body])

    def _derived(self, atom: Atom, moment: int, signs: _Signs, unfolding: frozenset[str]) -> str:
        """Where a recursive predicate meets itself again, it is left free."""
        query, predicate = self._query, atom[0]
        name = query.function(smt.symbol(f"derived-at{moment}", predicate), atom[1:], "Bool")
        if not unfolding.isdisjoint(dependencies(query.domain)[predicate]):
            return name
        for sign in self._undefined(name, signs):
            ways = []
            for axiom in (a for a in query.domain.axioms if a.predicate == predicate):
                types = dict(axiom.parameters)
                binding = dict(zip(types, atom[1:], strict=True))
                within = unfolding | {predicate}
                body = self._holds(axiom.body, binding, moment, frozenset([sign]), within)
                ways.append(smt.all_of([*map(query.is_a, atom[1:], types.values()), body]))
            pair = (name, smt.any_of(ways))
            self.definitions.append(smt.implies(*(pair if sign else pair[::-1])))
        return name

    def _undefined(self, name: str, signs: _Signs) -> list[bool]:
        new = [sign for sign in sorted(signs) if (name, sign) not in self._defined]
        self._defined.update((name, sign) for sign in new)
        return new


def _effects(phase: Action) -> tuple[Effect, ...]:
    return (Effect(adds=phase.adds, deletes=phase.deletes), *phase.conditional)
