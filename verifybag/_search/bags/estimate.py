"""A quick guess at how large a problem's abstraction would be, before any bag is chosen."""

from collections import Counter
from math import prod

from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Problem


def abstract_actions(domain: Domain, problem: Problem) -> float:
    """Ground actions, if objects with the same goals and the same static facts count as one.

    So a thousand balls for one room are one, and a hundred places that goals name are a hundred.
    A static condition keeps the share of them that it is true of.
    """
    static = [fact for fact in problem.init if fact[0] not in domain.changed_predicates]
    classes = _classes(problem, [*static, *(fact for fact, _ in problem.goal)])
    objects, facts = Counter(problem.objects.values()), Counter(fact[0] for fact in static)

    def choices(counts: Counter[str], action: Action, terms: Atom) -> float:
        variables = (action.parameters[term] for term in dict.fromkeys(terms) if term[0] == "?")
        return prod(float(sum(counts[sort] for sort in sorts)) for sorts in variables)

    def count(action: Action) -> float:
        tests = (a for a in action.requires if a[0] not in (EQUALS, *domain.changed_predicates))
        shares = (min(1, facts[a[0]] / (choices(objects, action, a) or 1)) for a in tests if a[2:])
        return choices(classes, action, tuple(action.parameters)) * prod(shares)

    return sum(map(count, domain.actions.values()))


def _classes(problem: Problem, facts: list[Atom]) -> Counter[str]:
    """For each sort, how many of its objects these facts tell apart."""
    traits: dict[str, set[tuple[Atom, Atom]]] = {name: set() for name in problem.objects}
    for fact in facts:
        for place in range(1, len(fact)):
            traits[fact[place]].add((fact[:place], fact[place + 1 :]))
    distinct = {(problem.objects[name], frozenset(own)) for name, own in traits.items()}
    return Counter(sort for sort, _ in distinct)
