"""The domain's pins, for the problems that are made up to try a rule policy on."""

from contextlib import suppress

from verifybag._commands.rule_inputs import RuleTask
from verifybag._core.errors import InputError
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import sort_task
from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.groups.pins import group_of


def pinned_groups(task: RuleTask) -> list[Group]:
    """Those in the declared types. A pin on an untyped domain may name a type that is inferred."""
    return _groups(task.domain)


def breaks_a_pin(task: RuleTask, problem: Problem) -> bool:
    """Whether the start does. The problem is in the types that the domain file declares."""
    if all(pin.kind == "bag" for pin in task.original.pins):
        return False
    typed = sort_task(task.original, problem)
    assert typed.problem
    return any(breaches(_groups(typed.domain), typed.problem.objects, typed.problem.init))


def _groups(domain: Domain) -> list[Group]:
    """A pin about a type that the domain lacks, as it is sorted here, is left out."""
    groups = []
    for pin in domain.pins:
        with suppress(InputError):
            groups += [group_of(domain, pin)] if pin.kind != "bag" else []
    return groups
