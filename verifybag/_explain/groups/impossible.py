"""Impossible goals and dead actions, with their causes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from verifybag._core.errors import counted, listed, quoted
from verifybag._core.results import Change, Finding, Proposal
from verifybag._explain.groups.causes import Cause, Explainer
from verifybag._pddl.model import Action, Domain, Problem, show_literal
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.goal import GoalEvidence, examine_goal
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.reachable import Goal, Reachable

NO_PLAN = "there is no plan: "

_MAX_OF_A_KIND = 10
_MAX_GOALS_EXPLAINED = 50

_Root = tuple[str, str]


def as_warning(finding: Finding) -> Finding:
    return replace(finding, severity="warning") if finding.severity == "error" else finding


def impossibilities(
    domain: Domain, problem: Problem, task: Task, groups: Sequence[Group]
) -> list[Finding]:
    """For where these are only advice, and no verdict rests on them."""
    return goal_findings(examine_goal(domain, problem, task, groups))


def goal_findings(evidence: GoalEvidence) -> list[Finding]:
    """The impossible goals, and then the dead actions."""
    problem, reachable = evidence.problem, evidence.reachable
    findings = [_clash(evidence, goals) for goals in islice(evidence.clashes, _MAX_OF_A_KIND)]
    if reachable and (reachable.unmet_goals or reachable.dead_actions):
        findings += _unreached(problem, reachable)
    place = problem.goal_location
    if evidence.is_false and not any(finding.severity == "error" for finding in findings):
        message = f"{NO_PLAN}the goal is false for these objects and static facts"
        findings.insert(0, Finding("error", "impossible-goal", message, place))
    return findings + [Finding("note", "impossible-goal", m, place) for m in evidence.not_checked]


def _some(words: Sequence[str]) -> str:
    return listed(words if len(words) <= 4 else [*words[:3], f"{len(words) - 3:,} more"])


def _clash(evidence: GoalEvidence, goals: tuple[Goal, ...]) -> Finding:
    group = evidence.clashes[goals]
    message = f"{NO_PLAN}the goal asks for {_some([*map(show_literal, goals)])}"
    why = f"in every reachable state, {group.claim}" if group else "no fact is both true and false"
    place = evidence.problem.locate_goal(goals[-1][0])
    finding = Finding("error", "impossible-goal", message, place, (("why", why),))
    finding = replace(finding, proposals=tuple(islice(_fewer_goals(goals), 2)))
    if group and evidence.may_overlap:
        return replace(as_warning(finding), message=f"unless actions overlap, {message}")
    return finding


def _fewer_goals(goals: tuple[Goal, ...]) -> Iterator[Proposal]:
    """Of facts that exclude each other one can stay; of those that are all denied, one must go."""
    for goal in goals:
        texts = [show_literal(other) for other in goals if (other != goal) == goals[0][1]]
        title = f"keep only one of these goals: drop {_some(texts)}, for example"
        title = title if goals[0][1] else f"drop one of these goals, such as {texts[0]}"
        yield Proposal(title, tuple(Change(":goal", old=text) for text in texts))


def _unreached(problem: Problem, reachable: Reachable) -> Iterator[Finding]:
    """One finding for the goals, and one for the actions, that share a root cause."""
    explainer = Explainer(reachable.domain, problem, reachable.facts)
    goals: dict[_Root, tuple[Cause, list[Goal]]] = {}
    for goal in reachable.unmet_goals[:_MAX_GOALS_EXPLAINED]:
        cause = explainer.of_goal(*goal)
        goals.setdefault((cause.kind, cause.subject), (cause, []))[1].append(goal)
    rest = len(reachable.unmet_goals) - _MAX_GOALS_EXPLAINED
    also = [("also", f"{counted(rest, 'later goal')} cannot be reached")] if rest > 0 else []
    for cause, same in goals.values():
        message = f"{NO_PLAN}{_some([*map(show_literal, same)])} can never hold"
        place = problem.locate_goal(same[0][0])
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
