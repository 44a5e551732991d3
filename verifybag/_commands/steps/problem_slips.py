"""The former forms of `start_slips` and `impossibilities`."""

from collections.abc import Sequence

from verifybag._core.results import Finding
from verifybag._explain.groups import impossible
from verifybag._explain.groups.odd_start import start_slips
from verifybag._pddl.sorts import Task
from verifybag._pddl.task import PddlTask
from verifybag._prove.groups.groups import Group

NO_PLAN, as_warning = impossible.NO_PLAN, impossible.as_warning


def problem_slips(pddl: PddlTask, task: Task, groups: Sequence[Group]) -> list[Finding]:
    return start_slips(pddl.domain, pddl.problem, task) + impossibilities(pddl, task, groups)


def impossibilities(pddl: PddlTask, task: Task, groups: Sequence[Group]) -> list[Finding]:
    return impossible.impossibilities(pddl.domain, pddl.problem, task, groups)
