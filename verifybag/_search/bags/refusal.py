"""Looking for the steps that break every way to group a sort's positions."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from verifybag._core.results import Finding
from verifybag._pddl.model import ArgumentPosition, Domain
from verifybag._pddl.sorts import Task
from verifybag._prove import smt, solver
from verifybag._prove.bags.refusal import Groupings, NoGrouping, is_assumed, rule_actions_out
from verifybag._prove.groups.counterexample import prove
from verifybag._prove.groups.example import Example
from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.groups.mutex import Groups, _query, keeps
from verifybag._prove.groups.pins import Pins

_MAX_ROUNDS = 300


def refute_groupings(
    task: Task, pins: Pins, sorts: Sequence[str], wanted: Sequence[str]
) -> NoGrouping:
    """Take a way that is left and find what is wrong with it, until none is left or one stands."""
    groupings = Groupings(task, sorts, wanted)
    steps: list[Example] = []
    disabling: list[Groups] = []
    for _ in range(_MAX_ROUNDS):
        groups = _way_left(task.domain, groupings)
        assumed = tuple(group for group in groups if is_assumed(task, pins.groups, group))
        subsets = [*combinations(assumed, 1), assumed] if assumed else []
        if step := next(_breaking_steps(task.domain, groups), None):
            steps.append(step)
            groupings.survive(step)
        elif culprits := next((s for s in subsets if rule_actions_out(task, pins, s)), None):
            disabling.append(culprits)
            groupings.avoid(culprits)
        else:
            break
    return NoGrouping(tuple(steps), tuple(disabling))


def _way_left(domain: Domain, groupings: Groupings) -> Groups:
    labels = [label for own in groupings.labels.values() for label in own.values()]
    terms = dict.fromkeys([*groupings.bagged.values(), *(f"(exact {t})" for t in labels)], "Bool")
    model = solver.evaluate("\n".join(groupings.lines), terms | dict.fromkeys(labels, "Obj"))
    groups = []
    for sort, own in groupings.labels.items():
        if model and model[groupings.bagged[sort]] == "true":
            shared: dict[tuple[str, bool], list[ArgumentPosition]] = {}
            for position, label in own.items():
                exact = model[f"(exact {label})"] == "true"
                shared.setdefault((model[label], exact), []).append(position)
            groups += [Group.of_positions(domain, sort, p, e) for (_, e), p in shared.items()]
    return tuple(groups)


def _breaking_steps(domain: Domain, groups: Groups) -> Iterator[Example]:
    for action in domain.actions.values():
        found: list[Example] = []

        def judge(example: Example, found: list[Example] = found) -> Finding | None:
            if not any(breaches(groups, example.objects, example.after)):
                return None
            found.append(example)
            return Finding("error", "mutex", "")

        if not keeps(domain, action, groups):
            prove(smt.Claim("mutex", action.name, ""), *_query(domain, action, groups, ()), judge)
            yield from found[-1:]
