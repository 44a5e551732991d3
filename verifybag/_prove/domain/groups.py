"""Mutex groups: what they claim, and whether a state keeps them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from verifybag._limits import checkpoint
from verifybag._pddl.model import Atom
from verifybag._pddl.sorts import Slot


@dataclass(frozen=True)
class Group:
    """Each object of the sort stands in exactly one true atom of the slots, or in at most one."""

    sort: str
    slots: tuple[Slot, ...]
    exact: bool

    @property
    def predicates(self) -> tuple[str, ...]:
        return tuple(predicate for predicate, _ in self.slots)

    @property
    def claim(self) -> str:
        subject = self.sort[1:] if self.sort.startswith("=") else f"each {self.sort}"
        amount = "exactly" if self.exact else "at most"
        return f"{subject} is in {amount} one of: {', '.join(self.predicates)}"


def breaches(
    groups: Iterable[Group], sort_of: Mapping[str, str], facts: Iterable[Atom]
) -> Iterator[tuple[Group, str, list[Atom]]]:
    """For each group that a state breaks: the group, an object, and its facts in the group."""
    by_predicate: dict[str, list[Atom]] = {}
    for fact in facts:
        by_predicate.setdefault(fact[0], []).append(fact)
    for group in groups:
        checkpoint()
        found: dict[str, list[Atom]] = {o: [] for o, sort in sort_of.items() if sort == group.sort}
        for predicate, position in group.slots:
            for fact in by_predicate.get(predicate, ()):
                if fact[position] in found:
                    found[fact[position]].append(fact)
        for name, own in found.items():
            if len(own) > 1 or (group.exact and not own):
                yield group, name, sorted(own)
                break
