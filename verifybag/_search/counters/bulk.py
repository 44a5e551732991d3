"""Where nothing can be undone, move whole bags, by repeating a step until its bag is empty.

"While a parcel is at the depot, load one" is such a bulk move: a loop of a single step.
"""

from collections.abc import Iterable
from functools import cached_property

from verifybag._core.limits import checkpoint
from verifybag._counters.model import FeatureSet, Policy, bits
from verifybag._counters.signs import Transition
from verifybag._search.counters.abstract_steps import (
    repeats,
    union,
)
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.program import Loop, Program
from verifybag._search.counters.regression import DeadEnds
from verifybag._search.counters.search import find_path
from verifybag._search.counters.space import Landmark, OperatorSet, Space, operator_set
from verifybag._search.counters.strips import StripsView

_OPERATORS_PER_EFFORT = 2


class BulkTask:
    """A classical planning task: reach the goal from the end of the program so far.

    Bags of unknown size, the `bulk`, move as one; other objects move singly.
    """

    def __init__(self, view: StripsView, program: Program) -> None:
        self.view = view
        self._program = program
        self._pending = view.unwanted & ~program.cell.false
        self.start = view.facts(program.cell.true | self._pending, program.cell.false)
        self._dead_ends: DeadEnds | None = None

    @cached_property
    def bulk(self) -> FeatureSet:
        bulk = self._pending
        movers = [step for step in self.view.transitions if _empties_a_bag(step)] if bulk else []
        while more := union(s.raises for s in movers if s.lowers & bulk) & ~bulk:
            bulk |= more
        return bulk

    @cached_property
    def usable(self) -> OperatorSet:
        if not self.bulk:
            return self.space.everything
        steps = enumerate(self.view.transitions)
        return operator_set(
            n for n, step in steps if not step.lowers & self.bulk or _empties_a_bag(step)
        )

    @cached_property
    def space(self) -> Space:
        view = self.view
        return view.space_with(view.unwanted & ~self.bulk) if self._pending else view.space

    @cached_property
    def landmarks(self) -> list[Landmark]:
        """Objects that are where they should be count too, as a plan may borrow them."""
        landmarks = map(self.view.landmark, bits(self.start & self.view.counters))
        return [landmark for landmark in dict.fromkeys(landmarks) if landmark.facts]

    def solve(self, effort: Effort) -> Policy | None:
        """If plain search stalls, and the effort allows it, first work back from the goal."""
        view = self.view
        if self.start & view.goal == view.goal:  # so that no space is built for nothing
            return self._program.policy()
        if self._dead_ends is None:
            checkpoint("searching for a plan that moves whole bags")
            attempt = Effort(effort.limit // 4)
            path = find_path(
                self.space, self.start, view.goal, self.landmarks, attempt, self.usable
            )
            effort.spent += attempt.spent
            if not attempt.ran_out:
                return self.policy(path)
            if not effort.allows(self.usable.bit_count(), _OPERATORS_PER_EFFORT):
                return None
            checkpoint("working back from the goal")
            self._dead_ends = DeadEnds(self.space, self.start, view.goal, view.width, self.usable)
        checkpoint(f"searching up to {effort.limit:,} states, around the dead ends")
        ends = self._dead_ends
        path = find_path(
            self.space, self.start, view.goal, self.landmarks, effort, ends.usable, ends.hopeless
        )
        return self.policy(self._goal_by_goal(ends, effort) if path is None else path)

    def _goal_by_goal(self, ends: DeadEnds, effort: Effort) -> list[int] | None:
        """Many short searches, each for a goal that can hold while every other is still unmet.

        A tile is painted only once that leaves a way to paint the rest.
        """
        view, state, path = self.view, self.start, []
        while unmet := view.goal & ~state:
            opposites = view.facts(view.false_in(unmet), unmet & view.problem.feature_set)
            ready = (1 << fact for fact in bits(unmet) if ends.clashes(fact, opposites) <= 1)
            goal = view.goal & state | next(ready, unmet)
            steps = find_path(self.space, state, goal, (), effort, ends.usable, ends.hopeless)
            if steps is None:
                return None
            for number in steps:
                state = self.space.operators[number].apply(state)
            path += steps
        return path

    def policy(self, path: Iterable[int] | None) -> Policy | None:
        """The program so far and then the path, with each step on the bulk made a loop."""
        if path is None:
            return None
        steps = (self.view.transitions[number] for number in path)
        program = self._program.copy()
        program.extend(
            Loop(next(bits(s.lowers)), [s]) if s.lowers & self.bulk else s for s in steps
        )
        return program.policy()


def _empties_a_bag(step: Transition) -> bool:
    """Whether repeating the step empties one counter."""
    return step.lowers.bit_count() == 1 and repeats(step)
