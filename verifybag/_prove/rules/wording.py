"""The family of a rule policy, and why a problem is outside it, in the domain's words."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from verifybag._core.errors import listed, quoted
from verifybag._core.limits import checkpoint, timed
from verifybag._core.results import Finding
from verifybag._pddl.model import ArgumentPosition, Domain, Problem, show, show_literal
from verifybag._prove.groups.groups import Group
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.conditions import (
    declaration,
    rule_in_words,
    where,
    with_types,
    zone_atom,
)
from verifybag._prove.rules.family import Family, Outside
from verifybag._rules.moves import FROM, TO, Move
from verifybag._rules.schemas import RuleSchema

_RULES_TOLD = 3
_FACTS_SHOWN = 6


def family_in_words(family: Family) -> tuple[str, ...]:
    """A sentence, and a line for each thing that it asks of a problem."""
    return (
        f"every problem of {family.domain.name}, on any map and of any size, "
        "in which each goal is met at the start or has a rule that applies there",
        *(line for kind in family.kinds for line in _kind_in_words(family, kind)),
        *(_zone_in_words(family.domain, move) for move in family.moves),
        *map(assumption_in_words, family.groups),
        *(f"no two goals lie in one group: {_at_most(group)}" for group in family.apart),
        "no goal is the opposite of another",
        *_met_goals_in_words(family),
    )


def claim_family(ledger: Ledger, family: Family, sampled: bool = False) -> None:
    """Samples keep goals apart by all the domain's groups, and a proof by those that it needs."""
    first, *rest = family_in_words(family)
    if sampled and family.apart:
        first = f"the one sampled from, which `certify` may widen: {first}"
    ledger.claim(family=(first, *rest))
    ledger.assume(map(assumption_in_words, family.groups))


def assumption_in_words(group: Group) -> str:
    return f"at the start, {group.claim}"


def outside_finding(
    family: Family,
    outside: Outside,
    problem: Problem,
    severity: Literal["error", "warning", "note"] = "error",
) -> Finding:
    """It names the goal or the assumption, where the problem has it."""
    details: list[tuple[str, str]] = []
    if not outside.goals:
        assert outside.group
        message = f"the start breaks the assumption that {outside.group.claim}"
        place = problem.locate(outside.facts[0]) if outside.facts else problem.init_location
        details.append(("facts", " ".join(map(show, outside.facts[:_FACTS_SHOWN])) or "none"))
        return Finding(severity, "family", message, place, tuple(details))
    goals = listed(map(show_literal, outside.goals[:_FACTS_SHOWN]))
    if outside.group:
        message = f"the goals {goals} lie in one group: {_at_most(outside.group)}"
    elif outside.goals[1:]:
        message = f"the goals {goals} contradict each other"
    elif (kind := family.kind_of(outside.goals[0], problem.objects, problem.init)) is None:
        fact, wanted = outside.goals[0]
        why = ", and a rule could undo it" if (fact in problem.init) == wanted else ""
        message = f"the policy has no rule for a goal such as {goals}{why}"
    else:
        message = f"no rule applies to the goal {goals} at the start"
        why = "\n".join(_kind_in_words(family, family.kinds[kind]))
        details.append(("why", why or "no rule for such a goal can ever apply"))
    place = problem.locate_goal(outside.goals[0][0])
    return Finding(severity, "family", message, place, tuple(details))


def _at_most(group: Group) -> str:
    return group.claim.replace("exactly one of:", "at most one of:", 1)


def _kind_in_words(family: Family, kind: Sequence[RuleSchema]) -> Iterator[str]:
    """The shortest rules are told."""
    told = sorted(kind, key=lambda schema: len(schema.rule.steps))[:_RULES_TOLD]
    for schema in told:
        yield from rule_in_words(family, schema)
    if rest := len(kind) - len(told):
        longer = f"one of {rest} longer rules" if rest > 1 else "the longest rule"
        yield f"a goal {show_literal(told[0].rule.goal)} has a rule also where {longer} applies"


def _zone_in_words(domain: Domain, move: Move) -> str:
    """The edges of each of its actions."""
    edges = []
    for way in move.ways:
        edge, known = way.edge, {FROM, TO, *dict(move.variables)}
        ends = with_types(domain, {end: edge.parameters[end] for end in (FROM, TO)})
        others = {name: sorts for name, sorts in edge.parameters.items() if name not in known}
        literals = [*((a, True) for a in edge.requires), *((a, False) for a in edge.forbids)]
        condition = where(domain, others, map(show_literal, literals))
        edges.append(f"by {quoted(way.action.name)}{ends} {condition}")
    atom = zone_atom(move, {name: name for name in move.owners}, ("?a", "?b"))
    return (
        f"{atom} says that ?a is ?b, or each leads to the other by steps from {FROM} to {TO}: "
        + "; or ".join(edges)
    )


class _Goals(NamedTuple):
    """Those with a predicate and a sign whose arguments have some types and type facts."""

    predicate: str
    sign: bool
    types: tuple[frozenset[str], ...]
    type_facts: tuple[ArgumentPosition, ...] = ()

    def overlap(self, other: "_Goals") -> bool:
        pairs = zip(self.types, other.types, strict=False)
        return self[:2] == other[:2] and all(own & theirs for own, theirs in pairs)

    def include(self, other: "_Goals") -> bool:
        pairs = zip(self.types, other.types, strict=False)
        return self[:2] == other[:2] and not self.type_facts and all(a >= b for a, b in pairs)

    def words(self, domain: Domain) -> str:
        variables = {f"?x{place}": sorts for place, sorts in enumerate(self.types, 1)}
        goal = show_literal(((self.predicate, *variables), self.sign))
        type_facts = " ".join(show((unary, f"?x{place}")) for unary, place in self.type_facts)
        typed = declaration(domain, variables)
        return goal + f" for {typed}" * (" - " in typed) + f" with {type_facts}" * bool(type_facts)


def _met_goals_in_words(family: Family) -> Iterator[str]:
    """A met goal that no rule is for is never restored, so no rule may be able to undo it."""
    ruled = dict.fromkeys(
        _Goals(schema.rule.goal[0][0], schema.rule.goal[1], schema.goal_types, schema.type_facts)
        for schema in family.schemas
    )
    undone = dict.fromkeys(
        _Goals(atom[0], not is_added, tuple(map(schema.types_of, atom[1:])))
        for schema in timed(family.schemas)
        for atom, is_added in schema.net_effects.items()
    )
    barred = []
    for goals in undone:
        checkpoint()
        is_told = any(other != goals and other.include(goals) for other in undone)
        if not is_told and not any(other.include(goals) for other in ruled):
            barred.append(goals)
    excepted = [goals for goals in timed(ruled) if any(map(goals.overlap, barred))]
    if barred:
        these, those = ("; ".join(g.words(family.domain) for g in s) for s in (barred, excepted))
        yield (
            f"no goal that is met at the start is one that a rule may undo: {these}"
            + f"; unless it is one that rules are for: {those}" * bool(those)
        )
