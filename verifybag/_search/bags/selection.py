"""Choosing which sorts to bag."""

from collections.abc import Mapping, Sequence
from itertools import chain, combinations, islice
from typing import NamedTuple

from verifybag._core.errors import quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Verdict
from verifybag._pddl.sorts import Task
from verifybag._pddl.structure import predicate_ranks
from verifybag._prove.bags.baggable import obstacles, why_not_both
from verifybag._prove.bags.counting import prove_counting
from verifybag._prove.bags.links import Bagging
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pins import Options, Pins
from verifybag._search.bags.groups import GroupFinder, Reason
from verifybag._search.groups.examples import small_example

_MAX_ALTERNATIVES = 40


class BagChoice(NamedTuple):
    groups: Mapping[str, Groups]
    """For each sort to bag, groups that partition its changing positions."""
    reasons: Mapping[str, Reason]
    """For the report: why each of the others is left out."""


def choose_bags(task: Task, pins: Pins, options: Options, with_reasons: bool = True) -> BagChoice:
    selection = _Selection(task, pins, options)
    others = (sort for sort in selection.sorts if with_reasons and sort not in selection.chosen)
    return BagChoice(selection.chosen, {sort: selection.reason(sort) for sort in others})


def smaller_choice(task: Task, pins: Pins, options: Options, atomic: bool) -> Sequence[str] | None:
    return _Selection(task, pins, options).alternative(atomic)


class _Selection:
    def __init__(self, task: Task, pins: Pins, options: Options) -> None:
        checkpoint("inferring the mutex groups")
        self._task, self._finder = task, GroupFinder(task, pins)
        found = obstacles(task, pins, options)
        self.sorts = list(found)
        self._reasons = {sort: obstacle for sort, obstacle in found.items() if obstacle}
        self._possible = _by_priority(task, [s for s in found if not found[s]], options.preferred)
        if pins.bagged:
            chosen = self._finder.partitions(self._compatible(self._possible))
        else:
            chosen = self._choose()
        self.chosen = self._in_order(chosen)

    def reason(self, sort: str) -> Reason:
        if sort in self._reasons:
            return Reason(self._reasons[sort])
        return self._finder.why_no_partition(sort, Bagging(self._task, self.chosen).groups)

    def alternative(self, atomic: bool) -> Sequence[str] | None:
        """As many of the bagged sorts as work together, preferring those that the goal is about."""
        sorts = [sort for sort in self._possible if sort in self.chosen]
        if problem := self._task.problem:
            wanted = {problem.objects[name] for atom, _ in problem.goal for name in atom[1:]}
            sorts.sort(key=lambda sort: sort not in wanted)
        subsets = chain(*(combinations(sorts, size) for size in range(len(sorts) - 1, 0, -1)))
        for some in islice(subsets, _MAX_ALTERNATIVES):
            chosen = self._finder.partitions(some)
            if len(chosen) == len(some) and not self._unproved(chosen, atomic):
                return some
        return None

    def _choose(self) -> dict[str, Groups]:
        """Bag each sort whose groups are exact; add the others where that spoils nothing."""
        baggable = self._finder.partitions(self._possible)
        core = [sort for sort, groups in baggable.items() if all(group.exact for group in groups)]
        usable = self._compatible([*core, *(sort for sort in baggable if sort not in core)])
        everything = baggable if len(usable) == len(baggable) else self._finder.partitions(usable)
        if set(usable) <= set(core) or not self._unproved(everything):
            return everything
        chosen = self._finder.partitions([sort for sort in usable if sort in core])
        for sort in (sort for sort in usable if sort not in core):
            wider = self._finder.partitions([*chosen, sort])
            if spoilt := [
                kind for kind in self._unproved(wider) if kind not in self._unproved(chosen)
            ]:
                kind, action = spoilt[0]
                self._reasons[sort] = (
                    "it needs an implied value, and bagging it would fail the "
                    f"{kind} obligation{action and f' of {quoted(action)}'}"
                )
            elif len(wider) > len(chosen):
                chosen = wider
        return chosen

    def _compatible(self, sorts: Sequence[str]) -> list[str]:
        """Of two sorts that cannot both be bagged, the first is kept."""
        kept: list[str] = []
        for sort in sorts:
            conflicts = (why_not_both(self._task, sort, other) for other in kept)
            if conflict := next(filter(None, conflicts), None):
                self._reasons[sort] = conflict
            else:
                kept.append(sort)
        return kept

    def _unproved(self, chosen: Mapping[str, Groups], atomic: bool = True) -> list[tuple[str, str]]:
        obligations = prove_counting(
            Bagging(self._task, self._in_order(chosen)), atomic, small_example
        )
        return [(o.kind, o.subject) for o in obligations if o.verdict is not Verdict.PROVED]

    def _in_order(self, chosen: Mapping[str, Groups]) -> dict[str, Groups]:
        return {sort: chosen[sort] for sort in self.sorts if sort in chosen}


def _by_priority(task: Task, sorts: Sequence[str], preferred: Sequence[str]) -> list[str]:
    """Declared types keep their order. Inferred ones have none, so their structure gives it."""
    if task.domain.untyped:
        rank = predicate_ranks(task.domain)

        def key(sort: str) -> tuple[int, list[tuple[int, int]]]:
            uses = sum(
                sort in s for a in task.domain.actions.values() for s in a.parameters.values()
            )
            return -uses, sorted((rank[predicate], n) for predicate, n in task.positions(sort))

        sorts = sorted(sorts, key=key)
    return sorted(sorts, key=lambda sort: sort not in preferred)
