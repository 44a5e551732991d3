"""Goals that pair particular bagged objects, which counters cannot tell apart."""

from collections.abc import Iterator

from verifybag._counters.model import Policy
from verifybag._prove.bags.model import Abstraction


def disturbed_links(abstraction: Abstraction, policy: Policy) -> Iterator[str]:
    """A goal that pairs objects is met by counting only if the pairs are never taken apart."""
    paired = {g.atom for s in abstraction.subtypes for g in s.goal if g.positive and g.partners}
    for rule in policy if paired else ():
        effect = [
            e for e in abstraction.numeric.actions[rule.action].effect if e[0] in abstraction.bags
        ]
        lost, gained = (
            {fact for name, up in effect if up == sign for fact in abstraction.bags[name].facts}
            for sign in (False, True)
        )
        yield from (atom[0] for atom in sorted(paired & (lost ^ gained)))
