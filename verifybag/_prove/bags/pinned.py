"""What pinned groups say about the sizes of bags.

"At most one of (holding *)" counts a fact of each ball that is held, so that bag has at most one
ball. "Each ball is in one place" counts one ball's facts at a time, and limits no bag.
"""

from collections.abc import Iterable, Iterator

from verifybag._core.limits import timed
from verifybag._prove.bags.model import Abstraction, Bag
from verifybag._prove.groups.groups import Group, fitting, parameter


def pinned_bags(abstraction: Abstraction, groups: Iterable[Group]) -> dict[str, bool]:
    """The bags in which a second object breaks a group; true for those that need the first, too.

    The problem must keep the groups. With its bags resized, none to nothing, it then keeps them
    exactly if each of these bags has one object.
    """
    present = set(abstraction.problem.objects.values())
    found: dict[str, bool] = {}
    for group in (g for g in groups if all(sorts & present for sorts in g.sorts)):
        for counter, bag in timed(abstraction.bags.items()):
            for own in _own_parameters(abstraction, group, bag):
                if not own:
                    found[counter] = found.get(counter, False) or group.exact
                elif own > 1 and group.exact:  # one ball and another's gripper have no such fact
                    found.setdefault(counter, False)
    return found


def _own_parameters(abstraction: Abstraction, group: Group, bag: Bag) -> Iterator[int]:
    """For each fact of the bag that the group counts: how many of its objects are parameters."""
    own = {name: subtype.sort for name, subtype in zip(bag.variables, bag.subtypes, strict=True)}
    ranges = {parameter(index): sorts for index, sorts in enumerate(group.sorts)}
    for fact in bag.facts:
        for pattern in group.by_predicate.get(fact[0], ()):
            binding = fitting(pattern, fact)
            if binding is not None and all(
                (own.get(name) or abstraction.named[name]) in ranges[term]
                for term, name in binding.items()
            ):
                yield len(own.keys() & binding.values())
