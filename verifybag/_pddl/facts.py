"""The facts of a state, to be looked up by any of their arguments."""

from collections.abc import Callable, Collection, Iterable, Mapping
from itertools import groupby
from operator import itemgetter

from verifybag._pddl.model import EQUALS, Atom, picker

Changes = Mapping[Atom, bool]
"""The facts that some steps have made true, or false."""

Shape = tuple[str, tuple[int, ...]]
"""A predicate, and the positions whose objects are known."""

Table = dict[tuple[str, ...], dict[Atom, None]]


class Facts:
    """A state that changes in place. Each table is made when it is first asked for."""

    def __init__(self, facts: Iterable[Atom]) -> None:
        self.facts = dict.fromkeys(facts)
        self._tables: dict[Shape, Table] = {}
        self._kept: dict[str, list[tuple[Callable[[Atom], tuple[str, ...]], Table]]] = {}
        self._unique: dict[Shape, bool] = {}
        for predicate, some in groupby(self.facts, itemgetter(0)):
            self.table((predicate, ())).setdefault((), {}).update(dict.fromkeys(some))

    def table(self, shape: Shape) -> Table:
        """The facts of the predicate, by their objects at the positions."""
        if (table := self._tables.get(shape)) is None:
            predicate, positions = shape
            table = self._tables[shape] = {}
            key = picker(positions)
            for fact in self.of(predicate) if positions else ():
                table.setdefault(key(fact), {})[fact] = None
            self._kept.setdefault(predicate, []).append((key, table))
        return table

    def of(self, predicate: str) -> Collection[Atom]:
        return self.table((predicate, ())).get((), ())

    def change(self, changes: Changes) -> None:
        for fact, true in changes.items():
            if true and fact not in self.facts:
                self.table((fact[0], ()))
                self.facts[fact] = None
                for key, table in self._kept[fact[0]]:
                    table.setdefault(key(fact), {})[fact] = None
            elif not true and fact in self.facts:
                del self.facts[fact]
                for key, table in self._kept[fact[0]]:
                    del table[key(fact)][fact]
        for shape in self._unique:
            keys = (picker(shape[1])(fact) for fact in changes if fact[0] == shape[0])
            self._unique[shape] &= all(len(self.table(shape).get(key, ())) < 2 for key in keys)

    def is_unique(self, shape: Shape) -> bool:
        """If so, no two facts agree at the positions."""
        if shape not in self._unique:
            self._unique[shape] = all(len(some) < 2 for some in self.table(shape).values())
        return self._unique[shape]

    def holds(self, fact: Atom, changes: Changes) -> bool:
        if fact[0] == EQUALS:
            return fact[1] == fact[2]
        return changes.get(fact, fact in self.facts)

    def candidates(self, atom: Atom) -> Collection[Atom]:
        """The facts that have the atom's objects, whatever they have for its variables."""
        positions = tuple([n for n in range(1, len(atom)) if atom[n][0] != "?"])
        return self.table((atom[0], positions)).get(tuple([atom[n] for n in positions]), ())
