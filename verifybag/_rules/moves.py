"""Moves: actions that change one argument of one fact, along static edges."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Types, once_per_domain, substitute

FROM, TO = "?from", "?to"


@dataclass(frozen=True)
class Way:
    """One action that makes a move, with the move's names for its parameters."""

    action: Action
    edge: Action
    """Its parameters, renamed and in order; the static conditions that are no guards; and its
    other effects, if it leaves a trace."""


@dataclass(frozen=True)
class Move:
    """The actions that move one kind of fact under the same guards, such as `up` and `down`.

    A *zone* is a strongly connected component of their edges.
    """

    fact: Atom
    """Where the mover is, such as `("at", "?m1", FROM)`."""
    variables: Variables
    """The mover's, and then those of the guards: the `?driver` that a truck needs."""
    requires: tuple[Atom, ...]
    """With `forbids`, the guards: conditions that mention neither end."""
    forbids: tuple[Atom, ...]
    ways: tuple[Way, ...] = field(default=(), compare=False)

    @property
    def position(self) -> int:
        return self.fact.index(FROM)

    @cached_property
    def movers(self) -> Variables:
        return tuple(variable for variable in self.variables if variable[0] in self.fact)

    @cached_property
    def owners(self) -> tuple[str, ...]:
        """The variables that the edges depend on, as when each lift has its own floors."""
        named = {term for way in self.ways for atom in way.edge.conditions for term in atom}
        return tuple(name for name, _ in self.variables if name in named)

    @cached_property
    def places(self) -> frozenset[str]:
        """The types of the places that can lie on a cycle."""
        starts, ends = (
            {t for w in self.ways for t in w.edge.parameters[end]} for end in (FROM, TO)
        )
        return frozenset(starts & ends)

    @cached_property
    def parameters(self) -> Types:
        """Its variables, and FROM as one of its `places`."""
        return {**dict(self.variables), FROM: self.places}

    @cached_property
    def clique(self) -> tuple[tuple[Atom, ...], tuple[Atom, ...]] | None:
        """If any two places that meet some conditions are joined: those, true and false, of FROM.

        A plane flies between any two airports, so the airports are one zone.
        """
        edge = self.ways[0].edge
        if len(self.ways) > 1 or len(edge.parameters) > len(self.variables) + 2:
            return None
        forbids = [a for a in edge.forbids if a not in ((EQUALS, FROM, TO), (EQUALS, TO, FROM))]
        if any(FROM in atom and TO in atom for atom in (*edge.requires, *forbids)):
            return None
        return _renamed(edge.requires, {TO: FROM}), _renamed(forbids, {TO: FROM})


@once_per_domain
def moves_of(domain: Domain) -> Sequence[Move]:
    """Those that change nothing else."""
    return _gathered(move for move in all_moves(domain) if not move.ways[0].edge.effects)


@once_per_domain
def moves_with_traces(domain: Domain) -> Sequence[Move]:
    """Those that also add or delete facts which they do not read, as marking a place visited."""
    return [
        move
        for move in _gathered(move for move in all_moves(domain) if move.ways[0].edge.effects)
        if {atom[0] for way in move.ways for atom in way.edge.effects}.isdisjoint(
            atom[0] for atom in (move.fact, *move.requires, *move.forbids)
        )
    ]


def _gathered(moves: Iterable[Move]) -> Sequence[Move]:
    found: dict[Move, list[Way]] = {}
    for move in moves:
        found.setdefault(move, []).extend(move.ways)
    return [replace(move, ways=tuple(ways)) for move, ways in found.items()]


def all_moves(domain: Domain) -> Iterator[Move]:
    """One for each action and fact that it moves, whatever else it changes."""
    for action in (action for action in domain.actions.values() if action.is_strips):
        for old, new in product(action.deletes, action.adds):
            if old in action.requires and (move := _as_move(domain, action, old, new)):
                yield move


def _as_move(domain: Domain, action: Action, old: Atom, new: Atom) -> Move | None:
    if not (ends := _ends(old, new)):
        return None
    requires = [atom for atom in action.requires if atom != old]
    forbids = [atom for atom in action.forbids if atom != new]  # the mover is in one place
    changing = sorted(a for a in requires + forbids if a[0] in domain.changed_predicates)
    if any(atom[0] == old[0] or not set(ends).isdisjoint(atom) for atom in changing):
        return None
    terms = (t for atom in (old, *changing) for t in atom[1:] if t[0] == "?" and t not in ends)
    own = list(dict.fromkeys(terms))
    names = {v: f"?x{n}" for n, v in enumerate(action.parameters, 1)}
    names |= {v: f"?m{n}" for n, v in enumerate(own, 1)} | {ends[0]: FROM, ends[1]: TO}

    def part(atoms: Sequence[Atom], guards: bool) -> tuple[Atom, ...]:
        chosen = (a for a in atoms if all(t in own or t[0] != "?" for t in a[1:]) == guards)
        return tuple(sorted(_renamed(chosen, names)))

    parameters = {names[v]: types for v, types in action.parameters.items()}
    edge = Action(
        action.name,
        parameters,
        part(requires, False),
        part(forbids, False),
        _renamed((atom for atom in action.adds if atom != new), names),
        _renamed((atom for atom in action.deletes if atom != old), names),
        action.location,
    )
    variables = tuple((names[v], action.parameters[v]) for v in own)
    guards = part(requires, True), part(forbids, True)
    return Move(substitute(old, names), variables, *guards, (Way(action, edge),))


def _ends(old: Atom, new: Atom) -> tuple[str, str] | None:
    """The parameters in which the fact that it needs and deletes differs from the one it adds."""
    if old[0] != new[0]:
        return None
    differences = [(a, b) for a, b in zip(old, new, strict=True) if a != b]
    if len(differences) != 1:
        return None
    lone = all(end[0] == "?" and (*old, *new).count(end) == 1 for end in differences[0])
    return differences[0] if lone else None


def _renamed(atoms: Iterable[Atom], names: Mapping[str, str]) -> tuple[Atom, ...]:
    return tuple(dict.fromkeys(substitute(atom, names) for atom in atoms))
