"""The verdict of `lint`: the pins hold, and the goal is not known to be impossible."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NoReturn

from verifybag._core.errors import counted
from verifybag._core.results import Finding, Verdict
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import sort_task
from verifybag._prove.groups.assumptions import readings
from verifybag._prove.groups.goal import ClosedSetSearch, GoalEvidence, examine_goal
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.invariants import Invariant, prove_invariants
from verifybag._prove.groups.left_free import left_free
from verifybag._prove.groups.pinned import PinSearches, prove_pins
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger

if TYPE_CHECKING:
    from verifybag._prove.bags.choice import ProvedBags

_ALLOW = "a `; verifybag: allow RULE` comment accepts one that is meant"


class LintChecker:
    """Making one proves the pinned groups. Invariants are optional, and `finish` does the rest."""

    def __init__(
        self, ledger: Ledger, domain: Domain, problem: Problem | None, search: PinSearches
    ) -> None:
        self._ledger, self._domain, self._problem = ledger, domain, problem
        self.task = sort_task(domain, problem)
        ledger.assume(readings(self.task.domain))
        ledger.assume(left_free(domain, problem))
        self.pins = prove_pins(ledger, domain, self.task, Options(), True, search)
        self._invariants: tuple[Group, ...] = ()

    def check_invariants(
        self, guesses: Iterable[Invariant], pin_text: Callable[[Domain, Group], str]
    ) -> tuple[Group, ...]:
        self._invariants = prove_invariants(self._ledger, self.task, self.pins, guesses, pin_text)
        return self._invariants

    def finish(
        self,
        strict: bool,
        explain: Callable[[GoalEvidence], Iterable[Finding]],
        prove_bag_pins: Callable[[], "ProvedBags"],
        search: ClosedSetSearch,
    ) -> NoReturn:
        """`strict` fails on any warning. That claims only that there is one."""
        ledger, domain = self._ledger, self._domain
        has_no_plan = False
        if self._problem and not ledger.has_failed:
            goal = examine_goal(domain, self._problem, self.task, self._invariants, search)
            has_no_plan = goal.shows_no_plan
            ledger.report(*explain(goal))
            if goal.flaw:
                ledger.give_up(f"the evidence that there is no plan is wrong: {goal.flaw}")
        if any(pin.kind == "bag" for pin in domain.pins) and not prove_bag_pins().by_sort:
            ledger.give_up("the `bag` pins were not proved")
        ledger.require()
        if has_no_plan:
            ledger.conclude(Verdict.REFUTED, "this problem has no plan")
        warnings = sum(finding.severity == "warning" for finding in ledger.result.findings)
        warned = counted(warnings, "warning") if warnings else "no warnings"
        if strict and warnings:
            ledger.conclude(Verdict.REFUTED, f"{warned}, under --strict; {_ALLOW}")
        invariants = sum(not report.incidental for report in ledger.result.invariants)
        held = f"{counted(len(domain.pins), 'pin')} kept" if domain.pins else "no pins"
        ledger.conclude(Verdict.PROVED, f"{counted(invariants, 'invariant')}, {held}, {warned}")
