"""The obligations of a domain, which every command on PDDL starts with."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

from verifybag._bags.build import build
from verifybag._bags.groups import Group
from verifybag._bags.model import Abstraction
from verifybag._bags.sorts import Task, sort_task
from verifybag._bags.words import meaning
from verifybag._errors import listed, quoted
from verifybag._pipeline.draft import Draft
from verifybag._pipeline.inputs import Pddl
from verifybag._pipeline.pins import Options, Pins, resolve
from verifybag._pipeline.selection import Selection
from verifybag._prove.endpoints import prove_groups_hold
from verifybag._prove.links import Bagging
from verifybag._prove.mutex import never_applies, prove_mutex
from verifybag._results import (
    BagReport,
    Finding,
    MutexGroup,
    Obligation,
    Sizes,
    TypeReport,
    Verdict,
)
from verifybag._strips.model import Domain, Problem


def prove_domain(
    draft: Draft, domain: Domain, problem: Problem | None, options: Options, strict: bool
) -> Bagging:
    """Concludes unless the bags are sound. `strict` adds atomicity, and warnings for the author."""
    task = sort_task(domain, problem)
    pins = resolve(task, options)
    draft.report(*_remarks(task), *_type_remarks(domain, task) if strict else ())
    selection = Selection(task, pins)
    bagging = selection.bagging
    extra = [group for group in pins.groups if group not in bagging.groups]
    reasons = {
        sort: selection.reason(sort) for sort in selection.sorts if sort not in bagging.by_sort
    }
    types = (_type_report(bagging, sort, reasons.get(sort, ("",))[0]) for sort in selection.sorts)
    draft.set(types=tuple(types), pins=tuple(_pin_lines(bagging)))

    draft.record(_invariants(task, bagging.groups, extra))
    atomic = strict and not options.allow_non_atomic
    counting = [
        _softened(o) if o.kind == "atomic" and not atomic else o
        for o in selection.obligations(strict)
    ]
    draft.record(counting)
    if any(o.failure and o.failure.severity == "error" for o in counting):
        draft.report(*_advice(selection, counting, atomic))
    if strict:
        draft.report(*selection.slips(), *_vacuous(task, bagging.groups + extra))
    missing = [
        sort
        for sort in reasons
        if (not bagging.by_sort and not pins.bagged) or sort in (pins.bagged or ())
    ]
    if missing or not bagging.by_sort:
        _refuse(draft, task, pins, {sort: reasons[sort] for sort in missing})
    draft.require()
    return bagging


def abstraction_of(draft: Draft, pddl: Pddl, options: Options, strict: bool = False) -> Abstraction:
    bagging = prove_domain(draft, pddl.domain, pddl.problem, options, strict)
    assert bagging.task.problem
    abstraction = build(bagging.task, bagging.task.problem, bagging.by_sort)
    numeric = abstraction.numeric
    unwanted = {name for name, sign in numeric.goal if not sign}
    counts = map(
        len,
        (
            abstraction.groups,
            abstraction.subtypes,
            numeric.counters,
            numeric.booleans,
            numeric.actions,
        ),
    )
    bags = (
        BagReport(
            counter,
            meaning(abstraction, bag),
            abstraction.sizes.get(counter, 0),
            counter in unwanted,
        )
        for counter, bag in abstraction.bags.items()
    )
    draft.set(sizes=Sizes(*counts), bags=tuple(bags))
    return abstraction


def _invariants(task: Task, groups: list[Group], extra: list[Group]) -> Iterator[Obligation]:
    """The bags' groups may not lean on the others, which a resized instance need not keep."""
    for action in task.domain.actions.values():
        for claimed, assumed in ((groups, groups), (extra, groups + extra)):
            if claimed:
                yield prove_mutex(task, action, claimed, assumed)
    if task.problem and groups + extra:
        yield prove_groups_hold(task.problem, groups + extra)


