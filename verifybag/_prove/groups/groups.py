"""Mutex groups: what they claim, and whether a state keeps them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

from verifybag._core.errors import listed
from verifybag._core.limits import timed
from verifybag._pddl.evaluation import predicates_in
from verifybag._pddl.model import COUNTED, Action, ArgumentPosition, Atom, Domain, show, substitute
from verifybag._pddl.sorts import is_constant_sort, type_name

Key = tuple[str, ...]
"""An object, or a term, for each parameter of a group."""


def parameter(index: int) -> str:
    return f"?{index}"


@dataclass(frozen=True)
class Group:
    """For any objects as its parameters, at most one fact fits the atoms; if `exact`, just one.

    `(on ?0 *) (holding ?0)` says that a block is on one thing, or else held. A fact that fits two
    of the atoms counts twice.
    """

    sorts: tuple[frozenset[str], ...]
    """What each parameter ranges over."""
    atoms: tuple[Atom, ...]
    exact: bool
    names: tuple[str, ...] = field(compare=False)
    """The type of each parameter, as a pin writes it."""
    terse: bool = field(default=True, compare=False)
    """The predicates' names say it all, as none takes two objects of the parameter's type."""
    others: tuple[str, ...] = field(default=(), compare=False)
    """The subtypes and constants of those types of which it says nothing."""

    @staticmethod
    def of(
        domain: Domain, sorts: tuple[frozenset[str], ...], atoms: tuple[Atom, ...], exact: bool
    ) -> "Group":
        terse = len(sorts) == 1 and all(
            sum(not sorts[0].isdisjoint(admitted) for admitted in domain.predicates[atom[0]]) < 2
            for atom in atoms
        )
        names = tuple(type_name(domain, some) for some in sorts)
        return Group(sorts, atoms, exact, names, terse, _left_out(domain, sorts))

    @staticmethod
    def of_positions(
        domain: Domain, sort: str, positions: Iterable[ArgumentPosition], exact: bool
    ) -> "Group":
        """Each object of the sort stands in one true atom of the positions."""
        atoms = tuple(position_atom(domain, position) for position in positions)
        sorts = (frozenset([sort]),)
        return Group(sorts, atoms, exact, (sort,), others=_left_out(domain, sorts))

    @property
    def sort(self) -> str:
        """Of a group about one sort, as those of bags are."""
        [[sort]] = self.sorts
        return sort

    @cached_property
    def positions(self) -> tuple[ArgumentPosition, ...]:
        """Where a lone parameter stands; nothing unless all other arguments are counted."""
        simple = all(a.count(COUNTED) == len(a) - 2 and parameter(0) in a for a in self.atoms)
        lone = len(self.sorts) == 1 and simple
        return tuple((atom[0], atom.index(parameter(0))) for atom in self.atoms if lone)

    @cached_property
    def predicates(self) -> tuple[str, ...]:
        return tuple(atom[0] for atom in self.atoms)

    @cached_property
    def by_predicate(self) -> Mapping[str, Sequence[Atom]]:
        found: dict[str, list[Atom]] = {}
        for atom in self.atoms:
            found.setdefault(atom[0], []).append(atom)
        return found

    def instance(self, key: Key) -> list[Atom]:
        """The atoms, with these terms for the parameters."""
        binding = {parameter(index): term for index, term in enumerate(key)}
        return [substitute(atom, binding) for atom in self.atoms]

    @cached_property
    def variables(self) -> Key:
        """Names for the parameters, after their types."""
        stems = [name[0] if name[0].isalpha() else "x" for name in self.names]
        return tuple(
            f"?{stem}{stems[: n + 1].count(stem) if stems.count(stem) > 1 else ''}"
            for n, stem in enumerate(stems)
        )

    @cached_property
    def declaration(self) -> str:
        pairs = zip(self.variables, self.names, strict=True)
        return " ".join(f"{variable} - {name}" for variable, name in pairs)

    @cached_property
    def claim(self) -> str:
        amount = "exactly" if self.exact else "at most"
        but = f" (other than {listed(self.others)})" if self.others else ""
        if self.positions and self.terse and " " not in self.names[0]:
            return f"each {self.names[0]}{but} is in {amount} one of: {', '.join(self.predicates)}"
        scope = f"for each {self.declaration}{but}, " if self.sorts else ""
        return f"{scope}{amount} one of: {' '.join(map(show, self.instance(self.variables)))}"

    @property
    def pin(self) -> str:
        """The group as a pin writes it, in the long form."""
        atoms = " ".join(map(show, self.instance(self.variables)))
        return f"{'mutex' if self.exact else 'at-most-one'} ({self.declaration}) {atoms}"


def well_formed(domain: Domain, guess: Group) -> Group | None:
    """A group that a search proposes, worded afresh; None if it makes no sense in the domain."""
    parameters = set(map(parameter, range(len(guess.sorts))))
    terms = {term for atom in guess.atoms for term in atom[1:]}
    makes_sense = all(sorts and sorts <= domain.all_sorts for sorts in guess.sorts) and all(
        atom[0] in domain.predicates.keys() - domain.derived_predicates
        and len(atom) == len(domain.predicates[atom[0]]) + 1
        for atom in guess.atoms
    )
    if not (makes_sense and guess.atoms and terms - {COUNTED, *domain.constants} == parameters):
        return None
    return Group.of(domain, guess.sorts, guess.atoms, guess.exact)


def _left_out(domain: Domain, ranges: Iterable[frozenset[str]]) -> tuple[str, ...]:
    """A range is named after the types in it, which may have more below them."""
    missing = {
        s for some in ranges for kind in some for s in domain.types.get(kind, ()) if s not in some
    }
    return tuple(s[1:] if is_constant_sort(s) else f"any {s}" for s in sorted(missing))


def position_atom(domain: Domain, position: ArgumentPosition) -> Atom:
    predicate, own = position
    places = range(1, len(domain.predicates[predicate]) + 1)
    return (predicate, *(parameter(0) if place == own else COUNTED for place in places))


def fitting(pattern: Atom, fact: Atom) -> dict[str, str] | None:
    """The objects that the parameters in a group's atom must be, for the fact to fit it."""
    binding: dict[str, str] = {}
    for term, name in zip(pattern[1:], fact[1:], strict=True):
        if term != COUNTED and (binding.setdefault(term, name) if term[0] == "?" else term) != name:
            return None
    return binding


