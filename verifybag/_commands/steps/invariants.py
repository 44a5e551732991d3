"""The former forms of `list_invariants` and `report_domain_slips`."""

from collections.abc import Collection

from verifybag._commands.groups import list_invariants, report_domain_slips
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.pins import Pins
from verifybag._prove.ledger import Ledger
from verifybag._search.groups.invariants import Invariants, known_of


def infer_invariants(ledger: Ledger, task: Task, pinned: Groups) -> Invariants:
    return known_of(task.domain, task.problem, () if ledger.has_failed else pinned)


def prove_invariants(ledger: Ledger, known: Invariants, pins: Collection[Group]) -> None:
    task = Task(known.domain, known.problem)
    list_invariants(ledger, task, ProvedPins(task, Pins({}, dict.fromkeys(pins)), known.pinned))


def report_slips(ledger: Ledger, known: Invariants) -> None:
    report_domain_slips(ledger, Task(known.domain, known.problem), known.pinned)
