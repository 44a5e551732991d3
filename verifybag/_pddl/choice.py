"""A goal that leaves a choice, such as "some crate is open", as last actions that check it."""

from dataclasses import replace

from verifybag._pddl.goals import blames_a_fact, expand
from verifybag._pddl.logic import (
    And,
    Atom,
    Comparison,
    Exists,
    Formula,
    Not,
    atoms_in,
    bound_in,
    negated,
    subformulas,
)
from verifybag._pddl.model import Action, Domain, Problem, show
from verifybag._pddl.sorts import type_name

GOAL_STEP = "goal!"
"""The last such action, and the fact that it adds; any earlier ones have a number after it.

No file can have these names.
"""


def with_goal_step(domain: Domain, problem: Problem) -> tuple[Domain, Problem] | None:
    """Each choice is an action's precondition. These actions run in turn, and once they have begun
    no other can; so the plans are the same.

    The objects that a choice names become constants. None if there is no choice.
    """
    chosen = tuple(f for f in problem.goal_formulas if _is_a_choice(domain, problem, f))
    if not chosen:
        return None
    terms = (term for formula in chosen for atom in atoms_in(formula) for term in atom[1:])
    named = {t: problem.objects[t] for t in terms if t[0] != "?" and t not in domain.constants}
    names = [*(f"{GOAL_STEP}{number}" for number in range(1, len(chosen))), GOAL_STEP]
    begun, place = (names[0],), problem.goal_location or domain.location
    actions = {name: replace(a, forbids=(*a.forbids, begun)) for name, a in domain.actions.items()}
    earlier: tuple[Atom, ...] = ()
    for name, formula in zip(names, chosen, strict=True):
        done = ((name,),)
        actions[name] = Action(name, {}, earlier, done, done, (), place, formulas=(formula,))
        earlier = done
    return replace(
        domain,
        constants={**domain.constants, **named},
        predicates={**domain.predicates, **dict.fromkeys(names, ())},
        actions=actions,
    ), replace(
        problem,
        goal=(*problem.goal, ((GOAL_STEP,), True)),
        goal_formulas=tuple(formula for formula in problem.goal_formulas if formula not in chosen),
        choices=tuple(_text(domain, formula) for formula in chosen),
        chosen_objects=frozenset(named),
    )


def _is_a_choice(domain: Domain, problem: Problem, formula: Formula) -> bool:
    """It needs no `forall`, and yet is no conjunction; or would be none with more objects."""
    for part, positive in subformulas(formula):
        if isinstance(part, Comparison) or (isinstance(part, Exists) and not positive):
            return False
    goal = expand(domain, replace(problem, goal=(), goal_formulas=(formula,)))
    is_open = not blames_a_fact(domain, problem, goal) if goal.impossible else not goal.exact
    return is_open or _picks_from_a_bag(domain, formula)


def _picks_from_a_bag(domain: Domain, formula: Formula) -> bool:
    """A variable has a type that nothing takes twice, so that its objects may be counted.

    With no declared types, any variable may turn out to.
    """
    own = [types for _, types in bound_in(formula)]
    if len(domain.types) == 1:
        return bool(own)
    parameters = (action.parameters.values() for action in domain.actions.values())
    uses = [own, *domain.predicates.values(), *parameters]
    kinds = frozenset[str]().union(*own)
    return any(all(sum(kind in types for types in use) < 2 for use in uses) for kind in kinds)


def _text(domain: Domain, formula: Formula) -> str:
    match formula:
        case Not(And(parts)):
            negations = (negated(part) for part in parts)
            return f"(or {' '.join(_text(domain, part) for part in negations)})"
        case Not(part):
            return f"(not {_text(domain, part)})"
        case And(parts):
            return f"(and {' '.join(_text(domain, part) for part in parts)})"
        case Exists(variables, body):
            declared = " ".join(f"{name} - {type_name(domain, types)}" for name, types in variables)
            return f"(exists ({declared}) {_text(domain, body)})"
    assert isinstance(formula, tuple)
    return show(formula)
