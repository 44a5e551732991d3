"""From PDDL to bags and their abstraction, which every command on counters starts with."""

from contextlib import suppress

from verifybag._commands.groups import check_pins, counterexample, list_invariants, warn_of_slips
from verifybag._core.errors import InputError
from verifybag._core.results import Sizes, Verdict
from verifybag._explain.bags import advice
from verifybag._explain.bags.choice import (
    bag_reports,
    cannot_bag,
    nothing_to_bag,
    pins_for,
    type_reports,
)
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import Task, sort_task
from verifybag._pddl.split import split_domain
from verifybag._pddl.task import PddlTask
from verifybag._prove.bags.abstraction import checked_abstraction
from verifybag._prove.bags.choice import NO_BAGS, BagSearches, ProvedBags, check_bags, no_bags
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.pins import Options, Pins, resolve
from verifybag._prove.ledger import ConcludedError, Ledger
from verifybag._search.bags.build import build
from verifybag._search.bags.refusal import refute_groupings
from verifybag._search.bags.selection import BagChoice, choose_bags
from verifybag._search.groups.examples import small_example


def prove_domain(
    ledger: Ledger, given: Domain | PddlTask, options: Options, strict: bool
) -> ProvedBags:
    """Concludes unless the bags are sound. `strict` adds atomicity, and warnings for the author.

    Pins and slips are about the actions as they were written, and bags about their variants.
    """
    domain = given.domain if isinstance(given, PddlTask) else given
    split_domain(domain)  # what cannot be split is refused before anything is proved
    ground = given.strips.problem if isinstance(given, PddlTask) else None
    task = sorted_for_bags(domain, ground, options)
    pins = check_pins(ledger, domain, task, options, gate=strict)
    if strict:
        ledger.report(*advice.on_inferred_types(domain, task))
        if isinstance(given, Domain):
            warn_of_slips(ledger, given, None, pins)
        else:
            written = given.written or given
            warn_of_slips(ledger, written.domain, written.problem, pins)
    if not domain.is_strips:
        task = split_for_bags(ledger, domain, ground, options)
    return prove_bags(ledger, task, options, pins, gate=strict, atomic=strict)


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
        if choose_bags(plain, pins, options, with_reasons=False).groups:
            return plain
    return task


def prove_bags(
    ledger: Ledger, task: Task, options: Options, pinned: ProvedPins, gate: bool, atomic: bool
) -> ProvedBags:
    """Choose the sorts to bag, and conclude unless they can be counted."""
    pins = resolve(task, options, absent=gate)
    choice = choose_bags(task, pins, options)
    ledger.describe(types=tuple(type_reports(task, pins, choice)))
    search = BagSearches(refute_groupings, small_example)
    try:
        bags = check_bags(ledger, task, options, choice.groups, search, gate=gate, atomic=atomic)
    except ConcludedError:
        _explain_failure(ledger, task, options, pins, pinned, choice, atomic)
        raise
    ledger.describe(pins=pins_for(task, pins, bags.by_sort))
    return bags


def _explain_failure(
    ledger: Ledger,
    task: Task,
    options: Options,
    pins: Pins,
    pinned: ProvedPins,
    choice: BagChoice,
    atomic: bool,
) -> None:
    result = ledger.result
    ledger.report(*advice.on_counting(task, pins, options, result.obligations, atomic))
    if result.verdict is not Verdict.REFUTED and not ledger.has_failed:
        return
    ledger.describe(pins=pins_for(task, pins, choice.groups))
    if result.summary == NO_BAGS:
        list_invariants(ledger, task, pinned)
        ledger.report(nothing_to_bag(task, choice.reasons, ledger.result))
    for sort, reason in choice.reasons.items():
        if sort in pins.bagged and result.verdict is Verdict.REFUTED:
            ledger.report(cannot_bag(task, pins, sort, reason, ledger.result, counterexample))


def abstraction_of(
    ledger: Ledger, pddl: PddlTask, options: Options, strict: bool = False
) -> Abstraction:
    bags = prove_domain(ledger, pddl, options, strict)
    abstraction = checked_abstraction(ledger, bags, build(bags.task, bags.by_sort))
    sizes = Sizes(len(bags.by_sort), len(abstraction.subtypes), *abstraction.numeric.counts)
    ledger.describe(sizes=sizes, bags=tuple(bag_reports(abstraction)))
    return abstraction


def abstraction_without_bags(ledger: Ledger, task: Task) -> Abstraction:
    return checked_abstraction(ledger, no_bags(task), build(task, {}))
