"""What `generalize` says of a family that it found, or of what stood in its way."""

from collections.abc import Iterator

from verifybag._core.errors import counted, listed, quoted
from verifybag._core.results import Finding, Witness
from verifybag._explain.ordered.doubts import no_family_finding
from verifybag._explain.rules.learning import TRY_LINT
from verifybag._pddl.model import Domain, show_literal
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import Goal, step_text
from verifybag._rules.statements import (
    Holds,
    Negation,
    Statement,
    conjunction,
    exists,
    parts_of,
    predicates_of,
    same,
)
from verifybag._rules.structure import Structure
from verifybag._rules.transitions import RuleEffect
from verifybag._search.families.choice import NoFamily
from verifybag._search.families.sizes import size_bounds
from verifybag._search.learning.climbing import Setback
from verifybag._search.ordered.oracle import problem_of
from verifybag._search.ordered.printing import Printer, UnwritableError

_EDIT = "the best rules that were found are shown; edit them, and give them to `--rules`"
_LARGER = "add an example that is larger in this way"


def bounded_sizes(family: OrderedFamily) -> Iterator[Finding]:
    for bound in size_bounds(family):
        if isinstance(subject := bound.subject, str):
            what = f"{counted(bound.most, 'object')} of type {subject}"
        else:
            blanks = ["_"] * len(family.domain.predicates[subject[0]])
            like = show_literal(((subject[0], *blanks), subject[1]))
            what = f"{counted(bound.most, 'unmet goal')} like {like}"
        because = ("because", "\n".join(each.text for each in bound.assumptions))
        message = f"no problem of the family has more than {what}"
        yield Finding("warning", "bounded-family", message, None, (because, ("help", _LARGER)))


def obstacle_finding(
    task: RuleTask, family: OrderedFamily, why: Setback | NoFamily
) -> tuple[Finding, Witness | None]:
    """With the problem that the rules or their proof could not get past."""
    if isinstance(why, Setback):
        finding = _failed_run(family, why)
        return finding, task.ordered_witness(finding.message, why.problem)
    found = no_family_finding(task, family, why)
    message = f"the rules solve the examples, but {found.message}"
    finding = Finding("error", "obstacle", message, None, (*found.details[:-1], ("help", _EDIT)))
    if not why.model:
        return finding, None
    problem = problem_of(family.domain, why.model.state, family.policy.goal_kinds)
    return finding, task.ordered_witness(message, problem)


def _failed_run(family: OrderedFamily, why: Setback) -> Finding:
    state, problem = Structure(why.problem.objects, sorted(why.facts)), why.problem
    unmet = [goal for goal in problem.goal if (goal[0] in state.facts) != goal[1]]
    goal = next(iter(unmet), problem.goal[0])
    advice = _EDIT
    if not why.going_round:
        step, reason = _lack(family, state, goal)
        advice += f"\n{TRY_LINT}"
    else:
        names = listed(quoted(family.policy.rules[number].name) for number in why.going_round)
        step, reason = "", f"goals get in each other's way, and the run goes round by {names}"
    shown = [("goal", f"{show_literal(goal)}, in {problem.name}"), ("step", step), ("help", advice)]
    details = tuple((label, text) for label, text in shown if text)
    return Finding("error", "obstacle", reason, problem.locate_goal(goal[0]), details)


def _lack(family: OrderedFamily, state: Structure, goal: Goal) -> tuple[str, str]:
    """Of the rules for the goal, the one that gets furthest: its step, and what is in the way."""
    found: list[tuple[int, RuleEffect, Statement]] = []
    for effect in family.effects:
        for write in effect.regression.writes:
            if (write.atom[0], write.value) == (goal[0][0], goal[1]) and not write.variables:
                found += _first_lack(
                    family.domain, effect, state, same(write.atom[1:], goal[0][1:])
                )
    if not found:
        return "", f"no short run of actions was found that brings about {show_literal(goal)}"
    number, effect, need = max(found, key=lambda lack: lack[0])
    try:
        text = Printer(family.domain, dict(effect.variables)).text(need)
    except UnwritableError:
        text = "a way there and back"
    where = step_text(effect.rule.steps[number - 1]) if number else "the guard"
    return f"{where} of {quoted(effect.rule.name)} needs {text}", _kind(
        family.domain, effect, number, need
    )


def _first_lack(
    domain: Domain, effect: RuleEffect, state: Structure, aim: Statement
) -> Iterator[tuple[int, RuleEffect, Statement]]:
    """What no action changes is asked for first, so that the objects are the right ones."""
    needs = [(number, part) for number, need in effect.needs for part in parts_of(need)]
    changed, met = domain.changed_predicates, [aim]
    for number, need in sorted(needs, key=lambda pair: bool(changed & predicates_of(pair[1]))):
        met.append(need)
        if not state.satisfies(exists(effect.variables, conjunction(met))):
            yield number, effect, need
            return


def _kind(domain: Domain, effect: RuleEffect, number: int, need: Statement) -> str:
    atom, sign = (need.part, False) if isinstance(need, Negation) else (need, True)
    if not number:
        return "goals wait for each other, and no order for them was found"
    if number in effect.journeys:
        return "a place cannot be reached by moves that can be undone"
    if domain.changed_predicates.isdisjoint(predicates_of(need)):
        return "a goal needs a longer way than any rule takes: the problem's fixed facts fit none"
    if not (isinstance(atom, Holds) and isinstance(atom.head, str)):
        return "a step has a condition that no rule brings about"
    actions = domain.actions.values()
    if not any(a[0] == atom.head for x in actions for a in (x.adds if sign else x.deletes)):
        return f"{quoted(atom.head)} runs out or cannot be undone, and no rule saves it"
    return (
        f"something is in the way: no rule was found that brings about {quoted(atom.head)} in time"
    )
