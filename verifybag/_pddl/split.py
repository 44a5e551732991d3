"""Splitting actions with `or`, `imply`, `exists` and `when` into STRIPS variants.

A step of an action applies if and only if, for some objects as the extra parameters, a step of one
of its variants does; and all that apply lead to the same state.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import NoReturn

from verifybag._core.errors import InputError, Location, UnsupportedError, quoted
from verifybag._pddl.asides import refuse_asides
from verifybag._pddl.cases import ActionCase, cases_of
from verifybag._pddl.goals import blames_a_fact, expand
from verifybag._pddl.logic import And, Comparison, Exists, subformulas
from verifybag._pddl.model import Action, Atom, Domain, Problem, Step, once_per_domain

_LINT = "`verifybag lint` takes"
_ORDERED = "`verifybag lint` and ordered rules take"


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


@once_per_domain
def by_original(domain: Domain) -> Sequence[Sequence[Action]]:
    """For each action that the author wrote, its variants, or just itself."""
    found: dict[str, list[Action]] = {}
    for action in domain.actions.values():
        name = action.original if isinstance(action, Variant) else action.name
        found.setdefault(name, []).append(action)
    return list(found.values())


def split_domain(domain: Domain) -> Domain:
    refuse_asides(domain.asides)
    return domain if domain.is_strips else _split_domain(domain)


def ground_goal(domain: Domain, problem: Problem) -> Problem:
    """The problem with a goal of literals alone. `domain` is the original."""
    refuse_asides(problem.asides)
    if problem.timed:
        _refuse("the problem has timed initial literals", problem.timed[0].location)
    if not problem.goal_formulas:
        return problem
    place = problem.goal_location
    if any(isinstance(part, Comparison) for part, _ in subformulas(And(problem.goal_formulas))):
        _refuse("the goal compares numeric fluents", place)
    goal = expand(domain, problem)
    if goal.impossible:
        if not blames_a_fact(domain, problem, goal):
            raise InputError("the goal can never hold, with these objects and static facts", place)
    elif not goal.exact:
        raise UnsupportedError(
            "the goal leaves a choice among changing facts. Rule policies take no such goal, "
            "and policies on counters none with a `forall`; `verifybag lint` takes any",
            place,
        )
    return replace(problem, goal=goal.literals, goal_formulas=(), expanded=problem.goal_formulas)


def _refuse(what: str, place: Location | None, takers: str = _LINT) -> NoReturn:
    raise UnsupportedError(f"{what}, which only {takers}", place)


@once_per_domain
def _split_domain(domain: Domain) -> Domain:
    if domain.axioms:
        name = quoted(domain.axioms[0].predicate)
        _refuse(f"the domain has derived predicates, such as {name}", domain.location, _ORDERED)
    for action in domain.actions.values():
        for construct, takers in _beyond_splitting(action):
            _refuse(f"{quoted(action.name)} {construct}", action.location, takers)
    mark = "/"
    while any(mark in name for name in domain.actions):
        mark += "/"
    variants = (v for action in domain.actions.values() for v in _variants(domain, action, mark))
    return replace(domain, actions={variant.name: variant for variant in variants})


def _beyond_splitting(action: Action) -> Iterator[tuple[str, str]]:
    if action.end:
        yield "is a durative action", _LINT
    for part, positive in subformulas(And(action.formulas)):
        if isinstance(part, Comparison):
            yield "compares numeric fluents", _LINT
        if isinstance(part, Exists) and not positive:
            yield "has `forall`, or a negated `exists`, in its precondition", _ORDERED
    for effect in action.conditional:
        parts = [part for part, _ in subformulas(effect.condition)]
        if effect.updates or any(isinstance(part, Comparison) for part in parts):
            yield "has numeric fluents in its effect", _LINT
        if effect.variables:
            yield "has `forall` in its effect", _ORDERED
        if any(isinstance(part, Exists) for part in parts):
            yield "has a `when` on `exists` or `forall`", _ORDERED


def _variants(domain: Domain, action: Action, mark: str) -> Iterator[Action]:
    """`NAME/1`, `NAME/2`, ... in an order that the text fixes. A lone variant keeps the name."""
    if action.is_strips:
        yield action
        return
    built = (_variant(domain, action, case) for case in cases_of(action))
    variants = [variant for variant in built if all(variant.parameters.values())]
    for number, variant in enumerate(variants, 1):
        _require_typed_adds(domain, variant)
        yield replace(variant, name=f"{action.name}{mark}{number}") if variants[1:] else variant


def _variant(domain: Domain, action: Action, case: ActionCase) -> Variant:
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
        positions = zip(atom[1:], domain.predicates.get(atom[0], ()), strict=False)
        yield from ((term, admitted) for term, admitted in positions if term[0] == "?")


def _require_typed_adds(domain: Domain, variant: Variant) -> None:
    for term, admitted in _typed_terms(domain, variant.adds):
        if not variant.parameters[term] <= admitted:
            message = f"{quoted(term)} of {quoted(variant.name)} is wider than an added atom allows"
            raise InputError(f"{message}; give it a narrower type", variant.location)
