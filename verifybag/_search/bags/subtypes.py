"""The bagged objects of a problem: their subtypes, and the bags that they start in."""

from collections.abc import Iterable, Mapping, Sequence

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.model import Atom, Problem
from verifybag._prove.bags.model import Bag, GoalLiteral, Subtype, variable


def find_subtypes(problem: Problem, sorts: Sequence[str]) -> tuple[Subtype, ...]:
    """Two objects of a sort are of one subtype if swapping them leaves the goal as it is."""
    variables = _variables(problem, sorts)
    goals: dict[str, list[tuple[Atom, bool]]] = {name: [] for name in variables}
    for atom, positive in problem.goal:
        for position in range(1, len(atom)):
            if (name := atom[position]) in variables:
                own = (*atom[:position], variables[name], *atom[position + 1 :])
                goals[name].append((own, positive))
    checkpoint()
    classes: dict[tuple[str, tuple[tuple[Atom, bool], ...]], list[str]] = {}
    for name, goal in goals.items():
        classes.setdefault((problem.objects[name], tuple(sorted(goal))), []).append(name)
    order = sorted(classes, key=lambda key: (sorts.index(key[0]), key[1]))
    number_of = {name: number for number, key in enumerate(order) for name in classes[key]}

    def lifted(atom: Atom, positive: bool) -> GoalLiteral:
        partners = tuple(number_of[name] for name in atom[1:] if name in variables)
        return GoalLiteral(_lift(atom, variables), positive, partners)

    return tuple(
        Subtype(
            number,
            sort,
            tuple(dict.fromkeys(lifted(*literal) for literal in goal)),
            tuple(classes[sort, goal]),
        )
        for number, (sort, goal) in enumerate(order)
    )


def initial_bags(problem: Problem, subtypes: Sequence[Subtype]) -> dict[Bag, list[tuple[str, ...]]]:
    """Follow the links from each object to find its tuple, and describe that tuple."""
    subtype_of = {name: subtype for subtype in subtypes for name in subtype.objects}
    variables = {name: variable(subtype.sort) for name, subtype in subtype_of.items()}
    facts: dict[str, list[Atom]] = {name: [] for name in subtype_of}
    for fact in problem.init:
        for name in fact[1:]:
            if name in facts:
                facts[name].append(fact)
    found: dict[tuple[tuple[int, ...], frozenset[Atom]], list[tuple[str, ...]]] = {}
    for start in timed(subtype_of):
        if start not in facts:
            continue
        members, lifted = [start], []
        for member in members:
            for fact in facts.pop(member):
                lifted.append(_lift(fact, variables))
                members += [name for name in fact[1:] if name in facts and name not in members]
        members.sort(key=lambda name: subtype_of[name].number)
        numbers = tuple([subtype_of[name].number for name in members])
        found.setdefault((numbers, frozenset(lifted)), []).append(tuple(members))
    return {
        Bag(tuple(subtypes[number] for number in numbers), description): tuples
        for (numbers, description), tuples in found.items()
    }


def meets_goal(bag: Bag) -> bool:
    """Whether the goal allows the bag to hold anything."""
    numbers = {subtype.number for subtype in bag.subtypes}
    return all(
        (literal.atom in bag.facts and numbers.issuperset(literal.partners)) == literal.positive
        for subtype in bag.subtypes
        for literal in subtype.goal
    )


def _variables(problem: Problem, sorts: Iterable[str]) -> dict[str, str]:
    of_sort = {sort: variable(sort) for sort in sorts}
    return {name: of_sort[sort] for name, sort in problem.objects.items() if sort in of_sort}


def _lift(atom: Atom, variables: Mapping[str, str]) -> Atom:
    return (atom[0], *[variables.get(name, name) for name in atom[1:]])
