"""The obligations of a domain, which every command on PDDL starts with."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from verifybag._bags.build import build
from verifybag._bags.words import meaning
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.inputs import Pddl
from verifybag._commands.steps.invariants import infer_invariants, prove_invariants, report_slips
from verifybag._commands.steps.next_steps import OTHER_BAGS, WITHOUT_BAGS, with_help
from verifybag._commands.steps.pins import (
    assume,
    prove_all_pins,
)
from verifybag._commands.steps.problem_slips import as_warning, problem_slips
from verifybag._commands.steps.wording import Wording
from verifybag._errors import InputError
from verifybag._infer import advice
from verifybag._infer.covers import Reason
from verifybag._infer.invariants import breakers
from verifybag._infer.selection import Selection
from verifybag._infer.typical import typical_form
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import Task, sort_task
from verifybag._pddl.split import split_domain
from verifybag._prove.abstraction.model import Abstraction
from verifybag._prove.domain.baggable import is_baggable
from verifybag._prove.domain.links import Bagging
from verifybag._prove.domain.mutex import Groups, prove_mutex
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


def prove_domain(draft: Draft, given: Domain | Pddl, options: Options, strict: bool) -> Bagging:
    """Concludes unless the bags are sound. `strict` adds atomicity, and warnings for the author.

    Pins and slips are about the actions as they were written, and bags about their variants.
    """
    domain = given.domain if isinstance(given, Pddl) else given
    split_domain(domain)  # what cannot be split is refused before anything is proved
    ground = given.strips.problem if isinstance(given, Pddl) else None
    task = sorted_for_bags(domain, ground, options)
    pinned = prove_all_pins(draft, domain, task, options, gate=strict)
    if strict:
        draft.report(*advice.on_inferred_types(domain, task))
        _warn_of_slips(draft, given, task, pinned)
    if not domain.is_strips:
        task, pinned = split_for_bags(draft, domain, ground, options), ()
    return prove_bags(draft, task, options, pinned, gate=strict, atomic=strict)


def _warn_of_slips(draft: Draft, given: Domain | Pddl, bagged: Task, pinned: Groups) -> None:
    if isinstance(given, Domain):
        pddl, task = None, sort_task(given, None)
    else:
        pddl = given.written or given
        task = sort_task(pddl.domain, pddl.problem)
    known = infer_invariants(draft, task, pinned if task.domain is bagged.domain else ())
    report_slips(draft, known)
    if pddl and not draft.has_failed:
        draft.report(*map(as_warning, problem_slips(pddl, task, known.groups)))


def split_for_bags(draft: Draft, domain: Domain, problem: Problem | None, options: Options) -> Task:
    """The task with variants for its actions. From here on, findings name their originals."""
    split = split_domain(domain)
    draft.wording = Wording(split)
    return sorted_for_bags(split, problem, options)


def sorted_for_bags(domain: Domain, problem: Problem | None, options: Options) -> Task:
    """Types from usage come in only where type predicates leave nothing to bag, or pins need them.

    Otherwise they would change the counters under the policies that people have saved.
    """
    task, plain = (sort_task(domain, problem, usage, options.preferred) for usage in (True, False))
    if task.domain is plain.domain or any(pin.atoms for pin in domain.pins):
        return task
    with suppress(InputError):
        pins = resolve(plain, options, absent=False)
        if Selection(plain, pins, options).bagging.by_sort:
            return plain
    return task


def prove_bags(
    draft: Draft, task: Task, options: Options, pinned: Groups, gate: bool, atomic: bool
) -> Bagging:
    """Choose the sorts to bag, and conclude unless they can be counted."""
    pins = resolve(task, options, absent=gate)
    selection = Selection(task, pins, options)
    bagging = selection.bagging
    reasons = {s: selection.reason(s) for s in selection.sorts if s not in bagging.by_sort}
    types = (_type_report(bagging, sort, reasons.get(sort)) for sort in selection.sorts)
    worded = (replace(report, reason=draft.words(report.reason)) for report in types)
    draft.set(types=tuple(worded), pins=_pins_for(selection, pins))

    _prove_groups(draft, bagging, pinned)
    if pins.bagged:
        assume(draft, task, filter(selection.finder.is_guess, bagging.groups))
    counting = selection.obligations(atomic)
    if options.allow_non_atomic:
        counting = list(map(_atomicity_as_warning, counting))
    draft.record(counting)
    draft.report(*advice.on_counting(selection, counting, atomic and not options.allow_non_atomic))

    if pins.bagged and not reasons.keys().isdisjoint(pins.bagged):
        _refuse_pins(draft, task, pins, reasons)
    if not bagging.by_sort:
        _refuse_all(draft, task, pins, pinned, reasons)
    draft.require()
    return bagging


def _pins_for(selection: Selection, pins: Pins) -> tuple[str, ...]:
    """With no problem, only what a typical one starts with.

    `bag` means exactly these types, subtypes and all, so it goes if any of their groups does.
    """
    task, groups = selection.bagging.task, selection.bagging.groups
    sorts = list(dict.fromkeys(group.sort for group in groups))
    if task.problem:
        return pin_lines(sorts, groups)
    domain, safe = task.domain, []
    for group in groups:
        as_pinned = replace(group, sorts=(domain.types[group.sort],))
        if not selection.finder.is_guess(group):
            safe.append(group)
        elif (form := typical_form(domain, as_pinned)) and not any(
            breakers(domain, form, list(pins.groups))
        ):
            safe.append(replace(group, exact=form.exact))
    whole = len(safe) == len(groups) and resolve(task, Options(bag=sorts)).bagged.keys() <= {*sorts}
    return pin_lines(sorts if whole or pins.bagged else (), safe)


def abstraction_of(draft: Draft, pddl: Pddl, options: Options, strict: bool = False) -> Abstraction:
    bagging = prove_domain(draft, pddl, options, strict)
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


def _prove_groups(draft: Draft, bagging: Bagging, proved: Groups) -> None:
    """The bags' groups may not lean on any others, which a resized instance need not keep."""
    task, groups = bagging.task, tuple(bagging.groups)
    if not is_baggable(bagging):
        draft.conclude(Verdict.UNKNOWN, "the choice of bags is wrong; this is a bug in verifybag")
    if groups and set(groups) != set(proved):
        draft.record(prove_mutex(task.domain, a, groups) for a in task.domain.actions.values())
        if task.problem:
            draft.record([prove_groups_hold(task.problem, groups)])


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
        failure = draft.wording.finding(failure) if failure and draft.wording else failure
        details = failure.details if failure and with_help(failure).details not in shown else ()
        draft.report(Finding("error", "baggable", f"cannot bag {sort}: {words}", place, details))
    _refuse(draft, f"cannot bag {', '.join(missing)}", missing)


