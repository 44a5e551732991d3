"""A state that is asked the same things after each step, and looks only at what has changed."""

from collections import OrderedDict, defaultdict
from collections.abc import Iterable, Mapping
from random import Random

from verifybag._pddl.facts import Changes, Shape
from verifybag._pddl.model import Atom
from verifybag._rules.join_plans import Cluster, Lookup
from verifybag._rules.structure import Structure, Trial

_FEW = 6


class _Scan:
    """The rows of a lookup that may yet lead to a solution."""

    def __init__(self, rows: Iterable[Atom]) -> None:
        self.awake = OrderedDict.fromkeys(rows)


class LiveState(Structure):
    """A row that has led nowhere sleeps until something that was read for it changes.

    So a ball that is in its room is not looked at again. With `random`, rows come in any order.
    """

    def __init__(
        self, objects: Mapping[str, str], facts: Iterable[Atom], random: Random | None = None
    ) -> None:
        super().__init__(objects, facts)
        self._random = random
        self._read: list[object] = []
        """Facts, tables and scans."""
        self._scans: dict[object, _Scan] = {}
        self._sleepers = defaultdict[object, list[tuple[_Scan, Atom]]](list)
        self._fed = defaultdict[object, list[_Scan]](list)
        self._shapes = defaultdict[str, dict[Shape, None]](dict)

    def has(self, fact: Atom) -> bool:
        self._read.append(fact)
        return fact in self.facts

    def settles(self, cluster: Cluster, trial: Trial) -> bool:
        lookup, rows = self.fewest(cluster, trial)
        table = None
        if isinstance(shape := lookup.source, tuple):
            table = shape, tuple(map(trial.get, lookup.key, lookup.key))
            self._shapes[shape[0]][shape] = None
        if len(rows) <= _FEW:
            self._read.append(table)
            return any(self._leads_on(lookup, row, trial) for row in self._in_order(rows))
        if not (scan := self._scans.get(key := (lookup, *map(trial.get, cluster.given)))):
            self._fed[table].append(scan := _Scan(self._in_order(rows)))
            self._scans[key] = scan
        while scan.awake:
            row, mark = next(iter(scan.awake)), len(self._read)
            if (not table or row in self.facts) and self._leads_on(lookup, row, trial):
                self._read.append(row)
                return True
            for read in set(self._read[mark:]):
                self._sleepers[read].append((scan, row))
            del self._read[mark:], scan.awake[row]
        self._read.append(scan)
        return False

    def change(self, changes: Changes) -> None:
        flips = [fact for fact, true in changes.items() if true != (fact in self.facts)]
        super().change(changes)
        self._read.clear()
        for fact in flips:
            self._wake(fact)
            for shape in self._shapes[fact[0]]:
                self._wake(table := (shape, tuple([fact[place] for place in shape[1]])))
                for scan in self._fed.get(table, ()) if changes[fact] else ():
                    scan.awake[fact] = None
                    self._wake(scan)

    def _wake(self, read: object) -> None:
        for scan, row in self._sleepers.pop(read, ()):
            scan.awake[row] = None
            self._wake(scan)

    def _leads_on(self, lookup: Lookup, row: Atom, trial: Trial) -> bool:
        return self.fits(lookup, row, trial) and self.meets(lookup.rest, trial)

    def _in_order(self, rows: Iterable[Atom]) -> Iterable[Atom]:
        return self._random.sample(some := list(rows), len(some)) if self._random else rows
