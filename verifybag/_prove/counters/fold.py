"""Counting linked tuples together although the goal pairs each one's own objects.

Such a goal gives each tuple a counter of its own: `NAME`, `NAME#2`, ... A policy that keeps the
pairs together serves any number of them. This says what such a policy means for
one problem, so the verdict that it fails there rests on it.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from verifybag._pddl.sorts import Task
from verifybag._prove.bags.abstraction import checked_abstraction
from verifybag._prove.bags.choice import ProvedBags
from verifybag._prove.bags.model import Abstraction, BagMapping
from verifybag._prove.groups.groups import Group
from verifybag._prove.ledger import Ledger

_Tuple = tuple[str, ...]
Build = Callable[[Task, Mapping[str, tuple[Group, ...]]], BagMapping]


def fold(
    ledger: Ledger, abstraction: Abstraction, known: Iterable[str], build: Build
) -> Abstraction:
    """The abstraction with no more look-alike bags at the start than the `known` counters have."""
    surplus = _surplus(abstraction, Counter(map(_stem, known)))
    gone = {name for tuples in surplus.values() for names in tuples for name in names}
    if not gone:
        return abstraction
    problem = abstraction.problem
    smaller = replace(
        problem,
        objects={name: sort for name, sort in problem.objects.items() if name not in gone},
        init={fact: None for fact in problem.init if gone.isdisjoint(fact[1:])},
        goal=tuple(goal for goal in problem.goal if gone.isdisjoint(goal[0][1:])),
    )
    task, groups = replace(abstraction.task, problem=smaller), abstraction.groups
    folded = checked_abstraction(ledger, ProvedBags(task, groups), build(task, groups))
    contents = {c: [*tuples, *surplus.get(tuples[0], ())] for c, tuples in folded.contents.items()}
    return replace(folded, contents=contents)


def _stem(counter: str) -> str:
    return counter.partition("#")[0]


def _surplus(abstraction: Abstraction, room: Counter[str]) -> dict[_Tuple, list[_Tuple]]:
    """For a tuple that keeps its counter, the tuples that join it."""
    alike: dict[str, list[_Tuple]] = {}
    for counter, tuples in abstraction.contents.items():
        literals = (
            literal for subtype in abstraction.bags[counter].subtypes for literal in subtype.goal
        )
        if any(literal.positive and literal.partners for literal in literals):
            alike.setdefault(_stem(counter), []).extend(tuples)
    return {tuples[0]: tuples[max(1, room[stem]) :] for stem, tuples in alike.items()}
