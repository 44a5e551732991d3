"""Enumerating ground actions, and with them the states of a small instance."""

from collections.abc import Iterator

from verifybag._core.limits import checkpoint
from verifybag._pddl.join import Join
from verifybag._pddl.model import Action, Domain, Problem, Step
from verifybag._pddl.semantics import InvalidStepError, World, unmet


class Matcher(Join):
    def steps(self, action: Action) -> Iterator[Step]:
        """Those whose positive preconditions are among the facts, equalities aside."""
        checkpoint()
        for binding in self.bindings(action.requires, action.parameters):
            yield (action.name, *map(binding.__getitem__, action.parameters))


def has_plan(domain: Domain, problem: Problem, max_states: int) -> bool | None:
    """Decide by visiting every reachable state; None if there are too many."""
    world = World(domain, problem.objects, ())
    static = frozenset(fact for fact in problem.init if fact[0] not in domain.changed_predicates)
    stack = [frozenset(problem.init) - static]
    seen = set(stack)
    while stack:
        state = stack.pop()
        world.facts = set(state | static)
        if unmet(problem.goal, world.facts) is None:
            return True
        matcher = Matcher(problem.objects, sorted(world.facts, reverse=True))
        for step in (step for action in domain.actions.values() for step in matcher.steps(action)):
            try:
                deleted, added = world.effects(step)
            except InvalidStepError:
                continue
            if (after := state.difference(deleted).union(added)) not in seen:
                seen.add(after)
                stack.append(after)
        if len(seen) > max_states:
            return None
    return False
