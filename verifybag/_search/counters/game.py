"""Policies from the game on the qualitative states, which is exact under QNP semantics."""

from verifybag._core.limits import checkpoint, state_budget
from verifybag._counters.model import CounterRule, NumericProblem, Policy
from verifybag._counters.run import holds
from verifybag._counters.signs import Signs, initial_signs
from verifybag._prove.counters.game import Arena, arena_from, winning_strategy
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.strips import StripsView


class _OutOfEffortError(Exception):
    pass


def build_arena(view: StripsView, effort: Effort) -> Arena | None:
    """The reachable states that are not goals, and their moves; None if there are too many."""
    checkpoint("exploring the qualitative states")
    problem = view.problem
    goal = problem.masks(problem.goal)
    room = state_budget(view.width // 8)
    states: list[Signs] = []
    for count, signs in enumerate(initial_signs(problem)):
        if count >= room or not effort.allows(count, weight=50):
            return None
        if not holds(goal, signs):
            states.append(signs)
    return arena_from(
        problem, list(view.transitions), states, lambda moves: effort.allows(moves, weight=50)
    )


def play(
    problem: NumericProblem, arena: Arena, effort: Effort | None = None
) -> Policy | Signs | None:
    """A policy, or an initial state from which the planner loses; None if the effort runs out.

    Even a small arena can take very long, as its counters may be worn down in any order.
    """
    checkpoint(f"solving the game on {arena.size:,} qualitative states")
    work = 0

    def charge(moves: int) -> None:
        nonlocal work
        work += moves
        if effort and not effort.allows(work, weight=50):
            raise _OutOfEffortError

    try:
        strategy = winning_strategy(arena.moves, charge)
    except _OutOfEffortError:
        return None
    for signs in arena.starts:
        if signs not in strategy:
            return signs
    outcomes = {m.state: m.targets for m in arena.moves if strategy.get(m.state) is m.step}
    reached = list(arena.starts)
    seen = set(reached)
    for signs in reached:
        reached += [after for after in outcomes[signs] if after not in seen]
        seen.update(outcomes[signs])
    return tuple(full_rule(problem, signs, strategy[signs].name) for signs in reached)


def full_rule(problem: NumericProblem, signs: Signs, action: str) -> CounterRule:
    """The rule that matches this qualitative state and no other."""
    return CounterRule(problem.literals(signs, problem.all_but(signs)), action)
