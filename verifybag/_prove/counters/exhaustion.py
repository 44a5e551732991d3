"""That one instance has no plan on the counters, by visiting every state that it reaches."""

from verifybag._core.limits import checkpoint, state_budget, timed
from verifybag._counters.model import NumericProblem, bits
from verifybag._counters.run import Values, holds
from verifybag._counters.signs import Transition, signs_of, transition

_NO_FEATURE = -1


def never_reaches_goal(problem: NumericProblem, values: Values) -> bool:
    """False if a goal is reached, and also if there are too many states to tell."""
    checkpoint("checking that no reachable state is a goal")
    goal, steps = problem.masks(problem.goal), _by_last_need(problem)
    room = state_budget(8 * len(problem.features))
    states = [tuple(values.get(name, 0) for name in problem.features)]
    seen = set(states)
    for state in states:
        checkpoint()
        signs = signs_of(state)
        if holds(goal, signs) or len(states) > room:
            return False
        for feature in (_NO_FEATURE, *bits(signs)):
            for step in steps.get(feature, ()):
                if step.applies(signs) and (after := step.after(state)) not in seen:
                    seen.add(after)
                    states.append(after)
    return True


def _by_last_need(problem: NumericProblem) -> dict[int, list[Transition]]:
    """Each action, under one feature that it needs, so that a state need not try them all."""
    steps: dict[int, list[Transition]] = {}
    for action in timed(problem.actions.values()):
        step = transition(problem, action)
        steps.setdefault(max(bits(step.needs), default=_NO_FEATURE), []).append(step)
    return steps
