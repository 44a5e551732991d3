"""The first drafts: a rule for each way to meet a goal, with or without rules that lay in stock."""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from verifybag._pddl.model import EQUALS, show_literal
from verifybag._pddl.sorts import sorts_of
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.moves import Move
from verifybag._rules.policy import GO, Rule
from verifybag._search.learning.drafts import Draft, DraftRule
from verifybag._search.learning.macros import Chaining, Macro

_MOST_STOCKED = 5


def first_drafts(chaining: Chaining, kinds: Sequence[tuple[str, bool]]) -> Iterator[Draft]:
    """Whole macros first; then those that find one kind of passing fact ready, two, or all."""
    everything = chaining.domain.changed_predicates
    single = _stocking(chaining, kinds, everything)
    passing = sorted({r.macro.target[0][0] for r in single if r.role == "supply"})[:_MOST_STOCKED]
    for size in (0, 1, 2):
        yield from (_stocking(chaining, kinds, some) for some in combinations(passing, size))
    yield single


def _stocking(
    chaining: Chaining, kinds: Sequence[tuple[str, bool]], stocked: Collection[str]
) -> Draft:
    """A step that cannot be undone comes last, and the rules that it would disable come before."""
    rules = [DraftRule(m, "goal") for kind in kinds for m in chaining.macros(*kind, stocked)]
    rules.sort(key=lambda rule: -len(rule.macro.lasting))  # the pickiest first
    done = set[str]()
    for rule in rules:
        for atom in (atom for atom, sign in rule.macro.needs if sign and atom[0] not in done):
            is_passing = chaining.is_passing(rule.macro, atom)
            found = chaining.macros(atom[0], True, stocked)
            if found := [m for m in found if is_passing or _is_one_way(chaining, m)]:
                done.add(atom[0])
                rules += (helper(m, is_one_way=not is_passing) for m in found)
    others = [rule for rule in rules if rule.role != "goal"]
    late = {r: (r.role == "advance", sum(_disables(r, o) for o in others)) for r in others}
    return tuple(sorted(rules, key=lambda rule: late.get(rule, (False, -1))))


def helper(macro: Macro, is_one_way: bool = False) -> DraftRule:
    """One that uses nothing up would apply for ever, so it asks that its target be false."""
    atom, sign = macro.target
    is_spent = any((fact, not value) in macro.needs for fact, value in macro.changes)
    guard = () if is_spent else (show_literal((atom, not sign)),)
    return DraftRule(macro, "advance" if is_one_way else "supply", guard)


def _is_one_way(chaining: Chaining, macro: Macro) -> bool:
    """It takes one fact of its target's kind to another, and is no journey."""
    is_step = any(atom[0] == macro.target[0][0] for atom in macro.changed(False))
    is_linked = any(len(atom) > 2 and atom[0] != EQUALS for atom, _ in macro.lasting)
    return (
        is_step
        and is_linked
        and not any(m.fact[0] == macro.target[0][0] and _is_way(m, macro) for m in chaining.moves)
    )


def _is_way(move: Move, macro: Macro) -> bool:
    return any(way.action.name == step[0] for way in move.ways for step in macro.steps)


def _disables(one: DraftRule, other: DraftRule) -> bool:
    lost = {(atom[0], not value) for atom, value in one.macro.changes}
    return one != other and any((atom[0], sign) in lost for atom, sign in other.macro.needs)


def from_goal_rules(task: RuleTask, rules: Sequence[Rule]) -> Draft:
    """Rules of version 1, which were lifted from plans, in the actions as they are written."""
    domain, found = task.written, []
    for rule in rules:
        steps = tuple(task.plan(rule.steps))
        sorts: dict[str, frozenset[str]] = {}
        for step in steps:
            action = domain.actions.get(step[0])
            own = domain.predicates[step[1]] if step[0] == GO else ()
            kinds = [sorts_of(action, name) for name in action.parameters] if action else own
            sorts |= dict(zip(step[len(step) - len(kinds) :], kinds, strict=True))
        sorts = dict(zip(rule.goal[0][1:], domain.predicates[rule.goal[0][0]], strict=True)) | sorts
        guard = [*((a, True) for a in rule.requires), *((a, False) for a in rule.forbids)]
        macro = Macro(steps, rule.goal, domain, sorts)
        found.append(DraftRule(macro, "goal", tuple(map(show_literal, guard))))
    return tuple(sorted(found, key=lambda rule: -len(rule.macro.lasting)))
