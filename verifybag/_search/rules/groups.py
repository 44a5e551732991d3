"""The mutex groups that a family may rest on."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from verifybag._pddl.model import COUNTED, ROOT_TYPE, Domain, Problem, once_per_domain
from verifybag._prove.groups.groups import Group, GroupFacts, parameter
from verifybag._prove.rules.family import Family
from verifybag._search.groups.candidates import candidates, implies, is_trivial
from verifybag._search.groups.incidental import is_incidental
from verifybag._search.groups.invariants import Invariants, breakers


def goal_groups(domain: Domain) -> tuple[Group, ...]:
    """Those that may keep goals apart. A group that is true of few starts says nothing of goals."""
    return _invariants(domain)


def with_goal_groups(family: Family) -> Family:
    groups = (replace(group, exact=False) for group in _invariants(family.domain))
    return replace(family, apart=tuple(dict.fromkeys([*family.apart, *groups, *family.groups])))


@once_per_domain
def _invariants(domain: Domain) -> tuple[Group, ...]:
    return tuple(Invariants(domain, None).groups)


def shared_groups(domain: Domain, examples: Sequence[Problem]) -> list[Group]:
    """The at-most-one groups that each action keeps and each example starts with."""
    tallies = [GroupFacts(example.objects, example.init) for example in examples]
    changing = (
        g for g in candidates(domain) if not (g.exact or is_trivial(g) or is_incidental(domain, g))
    )
    found: list[Group] = []
    for group in (*changing, *_functions(domain), *_types(domain)):
        is_new = not any(implies(domain, known, group) for known in found)
        if (
            is_new
            and not any(t.breach(group) for t in tallies)
            and not any(breakers(domain, group))
        ):
            found.append(group)
    return found


def _functions(domain: Domain) -> Iterator[Group]:
    """That one argument of a static fact follows from the others: an instrument has one owner."""
    for name, signature in domain.predicates.items():
        static = name not in domain.changed_predicates and len(signature) > 1
        for place in range(len(signature)) if static else ():
            terms = [parameter(index) for index in range(len(signature) - 1)]
            atom = (name, *terms[:place], COUNTED, *terms[place:])
            yield Group.of(domain, signature[:place] + signature[place + 1 :], (atom,), exact=False)


def _types(domain: Domain) -> Iterator[Group]:
    """That no object has two of the static facts which an untyped domain uses as types."""
    static = (
        p
        for p, s in domain.predicates.items()
        if len(s) == 1 and p not in domain.changed_predicates
    )
    for pair in combinations(static, 2) if len(domain.types) == 1 else ():
        atoms = tuple((name, parameter(0)) for name in pair)
        yield Group.of(domain, (domain.types[ROOT_TYPE],), atoms, exact=False)
