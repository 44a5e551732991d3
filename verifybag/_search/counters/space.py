"""STRIPS over bit sets, with the FF heuristic worked out for all operators at once."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verifybag._core.limits import timed
from verifybag._counters.model import bits, first_bits

FactSet = int
"""A set of STRIPS facts, such as a state: bit n stands for fact n. See `StripsView`."""

OperatorSet = int
"""A set of operators: bit n stands for `Space.operators[n]`."""

ANY_OPERATOR: OperatorSet = -1


class Operator(NamedTuple):
    needs: FactSet
    adds: FactSet
    deletes: FactSet

    def apply(self, state: FactSet) -> FactSet:
        return state & ~self.deletes | self.adds


class Landmark(NamedTuple):
    """A disjunctive action landmark: while one of the facts holds, a plan needs one operator.

    While a ball is in the wrong room or in a gripper, some drop in the right room is still to come.
    """

    facts: FactSet
    operators: OperatorSet


def operator_set(numbers: Iterable[int]) -> OperatorSet:
    """Like `mask_of`, in time linear in the size of the result."""
    members = list(numbers)
    data = bytearray(max(members, default=0) // 8 + 1)
    for number in members:
        data[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(data, "little")


class Space:
    """Operators, and for each fact the set of those that need it and of those that add it."""

    def __init__(
        self,
        operators: Sequence[Operator],
        listed: Iterable[tuple[Iterable[int], Iterable[int]]] | None = None,
    ) -> None:
        """If the facts that each one needs and adds are `listed`, no operator is looked at yet."""
        self.operators = operators
        self.everything = first_bits(len(operators))
        if listed is None:
            listed = ((bits(operator.needs), bits(operator.adds)) for operator in operators)
        needers, adders = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for number, (needs, adds) in enumerate(timed(listed)):
            for fact in needs:
                needers[fact].append(number)
            for fact in adds:
                adders[fact].append(number)
        self.needers = {fact: operator_set(needers[fact]) for fact in timed(sorted(needers))}
        self.adders = {fact: operator_set(adders[fact]) for fact in timed(sorted(adders))}
        self.fact_count = 1 + max([*needers, *adders], default=0)

    def applicable(self, state: FactSet) -> OperatorSet:
        blocked, holds = 0, _spelt_out(state, self.fact_count)
        for fact, needers in self.needers.items():
            if holds[fact] == "0":
                blocked |= needers
        return self.everything & ~blocked


def _spelt_out(facts: FactSet, count: int) -> str:
    """A digit for each fact, to look many up: shifting a long mask would copy it each time."""
    return bin(facts)[:1:-1].ljust(count, "0")


class Estimate(NamedTuple):
    """The length of a relaxed plan; the operators that apply, and those of them in that plan."""

    cost: int
    applicable: OperatorSet
    preferred: OperatorSet


class Relaxation:
    """The part of a space that can be reached from a start, with deletes ignored."""

    def __init__(
        self,
        space: Space,
        start: FactSet,
        goal: FactSet,
        landmarks: Sequence[Landmark],
        usable: OperatorSet,
    ) -> None:
        self._space, self._goal, self._landmarks = space, goal, landmarks
        reached, live = start, 0
        while (wider := space.applicable(reached) & usable) != live:
            live = wider
            reached |= sum(1 << fact for fact, adders in space.adders.items() if adders & live)
        self._live = live
        self._fact_count = max(space.fact_count, goal.bit_length())
        holds = _spelt_out(reached, self._fact_count)
        relevant = {fact for fact, needers in space.needers.items() if needers & live}
        self._facts = [
            (fact, space.needers.get(fact, 0) & live, space.adders.get(fact, 0) & live)
            for fact in sorted(relevant.union(bits(goal)))
            if holds[fact] == "1"
        ]

    def estimate(self, state: FactSet) -> Estimate | None:
        """None if even the relaxed goal is out of reach."""
        holds = _spelt_out(state, self._fact_count)
        missing = [entry for entry in self._facts if holds[entry[0]] == "0"]
        wanted = set(bits(self._goal & ~state))
        landmarks = [landmark.operators for landmark in self._landmarks if landmark.facts & state]
        supports: dict[int, OperatorSet] = {}
        finishers: list[OperatorSet] = []
        first = None
        while True:
            blocked = 0
            for _, needers, _ in missing:
                blocked |= needers
            applicable = self._live & ~blocked
            first = applicable if first is None else first
            finishers += [
                operators & applicable for operators in landmarks if operators & applicable
            ]
            landmarks = [operators for operators in landmarks if not operators & applicable]
            still = []
            for entry in missing:
                if support := entry[2] & applicable:
                    supports[entry[0]] = support
                else:
                    still.append(entry)
            if not landmarks and supports.keys() >= wanted:
                break
            if len(still) == len(missing):
                return None
            missing = still
        plan = 0
        agenda = [*(supports[fact] for fact in sorted(wanted)), *finishers]
        while agenda:
            if not (options := agenda.pop()) & plan:
                number = options.bit_length() - 1
                plan |= 1 << number
                needs = self._space.operators[number].needs & ~state
                agenda += [supports[fact] for fact in bits(needs)]
        return Estimate(plan.bit_count(), first, plan & first)
