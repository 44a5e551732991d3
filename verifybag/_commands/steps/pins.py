"""Proving the pinned groups: for the whole domain, whatever objects a problem has."""

from collections.abc import Iterable

from verifybag._commands.steps.draft import Draft
from verifybag._errors import InputError, listed, quoted
from verifybag._infer import advice
from verifybag._infer.support import support_for
from verifybag._pddl.model import ROOT_TYPE, Domain
from verifybag._pddl.sorts import Task, is_constant_sort, sort_task, type_name
from verifybag._prove.domain.groups import Group
from verifybag._prove.domain.mutex import Groups, prove_mutex
from verifybag._prove.domain.pins import Options, Pins, resolve
from verifybag._prove.domain.start import prove_groups_hold
from verifybag._prove.domain.timed import prove_timed
from verifybag._prove.domain.vacuity import is_harmless, unsatisfiable
from verifybag._results import Finding, Verdict


def prove_all_pins(
    draft: Draft, domain: Domain, task: Task, options: Options, gate: bool
) -> Groups:
    """`domain` is as it was read. A `gate` answers for other problems than this one too."""
    pins = resolve(task, options)
    draft.report(*advice.on_reading(task.domain))
    _assume_types(draft, task)
    _assume_narrowings(draft, domain, pins)
    groups = _prove_pins(draft, task, pins)
    if gate:
        _prove_for_any_problem(draft, domain, task, options)
    return groups


def _prove_pins(draft: Draft, task: Task, pins: Pins) -> Groups:
    """Returns the pinned groups, and those that they lean on, which the report names."""
    domain, pinned = task.domain, tuple(pins.groups)
    if not pinned:
        return ()
    support = (
        () if _contradictory(draft, domain, pins) else support_for(domain, task.problem, pinned)
    )
    if not is_harmless(domain, support, pinned):
        support = ()
    groups = pinned + support
    draft.record(prove_mutex(domain, action, groups) for action in domain.actions.values())
    if task.problem:
        draft.record([prove_groups_hold(task.problem, groups)])
        draft.record(prove_timed(domain, task.problem, pinned))
    assume(draft, task, support)
    return groups


def _prove_for_any_problem(draft: Draft, domain: Domain, task: Task, options: Options) -> None:
    """A problem narrows the types of an untyped domain, but its pins speak for other problems too.

    What is found is recorded only if it is a failure.
    """
    if not (task.problem and task.domain.untyped):
        return
    alone, trial = sort_task(domain, None), Draft(draft.result.command)
    try:
        pins = resolve(alone, options)
    except InputError:  # they name a type that only this problem sets apart
        return
    _prove_pins(trial, alone, pins)
    failed = {(o.kind, o.subject) for o in draft.result.obligations if o.failure}
    draft.record(
        o for o in trial.result.obligations if o.failure and (o.kind, o.subject) not in failed
    )


def assume(draft: Draft, task: Task, groups: Iterable[Group]) -> None:
    basis = "this problem starts so" if task.problem else "a problem must start so"
    draft.assume(f"{group.pin}: inferred, and kept by each action; {basis}" for group in groups)


def _assume_types(draft: Draft, task: Task) -> None:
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
    draft.assume([f"types: no object is two of {types}; facts are {' '.join(signatures)}"])


def _assume_narrowings(draft: Draft, domain: Domain, pins: Pins) -> None:
    """Such a step would add an ill-typed fact. If only under a `when`, it may be a real one."""
    pinned = {predicate for group in pins.groups for predicate in group.predicates}
    for action in domain.actions.values():
        guarded = [atom for p in action.phases for effect in p.conditional for atom in effect.adds]
        for parameter, lost in action.narrowed.items():
            steps = f"{quoted(action.name)} with {parameter} of type {listed(sorted(lost), 'or')}"
            draft.assume([f"there is no step of {steps}, which could add an ill-typed fact"])
            if any(parameter in a for a in guarded) and any(a[0] in pinned for a in action.effects):
                advice = (("help", "make the types of the parameter and of its effects agree"),)
                message = f"cannot tell whether {steps} keeps the pins"
                draft.fail(
                    Verdict.UNKNOWN, Finding("error", "pin", message, action.location, advice)
                )


def _contradictory(draft: Draft, domain: Domain, pins: Pins) -> bool:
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
    draft.fail(
        Verdict.REFUTED if sure else Verdict.UNKNOWN, Finding("error", "pin", message, place)
    )
    return True
