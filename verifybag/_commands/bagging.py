"""The obligations of a domain, which every command on PDDL starts with."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from verifybag._commands.inputs import Pddl
from verifybag._commands.steps.invariants import infer_invariants, prove_invariants, report_slips
from verifybag._commands.steps.pins import (
    assume,
    prove_all_pins,
)
from verifybag._commands.steps.problem_slips import as_warning, problem_slips
from verifybag._core.errors import InputError
from verifybag._core.results import (
    BagReport,
    Finding,
    MutexGroup,
    Obligation,
    Sizes,
    TypeReport,
    Verdict,
)
from verifybag._explain.bags import advice
from verifybag._explain.next_steps import OTHER_BAGS, WITHOUT_BAGS
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import Task, sort_task
from verifybag._pddl.split import split_domain
from verifybag._prove.bags.baggable import is_baggable
from verifybag._prove.bags.links import Bagging
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.bags.words import meaning
from verifybag._prove.groups.mutex import Groups, prove_mutex
from verifybag._prove.groups.pins import Options, Pins, pin_lines, resolve
from verifybag._prove.groups.start import prove_groups_hold
from verifybag._prove.ledger import Ledger
from verifybag._search.bags.build import build
from verifybag._search.bags.groups import Reason
from verifybag._search.bags.selection import Selection
from verifybag._search.groups.invariants import breakers
from verifybag._search.groups.typical import typical_form


def prove_domain(ledger: Ledger, given: Domain | Pddl, options: Options, strict: bool) -> Bagging:
    """Concludes unless the bags are sound. `strict` adds atomicity, and warnings for the author.

    Pins and slips are about the actions as they were written, and bags about their variants.
    """
    domain = given.domain if isinstance(given, Pddl) else given
    split_domain(domain)  # what cannot be split is refused before anything is proved
    ground = given.strips.problem if isinstance(given, Pddl) else None
    task = sorted_for_bags(domain, ground, options)
    pinned = prove_all_pins(ledger, domain, task, options, gate=strict)
    if strict:
        ledger.report(*advice.on_inferred_types(domain, task))
        _warn_of_slips(ledger, given, task, pinned)
    if not domain.is_strips:
        task, pinned = split_for_bags(ledger, domain, ground, options), ()
    return prove_bags(ledger, task, options, pinned, gate=strict, atomic=strict)


def _warn_of_slips(ledger: Ledger, given: Domain | Pddl, bagged: Task, pinned: Groups) -> None:
    if isinstance(given, Domain):
        pddl, task = None, sort_task(given, None)
    else:
        pddl = given.written or given
        task = sort_task(pddl.domain, pddl.problem)
    known = infer_invariants(ledger, task, pinned if task.domain is bagged.domain else ())
    report_slips(ledger, known)
    if pddl and not ledger.has_failed:
        ledger.report(*map(as_warning, problem_slips(pddl, task, known.groups)))


def split_for_bags(
    ledger: Ledger, domain: Domain, problem: Problem | None, options: Options
) -> Task:
    """The task with variants for its actions. From here on, findings name their originals."""
    split = split_domain(domain)
    ledger.split = split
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
    ledger: Ledger, task: Task, options: Options, pinned: Groups, gate: bool, atomic: bool
) -> Bagging:
    """Choose the sorts to bag, and conclude unless they can be counted."""
    pins = resolve(task, options, absent=gate)
    selection = Selection(task, pins, options)
    bagging = selection.bagging
    reasons = {s: selection.reason(s) for s in selection.sorts if s not in bagging.by_sort}
    types = (_type_report(bagging, sort, reasons.get(sort)) for sort in selection.sorts)
    ledger.describe(types=tuple(types), pins=_pins_for(selection, pins))

    _prove_groups(ledger, bagging, pinned)
    if pins.bagged:
        assume(ledger, task, filter(selection.finder.is_guess, bagging.groups))
    counting = selection.obligations(atomic)
    if options.allow_non_atomic:
        counting = list(map(_atomicity_as_warning, counting))
    ledger.record(counting)
    ledger.report(*advice.on_counting(selection, counting, atomic and not options.allow_non_atomic))

    if pins.bagged and not reasons.keys().isdisjoint(pins.bagged):
        _refuse_pins(ledger, task, pins, reasons)
    if not bagging.by_sort:
        _refuse_all(ledger, task, pins, pinned, reasons)
    ledger.require()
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


def abstraction_of(
    ledger: Ledger, pddl: Pddl, options: Options, strict: bool = False
) -> Abstraction:
    bagging = prove_domain(ledger, pddl, options, strict)
    assert bagging.task.problem
    abstraction = build(bagging.task, bagging.task.problem, bagging.by_sort)
    numeric, sizes = abstraction.numeric, abstraction.sizes
    unwanted = {name for name, sign in numeric.goal if not sign}
    bags = (
        BagReport(name, meaning(abstraction, bag), sizes.get(name, 0), name in unwanted)
        for name, bag in abstraction.bags.items()
    )
    counts = Sizes(len(abstraction.groups), len(abstraction.subtypes), *numeric.counts)
    ledger.describe(sizes=counts, bags=tuple(bags))
    return abstraction


def _prove_groups(ledger: Ledger, bagging: Bagging, proved: Groups) -> None:
    """The bags' groups may not lean on any others, which a resized instance need not keep."""
    task, groups = bagging.task, tuple(bagging.groups)
    if not is_baggable(bagging):
        ledger.give_up("the choice of bags is wrong; this is a bug in verifybag")
    if groups and set(groups) != set(proved):
        ledger.record(prove_mutex(task.domain, a, groups) for a in task.domain.actions.values())
        if task.problem:
            ledger.record([prove_groups_hold(task.problem, groups)])


