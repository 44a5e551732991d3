"""Growing sets of atoms until their adds and deletes balance.

This is the idea of Helmert's invariant synthesis. From `(at ?0 *)`: `drop` adds such a fact and
deletes none, but deletes `(carry ?0 *)`, so that atom joins the group; and so on. Growth then goes
on from deletes that no add matches, in search of a group that always has exactly one fact.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, permutations, product
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import COUNTED, EQUALS, Action, Atom, Domain, once_per_domain, substitute
from verifybag._pddl.sorts import sorts_of
from verifybag._prove.groups.groups import Key, parameter
from verifybag._search.groups.approximation import approximations, loose_variables

_MAX_STEPS = 20_000
_MAX_FOUND = 400

Ranges = tuple[frozenset[str], ...]
"""The sorts of each parameter of a group."""


class Candidate(NamedTuple):
    atoms: frozenset[Atom]
    exact: bool
    """Each delete is matched by an add, as well as each add by a delete."""


@dataclass(frozen=True)
class NetChange:
    """What an action needs and does, with parameters that must be equal made one."""

    action: Action
    requires: tuple[Atom, ...]
    forbids: tuple[Atom, ...]
    adds: tuple[Atom, ...]
    deletes: tuple[Atom, ...]
    loose: frozenset[str]
    """The variables for which one step may add any number of facts."""


@once_per_domain
def changes_of(domain: Domain) -> Sequence[NetChange]:
    return [
        change_of(part, loose_variables(domain, action))
        for action in domain.actions.values()
        for part in approximations(domain, action)
    ]


def change_of(action: Action, loose: frozenset[str] = frozenset()) -> NetChange:
    same: dict[str, str] = {}
    for atom in action.requires:
        if atom[0] == EQUALS:
            old, new = sorted(substitute(atom, same)[1:], key=lambda term: term[0] != "?")
            same = {term: new if to == old else to for term, to in same.items()} | {old: new}
    parts = (action.requires, action.forbids, action.adds, action.deletes)
    requires, forbids, adds, deletes = (tuple(substitute(a, same) for a in part) for part in parts)
    return NetChange(action, requires, forbids, adds, deletes, loose)


class _Flow(NamedTuple):
    """The atoms of one change that count in one instance of a group, if their patterns join it."""

    requires: Sequence[tuple[Atom, Atom]]
    forbids: Sequence[tuple[Atom, Atom]]
    adds: Sequence[tuple[Atom, Atom]]
    deletes: Sequence[tuple[Atom, Atom]]
    floods: frozenset[Atom]
    """The patterns to which it may add any number of facts."""


class _Node(NamedTuple):
    atoms: frozenset[Atom]
    gains: tuple[_Flow, ...]
    """Flows that add to the group, and are not known to be balanced."""
    losses: tuple[_Flow, ...]
    """Flows that delete from it."""


class Grower:
    """Grows the groups whose parameters have these ranges, as if the changes were all there are."""

    def __init__(self, changes: Iterable[NetChange], ranges: Ranges) -> None:
        self._ranges = ranges
        self._changes: dict[str, list[NetChange]] = {}
        for change in changes:
            for predicate in dict.fromkeys(atom[0] for atom in change.adds + change.deletes):
                self._changes.setdefault(predicate, []).append(change)
        self._flows: dict[tuple[Atom, bool], tuple[_Flow, ...]] = {}
        self._seen: set[frozenset[Atom]] = set()
        self._found: dict[frozenset[Atom], bool] = {}

    def grow(self, seeds: Iterable[Atom]) -> list[Candidate]:
        """All that have been found, from these seeds and earlier ones."""
        for seed in seeds:
            limit = len(self._seen) + _MAX_STEPS, len(self._found) + _MAX_FOUND
            stack = [self._with(_Node(frozenset(), (), ()), [seed])]
            while stack and len(self._seen) < limit[0] and len(self._found) < limit[1]:
                if (node := next(stack[-1], None)) is None:
                    stack.pop()
                else:
                    stack.append(self._larger(node))
        return [Candidate(atoms, exact) for atoms, exact in self._found.items()]

    def _larger(self, node: _Node) -> Iterator[_Node]:
        """The sets to try next. The node's own is noted once no add is left unbalanced."""
        checkpoint()
        atoms = node.atoms
        if any(_too_heavy(flow, atoms) for flow in node.gains):
            return
        node = node._replace(gains=tuple(f for f in node.gains if not _balanced(f, atoms)))
        urgent = [flow for flow in node.gains if not _may_balance(flow, atoms)]
        for flow in urgent[:1] or node.gains:
            forbidden = [pattern for pattern, _ in flow.forbids if COUNTED not in pattern]
            yield from self._with(node, [*(pattern for pattern, _ in flow.deletes), *forbidden])
        if urgent:
            return
        losses = tuple(f for f in node.losses if not any(p in atoms for p, _ in f.adds))
        exchanged = all(any(p in atoms for p, _ in flow.deletes) for flow in node.gains)
        self._found[atoms] = exchanged and not losses
        for flow in losses:
            known = len(self._found)
            yield from self._with(node._replace(losses=losses), [p for p, _ in flow.adds])
            grown = (atoms | {pattern} for pattern, _ in flow.adds)
            if len(self._found) > known or any(larger in self._found for larger in grown):
                return

    def _with(self, node: _Node, patterns: Iterable[Atom]) -> Iterator[_Node]:
        for pattern in dict.fromkeys(patterns):
            if pattern not in node.atoms and (atoms := node.atoms | {pattern}) not in self._seen:
                self._seen.add(atoms)
                gains, losses = (self._flows_of(pattern, adding) for adding in (True, False))
                yield _Node(atoms, node.gains + gains, node.losses + losses)

    def _flows_of(self, pattern: Atom, adding: bool) -> tuple[_Flow, ...]:
        if (pattern, adding) not in self._flows:
            self._flows[pattern, adding] = tuple(
                _flow(change, key)
                for change in self._changes.get(pattern[0], ())
                for key in self._keys(change, pattern, change.adds if adding else change.deletes)
            )
        return self._flows[pattern, adding]

    def _keys(self, change: NetChange, pattern: Atom, atoms: Iterable[Atom]) -> Iterator[Key]:
        places = [pattern.index(parameter(index)) for index in range(len(self._ranges))]
        keys = (tuple(atom[place] for place in places) for atom in atoms if atom[0] == pattern[0])
        for key in dict.fromkeys(keys):
            pairs = zip(key, self._ranges, strict=True)
            if all(sorts & sorts_of(change.action, term) for term, sorts in pairs):
                yield key


