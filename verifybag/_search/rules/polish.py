"""Improving a proved policy: fewer assumptions, no needless rule, and shortcuts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import EQUALS, Atom, Domain, Types, substitute
from verifybag._prove.groups.groups import Group, fitting
from verifybag._prove.rules.family import Family
from verifybag._rules.policy import GO, Rule
from verifybag._rules.schemas import RuleSchema, schema_of
from verifybag._search.groups.invariants import breakers
from verifybag._search.rules.follow import follow
from verifybag._search.rules.matching import applications
from verifybag._search.rules.models import ModelState, go_steps
from verifybag._search.rules.repair import Closed, Repairer
from verifybag._search.rules.tidy import tidied

_RULES_FOR_A_GROUP = 3
_EXAMPLES_RUN = 4
_MAX_GOALS_RUN = 60


def with_fewer_assumptions(repairer: Repairer, closed: Closed) -> Closed:
    """Most groups that the examples share are accidents, and worth a rule or two to be rid of."""
    for group in reversed(closed.family.assumed):
        checkpoint("dropping assumptions")
        family = closed.family
        fewer = [other for other in family.assumed if other != group]
        if not _movers_stay_single(family, fewer):
            continue
        if isinstance(again := repairer.close(family.rules, fewer, _RULES_FOR_A_GROUP), Closed):
            closed = again
    return closed


def _movers_stay_single(family: Family, assumed: Sequence[Group]) -> bool:
    return not any(any(breakers(family.domain, group, assumed)) for group in family.mover_groups)


def without_needless_rules(repairer: Repairer, closed: Closed) -> Closed:
    for schema in sorted(closed.family.schemas, key=lambda schema: -_length(schema)):
        family = closed.family
        if _is_needless(family, schema):
            again = repairer.close([r for r in family.rules if r != schema.rule], family.assumed, 0)
            if isinstance(again, Closed) and not any(map(again.family.outside, repairer.examples)):
                closed = again
    return closed


def _is_needless(family: Family, schema: RuleSchema) -> bool:
    """Another rule, with no more steps, applies wherever this one does."""
    rivals = (m for m in family.schemas if m is not schema and _length(m) <= _length(schema))
    return any(_is_as_general(family.domain, rival, schema) for rival in rivals)


def _is_as_general(domain: Domain, rival: RuleSchema, schema: RuleSchema) -> bool:
    """Tried in a state that has an object for each variable, and only what the rule needs."""
    if not _denied(rival) <= _denied(schema):
        return False
    types = _types_that_move(schema)
    binding = {variable: variable[1:] + "!" for variable in types}
    objects = {
        binding[v]: min(sorts, key=lambda s: (-len(domain.types.get(s, ())), s))
        for v, sorts in types.items()
    }
    facts, added = list[Atom](), list[Atom]()
    for op in schema.operators:
        for earlier in (a for a in added if op.origin and a[0] == op.requires[0][0]):
            binding |= (
                fitting(substitute(op.requires[0], {**binding, op.origin: op.origin}), earlier)
                or {}
            )
        facts += (f for a in op.requires if (f := substitute(a, binding)) not in added)
        added += (substitute(atom, binding) for atom in op.adds)
    crossings = list(go_steps(schema, binding))
    facts += (guard for _, _, guards in crossings for guard in guards if guard not in added)
    zones = tuple((owner, tuple(ends)) for owner, ends, _ in crossings)
    state = ModelState({**objects, **domain.constants}, tuple(facts), zones).cut_to(
        [(schema, binding)], facts
    )
    goal = substitute(schema.rule.goal[0], binding), schema.rule.goal[1]
    return rival.is_for(goal, state.objects) and any(
        applications(state.situation(), rival, goal[0])
    )


def _types_that_move(schema: RuleSchema) -> Types:
    """Of all its variables. Where only some subtypes have moves, a mover is of one of those."""
    options = [option for op in schema.operators for option in op.options]
    types = {**schema.variables, **{v: s for option in options for v, s in option.hidden.items()}}
    for option in options:
        for name, sorts in option.move.movers:
            if (term := option.terms[name]) in types:
                types[term] = types[term] & sorts or types[term]
    return types


def _denied(schema: RuleSchema) -> set[str]:
    return {atom[0] for op in schema.operators for atom in op.forbids}


def _length(schema: RuleSchema) -> int:
    return sum(step[0] != GO for step in schema.rule.steps)


def with_shortcuts(repairer: Repairer, closed: Closed) -> Closed:
    """A part of a rule is a rule too, if it shortens the examples' plans and keeps the proof."""
    small = [example for example in repairer.examples if len(example.goal) <= _MAX_GOALS_RUN]
    trials = sorted(small, key=lambda example: len(example.goal))[-_EXAMPLES_RUN:]

    def length(family: Family) -> float:
        runs = [follow(family, example) for example in trials]
        return sum(float("inf") if run.stuck else len(run.steps) for run in runs)

    best = length(closed.family)
    seen = {fact[0] for example in trials for fact in example.init}
    seen |= {a[0] for m in closed.family.schemas for a, added in m.net_effects.items() if added}
    for part in dict.fromkeys(e for m in closed.family.schemas for e in _parts(repairer.domain, m)):
        checkpoint("looking for shortcuts")
        family, schema = closed.family, schema_of(repairer.domain, part)
        if part in family.rules or not _may_apply(schema, seen) or _is_needless(family, schema):
            continue
        rules, assumed = [*family.rules, part], family.assumed
        shorter = length(repairer.family(rules, assumed))
        if shorter < best and isinstance(again := repairer.close(rules, assumed, 0), Closed):
            closed, best = again, shorter
    return closed


def _may_apply(schema: RuleSchema, predicates: Iterable[str]) -> bool:
    """In a state whose facts have only these predicates."""
    available = {*predicates, EQUALS}
    for op in schema.operators:
        if any(atom[0] not in available for atom in op.requires):
            return False
        available.update(atom[0] for atom in op.adds)
    return True


def _parts(domain: Domain, schema: RuleSchema) -> Iterator[Rule]:
    """Runs of its steps that end in a fact like its goal; the shortest first.

    Each keeps the static conditions of the steps skipped before it, so it promises what they did.
    """
    operators, (goal, sign) = [op for op in schema.operators if op.step], schema.rule.goal
    cuts = [0, *(n for n, op in enumerate(operators, 1) if op.step[0] != GO)]
    for start, end in sorted(combinations(cuts, 2), key=lambda cut: cut[1] - cut[0]):
        last, kept = operators[end - 1], operators[start:end]
        needs = {atom for op in kept for atom in op.requires}
        skipped = (a for op in operators[:start] for a in op.requires if a not in needs)
        static = (a for a in skipped if a[0] not in domain.changed_predicates and a[0] != EQUALS)
        requires = tuple(dict.fromkeys([*schema.rule.requires, *static]))
        for fact in (a for a in (last.adds if sign else last.deletes) if a[:2] == goal[:2]):
            yield tidied(domain, Rule((fact, sign), tuple(op.step for op in kept), requires))
