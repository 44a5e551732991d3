"""Counting the real objects of a state into bags, from the facts alone."""

from collections.abc import Iterable, Mapping
from random import Random

from verifybag._pddl.logic import Atom
from verifybag._pddl.model import show, substitute
from verifybag._prove.bags.model import Abstraction, variable

_Tuple = tuple[str, ...]


class MiscountError(Exception):
    """The counters do not say what is so of the objects."""


class Census:
    """Follows a state as it changes, looking only at the objects that a change mentions."""

    def __init__(
        self, abstraction: Abstraction, subtypes: Mapping[str, int], facts: Iterable[Atom]
    ) -> None:
        self._subtypes = subtypes
        self._variables = {n: variable(abstraction.subtypes[s].sort) for n, s in subtypes.items()}
        self._counter_of = {
            (tuple(subtype.number for subtype in bag.subtypes), bag.facts): counter
            for counter, bag in abstraction.bags.items()
        }
        self._facts: dict[str, set[Atom]] = {name: set() for name in subtypes}
        self._home: dict[str, tuple[str, _Tuple]] = {}
        self._positions: dict[_Tuple, int] = {}
        self.contents: dict[str, list[_Tuple]] = {counter: [] for counter in abstraction.bags}
        self._note((fact, True) for fact in facts)
        self._place(subtypes)

    def pick(self, counter: str, random: Random) -> _Tuple:
        return random.choice(self.contents[counter])

    def update(self, changes: Iterable[tuple[Atom, bool]]) -> set[str]:
        """Take note of atoms and their new values. Returns the counters that may have changed."""
        loose: list[str] = []
        touched = set()
        for name in self._note(changes):
            if name in self._home:
                counter, members = self._home[name]
                tuples, position = self.contents[counter], self._positions.pop(members)
                last = tuples.pop()
                if last != members:
                    tuples[position], self._positions[last] = last, position
                for member in members:
                    del self._home[member]
                loose += members
                touched.add(counter)
        return touched | self._place(loose)

    def _note(self, changes: Iterable[tuple[Atom, bool]]) -> list[str]:
        mentioned = []
        for atom, true in changes:
            for name in atom[1:]:
                if name in self._facts:
                    (self._facts[name].add if true else self._facts[name].discard)(atom)
                    mentioned.append(name)
        return mentioned

    def _place(self, names: Iterable[str]) -> set[str]:
        touched = set()
        for name in names:
            if name in self._home:
                continue
            linked = [name]
            for member in linked:
                others = {n for fact in self._facts[member] for n in fact[1:] if n in self._facts}
                linked += others.difference(linked)
            members = tuple(sorted(linked, key=self._subtypes.__getitem__))
            facts = {fact for member in members for fact in self._facts[member]}
            lifted = frozenset(substitute(fact, self._variables) for fact in facts)
            counter = self._counter_of.get((tuple(self._subtypes[m] for m in members), lifted))
            if counter is None:
                raise MiscountError(f"{name} is in no bag: {' '.join(map(show, sorted(facts)))}")
            self._positions[members] = len(self.contents[counter])
            self.contents[counter].append(members)
            self._home |= dict.fromkeys(members, (counter, members))
            touched.add(counter)
        return touched
