"""Bounds on counters that guide a search. No proof rests on them."""

from collections.abc import Collection

from verifybag._prove.bags.model import Abstraction


def never_above_one(abstraction: Abstraction, pinned: Collection[str]) -> set[str]:
    """The pinned bags, and those of a subtype that has just one object because of them."""
    counters = set(pinned)
    for subtype in abstraction.subtypes:
        holding = [name for name, bag in abstraction.bags.items() if subtype in bag.subtypes]
        starting = [name for name in holding if name in abstraction.contents]
        if len(starting) == 1 and starting[0] in pinned:
            counters.update(holding)
    return counters
