"""Choosing which sorts to bag."""

from collections.abc import Sequence
from itertools import chain, combinations, islice

from verifybag._core.errors import quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Obligation, Verdict
from verifybag._pddl.model import Domain, once_per_domain
from verifybag._pddl.sorts import Task
from verifybag._pddl.structure import predicate_ranks
from verifybag._prove.bags.baggable import static_links, why_not_single
from verifybag._prove.bags.counting import prove_atomic, prove_partition, prove_unit_change
from verifybag._prove.bags.links import Bagging
from verifybag._prove.bags.quantified_goals import goal_conflicts
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pins import Options, Pins
from verifybag._search.bags.groups import CoverFinder, Covers, Reason

_MAX_ALTERNATIVES = 40


class Selection:
    """`bagging` is the choice, among the `sorts` that were considered."""

    def __init__(self, task: Task, pins: Pins, options: Options) -> None:
        checkpoint("inferring the mutex groups")
        self._task = task
        self.finder = CoverFinder(task, tuple(pins.groups), bool(pins.groups or pins.bagged))
        self._reasons: dict[str, str] = {}
        self._ties = goal_conflicts(task)
        self.sorts = list(dict.fromkeys([*task.candidates, *pins.bagged]))
        for sort in self.sorts:
            if reason := why_not_single(task, sort):
                self._reasons[sort] = reason
            elif not task.changing_positions(sort):
                self._reasons[sort] = "no action changes a fact about it"
            elif frozenset([sort]) in self._ties:
                self._reasons[sort] = "what the goal means depends on how many there are"
            elif sort in options.unbagged and sort not in pins.bagged:
                self._reasons[sort] = "the policy does not count it"
        self._single = _by_priority(
            task, [s for s in self.sorts if s not in self._reasons], options.preferred
        )
        if pins.bagged:
            others = [sort for sort in self._single if sort not in pins.bagged]
            self._reasons |= dict.fromkeys(others, "it is not among the types to bag")
            wanted = self._unlinked([sort for sort in self._single if sort in pins.bagged])
            covers = self.finder.covers(wanted)
        else:
            covers = self._choose()
        self.bagging = Bagging(task, {sort: covers[sort] for sort in self.sorts if sort in covers})

    def reason(self, sort: str) -> Reason:
        if sort in self._reasons:
            return Reason(self._reasons[sort])
        return self.finder.why_no_cover(sort, self.bagging.groups)

    def obligations(self, atomic: bool) -> list[Obligation]:
        """Partition, unit change and, if asked for, atomicity."""
        return self._of(dict(self.bagging.by_sort), atomic)

    def alternative(self, atomic: bool) -> Sequence[str] | None:
        """As many of the bagged sorts as work together, preferring those that the goal is about."""
        sorts = [sort for sort in self._single if sort in self.bagging.by_sort]
        if problem := self._task.problem:
            wanted = {problem.objects[name] for atom, _ in problem.goal for name in atom[1:]}
            sorts.sort(key=lambda sort: sort not in wanted)
        subsets = chain(*(combinations(sorts, size) for size in range(len(sorts) - 1, 0, -1)))
        for some in islice(subsets, _MAX_ALTERNATIVES):
            covers = self.finder.covers(some)
            if len(covers) == len(some) and not self._failures(covers, atomic):
                return some
        return None

    def _choose(self) -> Covers:
        """Bag each sort whose groups are exact; add the others where that spoils nothing."""
        baggable = self.finder.covers(self._single)
        core = [sort for sort, groups in baggable.items() if all(group.exact for group in groups)]
        usable = self._unlinked([*core, *(sort for sort in baggable if sort not in core)])
        everything = baggable if len(usable) == len(baggable) else self.finder.covers(usable)
        if set(usable) <= set(core) or not self._failures(everything):
            return everything
        covers = self.finder.covers([sort for sort in usable if sort in core])
        for sort in (sort for sort in usable if sort not in core):
            wider = self.finder.covers([*covers, sort])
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
        """Of two sorts that a static predicate or the goal ties, only the first can be bagged."""
        kept: list[str] = []
        for sort in sorts:
            ties = (
                (other, name) for other in kept for name in static_links(self._task, sort, other)
            )
            if tie := next(ties, None):
                other, name = tie
                self._reasons[sort] = f"the static {quoted(name)} ties it to the bagged {other}"
            elif tied := [other for other in kept if frozenset([sort, other]) in self._ties]:
                self._reasons[sort] = f"a quantified goal ties it to the bagged {tied[0]}"
            else:
                kept.append(sort)
        return kept

    def _failures(self, covers: Covers, atomic: bool = True) -> list[tuple[str, str]]:
        return [
            (o.kind, o.subject) for o in self._of(covers, atomic) if o.verdict is not Verdict.PROVED
        ]

    def _of(self, covers: Covers, atomic: bool) -> list[Obligation]:
        key = tuple((sort, covers[sort]) for sort in self.sorts if sort in covers)
        found = _counting(self._task.domain, key, False) if covers else []
        partitioned = found and found[0].verdict is Verdict.PROVED
        return found + _counting(self._task.domain, key, True) if atomic and partitioned else found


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


@once_per_domain
def _counting(
    domain: Domain, covers: tuple[tuple[str, Groups], ...], atomic: bool
) -> list[Obligation]:
    bagging, actions = Bagging(Task(domain), dict(covers)), domain.actions.values()
    if atomic:
        return [prove_atomic(bagging, action) for action in actions]
    partition = prove_partition(bagging)
    if partition.verdict is not Verdict.PROVED:  # then there are no counters to speak of
        return [partition]
    return [partition, *(prove_unit_change(bagging, action) for action in actions)]
