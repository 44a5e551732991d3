"""A small problem of the family on which ordered rules get stuck or loop."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Problem
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Conjecture, Counterexample
from verifybag._prove.ordered.runs import Refutation
from verifybag._rules.statements import negation
from verifybag._search.ordered.oracle import Oracle, problem_of
from verifybag._search.ordered.running import Choice, run_ordered
from verifybag._search.ordered.sampling import sampled_problems

_RUNS = 6
_EFFORT = 40
_SIZES = (2, 2, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 6, 7, 7, 8, 8)
_CHAINS = 3


def from_model(family: OrderedFamily, model: Counterexample) -> Refutation | None:
    """It meets the assumptions, so it is a problem of the family. Its rule is used first."""
    problem = problem_of(family.domain, model.state, family.policy.goal_kinds)
    found = failing(family, problem, _choice_in(family, model))
    return found and _shrunk(family, found)


def by_search(family: OrderedFamily, oracle: Oracle) -> Refutation | None:
    """From the states after which no rule applies, from those seen so far, and from samples."""
    checkpoint("looking for a run that fails")
    stuck = (oracle.ask(each, _EFFORT).model for each in _stuck_after_one(family))
    seen = [model for models in oracle.models.values() for model in models]
    for model in (model for models in (stuck, seen) for model in models if model):
        if found := from_model(family, model):
            return found
    for seed in range(_CHAINS):
        for problem in sampled_problems(family, _SIZES, Random(seed)):
            if found := failing(family, replace(problem, name="small")):
                return _shrunk(family, found)
    return None


def _stuck_after_one(family: OrderedFamily) -> Iterator[Conjecture]:
    numbers = range(len(family.effects))
    stuck = [family.unmet, *(negation(family.can_apply(number)) for number in numbers)]
    for number, use in enumerate(map(family.use, numbers)):
        yield use.never(family.claim_about("covers", number, ""), *map(use.after, stuck))


def _choice_in(family: OrderedFamily, model: Counterexample) -> Choice | None:
    for number in range(len(family.effects)):
        use, state = family.use(number), model.state
        if model.objects.keys() == dict(use.objects).keys():
            is_typed = all(state.objects[model.objects[v]] in sorts for v, sorts in use.objects)
            if is_typed and all(state.satisfies(each, model.objects) for each in use.premises):
                return number, {own: model.objects[name] for own, name in use.names.items()}
    return None


def failing(
    family: OrderedFamily, problem: Problem, first: Choice | None = None
) -> Refutation | None:
    if not family.has(problem):
        return None
    runs = (run_ordered(family, problem, Random(seed), first) for seed in range(_RUNS))
    return next((Refutation(problem, r) for r in runs if r.ending in ("stuck", "loop")), None)


def _shrunk(family: OrderedFamily, found: Refutation) -> Refutation:
    """Objects, goals and facts go, for as long as it still fails."""
    tried = set()
    while True:
        for key, smaller in _smaller(found.problem):
            if key not in tried and (better := failing(family, smaller)):
                found = better
                break
            tried.add(key)
        else:
            return found


def _smaller(problem: Problem) -> Iterator[tuple[object, Problem]]:
    for name, sort in problem.objects.items():
        if not is_constant_sort(sort):
            objects = {other: own for other, own in problem.objects.items() if other != name}
            start = dict.fromkeys(fact for fact in problem.init if name not in fact[1:])
            goal = tuple(each for each in problem.goal if name not in each[0][1:])
            yield (name, len(objects)), replace(problem, objects=objects, init=start, goal=goal)
    for wanted in problem.goal:
        yield wanted, replace(problem, goal=tuple(each for each in problem.goal if each != wanted))
    for fact in problem.init:
        yield fact, replace(problem, init=dict.fromkeys(f for f in problem.init if f != fact))
