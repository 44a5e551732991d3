"""The states that a run has been in, kept as the facts that changed between them."""

from collections import Counter

from verifybag._pddl.facts import Changes, Facts
from verifybag._pddl.model import Atom


class History:
    """A state is looked up by a hash, and then compared exactly, so no answer rests on a hash."""

    def __init__(self, state: Facts, steps: int) -> None:
        """The state changes in place, each time after `record` was told how."""
        self._state, self._hash = state, 0
        self._flips: list[Atom] = []
        self._visits: dict[int, list[tuple[int, int]]] = {0: [(0, steps)]}
        """By hash: how many flips, and how many steps, led to each state."""

    def append(self, changes: Changes, steps: int) -> None:
        flips = self._flipped(changes)
        self._flips += flips
        self._hash = self._hash_after(flips)
        self._visits.setdefault(self._hash, []).append((len(self._flips), steps))

    def visit(self, changes: Changes) -> int | None:
        """After how many steps the run was in the state that the changes lead to, if it was."""
        flips = self._flipped(changes)
        for position, steps in self._visits.get(self._hash_after(flips), ()):
            if not any(count % 2 for count in Counter(self._flips[position:] + flips).values()):
                return steps
        return None

    def _flipped(self, changes: Changes) -> list[Atom]:
        return [fact for fact, true in changes.items() if true != (fact in self._state.facts)]

    def _hash_after(self, flips: list[Atom]) -> int:
        result = self._hash
        for fact in flips:
            result ^= hash(fact)
        return result
