"""Plans on the counters for one instance, whose sizes are known."""

import re
from collections.abc import Mapping
from heapq import heappop, heappush

from verifybag._core.limits import MAX_RUN_STEPS, checkpoint, state_budget, within
from verifybag._counters.model import bits
from verifybag._counters.signs import signs_of
from verifybag._prove import smt, solver
from verifybag._prove.counters.equation import StateEquation
from verifybag._search.counters.abstract_steps import (
    repeats,
)
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.search import find_path, path_to
from verifybag._search.counters.space import Space, operator_set
from verifybag._search.counters.strips import StripsView

_EQUATION_EFFORT = 5_000_000

_State = tuple[int, ...]


def search_numbers(view: StripsView, values: Mapping[str, int], effort: Effort) -> list[str] | None:
    """Best-first search. If it fails without running out of effort, it has seen every state."""
    start = tuple(values.get(name, 0) for name in view.problem.features)
    space = view.space_with(0)
    weights = [(counter, view.distance.get(counter, 1)) for counter in bits(view.unwanted)]
    parents: dict[_State, tuple[_State, int] | None] = {start: None}
    queue = [(0, 0, start)]
    room = state_budget(8 * view.width)
    while queue:
        if len(parents) > room or not effort.allows(len(parents), weight=10):
            effort.ran_out = True
            return None
        _, _, state = heappop(queue)
        facts = view.state(signs_of(state))
        if facts & view.goal == view.goal:
            return [view.transitions[number].name for number in path_to(state, parents)]
        for number in bits(space.applicable(facts)):
            if (child := view.transitions[number].after(state)) not in parents:
                parents[child] = (state, number)
                unmet = (view.goal & ~space.operators[number].apply(facts)).bit_count()
                moves = sum(child[counter] * distance for counter, distance in weights)
                heappush(queue, (unmet + moves, len(parents), child))
    return None


def follow_equation(
    view: StripsView, values: Mapping[str, int], effort: Effort
) -> list[str] | None:
    """Let the state equation say how often to do what; then keep doing whatever is nearest."""
    checkpoint("scheduling a solution of the state equation")
    counts = _counts(StateEquation(view.problem, booleans=False), values)
    if counts is None:
        return None
    within(sum(times for _, times in counts), MAX_RUN_STEPS, "steps in the plan")
    start = tuple(values.get(name, 0) for name in view.problem.features)
    number_of = {step.name: number for number, step in enumerate(view.transitions)}
    owed = [times for _, times in counts]
    kinds = ((name, kind) for kind, (names, times) in enumerate(counts) if times for name in names)
    kind_of = {number_of[name]: kind for name, kind in kinds if name in number_of}
    done = 1 << 2 * view.width  # a fact that every counted step adds
    operators = enumerate(view.operator(step, 0) for step in view.transitions)
    space = Space([o._replace(adds=o.adds | done) if n in kind_of else o for n, o in operators])
    free = [number for number, step in enumerate(view.transitions) if not step.raises | step.lowers]
    state, plan = start, list[str]()
    while True:
        due = [number for number, kind in kind_of.items() if owed[kind]]
        facts, goal = view.state(signs_of(state)), done if due else view.goal
        path: list[int] | None = list(bits(space.applicable(facts) & operator_set(due)))[:1]
        path = path or find_path(space, facts, goal, (), effort, operator_set(free + due))
        if path is None:
            return None
        for number in path:
            step, times = view.transitions[number], 1
            if number in kind_of:
                if repeats(step):
                    times = min([owed[kind_of[number]], *(state[c] for c in bits(step.lowers))])
                owed[kind_of[number]] -= times
            state = step.after(state, times)
            plan += [step.name] * times
        if not due:
            return plan


def _counts(
    equation: StateEquation, values: Mapping[str, int]
) -> list[tuple[list[str], int]] | None:
    """A solution with few steps: actions of equal effect, and how often they are done."""
    times = [f"times{number}" for number in range(len(equation.kinds))]
    script, best = equation.script(values), None
    low, high = 0, None
    while high is None or low < high:
        bound = "" if high is None else f"(assert (<= {smt.total(times)} {(low + high) // 2}))"
        if model := solver.evaluate(script + bound, dict.fromkeys(times, "Int"), _EQUATION_EFFORT):
            best = [int(re.sub(r"\D", "", model[name])) for name in times]
            high = sum(best)
        elif high is None:
            return None
        else:
            low = (low + high) // 2 + 1
    return list(zip(equation.kinds.values(), best or (), strict=True))


def has_no_solution(equation: StateEquation, values: Mapping[str, int]) -> bool:
    return solver.decide(equation.script(values), _EQUATION_EFFORT) == "unsat"
