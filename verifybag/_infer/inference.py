"""Inferring mutex groups: propose by balance, and drop what Z3 cannot prove, to a fixed point."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from verifybag._errors import quoted
from verifybag._infer.candidates import Candidates, cover
from verifybag._pddl.model import Action
from verifybag._pddl.sorts import Slot, Task
from verifybag._prove.domain.groups import Group, breaches
from verifybag._prove.domain.mutex import keeps, prove_mutex
from verifybag._results import Finding, Obligation

Covers = dict[str, tuple[Group, ...]]
"""For each baggable sort, groups that partition its changing slots."""


class Reason(NamedTuple):
    """Why a sort is not bagged."""

    words: str
    proof: Callable[[], Obligation | None] = lambda: None
    """The failed obligation that shows it, if any. Most reasons are never asked for theirs."""


class Inference:
    """All sorts that are asked about must be single."""

    def __init__(self, task: Task, pinned: Sequence[Group]) -> None:
        self._task = task
        self._pinned = pinned
        self._candidates = cache(lambda sort: Candidates(task, sort))
        self._starts_true = cache(self._holds_initially)
        self._keeps = cache(
            lambda action, group, others: keeps(
                task, task.domain.actions[action], [group], [group, *others]
            )
        )

    def covers(self, sorts: Sequence[str]) -> Covers:
        """Covers that are invariant together. They assume nothing about any sort left out.

        Only one cover for each sort is assumed at a time: all candidates at once could contradict
        each other, and so prove anything.
        """
        pools = {sort: self._pool(sort) for sort in sorts}
        while True:
            found = {sort: self._cover(sort, pool) for sort, pool in pools.items()}
            groups = [group for chosen in found.values() for group in chosen or ()]
            false = [group for group in groups if not self._starts_true(group)]
            false = false or [group for group in groups if any(self._breakers(group, groups))]
            if not false:
                return {sort: tuple(chosen) for sort, chosen in found.items() if chosen is not None}
            for group in false:
                pools[group.sort].remove(group)

    def why_no_cover(self, sort: str, assumed: Sequence[Group]) -> Reason:
        for slot in self._candidates(sort).slots:
            groups = [g for g in self._pool(sort) if slot in g.slots and not g.exact]
            if not any(self._holds(group, assumed) for group in groups):
                cause, proof = self._cause(sort, slot, groups, assumed)
                return Reason(f"{quoted(slot[0])} is in no mutex group: {cause}", proof)
        return Reason("its predicates cannot be split into mutex groups that do not overlap")

    def _cause(
        self, sort: str, slot: Slot, groups: Sequence[Group], assumed: Sequence[Group]
    ) -> Reason:
        if problem := self._task.problem:
            kept = (group for group in groups if not any(self._breakers(group, assumed)))
            for group, name, _ in breaches(kept, problem.objects, problem.init):
                return Reason(f'in the initial state, {name} breaks "{group.claim}"')
        slips = (g for g in self._candidates(sort).near_misses() if slot in g.slots)
        slips = (g for g in slips if len(list(self._breakers(g, assumed))) == 1)
        for group in [*(g for g in slips if len(g.slots) > 1), Group(sort, (slot,), False)]:
            for action in self._breakers(group, assumed):
                cause = f'breaks "{group.claim}"' if group.exact else f"can give one {sort} several"
                proof = partial(prove_mutex, self._task, action, [group], [group, *assumed])
                return Reason(f"{quoted(action.name)} {cause}", cache(proof))
        return Reason("none was found")

    def slips(self, sort: str, assumed: Sequence[Group]) -> Iterator[Finding]:
        """Groups that one action alone breaks: likely a forgotten add or delete."""
        reported: set[tuple[str, int]] = set()
        for group in self._candidates(sort).near_misses():
            if group in self._pinned or reported & set(group.slots) or not self._starts_true(group):
                continue
            if self._explained(group, assumed):
                continue
            if len(actions := list(self._breakers(group, assumed))) == 1:
                proof = prove_mutex(self._task, actions[0], [group], [group, *assumed])
                if proof.failure and proof.failure.details:
                    reported.update(group.slots)
                    yield replace(proof.failure, severity="warning")

    def _explained(self, group: Group, assumed: Sequence[Group]) -> bool:
        """Whether groups that do hold account for the slots: a larger one, or other exact ones."""
        pool = self._pool(group.sort)
        if any(set(group.slots) < set(g.slots) and self._holds(g, assumed) for g in pool):
            return True
        return all(
            any(g.exact and slot in g.slots and self._holds(g, assumed) for g in pool)
            for slot in group.slots
        )

    def _pool(self, sort: str) -> list[Group]:
        candidates = self._candidates(sort)
        pinned = [
            g
            for g in self._pinned
            if g.sort == sort and g.slots and set(g.slots) <= set(candidates.slots)
        ]
        return list(dict.fromkeys([*pinned, *candidates.proposals()]))

    def _cover(self, sort: str, pool: list[Group]) -> list[Group] | None:
        slots = self._candidates(sort).slots
        return cover(slots, [group for group in pool if group.exact]) or cover(slots, pool)

    def _holds(self, group: Group, assumed: Sequence[Group]) -> bool:
        return self._starts_true(group) and not any(self._breakers(group, assumed))

    def _holds_initially(self, group: Group) -> bool:
        problem = self._task.problem
        return not problem or not any(breaches([group], problem.objects, problem.init))

    def _breakers(self, group: Group, assumed: Sequence[Group]) -> Iterator[Action]:
        """The other groups are brought in only if the group does not stand by itself."""
        for name, action in self._task.domain.actions.items():
            if not self._keeps(name, group, ()):
                known = {atom[0] for atom in action.requires + action.forbids}
                others = tuple(
                    g for g in assumed if g != group and known.intersection(g.predicates)
                )
                if not self._keeps(name, group, others):
                    yield action