def _refuse_all(
    draft: Draft, task: Task, pins: Pins, pinned: Groups, reasons: Mapping[str, Reason]
) -> NoReturn:
    prove_invariants(draft, infer_invariants(draft, task, pinned), pins.groups)
    holding = [report.claim for report in draft.result.invariants if not report.incidental]
    details = [(sort, reason.words) for sort, reason in reasons.items()]
    details += [("holds", "\n".join(holding))] if holding else []
    details.append(("help", f"`verifybag lint` checks any domain\n{WITHOUT_BAGS}"))
    message = (
        "no type is baggable; that is no fault in the domain, but its objects cannot be counted"
    )
    draft.report(Finding("error", "baggable", message, task.domain.location, tuple(details)))
    _refuse(draft, "no type is baggable", reasons)


def _refuse(draft: Draft, summary: str, reasons: Mapping[str, Reason]) -> NoReturn:
    """A reason whose counterexample did not replay refutes nothing."""
    for reason in reasons.values():
        if (proof := reason.proof()) and proof.verdict is not Verdict.REFUTED:
            draft.conclude(Verdict.UNKNOWN, f"cannot tell whether {proof.claim}; {OTHER_BAGS}")
    draft.conclude(Verdict.REFUTED, summary)


def _type_report(bagging: Bagging, sort: str, reason: Reason | None) -> TypeReport:
    if reason:
        return TypeReport(sort, bagged=False, reason=reason.words)
    groups = (MutexGroup(group.predicates, group.exact) for group in bagging.by_sort[sort])
    return TypeReport(sort, bagged=True, groups=tuple(groups))
