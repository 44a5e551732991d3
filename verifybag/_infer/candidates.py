"""Mutex groups: what they claim, and which ones are worth putting to the prover."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from verifybag._limits import checkpoint
from verifybag._pddl.model import Action, Atom
from verifybag._pddl.sorts import Slot, Task
from verifybag._prove.domain.groups import Group

_MAX_CANDIDATES = 300
_MAX_COVER_STEPS = 20_000


@dataclass(frozen=True)
class _Balance:
    """The slots in which one action adds, and deletes, facts about its object of a sort."""

    action: str
    adds: frozenset[Slot]
    deletes: frozenset[Slot]
    requires: frozenset[Slot]


class Candidates:
    """Sets of slots for a single sort, grown until its adds and deletes balance."""

    def __init__(self, task: Task, sort: str) -> None:
        self.sort = sort
        self.slots = task.changing_slots(sort)
        self._arity = {p: len(task.domain.predicates[p]) for p, _ in self.slots}
        self._balances = [self._balance(action) for action in task.domain.actions.values()]
        self._sets = [s for s in self._grow() if task.problem or self._disabled(s) <= 1]

    def proposals(self) -> list[Group]:
        """Best first: exactly-one before at-most-one, and larger before smaller."""
        return [
            Group(self.sort, slots, exact)
            for exact in (True, False)
            for slots in self._sets
            if not exact or self._moves_within(slots) or not self._unbalanced(slots)
        ]

    def near_misses(self) -> Iterator[Group]:
        """Exactly-one groups that some action respects, and at most one leaves unbalanced."""
        for slots in self._sets:
            plausible = self._moves_within(slots) and not self._disabled(slots)
            if plausible and len(self._unbalanced(slots)) <= 1:
                yield Group(self.sort, slots, True)

    def _disabled(self, slots: Sequence[Slot]) -> int:
        """How many actions need two facts of the set, and so keep it only by never applying."""
        return sum(len(b.requires.intersection(slots)) > 1 for b in self._balances)

    def _moves_within(self, slots: Sequence[Slot]) -> bool:
        if len(slots) == 1 and self._arity[slots[0][0]] == 1:
            return False
        return any(b.adds.intersection(slots) and b.deletes & set(slots) for b in self._balances)

    def _unbalanced(self, slots: Sequence[Slot]) -> list[_Balance]:
        return [
            b for b in self._balances if b.adds.isdisjoint(slots) != b.deletes.isdisjoint(slots)
        ]

    def _balance(self, action: Action) -> _Balance:
        def slots(atoms: Iterable[Atom]) -> frozenset[Slot]:
            return frozenset(
                (atom[0], position)
                for atom in atoms
                for position in range(1, len(atom))
                if self.sort in action.parameters.get(atom[position], ())
            ).intersection(self.slots)

        adds = [atom for atom in action.adds if atom not in action.requires]
        deletes = [atom for atom in action.deletes if atom not in action.adds]
        return _Balance(action.name, slots(adds), slots(deletes), slots(action.requires))

    def _grow(self) -> list[tuple[Slot, ...]]:
        found: dict[tuple[Slot, ...], None] = dict.fromkeys((slot,) for slot in self.slots)
        queue = deque(found)
        while queue and len(found) < _MAX_CANDIDATES + len(self.slots):
            checkpoint()
            slots = queue.popleft()
            for balance in self._unbalanced(slots):
                partners = balance.adds if balance.adds.isdisjoint(slots) else balance.deletes
                for partner in sorted(partners):
                    larger = tuple(s for s in self.slots if s in slots or s == partner)
                    if larger not in found and self._adds_one_at_most(larger):
                        found[larger] = None
                        queue.appendleft(larger)
        return sorted(found, key=lambda slots: -len(slots))

    def _adds_one_at_most(self, slots: Sequence[Slot]) -> bool:
        """Allows one offender, so that a group which a single slip breaks is still seen."""
        return sum(len(b.adds.intersection(slots)) > 1 for b in self._balances) <= 1


def cover(slots: Sequence[Slot], groups: Sequence[Group]) -> list[Group] | None:
    """Disjoint groups that take in all the slots, preferring those that come first."""
    stack: list[tuple[list[Group], frozenset[Slot]]] = [([], frozenset(slots))]
    for _ in range(_MAX_COVER_STEPS):
        if not stack:
            break
        chosen, left = stack.pop()
        if not left:
            return sorted(chosen, key=lambda group: slots.index(group.slots[0]))
        fitting = [group for group in groups if left.issuperset(group.slots)]
        if left == {slot for group in fitting for slot in group.slots}:
            slot = fitting[0].slots[0]
            options = [group for group in fitting if slot in group.slots]
            stack += [([*chosen, group], left.difference(group.slots)) for group in options[::-1]]
    return None