def _flow(change: NetChange, key: Key) -> _Flow:
    parts = (change.requires, change.forbids, change.adds, change.deletes)
    requires, forbids, adds, deletes = (
        [(pattern, atom) for atom in part for pattern in _patterns(atom, key)] for part in parts
    )
    floods = frozenset(pattern for pattern, atom in adds if change.loose & set(atom) - set(key))
    return _Flow(requires, forbids, adds, deletes, floods)


def _patterns(atom: Atom, key: Key) -> Iterator[Atom]:
    """`(carry ?b ?g)`, for the key `?b`, is `(carry ?0 *)`."""
    places = [[n for n in range(1, len(atom)) if atom[n] == term] for term in key]
    for chosen in islice(product(*places), 8) if atom[0] != EQUALS else ():
        if len(set(chosen)) == len(chosen):
            terms = {place: parameter(index) for index, place in enumerate(chosen)}
            yield (atom[0], *(terms.get(place, COUNTED) for place in range(1, len(atom))))


def _balanced(flow: _Flow, atoms: frozenset[Atom]) -> bool:
    """It requires a fact of the group, and deletes it or adds that very one."""
    return any(e[0] in atoms and e in flow.requires for e in (*flow.deletes, *flow.adds))


def _may_balance(flow: _Flow, atoms: frozenset[Atom]) -> bool:
    """It deletes a fact that may be the true one, or leaves no room for another to be true."""
    settled = {
        p for p, atom in (*flow.forbids, *flow.adds) if p.count(COUNTED) == atom.count(COUNTED)
    }
    return atoms <= settled or any(pattern in atoms for pattern, _ in flow.deletes)


def _too_heavy(flow: _Flow, atoms: frozenset[Atom]) -> bool:
    """It adds many facts; or two that cannot be one, and does not need two."""
    if flow.floods & atoms:
        return True
    added = {pattern for pattern, _ in flow.adds if pattern in atoms}
    return len(added) > 1 and sum(pattern in atoms for pattern, _ in flow.requires) < 2


def canonical(ranges: Ranges, atoms: Iterable[Atom]) -> tuple[Ranges, frozenset[Atom]]:
    """One order of the parameters, for groups that differ only in that."""
    count = len(ranges)
    if count < 2:
        return ranges, frozenset(atoms)

    def reordered(order: Sequence[int]) -> list[Atom]:
        names: Mapping[str, str] = {parameter(old): parameter(new) for new, old in enumerate(order)}
        return sorted(substitute(atom, names) for atom in atoms)

    best = min(islice(permutations(range(count)), 24), key=reordered)
    return tuple(ranges[index] for index in best), frozenset(reordered(best))


@once_per_domain
def added_predicates(domain: Domain) -> frozenset[str]:
    return frozenset(atom[0] for change in changes_of(domain) for atom in change.adds)
