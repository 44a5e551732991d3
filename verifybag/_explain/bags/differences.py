"""How a problem departs from the family that was saved with a policy."""

import re
from collections.abc import Iterator, Mapping, Sequence

from verifybag._explain.bags.record import family_record
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.model import show
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove.bags.model import Abstraction

_SHOWN = 4
_CHOSEN = show((GOAL_STEP,))
_GOALS_OF_A_BAG = re.compile(r"->[^\]]*")
_VARIABLE = re.compile(r"\?[^\s()]+")

_Record = Mapping[str, object]


def differences(abstraction: Abstraction, saved: _Record) -> Iterator[str]:
    """The goal comes first, as it shapes the bags. Parts that are amiss are skipped."""
    record = family_record(abstraction)
    has, lacks = _odd(record, saved, "bags")
    lacks = [bag for bag in lacks if bag not in _entries(saved, "may_be_empty")]
    swaps = _with_other_goals(has, lacks)
    goals = [*_goals(record, saved)]
    goals += _some("it has the bag", [f"{new} in place of {old}" for new, old in swaps.items()])
    if goals:
        yield "its goal differs from the one that the policy was made for"
        yield from (f"  {line}" for line in goals)
    yield from _objects(record, saved)
    yield from _some("it starts with objects in the bag", [b for b in has if b not in swaps])
    lacks = [bag for bag in lacks if bag not in swaps.values()]
    yield from _some("it starts with no object in the bag", lacks)
    crowded = [bag for bag in _entries(saved, "at_most_one") if abstraction.sizes.get(bag, 0) > 1]
    yield from _some("it starts with more than one object in the bag", crowded)
    has, lacks = _odd(record, saved, "facts")
    yield from _some("it starts with the fact", has)
    yield from _some("it does not start with the fact", lacks)
    ours, theirs = record["static"], saved.get("static")
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for predicate in sorted(ours.keys() | theirs.keys()):
            if ours.get(predicate) != theirs.get(predicate):
                yield f"it has other `{predicate}` facts about the named objects"


def _with_other_goals(has: Sequence[str], lacks: Sequence[str]) -> dict[str, str]:
    """Pairs of bags that have the same facts."""
    left = {_GOALS_OF_A_BAG.sub("", bag): bag for bag in lacks}
    return {bag: left.pop(key) for bag in has if (key := _GOALS_OF_A_BAG.sub("", bag)) in left}


def _goals(record: _Record, saved: _Record) -> Iterator[str]:
    """A goal that leaves a choice is told as it was written, which an older file does not say."""
    has, lacks = _odd(record, saved, "goal")
    ours, theirs = _entries(record, "choices"), _entries(saved, "choices")
    if theirs or _CHOSEN in has:
        has, lacks = [*has, *_unlike(ours, theirs)], [*lacks, *_unlike(theirs, ours)]
    elif _CHOSEN in lacks:
        yield "it lacks a goal that leaves a choice, with `or` or `exists`"
    elif ours and _constants(record) != _constants(saved):
        yield "its goal leaves a choice that names other objects"
    yield from _some("it has the goal", [goal for goal in has if goal != _CHOSEN])
    yield from _some("it lacks the goal", [goal for goal in lacks if goal != _CHOSEN])


def _unlike(goals: Sequence[str], others: Sequence[str]) -> list[str]:
    """The names of variables make no difference."""
    known = {_VARIABLE.sub("?", goal) for goal in others}
    return [goal for goal in goals if _VARIABLE.sub("?", goal) not in known]


def _objects(record: _Record, saved: _Record) -> Iterator[str]:
    """A constant goes by its name alone. A goal that leaves a choice makes some objects such."""
    constants = _constants(record) | _constants(saved)
    has, lacks = (
        {name if (name := entry.partition(" - ")[0]) in constants else entry for entry in side}
        for side in _odd(record, saved, "objects")
    )
    yield from _some("it has the named object", sorted(has - lacks))
    yield from _some("it lacks the named object", sorted(lacks - has))


def _constants(record: _Record) -> set[str]:
    entries = (entry.partition(" - ") for entry in _entries(record, "objects"))
    return {name for name, _, sort in entries if is_constant_sort(sort)}


def _odd(record: _Record, saved: _Record, key: str) -> tuple[list[str], list[str]]:
    """What only the problem has, and what only the saved family has."""
    if not isinstance(saved.get(key), list):
        return [], []
    ours, theirs = set(_entries(record, key)), set(_entries(saved, key))
    return sorted(ours - theirs), sorted(theirs - ours)


def _entries(record: _Record, key: str) -> list[str]:
    entries = record.get(key)
    return list(map(str, entries)) if isinstance(entries, list) else []


def _some(opening: str, names: Sequence[str]) -> Iterator[str]:
    yield from (f"{opening} {name}" for name in names[:_SHOWN])
    if len(names) > _SHOWN:
        yield f"and {len(names) - _SHOWN} more like that"
