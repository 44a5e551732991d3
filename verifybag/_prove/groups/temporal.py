"""What is known of each group of a temporal domain: proved for any overlap, broken, or neither."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from verifybag._core.errors import listed
from verifybag._core.results import Finding, InvariantReport, Obligation, Verdict
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.assumptions import ONE_AT_A_TIME, assume_groups
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.invariants import pins_that_hold
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.overlap import Lemmas, prove_lemmas, without_running
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.schedule import Breach, Schedule, breach_in
from verifybag._prove.groups.timed import prove_timed
from verifybag._prove.ledger import Ledger


@dataclass(frozen=True)
class OverlapGuess:
    lemmas: Lemmas = ()
    schedules: tuple[tuple[Group, Schedule], ...] = ()


@dataclass(frozen=True)
class OverlapSearches:
    guess: Callable[[Task, Groups, Groups], OverlapGuess]
    """For the pinned groups and the inferred ones."""
    find: Finder
    advise: Callable[[Breach], Finding]
    """Only the place and the proposals of this finding are used."""


@dataclass(frozen=True)
class Overlap:
    lemmas: Lemmas = ()
    proved: Groups = ()
    breaches: tuple[Breach, ...] = ()
    """Of inferred groups."""


def check_overlap(
    ledger: Ledger, task: Task, pins: ProvedPins, invariants: Groups, search: OverlapSearches
) -> Overlap:
    """The `invariants`, the pins among them, hold so far only if actions run one at a time."""
    domain, held = task.domain, pins_that_hold(ledger, task, pins)
    shown = {report.claim.partition('; given "')[0] for report in _shown(ledger)}
    inferred = tuple(g for g in invariants if g not in held and g.claim in shown)
    guess = search.guess(task, held, inferred)
    lemmas, obligations, proved = _proved(task, guess.lemmas, held + inferred)
    ledger.record(obligations)
    if inferred and (pinned := [group for group in held if group in proved]):
        _, obligations, alone = _proved(task, search.guess(task, held, ()).lemmas, held)
        if {*pinned} <= {*alone}:
            ledger.record(o for o in obligations if o not in ledger.result.obligations)
        else:
            assume_groups(ledger, task, (group for group in inferred if group in proved))

    breaches = {
        group: breach
        for group, schedule in guess.schedules
        if group in held + inferred and group not in proved
        if (breach := breach_in(task, group, held, schedule))
    }
    for group in (group for group in pins.pins.groups if group in breaches):
        ledger.fail(Verdict.REFUTED, _failure(breaches[group], search.advise(breaches[group])))
    undecided = tuple(g for g in held + inferred if g not in proved and g not in breaches)
    rest = tuple(group for group in held if group not in proved)
    if task.problem and rest and not ledger.has_failed:
        unproved = tuple(group for group in pins.pins.groups if group not in proved)
        timed = prove_timed(domain, task.problem, unproved, search.find)
        ledger.record(o for o in timed if o not in ledger.result.obligations)

    assumed = () if ledger.has_failed else tuple(dict.fromkeys(undecided + rest))
    if assumed:
        claims = listed(f'"{group.claim}"' for group in assumed)
        ledger.assume([f"{ONE_AT_A_TIME}; only this needs that: {claims}"])
    if any(g.exact and g != without_running(domain, g) for g in lemmas if isinstance(g, Group)):
        ledger.assume(['"exactly one" allows none while an action runs that will give it back'])
    true = {group.claim for group in proved + assumed}
    reports = (r for r in ledger.result.invariants if r.claim.partition('; given "')[0] in true)
    ledger.claim(invariants=tuple(reports))
    return Overlap(lemmas, proved, tuple(b for g, b in breaches.items() if g in inferred))


def _shown(ledger: Ledger) -> Sequence[InvariantReport]:
    return [report for report in ledger.result.invariants if not report.incidental]


def _proved(task: Task, lemmas: Lemmas, groups: Groups) -> tuple[Lemmas, list[Obligation], Groups]:
    if (obligations := prove_lemmas(task, lemmas, groups)) is None:
        return (), [], ()
    plain = {without_running(task.domain, g) for g in lemmas if isinstance(g, Group)}
    acted_on = task.domain.changed_predicates
    proved = (g for g in groups if g in plain or acted_on.isdisjoint(g.predicates))
    return lemmas, obligations, tuple(proved)


def _failure(breach: Breach, advice: Finding) -> Finding:
    finding = Finding("error", "mutex", breach.message, advice.location, breach.details)
    return replace(finding, proposals=advice.proposals)
