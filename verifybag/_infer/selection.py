"""Choosing which sorts to bag."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, combinations, islice

from verifybag._errors import quoted
from verifybag._infer.inference import Covers, Inference, Reason
from verifybag._limits import checkpoint
from verifybag._pddl.sorts import Task
from verifybag._prove.domain.baggable import why_not_single
from verifybag._prove.domain.counting import prove_atomic, prove_partition, prove_unit_change
from verifybag._prove.domain.groups import Group
from verifybag._prove.domain.links import Bagging
from verifybag._prove.domain.pins import Pins
from verifybag._results import Finding, Obligation, Verdict

_MAX_ALTERNATIVES = 40


class Selection:
    """`bagging` is the choice, among the `sorts` that were considered."""

    def __init__(self, task: Task, pins: Pins) -> None:
        checkpoint("inferring the mutex groups")
        self._task = task
        self._inference = Inference(task, pins.groups)
        self._obligations = cache(self._counting)
        self._reasons: dict[str, str] = {}
        self.sorts = list(dict.fromkeys([*task.candidates, *pins.bagged]))
        for sort in self.sorts:
            if reason := why_not_single(task, sort):
                self._reasons[sort] = reason
            elif not task.changing_slots(sort):
                self._reasons[sort] = "no action changes a fact about it"
        self._single = [sort for sort in self.sorts if sort not in self._reasons]
        if pins.bagged:
            others = [sort for sort in self._single if sort not in pins.bagged]
            self._reasons |= dict.fromkeys(others, "it is not among the types to bag")
            wanted = self._unlinked([sort for sort in self._single if sort in pins.bagged])
            covers = self._inference.covers(wanted)
        else:
            covers = self._choose()
        self.bagging = Bagging(task, {sort: covers[sort] for sort in self.sorts if sort in covers})

    def reason(self, sort: str) -> Reason:
        if sort in self._reasons:
            return Reason(self._reasons[sort])
        return self._inference.why_no_cover(sort, self.bagging.groups)

    def slips(self) -> Iterator[Finding]:
        for sort in self._single:
            yield from self._inference.slips(sort, self.bagging.groups)

    def obligations(self, atomic: bool) -> list[Obligation]:
        """Partition, unit change and, if asked for, atomicity."""
        return self._of(dict(self.bagging.by_sort), atomic)

    def alternative(self, atomic: bool) -> Sequence[str] | None:
        """As many of the bagged sorts as work together, preferring those that the goal is about."""
        sorts = list(self.bagging.by_sort)
        if problem := self._task.problem:
            wanted = {problem.objects[name] for atom, _ in problem.goal for name in atom[1:]}
            sorts.sort(key=lambda sort: sort not in wanted)
        subsets = chain(*(combinations(sorts, size) for size in range(len(sorts) - 1, 0, -1)))
        for some in islice(subsets, _MAX_ALTERNATIVES):
            covers = self._inference.covers(some)
            if len(covers) == len(some) and not self._failures(covers, atomic):
                return some
        return None

    def _choose(self) -> Covers:
        """Bag each sort whose groups are exact; add the others where that spoils nothing."""
        baggable = self._inference.covers(self._single)
        core = [sort for sort, groups in baggable.items() if all(group.exact for group in groups)]
        usable = self._unlinked([*core, *(sort for sort in baggable if sort not in core)])
        everything = baggable if len(usable) == len(baggable) else self._inference.covers(usable)
        if set(usable) <= set(core) or not self._failures(everything):
            return everything
        covers = self._inference.covers([sort for sort in usable if sort in core])
        for sort in (sort for sort in usable if sort not in core):
            wider = self._inference.covers([*covers, sort])
            if spoilt := [
                kind for kind in self._failures(wider) if kind not in self._failures(covers)
            ]:
                kind, action = spoilt[0]
                self._reasons[sort] = (
                    "it needs an implied value, and bagging it would fail the "
                    f"{kind} obligation{action and f' of {quoted(action)}'}"
                )
            elif len(wider) > len(covers):
                covers = wider
        return covers

    def _unlinked(self, sorts: Sequence[str]) -> list[str]:
        """Of two sorts that a static predicate relates, only the first can be bagged."""
        kept: list[str] = []
        for sort in sorts:
            ties = ((other, name) for other in kept for name in self._static_links(sort, other))
            if tie := next(ties, None):
                other, name = tie
                self._reasons[sort] = f"the static {quoted(name)} ties it to the bagged {other}"
            else:
                kept.append(sort)
        return kept

    def _static_links(self, one: str, other: str) -> Iterator[str]:
        """The predicates that relate the two sorts, and never change for one of them."""
        task, places = self._task, dict(self._task.slots(other))
        changing = set(dict(task.changing_slots(one))) & set(dict(task.changing_slots(other)))
        for predicate, place in task.slots(one):
            if places.get(predicate, place) != place and predicate not in changing:
                yield predicate

    def _failures(self, covers: Covers, atomic: bool = True) -> list[tuple[str, str]]:
        return [
            (o.kind, o.subject) for o in self._of(covers, atomic) if o.verdict is not Verdict.PROVED
        ]

    def _of(self, covers: Covers, atomic: bool) -> list[Obligation]:
        key = tuple((sort, covers[sort]) for sort in self.sorts if sort in covers)
        found = self._obligations(key, False) if covers else []
        partitioned = found and found[0].verdict is Verdict.PROVED
        return found + self._obligations(key, True) if atomic and partitioned else found

    def _counting(
        self, covers: tuple[tuple[str, tuple[Group, ...]], ...], atomic: bool
    ) -> list[Obligation]:
        bagging, actions = Bagging(self._task, dict(covers)), self._task.domain.actions.values()
        if atomic:
            return [prove_atomic(bagging, action) for action in actions]
        partition = prove_partition(bagging)
        if partition.verdict is not Verdict.PROVED:  # then there are no counters to speak of
            return [partition]
        return [partition, *(prove_unit_change(bagging, action) for action in actions)]
