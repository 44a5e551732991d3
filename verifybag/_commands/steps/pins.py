"""Proving the pinned groups: for the whole domain, whatever objects a problem has."""

from collections.abc import Collection, Iterable, Iterator

from verifybag._core.errors import InputError, listed, quoted
from verifybag._core.results import Finding, Verdict
from verifybag._explain.bags import advice
from verifybag._pddl.model import ROOT_TYPE, Action, Domain
from verifybag._pddl.sorts import Task, is_constant_sort, sort_task, type_name
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex
from verifybag._prove.groups.pins import Options, Pins, pin_text, resolve
from verifybag._prove.groups.start import prove_groups_hold
from verifybag._prove.groups.timed import prove_timed
from verifybag._prove.groups.vacuity import is_harmless, unsatisfiable
from verifybag._prove.ledger import Ledger
from verifybag._search.groups.support import support_for


def prove_all_pins(
    ledger: Ledger, domain: Domain, task: Task, options: Options, gate: bool
) -> Groups:
    """`domain` is as it was read. A `gate` answers for other problems than this one too."""
    pins = resolve(task, options)
    ledger.report(*advice.on_reading(task.domain))
    _assume_types(ledger, task)
    _assume_narrowings(ledger, domain)
    groups = _prove_pins(ledger, task, pins, wary=not task.problem)
    leant_on = {predicate for group in groups for predicate in group.predicates}
    if gate:
        signatures = task.domain.predicates.items()
        leant_on |= {p for p, places in signatures if any(pins.bagged.keys() & s for s in places)}
    _doubt_narrowings(ledger, domain, leant_on)
    if gate:
        _prove_for_any_problem(ledger, domain, task, options)
    return groups


def _prove_pins(ledger: Ledger, task: Task, pins: Pins, wary: bool) -> Groups:
    """Returns the pinned groups, and those that they lean on, which the report names."""
    domain, pinned = task.domain, tuple(pins.groups)
    if not pinned:
        return ()
    contradictory = _contradictory(ledger, domain, pins)
    support = () if contradictory else _support(task, pinned, wary)
    groups = pinned + support
    ledger.record(prove_mutex(domain, action, groups) for action in domain.actions.values())
    if task.problem:
        ledger.record([prove_groups_hold(task.problem, groups)])
        ledger.record(prove_timed(domain, task.problem, pinned))
    assume(ledger, task, support)
    if wary and not contradictory:
        ledger.report(*_on_refused_support(task, pinned, support))
    return groups


def _support(task: Task, pinned: Groups, wary: bool) -> Groups:
    support = support_for(task.domain, task.problem, pinned, wary)
    return support if is_harmless(task.domain, support, pinned) else ()


def _on_refused_support(task: Task, pinned: Groups, support: Groups) -> Iterator[Finding]:
    """The pins may fail only for want of a group that is true of the author's problems."""

    def are_kept(given: Groups) -> bool:
        return all(keeps(task.domain, a, pinned + given) for a in task.domain.actions.values())

    if not are_kept(support) and are_kept(doubted := _support(task, pinned, wary=False)):
        claims = listed(f'"{group.claim}"' for group in doubted)
        message = f"the pins are kept if problems start with {claims}, which many would not"
        lines = "\n".join(pin_text(task.domain, group) for group in doubted)
        details = (("help", f"if yours do, give one of them too, or add\n{lines}"),)
        yield Finding("note", "pin", message, task.domain.location, details)


def _prove_for_any_problem(ledger: Ledger, domain: Domain, task: Task, options: Options) -> None:
    """A problem narrows the types of an untyped domain, but its pins speak for other problems too.

    What is found is recorded only if it is a failure.
    """
    if not (task.problem and task.domain.untyped):
        return
    alone, trial = sort_task(domain, None), Ledger(ledger.result.command)
    try:
        pins = resolve(alone, options)
    except InputError:  # they name a type that only this problem sets apart
        return
    _prove_pins(trial, alone, pins, wary=False)
    failed = {(o.kind, o.subject) for o in ledger.result.obligations if o.failure}
    ledger.record(
        o for o in trial.result.obligations if o.failure and (o.kind, o.subject) not in failed
    )


def assume(ledger: Ledger, task: Task, groups: Iterable[Group]) -> None:
    basis = "this problem starts so" if task.problem else "a problem must start so"
    ledger.assume(f"{group.pin}: inferred, and kept by each action; {basis}" for group in groups)


def _assume_types(ledger: Ledger, task: Task) -> None:
    """With a problem, the inferred types are read off its facts, and nothing is assumed."""
    domain = task.domain
    if task.problem or not domain.untyped:
        return

    def name(sorts: frozenset[str]) -> str:
        own = frozenset(s for s in sorts if not is_constant_sort(s)) or sorts
        left_out = [kind for kind in domain.types if kind not in own]
        if ROOT_TYPE in own and left_out:
            return f"(not {type_name(domain, frozenset(left_out))})"
        return type_name(domain, own)

    signatures = [
        f"({' '.join([predicate, *map(name, signature)])})"
        for predicate, signature in domain.predicates.items()
        if signature and predicate not in task.type_predicates
    ]
    types = listed(kind for kind in domain.types if kind != ROOT_TYPE)
    ledger.assume([f"types: no object is two of {types}; facts are {' '.join(signatures)}"])


def _assume_narrowings(ledger: Ledger, domain: Domain) -> None:
    ledger.assume(
        f"there is no step of {_steps(action, parameter)}, which could add an ill-typed fact"
        for action in domain.actions.values()
        for parameter in action.narrowed
    )


def _doubt_narrowings(ledger: Ledger, domain: Domain, predicates: Collection[str]) -> None:
    for action, parameter in real_steps_left_out(domain, predicates):
        advice = (("help", "make the types of the parameter and of its effects agree"),)
        message = f"cannot tell whether {_steps(action, parameter)} keeps the pins"
        ledger.fail(Verdict.UNKNOWN, Finding("error", "pin", message, action.location, advice))


def real_steps_left_out(domain: Domain, predicates: Collection[str]) -> list[tuple[Action, str]]:
    """The actions that change these predicates, with each parameter narrowed for a guarded add.

    A step that is left out adds an ill-typed fact only if the `when` holds, so it may be real.
    """
    return [
        (action, parameter)
        for action in domain.actions.values()
        for parameter in action.narrowed
        if any(parameter in a for p in action.phases for when in p.conditional for a in when.adds)
        and any(atom[0] in predicates for atom in action.effects)
    ]


def _steps(action: Action, parameter: str) -> str:
    lost = listed(sorted(action.narrowed[parameter]), "or")
    return f"{quoted(action.name)} with {parameter} of type {lost}"


def _contradictory(ledger: Ledger, domain: Domain, pins: Pins) -> bool:
    """Pins that no state keeps would be kept by any action."""
    pinned = tuple(pins.groups)
    if (found := unsatisfiable(domain, pinned)) is None:
        return False
    sort, sure = found
    last = next(n for n in range(len(pinned)) if unsatisfiable(domain, pinned[: n + 1]))
    state = f"no state with a {sort}" if sort and not is_constant_sort(sort) else "no state"
    others = (
        ", along with the pins before it"
        if unsatisfiable(domain, pinned[last : last + 1]) is None
        else ""
    )
    message = (
        f'{state} {"can keep" if sure else "was found that keeps"} "{pinned[last].claim}"{others}'
    )
    place = pins.groups[pinned[last]] or domain.location
    ledger.fail(
        Verdict.REFUTED if sure else Verdict.UNKNOWN, Finding("error", "pin", message, place)
    )
    return True
