"""Lazy greedy best-first search, with preferred operators."""

from collections.abc import Callable, Mapping, Sequence
from heapq import heappop, heappush
from typing import TypeVar

from verifybag._core.limits import state_budget
from verifybag._counters.model import bits
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.space import (
    ANY_OPERATOR,
    FactSet,
    Landmark,
    OperatorSet,
    Relaxation,
    Space,
)

_BOOST = 100
_State = TypeVar("_State")

Parents = dict[FactSet, tuple[FactSet, int] | None]
"""For each state, the state and operator that led to it."""


def find_path(
    space: Space,
    start: FactSet,
    goal: FactSet,
    landmarks: Sequence[Landmark],
    effort: Effort,
    usable: OperatorSet = ANY_OPERATOR,
    hopeless: Callable[[FactSet, FactSet], bool] | None = None,
) -> list[int] | None:
    """Operator numbers that lead to the goal. `hopeless(state, added facts)` prunes dead ends."""
    if start & goal == goal:
        return []
    relaxation = Relaxation(space, start, goal, landmarks, usable)
    parents: Parents = {start: None}
    # Each entry stands for a state's successors by a set of operators. Queue 1 has preferred ones.
    queues: tuple[list[tuple[int, int, FactSet, OperatorSet]], ...] = ([], [])
    turns, best = [0, 0], None
    room = state_budget((len(space.operators) + goal.bit_length()) // 4)
    state: FactSet | None = start
    while state is not None and len(parents) < room and effort.allows(len(parents)):
        if estimate := relaxation.estimate(state):
            if best is None or estimate.cost < best:
                best = estimate.cost
                turns[1] -= _BOOST
            for queue, operators in zip(
                queues, (estimate.applicable, estimate.preferred), strict=True
            ):
                if operators:
                    heappush(queue, (estimate.cost, len(parents), state, operators))
        state = None
        while state is None and any(queues):
            side = int(bool(queues[1]) and (turns[1] <= turns[0] or not queues[0]))
            cost, age, parent, operators = heappop(queues[side])
            number = next(bits(operators))
            if operators := operators ^ 1 << number:
                heappush(queues[side], (cost, age, parent, operators))
            operator = space.operators[number]
            child = operator.apply(parent)
            if child not in parents and not (hopeless and hopeless(child, operator.adds)):
                turns[side] += 1
                state, parents[child] = child, (parent, number)
                if state & goal == goal:
                    return _shortened(space, start, goal, path_to(state, parents))
    return None


def path_to(state: _State, parents: Mapping[_State, tuple[_State, int] | None]) -> list[int]:
    path = []
    while link := parents[state]:
        state, number = link
        path.append(number)
    return path[::-1]


def _shortened(space: Space, start: FactSet, goal: FactSet, path: list[int]) -> list[int]:
    """Drop each step that the goal can do without, along with the later steps that need it."""
    position = 0
    while position < len(path):
        state, kept = start, []
        for number in path[position + 1 :]:
            operator = space.operators[number]
            if state & operator.needs == operator.needs:
                state = operator.apply(state)
                kept.append(number)
        if state & goal == goal:
            path = path[:position] + kept
        else:
            start = space.operators[path[position]].apply(start)
            position += 1
    return path
