"""The paper's method: choose an action for each state in turn, and backtrack on doubtful loops."""

from collections.abc import Iterator

from verifybag._core.limits import checkpoint
from verifybag._counters.model import NumericProblem, Policy
from verifybag._counters.signs import Signs
from verifybag._prove.counters.game import Arena
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.explore import explore
from verifybag._search.counters.game import full_rule
from verifybag._search.counters.ranking import find_ranking

_EXACT_UP_TO = 2


def search_policies(problem: NumericProblem, arena: Arena, effort: Effort) -> Policy | None:
    """Finds policies that terminate only because counters change by one."""
    checkpoint("searching the AND/OR graph")
    options = _options(arena)

    def extensions(policy: Policy, signs: Signs) -> Iterator[Policy]:
        return ((*policy, full_rule(problem, signs, action)) for action in options.get(signs, ()))

    stack: list[Iterator[Policy]] = [iter([()])]
    work = 0
    while stack and effort.allows(work, weight=4):
        policy = next(stack[-1], None)
        if policy is None:
            stack.pop()
            continue
        graph = explore(problem, policy, _EXACT_UP_TO, watched=problem.feature_set)
        work += 1 + len(graph.cells)
        stuck = [cell.true for _, cell in graph.stuck]
        if all(map(options.get, stuck)) and not find_ranking(problem, policy, graph).unranked:
            if not stuck:
                return policy
            stack.append(extensions(policy, stuck[0]))
    return None


def _options(arena: Arena) -> dict[Signs, list[str]]:
    """For each state, the actions after which the goal can be reached, the nearest first."""
    leading_to: dict[int, list[int]] = {}
    queue = []
    for number, (state, step, targets) in enumerate(arena.moves):
        if len(targets) < len(step.outcomes(state)):
            queue.append(number)
        for target in targets:
            leading_to.setdefault(target, []).append(number)
    options: dict[Signs, list[str]] = {}
    for number in queue:
        state, step, _ = arena.moves[number]
        if state not in options:
            queue += leading_to.get(state, ())
        if step.name not in options.setdefault(state, []):
            options[state].append(step.name)
    return options
