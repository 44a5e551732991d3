"""The exact method for QNP semantics: a game on the qualitative states.

The planner wins by reaching the goal, or by lowering some counter again and again while no longer
raising it, which cannot go on for ever. This is a Rabin game, solved by a nested fixed point.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from verifybag._core.limits import checkpoint, state_budget, timed
from verifybag._counters.graphs import components
from verifybag._counters.model import NumericProblem, bits
from verifybag._counters.run import holds
from verifybag._counters.signs import Signs, Transition, transition

_Strategy = dict[Signs, Transition]


class GameMove(NamedTuple):
    state: Signs
    step: Transition
    targets: tuple[Signs, ...]
    """The outcomes from which the planner has yet to be shown to win."""


@dataclass(frozen=True)
class Arena:
    starts: Sequence[Signs]
    moves: Sequence[GameMove]
    size: int


def lost_states(problem: NumericProblem, start: Signs) -> int | None:
    """The size of the game from this start, if it is an initial state and the planner loses."""
    checkpoint("checking that the game is lost")
    if start & ~problem.feature_set or problem.conditions:
        return None
    if not holds(problem.masks(problem.init), start) or holds(problem.masks(problem.goal), start):
        return None
    steps = [transition(problem, action) for action in timed(problem.actions.values())]
    arena = arena_from(problem, steps, [start])
    return arena.size if arena and start not in winning_strategy(arena.moves) else None


def arena_from(
    problem: NumericProblem,
    steps: Sequence[Transition],
    starts: Sequence[Signs],
    affordable: Callable[[int], bool] = lambda _: True,
) -> Arena | None:
    """The game from starts that are no goals; None if its moves are too many or not affordable."""
    goal = problem.masks(problem.goal)
    room = state_budget(len(problem.features) // 8)
    states, seen, moves = list(starts), set(starts), list[GameMove]()
    for signs in states:
        checkpoint()
        if max(len(states), len(moves) // 2) >= room or not affordable(len(moves)):
            return None
        for step in steps:
            if step.applies(signs):
                targets = tuple(after for after in step.outcomes(signs) if not holds(goal, after))
                moves.append(GameMove(signs, step, targets))
                states += [after for after in targets if after not in seen]
                seen.update(targets)
    return Arena(starts, moves, len(states))


def winning_strategy(
    moves: Sequence[GameMove], charge: Callable[[int], None] = lambda _: None
) -> _Strategy:
    """A step for each state from which the planner wins.

    Components are settled from the bottom up, so a target outside one is already decided.
    `charge` is told how many moves each pass looks at, and may raise to give up.
    """
    strategy: _Strategy = {}
    waiting = [moves]
    while waiting:
        charge(len(waiting[-1]))
        part = _settle(waiting.pop(), strategy)
        by_state: dict[int, list[GameMove]] = {}
        for move in part:
            by_state.setdefault(move.state, []).append(move)
        parts = components(by_state, ((move.state, t) for move in part for t in move.targets))
        if len(parts) > 1:
            waiting += [
                [m for state in states for m in by_state[state]] for states in reversed(parts)
            ]
        elif won := next(
            filter(None, (_wear_down(part, counter, charge) for counter in _counters(part))), None
        ):
            strategy |= won
            waiting.append(part)
    return strategy


def _counters(moves: Sequence[GameMove]) -> list[int]:
    """Those worth wearing down. One that nothing raises is as good as any, and costs no move."""
    lowered = raised = 0
    for move in moves:
        lowered, raised = lowered | move.step.lowers, raised | move.step.raises
    return list(bits(lowered & ~raised))[:1] or list(bits(lowered))


def _wear_down(moves: Sequence[GameMove], counter: int, charge: Callable[[int], None]) -> _Strategy:
    """The largest region that the planner can keep to, never raising the counter, and win in."""
    moves = [move for move in moves if not move.step.raises >> counter & 1]
    while True:
        moves = _without_losses(moves)
        strategy = winning_strategy(
            [m._replace(targets=()) if m.step.lowers >> counter & 1 else m for m in moves], charge
        )
        if all(move.state in strategy for move in moves):
            return strategy
        moves = [move for move in moves if move.state in strategy]


def _settle(moves: Sequence[GameMove], strategy: _Strategy) -> list[GameMove]:
    """Add the states that can force a won one. Returns the moves that are still in question."""
    checkpoint()
    moves = [move for move in moves if move.state not in strategy]
    open_targets = [sum(target not in strategy for target in move.targets) for move in moves]
    leading_to = _by_target(moves)
    ready = [number for number, count in enumerate(open_targets) if not count]
    for number in ready:
        state, step, _ = moves[number]
        if state not in strategy:
            strategy[state] = step
            for other in leading_to.get(state, ()):
                open_targets[other] -= 1
                if not open_targets[other]:
                    ready.append(other)
    return _without_losses(
        [
            GameMove(state, step, tuple(target for target in targets if target not in strategy))
            for state, step, targets in moves
            if state not in strategy
        ]
    )


def _without_losses(moves: Sequence[GameMove]) -> list[GameMove]:
    """Drop each move that can lead to a state with no move, until none can."""
    options: dict[int, int] = {}
    for move in moves:
        options[move.state] = options.get(move.state, 0) + 1
    leading_to = _by_target(moves)
    lost = [state for state in leading_to if state not in options]
    dropped = set()
    for state in lost:
        for number in leading_to.get(state, ()):
            if number not in dropped:
                dropped.add(number)
                options[moves[number].state] -= 1
                if not options[moves[number].state]:
                    lost.append(moves[number].state)
    return [move for number, move in enumerate(moves) if number not in dropped]


def _by_target(moves: Sequence[GameMove]) -> dict[int, list[int]]:
    """For each state, the positions of the moves that can lead to it."""
    found: dict[int, list[int]] = {}
    for number, move in enumerate(moves):
        for target in move.targets:
            found.setdefault(target, []).append(number)
    return found
