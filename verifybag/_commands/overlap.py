"""Guessing, checking and explaining what overlapping actions do to the groups."""

from functools import partial

from verifybag._commands.groups import counterexample
from verifybag._explain.groups.overlap import on_breach, overlap_findings
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.temporal import OverlapSearches, check_overlap
from verifybag._prove.ledger import Ledger
from verifybag._search.groups.overlap import guess_overlap


def examine_overlap(ledger: Ledger, pins: ProvedPins, invariants: Groups) -> Groups:
    """Returns the invariants that no schedule was found to break."""
    task = pins.task
    searches = OverlapSearches(guess_overlap, counterexample, partial(on_breach, task))
    overlap = check_overlap(ledger, task, pins, invariants, searches)
    named: set[object] = {f.location for f in ledger.result.findings if f.rule == "mutex"}
    ledger.report(*overlap_findings(task, overlap, named))
    broken = {breach.group for breach in overlap.breaches}
    return tuple(group for group in invariants if group not in broken)
