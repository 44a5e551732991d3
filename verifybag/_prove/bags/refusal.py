"""Evidence that sorts cannot be bagged: a case split over every way to group their positions.

Each way must be false at the start, be broken by one of a few steps, or rule actions out. The steps
are replayed here, and Z3 shows that they leave no way open.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from verifybag._core.limits import timed
from verifybag._pddl.model import Atom
from verifybag._pddl.sorts import Task
from verifybag._pddl.split import by_original
from verifybag._prove import smt, solver
from verifybag._prove.bags.baggable import why_not_both
from verifybag._prove.groups.example import Example, Wanted
from verifybag._prove.groups.groups import Group, parameter
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pins import Pins
from verifybag._prove.groups.vacuity import never_applies


class Refusal(NamedTuple):
    """The claim that no choice among the `sorts` bags any that is `wanted`."""

    sorts: Sequence[str]
    wanted: Sequence[str]
    exact: bool
    """It speaks only of bagging them by exactly-one groups."""


class NoGrouping(NamedTuple):
    steps: tuple[Example, ...]
    disabling: tuple[Groups, ...]


def is_refused(task: Task, pins: Pins, refusal: Refusal, evidence: NoGrouping) -> bool:
    groupings = Groupings(task, refusal)
    for step in evidence.steps:
        groupings.survive(step)
    for groups in evidence.disabling:
        if rule_actions_out(task, pins, groups):
            groupings.avoid(groups)
    return solver.decide("\n".join(groupings.lines)) == "unsat"


class Groupings:
    """A query whose models are the ways that are left. Positions of one label share a group."""

    def __init__(self, task: Task, refusal: Refusal) -> None:
        self._task, sorts = task, refusal.sorts
        self.bagged = {sort: smt.symbol("bagged", sort) for sort in sorts}
        self.labels = {
            sort: {p: f"group{i}.{n}" for n, p in enumerate(task.changing_positions(sort))}
            for i, sort in enumerate(sorts)
        }
        self.lines = ["(set-logic QF_UF)", "(declare-sort Obj 0)", "(declare-fun exact (Obj) Bool)"]
        for sort, labels in self.labels.items():
            self.lines.append(f"(declare-const {self.bagged[sort]} Bool)")
            self.lines += [f"(declare-const {label} Obj)" for label in labels.values()]
        ways = []
        for sort in refusal.wanted:
            exact = (f"(exact {label})" for label in self.labels[sort].values() if refusal.exact)
            ways.append(smt.all_of([self.bagged[sort], *exact]))
        self._add(smt.any_of(ways))
        for pair in combinations(sorts, 2):
            if why_not_both(task, *pair):
                self._add(smt.negation(smt.all_of(self.bagged[sort] for sort in pair)))
        if task.problem:
            self._add(self._hold(task.problem.objects, task.problem.init))

    def survive(self, example: Example) -> None:
        """Leave the ways that this step keeps. One that does not replay shows nothing."""
        domain = self._task.domain
        action = domain.actions.get(example.step[0]) if example.step else None
        if action and (real := Wanted(domain, (), action).replay(example)):
            before, after = (self._hold(real.objects, state) for state in (real.before, real.after))
            self._add(smt.implies(before, after))

    def avoid(self, groups: Groups) -> None:
        """Leave the ways that do not have all these groups."""
        parts = []
        for group in groups:
            labels = self.labels.get(group.sort, {})
            if not labels.keys() >= set(group.positions):
                return
            own = labels[group.positions[0]]
            parts += [self.bagged[group.sort], smt.literal(f"(exact {own})", group.exact)]
            parts += [smt.literal(f"(= {own} {labels[p]})", p in group.positions) for p in labels]
        self._add(smt.negation(smt.all_of(parts)))

    def _add(self, formula: str) -> None:
        self.lines.append(f"(assert {formula})")

    def _hold(self, objects: Mapping[str, str], facts: Iterable[Atom]) -> str:
        """That the groups of each bagged sort are true of a state."""
        counts = Counter((f[n], (f[0], n)) for f in timed(facts) for n in range(1, len(f)))
        alike = dict.fromkeys(
            (sort, tuple(t for p, t in labels.items() for _ in range(min(2, counts[name, p]))))
            for name, sort in objects.items()
            if (labels := self.labels.get(sort))
        )
        parts = []
        for sort, true in alike:
            at_most = [f"(distinct {one} {other})" for one, other in combinations(true, 2)]
            at_least = [
                smt.implies(f"(exact {label})", smt.any_of(f"(= {label} {t})" for t in true))
                for label in self.labels[sort].values()
            ]
            parts.append(smt.implies(self.bagged[sort], smt.all_of(at_most + at_least)))
        return smt.all_of(parts)


def is_assumed(task: Task, pinned: Iterable[Group], group: Group) -> bool:
    """Whether nothing shows that a problem starts with this group true: no problem, and no pin."""
    signatures = task.domain.predicates

    def can_hold(atom: Atom) -> bool:
        places = zip(atom[1:], signatures[atom[0]], strict=True)
        return all(group.sort in sorts for term, sorts in places if term == parameter(0))

    def implies(pin: Group) -> bool:
        if len(pin.sorts) != 1 or group.sort not in pin.sorts[0] or {*group.atoms} - {*pin.atoms}:
            return False
        others = set(pin.atoms) - set(group.atoms)
        return not group.exact or (pin.exact and not any(map(can_hold, others)))

    is_one_fact = [len(atom) for atom in group.atoms] == [2] and not group.exact
    return not (task.problem or is_one_fact or any(map(implies, pinned)))


def rule_actions_out(task: Task, pins: Pins, groups: Groups) -> bool:
    """Assumed groups may disable no action where there are pins; elsewhere, each at most one."""
    domain, pinned = task.domain, tuple(pins.groups)
    has_pins = bool(pinned or pins.bagged)
    if not all(g.positions and is_assumed(task, pinned, g) for g in groups):
        return False
    disabled = sum(
        all(never_applies(domain, way, pinned + groups) for way in ways)
        and not all(never_applies(domain, way, pinned) for way in ways)
        for ways in by_original(domain)
    )
    return disabled > 0 if has_pins else disabled > 1 and len(groups) == 1
