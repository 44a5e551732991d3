"""The slips that take a problem to see: impossible goals, dead actions and odd starts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from verifybag._commands.inputs import Pddl
from verifybag._core.errors import LimitError, counted, listed, quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding
from verifybag._explain.groups.causes import Cause, Explainer
from verifybag._explain.groups.odd_start import missing_values, odd_objects, swapped_facts
from verifybag._pddl.goals import Expansion, expand
from verifybag._pddl.model import Action, show
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.reachable import Goal, Reachable, clashes, is_narrowed

NO_PLAN = "there is no plan: "

_MAX_OF_A_KIND = 10
_MAX_GOALS_EXPLAINED = 50

_Root = tuple[str, str]


def problem_slips(pddl: Pddl, task: Task, groups: Sequence[Group]) -> list[Finding]:
    """The groups must be proved, and true at the start. An error means that there is no plan."""
    assert task.problem
    checkpoint("looking for slips in the problem")
    findings = list(islice(swapped_facts(pddl.domain, pddl.problem), _MAX_OF_A_KIND))
    findings = findings or list(islice(odd_objects(task.domain, task.problem), _MAX_OF_A_KIND))
    findings += islice(missing_values(pddl.domain, pddl.problem), _MAX_OF_A_KIND)
    return findings + impossibilities(pddl, task, groups)


def as_warning(finding: Finding) -> Finding:
    return replace(finding, severity="warning") if finding.severity == "error" else finding


def impossibilities(pddl: Pddl, task: Task, groups: Sequence[Group]) -> list[Finding]:
    """The impossible goals, and then the dead actions."""
    assert task.problem
    if is_narrowed(pddl.domain, pddl.problem):
        return []
    if pddl.problem.goal_formulas:
        return _of_expanded(pddl, task, groups)
    found = {tuple(goals): group for group, goals in clashes(task.domain, task.problem, groups)}
    findings = [_clash(pddl, found[goals], goals) for goals in islice(found, _MAX_OF_A_KIND)]
    try:
        reachable = Reachable(pddl.domain, pddl.problem)
    except LimitError as error:
        what = "goals and actions were not checked for reachability"
        return [*findings, _not_checked(pddl, what, error)]
    if reachable.unmet_goals or reachable.dead_actions:
        findings += _unreached(pddl, reachable)
    return findings


def _of_expanded(pddl: Pddl, task: Task, groups: Sequence[Group]) -> list[Finding]:
    """A goal with formulas is impossible if the literals that it implies are."""
    assert task.problem
    try:
        goal, notes = expand(pddl.domain, pddl.problem), []
    except LimitError as error:
        goal = Expansion(pddl.problem.goal, exact=False)
        notes = [_not_checked(pddl, "only the goal's plain literals were checked", error)]
    read, by_sort = (
        replace(p, goal=goal.literals, goal_formulas=()) for p in (pddl.problem, task.problem)
    )
    findings = impossibilities(Pddl(pddl.domain, read), replace(task, problem=by_sort), groups)
    if goal.impossible and not any(finding.severity == "error" for finding in findings):
        message = f"{NO_PLAN}the goal is false for these objects and static facts"
        findings.insert(0, Finding("error", "impossible-goal", message, read.goal_location))
    return findings + notes


def _not_checked(pddl: Pddl, what: str, error: LimitError) -> Finding:
    """A search for slips that outgrows a limit undoes no proof."""
    checkpoint()  # if it was the time limit, this raises it again
    return Finding(
        "note", "impossible-goal", f"{what}: {error.message}", pddl.problem.goal_location
    )


def _words(goal: Goal) -> str:
    return show(goal[0]) if goal[1] else f"(not {show(goal[0])})"


def _some(words: Sequence[str]) -> str:
    return listed(words if len(words) <= 4 else [*words[:3], f"{len(words) - 3:,} more"])


def _clash(pddl: Pddl, group: Group | None, goals: Sequence[Goal]) -> Finding:
    message = f"{NO_PLAN}the goal asks for {_some([*map(_words, goals)])}"
    why = f"in every reachable state, {group.claim}" if group else "no fact is both true and false"
    advice = "keep only one of these goals" if goals[0][1] else "drop one of these goals"
    place = pddl.problem.locate_goal(goals[-1][0])
    finding = Finding("error", "impossible-goal", message, place, (("why", why), ("help", advice)))
    if group and any(action.end for action in pddl.domain.actions.values()):
        return replace(as_warning(finding), message=f"unless actions overlap, {message}")
    return finding


def _unreached(pddl: Pddl, reachable: Reachable) -> Iterator[Finding]:
    """One finding for the goals, and one for the actions, that share a root cause."""
    explainer = Explainer(reachable.domain, pddl.problem, reachable.facts)
    goals: dict[_Root, tuple[Cause, list[Goal]]] = {}
    for goal in reachable.unmet_goals[:_MAX_GOALS_EXPLAINED]:
        cause = explainer.of_goal(*goal)
        goals.setdefault((cause.kind, cause.subject), (cause, []))[1].append(goal)
    rest = len(reachable.unmet_goals) - _MAX_GOALS_EXPLAINED
    also = [("also", f"{counted(rest, 'later goal')} cannot be reached")] if rest > 0 else []
    for cause, same in goals.values():
        message = f"{NO_PLAN}{_some([*map(_words, same)])} can never hold"
        place = pddl.problem.locate_goal(same[0][0])
        yield Finding("error", "impossible-goal", message, place, (*also, *cause.details))
    actions: dict[_Root, tuple[Cause, list[Action]]] = {}
    for action in reachable.dead_actions:
        cause = explainer.of_action(action)
        actions.setdefault((cause.kind, cause.subject), (cause, []))[1].append(action)
    for root, (cause, dead) in actions.items():
        # A problem may well have no use for an action, and then lacks its objects or its facts.
        suspect = root in goals or cause.kind == "cycle"
        message = (
            f"{_some([quoted(action.name) for action in dead])} can never apply in this problem"
        )
        yield Finding(
            "warning" if suspect else "note",
            "dead-action",
            message,
            dead[0].location,
            cause.details,
        )