def _refuse(
    draft: Draft, task: Task, pins: Pins, reasons: dict[str, tuple[str, Obligation | None]]
) -> None:
    """The types that had to be bagged cannot be."""
    where = task.domain.location
    if pins.bagged:
        summary = f"cannot bag {', '.join(reasons)}"
        for sort, (reason, proof) in reasons.items():
            details = proof.failure.details if proof and proof.failure else ()
            place = (
                (proof and proof.failure and proof.failure.location) or pins.bagged[sort] or where
            )
            draft.report(
                Finding("error", "baggable", f"cannot bag {sort}: {reason}", place, details)
            )
    else:
        summary = "no type is baggable"
        details = tuple((sort, reason) for sort, (reason, _) in reasons.items())
        draft.report(Finding("error", "baggable", summary, where, details))
    doubts = [
        proof for _, proof in reasons.values() if proof and proof.verdict is not Verdict.REFUTED
    ]
    if doubts:
        draft.conclude(Verdict.UNKNOWN, f"cannot tell whether {doubts[0].claim}")
    draft.conclude(Verdict.REFUTED, summary)


def _softened(obligation: Obligation) -> Obligation:
    if obligation.verdict is not Verdict.REFUTED or not obligation.failure:
        return obligation
    return replace(obligation, failure=replace(obligation.failure, severity="warning"))


def _advice(
    selection: Selection, counting: Sequence[Obligation], atomic: bool
) -> Iterator[Finding]:
    where = selection.bagging.task.domain.location
    if all(o.verdict is Verdict.PROVED for o in counting if o.kind != "atomic"):
        message = (
            "no action changes a counter by more than one, so `--allow-non-atomic` accepts this"
        )
        yield Finding("note", "atomic", message, where)
    elif sorts := selection.alternative(atomic):
        choice = " ".join(f"--bag {sort}" for sort in sorts)
        yield Finding(
            "note", "baggable", f"these types cannot all be bagged; `{choice}` works", where
        )
    else:
        yield Finding(
            "note", "baggable", "no smaller choice of types to bag was found to work", where
        )


def _remarks(task: Task) -> Iterator[Finding]:
    for remark in task.domain.remarks:
        severity: Literal["warning", "note"] = "warning" if remark.warning else "note"
        yield Finding(severity, "reading", remark.message, remark.location)


def _type_remarks(domain: Domain, task: Task) -> Iterator[Finding]:
    """What an untyped domain is taken to mean."""
    if not task.type_predicates:
        return
    names = listed(name for name in task.domain.types if name in task.type_predicates)
    basis = "assuming that they are disjoint, and that facts relate them as the actions do"
    if task.problem:
        basis = "the problem keeps them disjoint"
        for name in sorted(sort_task(domain, None).type_predicates - task.type_predicates):
            message = f"{quoted(name)} overlaps another type here, and is read as an attribute"
            yield Finding("warning", "reading", message, task.problem.init_location)
    yield Finding(
        "note", "reading", f"static predicates act as types: {names}; {basis}", domain.location
    )


def _vacuous(task: Task, groups: list[Group]) -> Iterator[Finding]:
    for action in task.domain.actions.values():
        if all(action.parameters.values()) and never_applies(task, action, groups):
            message = (
                f"{quoted(action.name)} never applies, as its precondition contradicts itself or "
                "the mutex groups; whatever is proved about it is vacuous"
            )
            yield Finding("warning", "vacuous", message, action.location)


def _type_report(bagging: Bagging, sort: str, reason: str) -> TypeReport:
    groups = (MutexGroup(group.predicates, group.exact) for group in bagging.by_sort.get(sort, ()))
    return TypeReport(sort, sort in bagging.by_sort, tuple(groups), reason)


def _pin_lines(bagging: Bagging) -> Iterator[str]:
    if bagging.by_sort:
        yield f"; verifybag: bag {' '.join(bagging.by_sort)}"
    for group in bagging.groups:
        kind = "mutex" if group.exact else "at-most-one"
        yield f"; verifybag: {kind} {group.sort}: {' '.join(group.predicates)}"
