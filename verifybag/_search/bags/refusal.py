"""Looking for the steps that break every way to group a sort's positions."""

from collections.abc import Iterator
from itertools import combinations

from verifybag._pddl.model import EQUALS, Action, ArgumentPosition, Domain, substitute
from verifybag._pddl.sorts import Task, is_constant_sort
from verifybag._prove import solver
from verifybag._prove.bags.refusal import (
    Groupings,
    NoGrouping,
    Refusal,
    is_assumed,
    rule_actions_out,
)
from verifybag._prove.groups.example import Example, Wanted
from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex
from verifybag._prove.groups.pins import Pins
from verifybag._search.groups.completion import complete
from verifybag._search.groups.examples import small_example

_MAX_ROUNDS = 300


def refute_groupings(task: Task, pins: Pins, refusal: Refusal) -> NoGrouping:
    """Take a way that is left and find what is wrong with it, until none is left or one stands."""
    groupings = Groupings(task, refusal)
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


def _plain_steps(domain: Domain, action: Action, groups: Groups) -> Iterator[Example]:
    """With an object for each parameter, and no facts but those that it and the groups need."""
    wanted = Wanted(domain, groups, action)
    for sort in dict.fromkeys(group.sort for group in groups):
        if not any(sort in admitted for admitted in action.parameters.values()):
            continue
        objects, binding = dict(domain.constants), {}
        for variable, admitted in action.parameters.items():
            own = sort if sort in admitted else max(admitted, default="")
            binding[variable] = own[1:] if is_constant_sort(own) else f"some!{variable[1:]}"
            objects[binding[variable]] = own
        true = frozenset(substitute(a, binding) for a in action.requires if a[0] != EQUALS)
        false = [substitute(atom, binding) for atom in action.forbids]
        state = complete(domain, groups, objects, true, false)
        step = state and wanted.replay(Example(*state, (action.name, *binding.values())))
        if step and any(breaches(groups, step.objects, step.after)):
            yield step


def _breaking_steps(domain: Domain, groups: Groups) -> Iterator[Example]:
    """Z3 is asked only if the plainest step of each action keeps the groups."""
    for action in domain.actions.values() if groups else ():
        yield from _plain_steps(domain, action, groups)
    found: list[Example] = []

    def find(wanted: Wanted) -> Example | None:
        example = small_example(wanted)
        found.extend([example] if example else [])
        return example

    for action in domain.actions.values():
        if not keeps(domain, action, groups):
            prove_mutex(domain, action, groups, find)
            yield from found[-1:]
