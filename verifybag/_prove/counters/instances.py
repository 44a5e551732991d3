"""Members of a family: the same problem, with other numbers of objects in its bags."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import count, product

from verifybag._core.limits import MAX_SAMPLE_OBJECTS, checkpoint, within
from verifybag._pddl.logic import Atom
from verifybag._pddl.model import Problem, substitute
from verifybag._prove.bags.model import Abstraction, variable


@dataclass(frozen=True)
class Instance:
    problem: Problem
    """In the types that the domain file declares."""
    subtypes: Mapping[str, int]
    """The subtype of each bagged object."""


def instantiate(abstraction: Abstraction, original: Problem, sizes: Mapping[str, int]) -> Instance:
    bags = abstraction.bags
    total = sum(size * len(bags[counter].subtypes) for counter, size in sizes.items())
    within(total, MAX_SAMPLE_OBJECTS, "objects in a sampled instance")
    objects = {name: original.objects[name] for name in abstraction.named}
    init = dict.fromkeys(abstraction.named_facts)
    members: dict[int, list[str]] = {subtype.number: [] for subtype in abstraction.subtypes}
    numbers = {sort: count(1) for sort in abstraction.groups}
    for counter, size in sizes.items():
        bag = bags[counter]
        for _ in range(size):
            checkpoint()
            binding = {}
            for subtype in bag.subtypes:
                names = (f"{subtype.sort}{number}" for number in numbers[subtype.sort])
                name = next(name for name in names if name not in objects)
                objects[name] = original.objects[subtype.objects[0]]
                members[subtype.number].append(name)
                binding[variable(subtype.sort)] = name
            init.update(dict.fromkeys(substitute(fact, binding) for fact in sorted(bag.facts)))
    goal = dict.fromkeys([*abstraction.named_goal, *_bagged_goal(abstraction, members)])
    # Costs are ignored, but other planners want them; those of objects that are gone must go.
    gone = original.objects.keys() - abstraction.named.keys()
    costs = [c for c in original.costs if gone.isdisjoint(c.replace(")", " ").split()[2:])]
    problem = replace(
        original,
        name=f"{original.name}-resized",
        objects=objects,
        init=init,
        goal=tuple(goal),
        costs=tuple(costs),
    )
    return Instance(problem, {name: n for n, names in members.items() for name in names})


def _bagged_goal(
    abstraction: Abstraction, members: Mapping[int, list[str]]
) -> Iterator[tuple[Atom, bool]]:
    """A wish for a link pairs the objects in turn; a wish against one holds for every partner."""
    for subtype in abstraction.subtypes:
        for wish in subtype.goal:
            involved = [subtype, *(abstraction.subtypes[number] for number in wish.partners)]
            variables = [variable(other.sort) for other in involved]
            partners = [members[number] for number in wish.partners]
            for index, name in enumerate(members[subtype.number]):
                checkpoint()
                in_turn = [tuple(names[index % len(names)] for names in partners)]
                for others in in_turn if wish.positive else product(*partners):
                    binding = dict(zip(variables, (name, *others), strict=True))
                    yield substitute(wish.atom, binding), wish.positive
