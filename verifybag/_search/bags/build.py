"""Building the abstraction of a problem."""

from collections.abc import Mapping
from functools import cache
from itertools import product
from math import prod

from verifybag._core.limits import MAX_BOOLEANS, checkpoint, within
from verifybag._counters import model as qnp
from verifybag._pddl.model import Atom, substitute
from verifybag._pddl.sorts import Task, sorts_of
from verifybag._prove.bags.model import BagMapping
from verifybag._prove.bags.words import boolean_name, counter_names
from verifybag._prove.groups.groups import Group
from verifybag._search.bags.actions import Grounder
from verifybag._search.bags.subtypes import find_subtypes, initial_bags, meets_goal
from verifybag._search.bags.vectors import Terms, all_bags


def build(task: Task, groups: Mapping[str, tuple[Group, ...]]) -> BagMapping:
    """The groups must be invariant, hold at the start, and give each object one bag."""
    checkpoint("building the abstraction")
    problem = task.problem
    assert problem
    named_objects = {name for name, sort in problem.objects.items() if sort not in groups}

    @cache
    def named(sorts: frozenset[str]) -> list[str]:
        return sorted(name for name in named_objects if problem.objects[name] in sorts)

    subtypes = find_subtypes(problem, list(groups))
    initial = initial_bags(problem, subtypes)
    bags = counter_names(task, all_bags(task, groups, initial, named))

    named_goal = [goal for goal in problem.goal if named_objects.issuperset(goal[0][1:])]
    stuck = [atom for atom, positive in named_goal if (atom in problem.init) != positive]
    booleans = {
        atom: boolean_name(atom) for atom in sorted({*_changing_atoms(task, named), *stuck})
    }

    named_facts = [fact for fact in problem.init if named_objects.issuperset(fact[1:])]
    grounder = Grounder(list(groups), bags, booleans, named_facts, named, problem.objects)
    pairs = [pair for action in task.domain.actions.values() for pair in grounder.ground(action)]
    numeric = qnp.NumericProblem(
        problem.name,
        counters=tuple(bags),
        booleans=tuple(booleans.values()),
        init=(
            *((counter, bag in initial) for counter, bag in bags.items()),
            *((name, atom in problem.init) for atom, name in booleans.items()),
        ),
        goal=(
            *((counter, False) for counter, bag in bags.items() if not meets_goal(bag)),
            *sorted((booleans[atom], sign) for atom, sign in named_goal if atom in booleans),
        ),
        actions={action.name: action for action, _ in pairs},
    )
    return BagMapping(
        subtypes,
        numeric,
        bags,
        atoms={name: atom for atom, name in booleans.items()},
        refinements={action.name: refinement for action, refinement in pairs},
        contents={counter: initial[bag] for counter, bag in bags.items() if bag in initial},
    )


def _changing_atoms(task: Task, named: Terms) -> set[Atom]:
    """Every atom about named objects alone that some effect could mention."""
    atoms: set[Atom] = set()
    for action in task.domain.actions.values():
        for atom in action.effects:
            checkpoint()
            sorts: dict[str, frozenset[str]] = {}
            for term, admitted in zip(atom[1:], task.domain.predicates[atom[0]], strict=True):
                sorts[term] = sorts.get(term, sorts_of(action, term)) & admitted
            ranges = [named(admitted) for admitted in sorts.values()]
            within(prod(map(len, ranges)), MAX_BOOLEANS, "booleans")
            bindings = (dict(zip(sorts, names, strict=True)) for names in product(*ranges))
            atoms.update(substitute(atom, binding) for binding in bindings)
            within(len(atoms), MAX_BOOLEANS, "booleans")
    return atoms
