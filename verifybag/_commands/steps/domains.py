"""The obligations of a domain, which every command on PDDL starts with."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NoReturn

from verifybag._bags.build import build
from verifybag._bags.words import meaning
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.inputs import Pddl
from verifybag._infer import advice
from verifybag._infer.inference import Reason
from verifybag._infer.selection import Selection
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import Task, sort_task
from verifybag._prove.abstraction.model import Abstraction
from verifybag._prove.domain.groups import Group
from verifybag._prove.domain.links import Bagging
from verifybag._prove.domain.mutex import prove_mutex
from verifybag._prove.domain.pins import Options, Pins, pin_lines, resolve
from verifybag._prove.domain.start import prove_groups_hold
from verifybag._results import (
    BagReport,
    Finding,
    MutexGroup,
    Obligation,
    Sizes,
    TypeReport,
    Verdict,
)


def prove_domain(
    draft: Draft, domain: Domain, problem: Problem | None, options: Options, strict: bool
) -> Bagging:
    """Concludes unless the bags are sound. `strict` adds atomicity, and warnings for the author."""
    task = sort_task(domain, problem)
    pins = resolve(task, options)
    draft.report(*advice.on_reading(task))
    selection = Selection(task, pins)
    bagging = selection.bagging
    reasons = {s: selection.reason(s) for s in selection.sorts if s not in bagging.by_sort}
    types = (_type_report(bagging, sort, reasons.get(sort)) for sort in selection.sorts)
    draft.set(types=tuple(types), pins=pin_lines(bagging.groups))

    pinned = [group for group in pins.groups if group not in bagging.groups]
    draft.record(_invariants(task, bagging.groups, pinned))
    counting = selection.obligations(atomic=strict)
    if options.allow_non_atomic:
        counting = list(map(_atomicity_as_warning, counting))
    draft.record(counting)
    draft.report(*advice.on_counting(selection, counting, strict and not options.allow_non_atomic))
    if strict:
        draft.report(*advice.on_inferred_types(domain, task), *selection.slips())
        draft.report(*advice.on_vacuous_actions(task, bagging.groups + pinned))

    if pins.bagged and not reasons.keys().isdisjoint(pins.bagged):
        _refuse_pins(draft, task, pins, reasons)
    if not bagging.by_sort:
        details = tuple((sort, reason.words) for sort, reason in reasons.items())
        draft.report(Finding("error", "baggable", "no type is baggable", domain.location, details))
        _refuse(draft, "no type is baggable", reasons)
    draft.require()
    return bagging


def abstraction_of(draft: Draft, pddl: Pddl, options: Options, strict: bool = False) -> Abstraction:
    bagging = prove_domain(draft, pddl.domain, pddl.problem, options, strict)
    assert bagging.task.problem
    abstraction = build(bagging.task, bagging.task.problem, bagging.by_sort)
    numeric, sizes = abstraction.numeric, abstraction.sizes
    unwanted = {name for name, sign in numeric.goal if not sign}
    bags = (
        BagReport(name, meaning(abstraction, bag), sizes.get(name, 0), name in unwanted)
        for name, bag in abstraction.bags.items()
    )
    counts = Sizes(len(abstraction.groups), len(abstraction.subtypes), *numeric.counts)
    draft.set(sizes=counts, bags=tuple(bags))
    return abstraction


def _invariants(task: Task, groups: list[Group], pinned: list[Group]) -> Iterator[Obligation]:
    """The bags' groups may not lean on the others, which a resized instance need not keep."""
    for action in task.domain.actions.values():
        for claimed, assumed in ((groups, groups), (pinned, groups + pinned)):
            if claimed:
                yield prove_mutex(task, action, claimed, assumed)
    if task.problem and groups + pinned:
        yield prove_groups_hold(task.problem, groups + pinned)


def _atomicity_as_warning(obligation: Obligation) -> Obligation:
    if obligation.kind == "atomic" and obligation.verdict is Verdict.REFUTED and obligation.failure:
        return replace(obligation, failure=replace(obligation.failure, severity="warning"))
    return obligation


def _refuse_pins(draft: Draft, task: Task, pins: Pins, reasons: Mapping[str, Reason]) -> NoReturn:
    missing = {sort: reason for sort, reason in reasons.items() if sort in pins.bagged}
    for sort, reason in missing.items():
        words, proof = reason.words, reason.proof()
        failure = proof.failure if proof else None
        place = (failure.location if failure else pins.bagged[sort]) or task.domain.location
        shown = [finding.details for finding in draft.result.findings]
        details = failure.details if failure and failure.details not in shown else ()
        draft.report(Finding("error", "baggable", f"cannot bag {sort}: {words}", place, details))
    _refuse(draft, f"cannot bag {', '.join(missing)}", missing)


def _refuse(draft: Draft, summary: str, reasons: Mapping[str, Reason]) -> NoReturn:
    """A reason whose counterexample did not replay refutes nothing."""
    for reason in reasons.values():
        if (proof := reason.proof()) and proof.verdict is not Verdict.REFUTED:
            draft.conclude(Verdict.UNKNOWN, f"cannot tell whether {proof.claim}")
    draft.conclude(Verdict.REFUTED, summary)


def _type_report(bagging: Bagging, sort: str, reason: Reason | None) -> TypeReport:
    if reason:
        return TypeReport(sort, bagged=False, reason=reason.words)
    groups = (MutexGroup(group.predicates, group.exact) for group in bagging.by_sort[sort])
    return TypeReport(sort, bagged=True, groups=tuple(groups))
