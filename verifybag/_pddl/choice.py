"""A goal that leaves a choice, such as "some crate is open", as one last action."""

from dataclasses import replace

from verifybag._pddl.goals import expand
from verifybag._pddl.logic import And, Comparison, Exists, Formula, Not, atoms_in, subformulas
from verifybag._pddl.model import Action, Domain, Problem
from verifybag._pddl.sorts import type_name

GOAL_STEP = "goal!"
"""The action, and the fact that it adds. No file can have this name."""


def with_goal_step(domain: Domain, problem: Problem) -> tuple[Domain, Problem] | None:
    """The action needs what is chosen, and nothing can follow it; so the plans are the same.

    The objects that the choice names become constants. None if there is no such choice.
    """
    chosen = tuple(f for f in problem.goal_formulas if _is_a_choice(domain, problem, f))
    if not chosen:
        return None
    terms = (term for formula in chosen for atom in atoms_in(formula) for term in atom[1:])
    named = {t: problem.objects[t] for t in terms if t[0] != "?" and t not in domain.constants}
    done, place = (GOAL_STEP,), problem.goal_location or domain.location
    actions = {name: replace(a, forbids=(*a.forbids, done)) for name, a in domain.actions.items()}
    actions[GOAL_STEP] = Action(GOAL_STEP, {}, (), (done,), (done,), (), place, formulas=chosen)
    return replace(
        domain,
        constants={**domain.constants, **named},
        predicates={**domain.predicates, GOAL_STEP: ()},
        actions=actions,
    ), replace(
        problem,
        goal=(*problem.goal, (done, True)),
        goal_formulas=tuple(formula for formula in problem.goal_formulas if formula not in chosen),
        choices=tuple(_text(domain, formula) for formula in chosen),
        chosen_objects=frozenset(named),
    )


def _is_a_choice(domain: Domain, problem: Problem, formula: Formula) -> bool:
    """It needs no `forall`, and yet is no conjunction."""
    for part, positive in subformulas(formula):
        if isinstance(part, Comparison) or (isinstance(part, Exists) and not positive):
            return False
    goal = expand(domain, replace(problem, goal=(), goal_formulas=(formula,)))
    return not (goal.exact or goal.impossible)


def _text(domain: Domain, formula: Formula) -> str:
    match formula:
        case Not(And(parts)):
            negations = (part.part if isinstance(part, Not) else Not(part) for part in parts)
            return f"(or {' '.join(_text(domain, part) for part in negations)})"
        case Not(part):
            return f"(not {_text(domain, part)})"
        case And(parts):
            return f"(and {' '.join(_text(domain, part) for part in parts)})"
        case Exists(variables, body):
            declared = " ".join(f"{name} - {type_name(domain, types)}" for name, types in variables)
            return f"(exists ({declared}) {_text(domain, body)})"
    assert isinstance(formula, tuple)
    return f"({' '.join(formula)})"
