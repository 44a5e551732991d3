"""The family of instances that a policy is certified for: in words, and as a record to compare."""

import hashlib
from collections import Counter
from collections.abc import Iterator, Mapping

from verifybag._bags.words import meaning
from verifybag._errors import counted, listed
from verifybag._pddl.model import show
from verifybag._prove.abstraction.model import Abstraction
from verifybag._qnp import model as qnp
from verifybag._qnp.cells import initial_cell

_SHOWN = 4

_DIFFERENCES = {
    "objects": ("has the named object", "lacks the named object"),
    "bags": ("starts with objects in the bag", "starts with no object in the bag"),
    "facts": ("starts with the fact", "does not start with the fact"),
    "goal": ("has the goal", "lacks the goal"),
}


def family_in_words(abstraction: Abstraction) -> tuple[str, ...]:
    named = abstraction.named
    kinds = Counter("constant" if sort[0] == "=" else sort for sort in named.values())
    shown = named if len(named) <= 6 else [counted(count, sort) for sort, count in kinds.items()]
    fixed = f" with the same {listed(shown)}, the same facts about them, and" if named else " with"
    bags = [meaning(abstraction, abstraction.bags[counter]) for counter in abstraction.contents]
    return (f"every problem{fixed} 1 or more of each:" if bags else "this problem alone", *bags)


def numeric_family(problem: qnp.Problem, semantics: qnp.Semantics) -> tuple[str, ...]:
    amount = "by one" if semantics == "bqnp" else "by any amount"
    start = initial_cell(problem).words(problem, -1) or "any values"
    return (f"every start with {start}; counters change {amount}",)


def family_record(abstraction: Abstraction) -> dict[str, object]:
    """Static facts can be many, so only a digest of each predicate's is kept."""
    changing = set(abstraction.atoms.values())
    static: dict[str, list[str]] = {}
    for fact in abstraction.named_facts:
        if fact not in changing:
            static.setdefault(fact[0], []).append(show(fact))
    return {
        "domain": abstraction.task.domain.name,
        "objects": sorted(f"{name} - {sort}" for name, sort in abstraction.named.items()),
        "bags": sorted(abstraction.contents),
        "facts": sorted(show(fact) for fact in abstraction.named_facts if fact in changing),
        "goal": sorted(
            show(a) if sign else f"(not {show(a)})" for a, sign in abstraction.named_goal
        ),
        "static": {predicate: _digest(facts) for predicate, facts in sorted(static.items())},
    }


def _digest(facts: list[str]) -> str:
    return hashlib.sha256("".join(sorted(facts)).encode(errors="replace")).hexdigest()[:16]


def differences(abstraction: Abstraction, saved: Mapping[str, object]) -> Iterator[str]:
    """How the problem departs from a saved family. Parts that are amiss are skipped."""
    record = family_record(abstraction)
    for key, wordings in _DIFFERENCES.items():
        ours, theirs = record[key], saved.get(key)
        if isinstance(ours, list) and isinstance(theirs, list):
            one, other = set(ours), set(map(str, theirs))
            for wording, odd in zip(
                wordings, (sorted(one - other), sorted(other - one)), strict=True
            ):
                yield from (f"it {wording} {name}" for name in odd[:_SHOWN])
                if len(odd) > _SHOWN:
                    yield f"and {len(odd) - _SHOWN} more like that"
    ours, theirs = record["static"], saved.get("static")
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for predicate in sorted(ours.keys() | theirs.keys()):
            if ours.get(predicate) != theirs.get(predicate):
                yield f"it has other `{predicate}` facts about the named objects"
