"""STRIPS outlines of any action: they apply wherever it does, and do all that it can."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from verifybag._pddl.logic import (
    Exists,
    Formula,
    Not,
    Retyping,
    conjuncts,
    retyped,
    retyped_effect,
    retyped_variables,
)
from verifybag._pddl.model import Action, Domain, once_per_domain


def outlines(domain: Domain, action: Action) -> Iterator[Action]:
    """One for each phase and for each conditional effect. What is no plain literal is left out.

    The outline of an end needs the start's literals too, though they may be true at another time.
    """
    needs = bare(action)
    for phase in action.phases:
        needs = _needing(
            domain, needs, (*phase.requires, *map(Not, phase.forbids), *phase.formulas)
        )
        for effect in phase.conditional:
            wider = replace(needs, parameters={**needs.parameters, **dict(effect.variables)})
            fired = _needing(domain, wider, [effect.condition])
            yield replace(fired, adds=effect.adds, deletes=effect.deletes)
        yield replace(needs, adds=phase.adds, deletes=phase.deletes)


def completing(domain: Domain, action: Action) -> Action:
    """The outline that applies if the action can be done to its end."""
    return action if action.is_strips else list(outlines(domain, action))[-1]


@once_per_domain
def outlined(domain: Domain) -> Domain:
    if domain.is_strips:
        return domain
    parts = (outline for action in domain.actions.values() for outline in outlines(domain, action))
    return replace(domain, actions={str(n): part for n, part in enumerate(parts)}, axioms=())


def bare(action: Action) -> Action:
    """With its name and parameters, and no condition or effect."""
    return Action(action.name, action.parameters, (), (), (), (), action.location, action.narrowed)


def _needing(domain: Domain, action: Action, formulas: Iterable[Formula]) -> Action:
    """With the literals that the formulas imply; a variable of `exists` becomes a parameter."""
    for part in (part for formula in formulas for part in conjuncts(formula)):
        atom = part.part if isinstance(part, Not) else part
        if isinstance(part, Exists):
            wider = replace(action, parameters={**action.parameters, **dict(part.variables)})
            action = _needing(domain, wider, [part.body])
        elif isinstance(atom, tuple) and atom[0] not in domain.derived_predicates:
            if atom is part:
                action = replace(action, requires=(*action.requires, atom))
            else:
                action = replace(action, forbids=(*action.forbids, atom))
    return action


def with_types(
    action: Action, parameters: Mapping[str, frozenset[str]], change: Retyping
) -> Action:
    """With these parameters, and other types for its quantifiers."""
    return replace(
        action,
        parameters=parameters,
        formulas=tuple(retyped(formula, change) for formula in action.formulas),
        conditional=tuple(retyped_effect(effect, change) for effect in action.conditional),
        continuous=tuple(retyped_effect(effect, change) for effect in action.continuous),
        over_all=action.over_all and with_types(action.over_all, parameters, change),
        at_end=action.at_end and with_types(action.at_end, parameters, change),
        end=action.end and with_types(action.end, parameters, change),
    )


def with_axiom_types(domain: Domain, change: Retyping) -> Domain:
    axioms = (
        replace(a, parameters=retyped_variables(a.parameters, change), body=retyped(a.body, change))
        for a in domain.axioms
    )
    return replace(domain, axioms=tuple(axioms))
