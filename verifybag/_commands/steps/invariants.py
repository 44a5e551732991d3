"""Proving the inferred invariants, and reporting them and the slips that they show up."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from verifybag._commands.steps.draft import Draft
from verifybag._infer.invariants import Invariant, Invariants, relevant
from verifybag._infer.slips import domain_slips
from verifybag._pddl.model import Domain, show
from verifybag._pddl.sorts import Task
from verifybag._prove.domain.groups import Group
from verifybag._prove.domain.mutex import Groups, keeps, prove_mutex
from verifybag._prove.domain.pins import pin_text
from verifybag._prove.domain.start import prove_groups_hold
from verifybag._prove.domain.vacuity import never_applies, unsatisfiable
from verifybag._results import InvariantReport, Obligation, Verdict


def infer_invariants(draft: Draft, task: Task, pinned: Groups) -> Invariants:
    """The pins count among them only if they held."""
    return Invariants(task.domain, task.problem, () if draft.has_failed else pinned)


def prove_invariants(draft: Draft, known: Invariants) -> list[Group]:
    """Each may lean only on the pins and on those before it. One that fails is not listed."""
    domain, proved = known.domain, list(known.pinned)
    reports = [_report(domain, Invariant(group), pinned=True) for group in proved]
    for invariant in known.found:
        given = [group for group in invariant.given if group in proved]
        obligations = list(_obligations(known, invariant.group, given))
        if all(obligation.verdict is Verdict.PROVED for obligation in obligations):
            draft.record(obligations)
            proved.append(invariant.group)
            reports.append(_report(domain, invariant, pinned=False))
    draft.set(invariants=tuple(reports))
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


def pins_for(known: Invariants) -> tuple[str, ...]:
    """Comments that pin the invariants: as many as can hold together and disable no action."""
    domain = known.domain

    def dead(groups: Sequence[Group]) -> list[str]:
        return [name for name, a in domain.actions.items() if never_applies(domain, a, groups)]

    def agree(groups: Sequence[Group]) -> bool:
        return not unsatisfiable(domain, tuple(groups)) and not (
            dead(groups) and dead(groups) != dead(known.pinned)
        )

    chosen = known.groups
    if not known.problem and not agree(chosen):
        chosen = list(known.pinned)
        for invariant in known.found:
            if not invariant.incidental and set(invariant.given) <= set(chosen):
                group, weaker = invariant.group, replace(invariant.group, exact=False)
                usable = [group, weaker] if weaker in known.candidates else [group]
                kept = (g for g in usable if g is group or known.is_kept(g))
                chosen += [g for g in kept if agree([*chosen, g])][:1]
    return tuple(pin_text(domain, group) for group in chosen)


def report_slips(draft: Draft, known: Invariants) -> None:
    """An action that breaks a pin has been named already."""
    named = {finding.location for finding in draft.result.findings if finding.rule == "mutex"}
    draft.report(*(slip for slip in domain_slips(known) if slip.location not in named))
