"""The domain's pins, for the problems that are made up to try a rule policy on."""

from contextlib import suppress

from verifybag._commands.steps.rule_inputs import RuleTask
from verifybag._errors import InputError
from verifybag._pddl.model import Problem
from verifybag._pddl.sorts import sort_task
from verifybag._prove.domain.groups import Group, breaches
from verifybag._prove.domain.pins import group_of


def pinned_groups(task: RuleTask) -> list[Group]:
    """Those in the declared types. A pin on an untyped domain may name a type that is inferred."""
    groups = []
    for pin in task.original.pins:
        with suppress(InputError):
            groups += [group_of(task.domain, pin)] if pin.kind != "bag" else []
    return groups


def breaks_a_pin(task: RuleTask, problem: Problem) -> bool:
    """Whether the start does. The problem is in the types that the domain file declares."""
    if not (pins := [pin for pin in task.original.pins if pin.kind != "bag"]):
        return False
    typed = sort_task(task.original, problem)
    assert typed.problem
    groups = (group_of(typed.domain, pin) for pin in pins)
    return any(breaches(groups, typed.problem.objects, typed.problem.init))
