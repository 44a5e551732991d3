"""The candidates for mutex groups: where growth starts, and how its results compare."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import combinations, islice, permutations

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import COUNTED, Atom, Domain, once_per_domain
from verifybag._pddl.structure import predicate_ranks
from verifybag._prove.groups.groups import Group, parameter
from verifybag._search.groups.growth import Grower, Ranges, canonical, changes_of

_MAX_TYPES_TRIED = 30


def group_from(domain: Domain, ranges: Ranges, atoms: Iterable[Atom], exact: bool) -> Group:
    """With its atoms in the order of their declaration."""
    order = _declaration_order(domain)
    ordered = tuple(
        sorted(atoms, key=lambda atom: (order[atom[0]], [t == COUNTED for t in atom], atom))
    )
    return Group.of(domain, ranges, ordered, exact)


@once_per_domain
def _declaration_order(domain: Domain) -> dict[str, int]:
    return {name: number for number, name in enumerate(domain.predicates)}


def best_first(domain: Domain, groups: Iterable[Group]) -> list[Group]:
    """Exactly-one before at-most-one, and larger before smaller."""
    rank = predicate_ranks(domain)

    def key(group: Group) -> tuple[object, ...]:
        width = sum(map(len, group.sorts))
        atoms = sorted((rank[atom[0]], atom[1:]) for atom in group.atoms)
        return not group.exact, -len(atoms), -width, atoms

    return sorted(dict.fromkeys(groups), key=key)


@once_per_domain
def _grower(domain: Domain, ranges: Ranges) -> Grower:
    return Grower(changes_of(domain), ranges)


def grown(domain: Domain, grower: Grower, ranges: Ranges, seeds: Iterable[Atom]) -> Iterator[Group]:
    for atoms, exact in grower.grow(seeds):
        group = group_from(domain, *canonical(ranges, atoms), exact=False)
        yield group
        if exact:
            yield replace(group, exact=True)


def is_trivial(group: Group) -> bool:
    """Of a single fact, at most one is true whatever the actions do."""
    return len(group.atoms) == 1 and COUNTED not in group.atoms[0]


@once_per_domain
def candidates_about(domain: Domain, ranges: Ranges) -> list[Group]:
    """The candidates whose parameters have these ranges."""
    return best_first(
        domain, grown(domain, _grower(domain, ranges), ranges, _seeds(domain)[ranges])
    )


@once_per_domain
def _seeds(domain: Domain) -> dict[Ranges, list[Atom]]:
    """A lone parameter also takes each narrower type, and each sort by itself."""
    seeds: dict[Ranges, list[Atom]] = defaultdict(list)
    for predicate in sorted(domain.changed_predicates, key=predicate_ranks(domain).__getitem__):
        for ranges, atom in seeds_of(domain, predicate):
            narrower = (
                [(sorts,) for sorts in _within(domain, ranges[0])] if len(ranges) == 1 else []
            )
            for some in dict.fromkeys([ranges, *narrower]):
                seeds[some].append(atom)
    return seeds


def _within(domain: Domain, sorts: frozenset[str]) -> list[frozenset[str]]:
    singles = [frozenset([sort]) for sort in domain.types if sort in sorts]
    return [*(below for below in domain.types.values() if below <= sorts), *singles]


def seeds_of(domain: Domain, predicate: str) -> Iterator[tuple[Ranges, Atom]]:
    """The predicate with no parameter, one or two, all but one, or all."""
    signature = domain.predicates[predicate]
    arity = len(signature)
    sizes = {0, 1, min(2, arity) if arity <= 4 else 0, max(0, arity - 1), arity}
    for places in (p for size in sorted(sizes) for p in combinations(range(arity), size)):
        terms = {place: parameter(index) for index, place in enumerate(places)}
        atom = (predicate, *(terms.get(place, COUNTED) for place in range(arity)))
        if all(ranges := tuple(signature[place] for place in places)):
            yield ranges, atom


@once_per_domain
def candidates(domain: Domain) -> list[Group]:
    """Those that a pin could state: the sorts of a parameter are closed under subtypes."""
    checkpoint("inferring the mutex groups")
    whole = {ranges for p in domain.changed_predicates for ranges, _ in seeds_of(domain, p)}
    types = set(domain.types.values())
    narrower = [r for r in _seeds(domain) if r not in whole and r[0] in types][:_MAX_TYPES_TRIED]
    wanted = [ranges for ranges in _seeds(domain) if ranges in whole] + narrower
    return best_first(domain, (g for ranges in wanted for g in candidates_about(domain, ranges)))


def implies(domain: Domain, known: Group, group: Group) -> bool:
    """Whether a state that keeps the known group must keep the other, as their atoms show."""
    if len(known.sorts) != len(group.sorts) or not set(group.predicates) <= set(known.predicates):
        return False
    for order in islice(permutations(range(len(group.sorts))), 24):
        theirs = set(known.instance(tuple(map(parameter, order))))
        if theirs.issuperset(group.atoms) and all(
            group.sorts[index] <= sorts for index, sorts in zip(order, known.sorts, strict=True)
        ):
            others = (a for a in theirs.difference(group.atoms) if can_hold(domain, group, a))
            if not group.exact or (known.exact and not any(others)):
                return True
    return False


def can_hold(domain: Domain, group: Group, atom: Atom) -> bool:
    """Whether the atom is well typed. One that is not counts no fact, and no pin may name it."""
    ranges = {parameter(index): sorts for index, sorts in enumerate(group.sorts)}
    places = zip(atom[1:], domain.predicates[atom[0]], strict=True)
    return all(ranges.get(term, admitted) & admitted for term, admitted in places)
