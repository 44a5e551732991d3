"""More examples from few: other starts, reached by steps that can be undone, so each has a plan."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Domain, Problem, Step
from verifybag._pddl.semantics import World
from verifybag._prove.ordered.runs import take
from verifybag._rules.policy import OrderedRule
from verifybag._rules.structure import Structure
from verifybag._rules.transitions import effect_of

_ENOUGH = 10
_MOST_FACTS = 150
_STEPS = 40
_CHOICES = 12


def variations(domain: Domain, examples: Sequence[Problem]) -> list[Problem]:
    """Each has facts of just the kinds that its example starts with: no block is left in hand."""
    small = [each for each in examples if len(each.init) <= _MOST_FACTS]
    random, found = Random(0), dict[frozenset[object], Problem]()
    for example in islice(cycle(small), max(0, _ENOUGH - len(examples))):
        if (start := _walked(domain, example, random)).init.keys() != example.init.keys():
            found[frozenset([*start.init, *start.goal])] = start
    return list(found.values())


def _walked(domain: Domain, example: Problem, random: Random) -> Problem:
    state, world = (
        Structure(example.objects, example.init),
        World(domain, example.objects, example.init),
    )
    kinds, last = {fact[0] for fact in example.init}, example
    for _ in range(random.randint(_STEPS // 2, _STEPS)):
        checkpoint()
        if not (steps := sorted(_steps(domain, state))):
            break
        before = set(world.facts)
        take(state, world, random.choice(steps))
        if not any(_leads_to(world, step, before) for step in _steps(domain, state)):
            world = World(domain, example.objects, sorted(before))
            state = Structure(example.objects, sorted(before))
        elif {fact[0] for fact in world.facts} == kinds:
            name = f"{example.name}-with-another-start"
            last = replace(example, name=name, init=dict.fromkeys(sorted(world.facts)))
    return last


def _leads_to(world: World, step: Step, facts: set[Step]) -> bool:
    deleted, added = world.effects(step)
    return (world.facts - set(deleted)) | set(added) == facts


def _steps(domain: Domain, state: Structure) -> Iterator[Step]:
    for action in domain.actions.values():
        step = (action.name, *action.parameters)
        effect = effect_of(domain, OrderedRule("", tuple(action.parameters.items()), None, (step,)))
        for binding in islice(state.solutions(effect.variables, effect.applies), _CHOICES):
            yield (action.name, *map(binding.__getitem__, action.parameters))
