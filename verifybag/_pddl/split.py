"""Splitting actions with `or`, `imply`, `exists` and `when` into STRIPS variants.

A step of an action applies if and only if, for some objects as the extra parameters, a step of one
of its variants does; and all that apply lead to the same state.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NoReturn

from verifybag._errors import InputError, Location, UnsupportedError, quoted
from verifybag._limits import MAX_VARIANTS, checkpoint
from verifybag._pddl.goals import Literal, expand
from verifybag._pddl.logic import (
    And,
    Comparison,
    Effect,
    Exists,
    Formula,
    Not,
    Variables,
    subformulas,
)
from verifybag._pddl.model import (
    EQUALS,
    Action,
    Atom,
    Domain,
    Problem,
    Step,
    once_per_domain,
    substitute,
)


@dataclass(frozen=True)
class Variant(Action):
    """Its parameters are those of the original action, and then the variables of `exists`."""

    original: str = ""
    arity: int = 0
    """Of the original action."""


def original_step(domain: Domain, step: Step) -> Step:
    """The step as a plan has it, given a step of the split `domain`."""
    action = domain.actions[step[0]]
    return (action.original, *step[1 : action.arity + 1]) if isinstance(action, Variant) else step


def split_domain(domain: Domain) -> Domain:
    return domain if domain.is_strips else _split_domain(domain)


def ground_goal(domain: Domain, problem: Problem) -> Problem:
    """The problem with a goal of literals alone. `domain` is the original."""
    if problem.timed:
        _refuse("the problem has timed initial literals", problem.timed[0].location)
    if not problem.goal_formulas:
        return problem
    place = problem.goal_location
    if any(isinstance(part, Comparison) for part, _ in subformulas(And(problem.goal_formulas))):
        _refuse("the goal compares numeric fluents", place)
    goal = expand(domain, problem)
    if goal.impossible:
        static = (x for x in goal.literals if x[0][0] not in domain.changed_predicates)
        if all((atom in problem.init) == positive for atom, positive in static):
            raise InputError("the goal can never hold, with these objects and static facts", place)
    elif not goal.exact:
        _refuse("the goal leaves a choice (`or`, `imply` or `exists`) among changing facts", place)
    return replace(problem, goal=goal.literals, goal_formulas=())


def _refuse(what: str, place: Location | None) -> NoReturn:
    raise UnsupportedError(f"{what}, which only `verifybag lint` takes", place)


@once_per_domain
def _split_domain(domain: Domain) -> Domain:
    if domain.axioms:
        name = quoted(domain.axioms[0].predicate)
        _refuse(f"the domain has derived predicates, such as {name}", domain.location)
    for action in domain.actions.values():
        for construct in _beyond_splitting(action):
            _refuse(f"{quoted(action.name)} {construct}", action.location)
    mark = "/"
    while any(mark in name for name in domain.actions):
        mark += "/"
    variants = (v for action in domain.actions.values() for v in _variants(domain, action, mark))
    return replace(domain, actions={variant.name: variant for variant in variants})


def _beyond_splitting(action: Action) -> Iterator[str]:
    if action.end:
        yield "is a durative action"
    for part, positive in subformulas(And(action.formulas)):
        if isinstance(part, Comparison):
            yield "compares numeric fluents"
        if isinstance(part, Exists) and not positive:
            yield "has `forall`, or a negated `exists`, in its precondition"
    for effect in action.conditional:
        parts = [part for part, _ in subformulas(effect.condition)]
        if effect.updates or any(isinstance(part, Comparison) for part in parts):
            yield "has numeric fluents in its effect"
        if effect.variables:
            yield "has `forall` in its effect"
        if any(isinstance(part, Exists) for part in parts):
            yield "has a `when` on `exists` or `forall`"


@dataclass(frozen=True)
class _Case:
    """For some objects as the variables the literals hold, and then these effects happen."""

    literals: tuple[Literal, ...] = ()
    variables: Variables = ()
    effects: tuple[Effect, ...] = ()

    def __add__(self, other: "_Case") -> "_Case":
        literals = tuple(dict.fromkeys(self.literals + other.literals))
        return _Case(literals, self.variables + other.variables, self.effects + other.effects)

    def atoms(self, sign: bool) -> tuple[Atom, ...]:
        return tuple(atom for atom, positive in self.literals if positive == sign)

    @property
    def is_possible(self) -> bool:
        return set(self.atoms(True)).isdisjoint(self.atoms(False))

    def implies(self, other: "_Case") -> bool:
        return not other.variables and set(other.literals) <= set(self.literals)


def _variants(domain: Domain, action: Action, mark: str) -> Iterator[Action]:
    """`NAME/1`, `NAME/2`, ... in an order that the text fixes. A lone variant keeps the name."""
    if action.is_strips:
        yield action
        return
    built = (_variant(domain, action, case) for case in _Splitter(action).cases())
    variants = [variant for variant in built if all(variant.parameters.values())]
    for number, variant in enumerate(variants, 1):
        _require_typed_adds(domain, variant)
        yield replace(variant, name=f"{action.name}{mark}{number}") if variants[1:] else variant


def _variant(domain: Domain, action: Action, case: _Case) -> Variant:
    """No true fact is ill-typed, so a parameter is only as wide as the facts that it must be in."""
    parameters = {**action.parameters, **dict(case.variables)}
    for term, admitted in _typed_terms(domain, case.atoms(True)):
        parameters[term] &= admitted
    return Variant(
        action.name,
        parameters,
        requires=case.atoms(True),
        forbids=case.atoms(False),
        adds=tuple(dict.fromkeys(chain(action.adds, *(e.adds for e in case.effects)))),
        deletes=tuple(dict.fromkeys(chain(action.deletes, *(e.deletes for e in case.effects)))),
        location=action.location,
        narrowed=action.narrowed,
        original=action.name,
        arity=len(action.parameters),
    )


def _typed_terms(domain: Domain, atoms: Sequence[Atom]) -> Iterator[tuple[str, frozenset[str]]]:
    for atom in atoms:
        slots = zip(atom[1:], domain.predicates.get(atom[0], ()), strict=False)
        yield from ((term, admitted) for term, admitted in slots if term[0] == "?")


def _require_typed_adds(domain: Domain, variant: Variant) -> None:
    for term, admitted in _typed_terms(domain, variant.adds):
        if not variant.parameters[term] <= admitted:
            message = f"{quoted(term)} of {quoted(variant.name)} is wider than an added atom allows"
            raise InputError(f"{message}; give it a narrower type", variant.location)


class _Splitter:
    """Disjunctive normal form. Each product is counted before it is built."""

    def __init__(self, action: Action) -> None:
        self._action = action
        self._taken = set(action.parameters)

    def cases(self) -> list[_Case]:
        action = self._action
        given = [Not(atom) for atom in action.forbids]
        cases = self._of(And((*action.requires, *given, *action.formulas)), True, {})
        for effect in action.conditional:
            fires = [c + _Case(effects=(effect,)) for c in self._of(effect.condition, True, {})]
            cases = self._product(cases, fires + self._of(effect.condition, False, {}))
        return cases

    def _of(self, formula: Formula, positive: bool, names: Mapping[str, str]) -> list[_Case]:
        match formula:
            case Not(part):
                return self._of(part, not positive, names)
            case And(parts) if positive:
                cases = [_Case()]
                for part in parts:
                    cases = self._product(cases, self._of(part, True, names))
                return cases
            case And(parts):
                cases = [case for part in parts for case in self._of(part, False, names)]
                self._admit(len(cases))
                return cases
            case Exists(variables, body):
                assert positive
                names = {**names, **{name: self._fresh(name) for name, _ in variables}}
                bound = _Case(variables=tuple((names[name], types) for name, types in variables))
                return [bound + case for case in self._of(body, True, names)]
        assert isinstance(formula, tuple)
        atom = substitute(formula, names)
        if atom[0] == EQUALS and atom[1] == atom[2]:
            return [_Case()] if positive else []
        return [_Case(((atom, positive),))]

    def _product(self, left: Sequence[_Case], right: Sequence[_Case]) -> list[_Case]:
        """A case that settles the choice by itself is not split."""
        checkpoint()
        options = [[other for other in right if case.implies(other)][:1] or right for case in left]
        self._admit(sum(map(len, options)))
        both = (case + other for case, some in zip(left, options, strict=True) for other in some)
        return list(dict.fromkeys(case for case in both if case.is_possible))

    def _fresh(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _admit(self, count: int) -> None:
        if count > MAX_VARIANTS:
            raise UnsupportedError(
                f"{quoted(self._action.name)} splits into more than {MAX_VARIANTS} STRIPS "
                "variants, which is the limit; `verifybag lint` takes it as it is",
                self._action.location,
            )
