"""Proving the inferred invariants, and reporting them and the slips that they show up."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from verifybag._commands.steps.pins import real_steps_left_out
from verifybag._core.results import InvariantReport, Obligation, Verdict
from verifybag._explain.groups.slips import domain_slips
from verifybag._pddl.model import Domain, show
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex
from verifybag._prove.groups.pins import pin_text
from verifybag._prove.groups.start import prove_groups_hold
from verifybag._prove.groups.vacuity import never_applies, unsatisfiable
from verifybag._prove.ledger import Ledger
from verifybag._search.groups.candidates import is_trivial
from verifybag._search.groups.invariants import Invariant, Invariants, relevant
from verifybag._search.groups.typical import typical_form


def infer_invariants(ledger: Ledger, task: Task, pinned: Groups) -> Invariants:
    """The pins count among them only if they held."""
    return Invariants(task.domain, task.problem, () if ledger.has_failed else pinned)


def prove_invariants(ledger: Ledger, known: Invariants, pins: Collection[Group]) -> list[Group]:
    """Each may lean only on the pins and on those before it. One that fails is not listed.

    `known.pinned` has the `pins`, and also the groups that they lean on.
    """
    domain, proved = known.domain, list(known.pinned)
    reports = [_report(domain, Invariant(group), pinned=group in pins) for group in proved]
    for invariant in known.found:
        if real_steps_left_out(domain, invariant.group.predicates):
            continue
        given = [group for group in invariant.given if group in proved]
        obligations = list(_obligations(known, invariant.group, given))
        if all(obligation.verdict is Verdict.PROVED for obligation in obligations):
            ledger.record(obligations)
            proved.append(invariant.group)
            reports.append(_report(domain, invariant, pinned=False))
    ledger.claim(invariants=tuple(reports))
    return proved


def _obligations(known: Invariants, group: Group, given: Sequence[Group]) -> Iterator[Obligation]:
    for action in known.domain.actions.values():
        if any(atom[0] in group.by_predicate for atom in action.effects):
            alone = keeps(known.domain, action, (group,))
            yield prove_mutex(
                known.domain,
                action,
                (group,),
                () if alone else relevant(known.domain, action, group, given),
            )
    if known.problem:
        yield prove_groups_hold(known.problem, [group])


def _report(domain: Domain, invariant: Invariant, pinned: bool) -> InvariantReport:
    group = invariant.group
    given = "".join(f'; given "{other.claim}"' for other in invariant.given)
    return InvariantReport(
        group.claim + given,
        pin_text(domain, group),
        tuple(zip(group.variables, group.names, strict=True)),
        tuple(map(show, group.instance(group.variables))),
        group.exact,
        pinned,
        invariant.incidental,
    )


def pins_for(known: Invariants, proved: Collection[Group]) -> tuple[str, ...]:
    """Comments that pin the invariants.

    With no problem: as many as a typical one starts with, that can hold together and disable no
    action.
    """
    domain = known.domain

    def dead(groups: Sequence[Group]) -> list[str]:
        return [name for name, a in domain.actions.items() if never_applies(domain, a, groups)]

    def agree(groups: Sequence[Group]) -> bool:
        return not unsatisfiable(domain, tuple(groups)) and not (
            dead(groups) and dead(groups) != dead(known.pinned)
        )

    def with_forms(usable: Callable[[list[Group]], bool]) -> list[Group]:
        chosen = list(known.pinned)
        for invariant in known.found:
            if invariant.incidental or invariant.group not in proved:
                continue
            if set(invariant.given) <= set(chosen):
                forms = _forms(known, invariant.group)
                chosen += islice((g for g in forms if usable([*chosen, g])), 1)
        return chosen

    if known.problem:
        chosen = [group for group in known.groups if group in proved]
    elif not agree(chosen := with_forms(lambda _: True)):
        chosen = with_forms(agree)
    return tuple(dict.fromkeys(pin_text(domain, group) for group in chosen))


def _forms(known: Invariants, group: Group) -> Iterator[Group]:
    """What may be pinned of a group with no problem given, the stronger first."""
    if form := typical_form(known.domain, group):
        if not is_trivial(form):
            yield form
        weaker = replace(group, exact=False)
        if form.exact and weaker in known.candidates and known.is_kept(weaker):
            yield weaker


def report_slips(ledger: Ledger, known: Invariants) -> None:
    """An action that breaks a pin has been named already."""
    named = {finding.location for finding in ledger.result.findings if finding.rule == "mutex"}
    ledger.report(*(slip for slip in domain_slips(known) if slip.location not in named))