def _atomicity_as_warning(obligation: Obligation) -> Obligation:
    if obligation.kind == "atomic" and obligation.verdict is Verdict.REFUTED and obligation.failure:
        return replace(obligation, failure=replace(obligation.failure, severity="warning"))
    return obligation


def _refuse_pins(ledger: Ledger, task: Task, pins: Pins, reasons: Mapping[str, Reason]) -> NoReturn:
    missing = {sort: reason for sort, reason in reasons.items() if sort in pins.bagged}
    for sort, reason in missing.items():
        words, proof = reason.words, reason.proof()
        failure = proof.failure if proof else None
        place = (failure.location if failure else pins.bagged[sort]) or task.domain.location
        shown = [finding.details for finding in ledger.result.findings]
        details = failure.details if failure and failure.details not in shown else ()
        ledger.report(Finding("error", "baggable", f"cannot bag {sort}: {words}", place, details))
    _refuse(ledger, f"cannot bag {', '.join(missing)}", missing)


def _refuse_all(
    ledger: Ledger, task: Task, pins: Pins, pinned: Groups, reasons: Mapping[str, Reason]
) -> NoReturn:
    prove_invariants(ledger, infer_invariants(ledger, task, pinned), pins.groups)
    holding = [report.claim for report in ledger.result.invariants if not report.incidental]
    details = [(sort, reason.words) for sort, reason in reasons.items()]
    details += [("holds", "\n".join(holding))] if holding else []
    details.append(("help", f"`verifybag lint` checks any domain\n{WITHOUT_BAGS}"))
    message = (
        "no type is baggable; that is no fault in the domain, but its objects cannot be counted"
    )
    ledger.report(Finding("error", "baggable", message, task.domain.location, tuple(details)))
    _refuse(ledger, "no type is baggable", reasons)


def _refuse(ledger: Ledger, summary: str, reasons: Mapping[str, Reason]) -> NoReturn:
    """A reason whose counterexample did not replay refutes nothing."""
    for reason in reasons.values():
        if (proof := reason.proof()) and proof.verdict is not Verdict.REFUTED:
            ledger.give_up(f"cannot tell whether {proof.claim}; {OTHER_BAGS}")
    ledger.conclude(Verdict.REFUTED, summary)


def _type_report(bagging: Bagging, sort: str, reason: Reason | None) -> TypeReport:
    if reason:
        return TypeReport(sort, bagged=False, reason=reason.words)
    groups = (MutexGroup(group.predicates, group.exact) for group in bagging.by_sort[sort])
    return TypeReport(sort, bagged=True, groups=tuple(groups))
