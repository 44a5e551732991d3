"""When an ordered rule applies and what it does, all in terms of the state before it."""

from collections.abc import Iterator
from dataclasses import dataclass

from verifybag._core.errors import quoted
from verifybag._core.limits import checkpoint
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Action, Domain, Step, once_per_domain, substitute
from verifybag._rules.changes import Regression, Write, shared
from verifybag._rules.policy import GO, OrderedRule, step_text
from verifybag._rules.statements import (
    TRUE,
    Statement,
    conjunction,
    fresh_variables,
    from_formula,
    literals,
    negation,
    substituted,
)
from verifybag._rules.travel import Journey


@dataclass(frozen=True, eq=False)
class RuleEffect:
    rule: OrderedRule
    variables: Variables
    """Its parameters, and the origin of each `:go`."""
    needs: tuple[tuple[int, Statement], ...]
    """Each with the number of its step; 0 is the guard. The traces of a `:go` are left out."""
    applies: Statement
    journeys: dict[int, Journey]
    """By the number of the step."""
    route: Statement
    """What is known of the ways that the journeys take."""
    objections: tuple[tuple[str, Statement], ...]
    """What must be impossible, for the rest to be true of the real steps; and that in words."""
    regression: Regression

    def after(self, statement: Statement, variables: Variables = ()) -> Statement:
        return self.regression.of(statement, variables)


@once_per_domain
def effect_of(domain: Domain, rule: OrderedRule) -> RuleEffect:
    """The domain's types are sorts. Each parameter has only the sorts that its steps admit."""
    journeys = {
        number: Journey(domain, dict(rule.parameters), step[1:], number)
        for number, step in enumerate(rule.steps, 1)
        if step[0] == GO
    }
    variables = (*rule.parameters, *((go.origin, go.places) for go in journeys.values()))
    real = plain = Regression(domain, dict(variables))
    needs = [(0, rule.guard.statement)] if rule.guard else []
    objections: list[tuple[str, Statement]] = []
    for number, step in enumerate(rule.steps, 1):
        checkpoint()
        go, where = journeys.get(number), f"in {quoted(rule.name)}"
        wanted = go.needs if go else _precondition(domain, step)
        needs += [(number, need) for need in map(plain.of, wanted) if need != TRUE]
        if real is not plain and real.of(whole := conjunction(wanted)) != plain.of(whole):
            words = f"{where}, {step_text(step)} can be taken whatever was done on the way to it"
            objections.append((words, negation(real.of(whole))))
        if go:
            words = f"{where}, what {step_text(step)} moves is in one place"
            objections.append((words, real.of(go.is_in_two_places)))
        later = plain.then(go.writes if go else _writes(domain, step, plain))
        if real is plain and not (go and go.traces):
            real = later
        else:
            real = real.then([*go.writes, *go.traces] if go else _writes(domain, step, real))
        plain = later
    applies = conjunction(need for _, need in needs)
    route = conjunction(go.route for go in journeys.values())
    return RuleEffect(
        rule, variables, tuple(needs), applies, journeys, route, tuple(objections), real
    )


def _bound(domain: Domain, step: Step) -> tuple[Action, dict[str, str]]:
    action = domain.actions[step[0]]
    return action, dict(zip(action.parameters, step[1:], strict=True))


def _precondition(domain: Domain, step: Step) -> list[Statement]:
    action, binding = _bound(domain, step)
    formulas = (from_formula(domain, formula) for formula in action.formulas)
    parts = (*literals(action.requires, action.forbids), *formulas)
    return [substituted(part, binding) for part in parts]


def _writes(domain: Domain, step: Step, before: Regression) -> Iterator[Write]:
    """Deletes come first, as adds win."""
    action, binding = _bound(domain, step)
    adds = [Write(substitute(atom, binding), True) for atom in action.adds]
    yield from (Write(substitute(atom, binding), False) for atom in action.deletes)
    for effect in action.conditional:
        variables = fresh_variables(sorts for _, sorts in effect.variables)
        names = binding | dict(zip(dict(effect.variables), dict(variables), strict=True))
        condition = substituted(from_formula(domain, effect.condition), names)
        scope = variables, shared(before.of(condition, variables))
        yield from (Write(substitute(atom, names), False, *scope) for atom in effect.deletes)
        adds += (Write(substitute(atom, names), True, *scope) for atom in effect.adds)
    yield from adds
