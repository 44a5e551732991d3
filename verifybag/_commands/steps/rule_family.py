"""The family of a rule policy, and why a problem is outside it, in the domain's words."""

from collections.abc import Iterator, Sequence
from typing import Literal

from verifybag._errors import listed, quoted
from verifybag._pddl.model import COUNTED, EQUALS, Problem, show
from verifybag._pddl.rules.macros import Macro
from verifybag._pddl.rules.moves import Move
from verifybag._pddl.rules.policy import GO, Goal, goal_text
from verifybag._prove.domain.groups import Group
from verifybag._prove.rules.family import Family, Outside, mover_group
from verifybag._results import Finding

_RULES_TOLD = 3
_FACTS_SHOWN = 6


def family_in_words(family: Family) -> tuple[str, ...]:
    """A sentence, and a line for each thing that it asks of a problem."""
    return (
        f"every problem of {family.domain.name}, on any map and of any size, "
        "in which each goal is met at the start or has a rule that applies there",
        *(line for kind in family.kinds for line in _kind_in_words(kind)),
        *(_zone_in_words(family, move) for move in family.moves),
        *map(assumption_in_words, family.groups),
        *(f"no two goals lie in one group: {_at_most(group)}" for group in family.apart),
        "no goal is the opposite of another",
        "a goal that is met at the start is of a kind that some rule is for, "
        "or else no rule can undo it",
    )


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
    goals = listed(map(goal_text, outside.goals[:_FACTS_SHOWN]))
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
        details.append(("why", "\n".join(_kind_in_words(family.kinds[kind]))))
    place = problem.locate_goal(outside.goals[0][0])
    return Finding(severity, "family", message, place, tuple(details))


def _at_most(group: Group) -> str:
    return group.claim.replace("exactly one of:", "at most one of:", 1)


def _kind_in_words(kind: Sequence[Macro]) -> Iterator[str]:
    """The shortest rules are told."""
    told = sorted(kind, key=lambda macro: len(macro.rule.steps))[:_RULES_TOLD]
    for macro in told:
        yield f"a goal {goal_text(macro.rule.goal)} has a rule {_needs_in_words(macro)}"
    if rest := len(kind) - len(told):
        longer = f"one of {rest} longer rules" if rest > 1 else "the longest rule"
        yield f"a goal {goal_text(told[0].rule.goal)} has a rule also where {longer} applies"


def _needs_in_words(macro: Macro) -> str:
    """What its steps need and no earlier step gives, taking different variables to differ."""
    given: set[Goal] = set()
    needs: dict[Goal, None] = {}
    visits: dict[str, dict[str, None]] = {}
    for stage in macro.stages:
        if stage.step[:1] == (GO,) and stage.options:
            mover = tuple(COUNTED if term == stage.origin else term for term in stage.requires[0])
            visits.setdefault(show(mover), {})[stage.target] = None
        else:
            literals = [*((a, True) for a in stage.requires), *((a, False) for a in stage.forbids)]
            needs |= {literal: None for literal in literals if literal not in given}
        given |= {*((a, True) for a in stage.adds), *((a, False) for a in stage.deletes)}
    facts = " ".join(map(goal_text, needs))
    zones = (f"the zone of {mover} takes in {listed(places)}" for mover, places in visits.items())
    parts = [*filter(None, [facts]), *zones]
    return f"where {', and '.join(parts)}" if parts else "in any state"


def _zone_in_words(family: Family, move: Move) -> str:
    group = mover_group(family.domain, move)
    actions = listed(quoted(way.action.name) for way in move.ways)
    edges = dict.fromkeys(a[0] for way in move.ways for a in way.edge.conditions if a[0] != EQUALS)
    guards = dict.fromkeys(atom[0] for atom in (*move.requires, *move.forbids) if atom[0] != EQUALS)
    lets = "let" if len(guards) > 1 else "lets"
    return (
        f"the zone of {show(group.instance(group.variables)[0])} is the places "
        f"that it can go to and come back from by {actions}"
        + (f", according to {listed(map(quoted, edges))}" if edges else "")
        + (f", if {listed(map(quoted, guards))} {lets} it move" if guards else "")
    )
