"""Proving the invariants that a search proposes. One that fails is just left out."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from verifybag._core.results import InvariantReport, Obligation, Verdict
from verifybag._pddl.model import Domain, show
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.assumptions import real_steps_left_out
from verifybag._prove.groups.groups import Group, well_formed
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex, relevant
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.start import prove_groups_hold
from verifybag._prove.groups.timed import is_timed
from verifybag._prove.ledger import Ledger


@dataclass(frozen=True)
class Invariant:
    group: Group
    given: Groups = ()
    """The earlier invariants that its proof leans on."""
    incidental: bool = False
    """Few problems start with it true, so it is neither shown, pinned nor relied on."""


def pins_that_hold(ledger: Ledger, task: Task, pins: ProvedPins) -> Groups:
    """Nothing is known of them after a failure, or in another task."""
    return () if ledger.has_failed or pins.task != task else pins.groups


def prove_invariants(
    ledger: Ledger,
    task: Task,
    pins: ProvedPins,
    guesses: Iterable[Invariant],
    pin_text: Callable[[Domain, Group], str],
) -> Groups:
    """Each may lean only on the pins and on those before it. Returns all that hold."""
    domain = task.domain
    held = pins_that_hold(ledger, task, pins)
    pinned = pins.pins.groups.keys() & held
    proved = {group: Invariant(group) for group in held}
    for guess in guesses:
        group = well_formed(domain, guess.group)
        if not group or group in proved or real_steps_left_out(domain, group.predicates):
            continue
        if task.problem and is_timed(task.problem, group):
            continue
        given = tuple(proved[other].group for other in guess.given if other in proved)
        obligations = list(_obligations(task, group, given))
        if all(obligation.verdict is Verdict.PROVED for obligation in obligations):
            ledger.record(obligations)
            proved[group] = Invariant(group, given, guess.incidental)
    reports = (
        _report(invariant, pin_text(domain, group), pinned=group in pinned)
        for group, invariant in proved.items()
    )
    ledger.claim(invariants=tuple(reports))
    return tuple(proved)


def _obligations(task: Task, group: Group, given: Groups) -> Iterator[Obligation]:
    domain = task.domain
    for action in domain.actions.values():
        if any(atom[0] in group.by_predicate for atom in action.effects):
            alone = keeps(domain, action, (group,))
            needed = () if alone else relevant(domain, action, group, given)
            yield prove_mutex(domain, action, (group,), _no_example, needed)
    if task.problem:
        yield prove_groups_hold(task.problem, [group])


def _no_example(_: object) -> None:
    """Nobody would see it."""


def _report(invariant: Invariant, pin: str, pinned: bool) -> InvariantReport:
    group = invariant.group
    given = "".join(f'; given "{other.claim}"' for other in invariant.given)
    return InvariantReport(
        group.claim + given,
        pin,
        tuple(zip(group.variables, group.names, strict=True)),
        tuple(map(show, group.instance(group.variables))),
        group.exact,
        pinned,
        invariant.incidental,
    )
