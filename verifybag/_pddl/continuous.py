"""Which continuous effects can be followed exactly, in an action that runs alone."""

from verifybag._pddl.logic import (
    And,
    Comparison,
    Expression,
    Formula,
    Operation,
    atoms_in,
    fluents_in,
    subformulas,
)
from verifybag._pddl.model import Action, Domain


def is_linear_in_time(domain: Domain, action: Action) -> bool:
    """Its rates are constant, and `over all` reads what they change only in linear comparisons."""
    updates = [update for effect in action.continuous for update in effect.updates]
    changing = {update.fluent[0] for update in updates}

    def changes(expression: Expression) -> bool:
        return any(fluent[0] in changing for fluent in fluents_in(expression))

    def is_linear(expression: Expression) -> bool:
        match expression:
            case Operation("*", left, right) if changes(left) and changes(right):
                return False
            case Operation("/", _, right) if changes(right):
                return False
            case Operation(_, left, right):
                return is_linear(left) and is_linear(right)
        return True

    def is_steady(formula: Formula) -> bool:
        tests = (part for part, _ in subformulas(formula) if isinstance(part, Comparison))
        return not any(changes(test.left) or changes(test.right) for test in tests)

    def is_convex(formula: Formula) -> bool:
        if isinstance(formula, Comparison):
            return is_linear(formula.left) and is_linear(formula.right)
        derived = any(atom[0] in domain.derived_predicates for atom in atoms_in(formula))
        bodies = [axiom.body for axiom in domain.axioms] if derived else []
        return all(map(is_steady, [formula, *bodies]))

    return (
        not any(effect.variables or effect.condition != And() for effect in action.continuous)
        and not any(changes(update.value) for update in updates)
        and all(map(is_convex, action.over_all.formulas if action.over_all else ()))
    )
