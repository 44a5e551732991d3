"""For each sort that might be bagged, mutex groups that share out its changing positions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

from verifybag._core.errors import quoted
from verifybag._pddl.model import Action, ArgumentPosition
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.refusal import is_assumed
from verifybag._prove.groups.groups import Group, GroupFacts, position_atom
from verifybag._prove.groups.mutex import Groups, relevant
from verifybag._prove.groups.pins import Pins
from verifybag._prove.groups.vacuity import is_harmless
from verifybag._search.groups.candidates import best_first, candidates_about, grown
from verifybag._search.groups.examples import small_example
from verifybag._search.groups.growth import Grower, changes_of
from verifybag._search.groups.incidental import disabled_by
from verifybag._search.groups.invariants import breakers

_MAX_STEPS = 20_000


class Reason(NamedTuple):
    """Why a sort is not bagged."""

    words: str
    broken: tuple[Action, Groups, Groups] | None = None
    """An action, the groups that it breaks, and those that are given."""


class GroupFinder:
    """All sorts that are asked about must be single.

    With a domain alone, nothing shows that a guessed group is true of any problem. So if there are
    pins to answer for, the guesses must disable no action; if not, they may disable one.
    """

    def __init__(self, task: Task, pins: Pins) -> None:
        self._task, self._domain = task, task.domain
        self._pinned = tuple(pins.groups)
        self._careful = bool(pins.groups or pins.bagged) and not task.problem
        self._pool = cache(self._proposals)
        self._tally = GroupFacts(task.problem.objects, task.problem.init) if task.problem else None
        self._starts_true = cache(lambda group: not (self._tally and self._tally.breach(group)))

    def partitions(self, sorts: Sequence[str]) -> dict[str, Groups]:
        """Partitions that are invariant together, and assume nothing about any sort left out.

        Only one for each sort is assumed at a time: all candidates at once could contradict
        each other, and so prove anything.
        """
        pools = {sort: list(self._pool(sort)) for sort in sorts}
        while True:
            found = {sort: self._partition(sort, pool) for sort, pool in pools.items()}
            groups = [group for chosen in found.values() for group in chosen or ()]
            false = [group for group in groups if not self._starts_true(group)]
            false = false or [g for g in groups if any(breakers(self._domain, g, groups))]
            false = false or self._disabling(groups)
            if not false:
                return {sort: tuple(chosen) for sort, chosen in found.items() if chosen is not None}
            for group in false:
                pools[group.sort].remove(group)

    def _disabling(self, groups: Sequence[Group]) -> list[Group]:
        guesses = best_first(
            self._domain, (g for g in groups if is_assumed(self._task, self._pinned, g))
        )
        if not self._careful:
            return [group for group in guesses if len(disabled_by(self._domain, group)) > 1]
        harmless = partial(is_harmless, self._domain, pinned=self._pinned, find=small_example)
        if harmless(tuple(guesses)):
            return []
        return [group for group in guesses if not harmless((group,))] or guesses[-1:]

    def why_no_partition(self, sort: str, assumed: Sequence[Group]) -> Reason:
        for position in self._task.changing_positions(sort):
            groups = [g for g in self._pool(sort) if position in g.positions and not g.exact]
            if not any(self._holds(group, assumed) for group in groups):
                cause, broken = self._cause(sort, position, groups, assumed)
                return Reason(f"{quoted(position[0])} is in no mutex group: {cause}", broken)
        return Reason("its predicates cannot be split into mutex groups that do not overlap")

    def _cause(
        self,
        sort: str,
        position: ArgumentPosition,
        groups: Sequence[Group],
        assumed: Sequence[Group],
    ) -> Reason:
        for group in (g for g in groups if not any(breakers(self._domain, g, assumed))):
            if self._tally and (breach := self._tally.breach(group)):
                return Reason(f'in the initial state, {breach[0][0]} breaks "{group.claim}"')
            if self._disabling([group]):
                return Reason(f'"{group.claim}" would rule an action out')
        alone = Group.of_positions(self._domain, sort, [position], exact=False)
        anyone = ((alone, action) for action in breakers(self._domain, alone, assumed))
        for group, action in chain(self._near_misses(sort, position, assumed), anyone):
            cause = f'breaks "{group.claim}"' if group.exact else f"can give one {sort} several"
            given = relevant(self._domain, action, group, assumed)
            return Reason(f"{quoted(action.name)} {cause}", (action, (group,), given))
        return Reason("none was found")

    def _near_misses(
        self, sort: str, position: ArgumentPosition, assumed: Sequence[Group]
    ) -> Iterator[tuple[Group, Action]]:
        """Exactly-one groups of the position and others, each with its one breaking action."""
        domain, ranges = self._domain, (frozenset([sort]),)
        for action in domain.actions.values():
            if any(atom[0] == position[0] for atom in action.atoms):
                others = [change for change in changes_of(domain) if change.action is not action]
                found = grown(
                    domain, Grower(others, ranges), ranges, [position_atom(domain, position)]
                )
                for group in best_first(domain, found):
                    plausible = (
                        group.exact and len(group.atoms) > 1 and not disabled_by(domain, group)
                    )
                    if plausible and list(breakers(domain, group, assumed)) == [action]:
                        yield group, action

    def _proposals(self, sort: str) -> list[Group]:
        """Best first: what is pinned, what balances, and each position by itself."""
        positions = self._task.changing_positions(sort)
        own = set(self._task.positions(sort))
        pinned = [
            Group.of_positions(
                self._domain, sort, [s for s in group.positions if s in own], group.exact
            )
            for group in self._pinned
            if group.positions and sort in group.sorts[0]
        ]
        balanced = candidates_about(self._domain, (frozenset([sort]),))
        alone = [
            Group.of_positions(self._domain, sort, [position], exact=False)
            for position in positions
        ]
        groups = [*pinned, *balanced, *best_first(self._domain, alone)]
        usable = (
            g
            for g in dict.fromkeys(groups)
            if g.positions and set(positions).issuperset(g.positions)
        )
        return [replace(group, names=(sort,)) for group in usable]

    def _partition(self, sort: str, pool: list[Group]) -> list[Group] | None:
        positions = self._task.changing_positions(sort)
        return _partition(positions, [group for group in pool if group.exact]) or _partition(
            positions, pool
        )

    def _holds(self, group: Group, assumed: Sequence[Group]) -> bool:
        kept = self._starts_true(group) and not any(breakers(self._domain, group, assumed))
        return kept and not self._disabling([group])


def _partition(
    positions: Sequence[ArgumentPosition], groups: Sequence[Group]
) -> list[Group] | None:
    """Disjoint groups that take in all the positions, preferring those that come first."""
    stack: list[tuple[list[Group], frozenset[ArgumentPosition]]] = [([], frozenset(positions))]
    for _ in range(_MAX_STEPS):
        if not stack:
            break
        chosen, left = stack.pop()
        if not left:
            return sorted(chosen, key=lambda group: positions.index(group.positions[0]))
        fitting = [group for group in groups if left.issuperset(group.positions)]
        if left == {position for group in fitting for position in group.positions}:
            rank = {
                position: [position in group.positions for group in fitting]
                for position in fitting[0].positions
            }
            position = max(rank, key=rank.__getitem__)
            options = [group for group in fitting if position in group.positions]
            stack += [
                ([*chosen, group], left.difference(group.positions)) for group in options[::-1]
            ]
    return None
