"""What proofs about a domain take for granted, in the words of the report."""

from collections.abc import Collection, Iterable, Iterator

from verifybag._core.errors import listed, quoted
from verifybag._core.results import Finding, Verdict
from verifybag._pddl.evaluation import dependencies
from verifybag._pddl.model import ROOT_TYPE, Action, Domain
from verifybag._pddl.sorts import Task, is_constant_sort, type_name
from verifybag._prove.groups.events import may_overlap
from verifybag._prove.groups.groups import Group
from verifybag._prove.ledger import Ledger

ONE_AT_A_TIME = "durative actions take time and do not overlap: each is its start, then its end"


def readings(domain: Domain) -> Iterator[str]:
    """What the proofs assume, or leave free, of the constructs beyond STRIPS."""
    if may_overlap(domain):
        yield "durative actions take time, and events at one instant do not interfere (PDDL 2.1)"
    elif any(action.end for action in domain.actions.values()):
        yield ONE_AT_A_TIME
    if clocked := listed(sorted(domain.clocked)):
        yield f"timed literals may come while an action runs, so its end knows nothing of {clocked}"
    if domain.functions.keys() - {"total-cost"} and not domain.is_strips:
        yield "fluents may be any real numbers; a product or quotient of two is left free"
    if recursive := [name for name, needs in dependencies(domain).items() if name in needs]:
        yield f"recursive predicates are unfolded once, and then left free: {', '.join(recursive)}"


def assume_groups(ledger: Ledger, task: Task, groups: Iterable[Group]) -> None:
    basis = "this problem starts so" if task.problem else "a problem must start so"
    ledger.assume(f"{group.pin}: inferred, and kept by each action; {basis}" for group in groups)


def assume_types(ledger: Ledger, task: Task) -> None:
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


def assume_narrowings(ledger: Ledger, domain: Domain) -> None:
    ledger.assume(
        f"there is no step of {_steps(action, parameter)}, which could add an ill-typed fact"
        for action in domain.actions.values()
        for parameter in action.narrowed
    )


def doubt_narrowings(ledger: Ledger, domain: Domain, predicates: Collection[str]) -> None:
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