class GroupFacts:
    """The facts of a state that count in each instance of a group."""

    def __init__(self, sort_of: Mapping[str, str], facts: Iterable[Atom]) -> None:
        self._sort_of = sort_of
        self._facts: dict[str, list[Atom]] = {}
        for fact in facts:
            self._facts.setdefault(fact[0], []).append(fact)

    def ranges(self, group: Group) -> list[list[str]]:
        return [[o for o, sort in self._sort_of.items() if sort in sorts] for sorts in group.sorts]

    def instances(self, group: Group) -> dict[Key, list[Atom]]:
        """Those that have a fact."""
        ranges, sort_of = self.ranges(group), self._sort_of
        names = [parameter(index) for index in range(len(ranges))]
        found: dict[Key, list[Atom]] = {}
        for pattern in group.atoms:
            for fact in timed(self._facts.get(pattern[0], ())):
                if (binding := fitting(pattern, fact)) is not None:
                    choices = [
                        [binding[name]] * (sort_of[binding[name]] in sorts)
                        if name in binding
                        else objects
                        for name, sorts, objects in zip(names, group.sorts, ranges, strict=True)
                    ]
                    for key in timed(product(*choices)):
                        found.setdefault(key, []).append(fact)
        return found

    def breach(self, group: Group) -> tuple[Key, list[Atom]] | None:
        """An instance with too many facts, or else one with too few."""
        found = self.instances(group)
        if crowded := [key for key, facts in found.items() if len(facts) > 1]:
            return min(crowded), sorted(found[min(crowded)])
        keys = product(*self.ranges(group)) if group.exact else ()
        return next(((key, []) for key in keys if key not in found), None)


def breaches(
    groups: Iterable[Group], sort_of: Mapping[str, str], facts: Iterable[Atom]
) -> Iterator[tuple[Group, Key, list[Atom]]]:
    """For each group that a state breaks: the group, an instance, and its facts."""
    counts = GroupFacts(sort_of, facts)
    return ((group, *breach) for group in groups if (breach := counts.breach(group)))


def lumped(domain: Domain, action: Action, groups: Sequence[Group]) -> list[Group]:
    """The groups as one action sees them, which keeps its queries small.

    To an action that mentions neither `red` nor `blue`, "one of red, blue, wet" is "one of red,
    wet": read `red` as "red or blue". That is sound where the two take the same sorts and stand
    alike in every group, and a counterexample that uses only `red` is a real one.
    """
    roles: dict[str, list[tuple[int, Atom]]] = {}
    for number, group in enumerate(groups):
        for atom in group.atoms:
            roles.setdefault(atom[0], []).append((number, atom[1:]))
    kept = predicates_in(domain, action.atoms)
    kept |= {
        *{
            (domain.predicates[name], *role): name
            for name, role in reversed(roles.items())
            if name not in kept
        }.values()
    }
    return [replace(g, atoms=tuple(atom for atom in g.atoms if atom[0] in kept)) for g in groups]
