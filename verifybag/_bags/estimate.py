"""A quick guess at how large a problem's abstraction would be, before any bag is chosen."""

from collections import Counter
from math import prod

from verifybag._pddl.model import Atom, Domain, Problem


def abstract_actions(domain: Domain, problem: Problem) -> int:
    """Ground actions, if objects with the same goals and the same static facts count as one.

    So a thousand balls for one room are one, and a hundred places that goals name are a hundred.
    """
    traits: dict[str, list[object]] = {name: [] for name in problem.objects}
    static = (fact for fact in problem.init if fact[0] not in domain.changed_predicates)
    for fact in (*static, *(fact for fact, _ in problem.goal)):
        for place in range(1, len(fact)):
            traits[fact[place]].append(_without(fact, place))
    classes = {(problem.objects[name], frozenset(own)) for name, own in traits.items()}
    counts = Counter(sort for sort, _ in classes)
    return sum(
        prod(sum(counts[sort] for sort in sorts) for sorts in action.parameters.values())
        for action in domain.actions.values()
    )


def _without(fact: Atom, place: int) -> tuple[Atom, Atom]:
    return fact[:place], fact[place + 1 :]
