"""Problems of a rule policy's family that keep the domain's pins, and runs on them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from itertools import chain
from random import Random

from verifybag._core.errors import InputError
from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import sort_task
from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.groups.pins import group_of
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import SampledRun
from verifybag._search.rules.follow import follow
from verifybag._search.rules.groups import with_goal_groups
from verifybag._search.samples.maps import sample_problem

_DRAWS = 8


def sampled_runs(
    task: RuleTask,
    family: Family,
    sizes: Sequence[int],
    random: Random,
    keeping: Sequence[Group] = (),
    past_undoing: bool = True,
) -> Iterator[SampledRun]:
    """With random choices, from starts that keep these further groups."""
    for problem in _problems(task, family, sizes, random, keeping):
        yield SampledRun(problem, follow(family, problem, random, past_undoing), bool(keeping))


def simulated_runs(
    task: RuleTask, family: Family, count: int, max_size: int, random: Random
) -> Iterator[SampledRun]:
    """Sizes rise evenly, and starts that keep the domain's mutex groups come first.

    So the first failure is a small and plain one.
    """
    family = with_goal_groups(family)
    sizes = [-(-number * max_size // count) for number in range(1, count + 1)]
    if family.unassumed:
        yield from sampled_runs(task, family, sizes, copy(random), family.unassumed)
    yield from sampled_runs(task, family, sizes, random)


def one_sample(task: RuleTask, family: Family, size: int, seed: int) -> Problem | None:
    """A start that breaks one of the domain's mutex groups is the last resort; a pin, never."""
    family, sizes = with_goal_groups(family), [size] * _DRAWS
    usual = _problems(task, family, sizes, Random(seed), family.unassumed)
    return next(chain(usual, _problems(task, family, sizes, Random(seed), ())), None)


def pinned_groups(domain: Domain) -> list[Group]:
    """A pin about a type that the domain lacks, as it is sorted here, is left out."""
    groups = []
    for pin in domain.pins:
        with suppress(InputError):
            groups += [group_of(domain, pin)] if pin.kind != "bag" else []
    return groups


def _problems(
    task: RuleTask, family: Family, sizes: Iterable[int], random: Random, keeping: Sequence[Group]
) -> Iterator[Problem]:
    keeping = [*pinned_groups(task.domain), *keeping]
    for number, size in enumerate(sizes, 1):
        checkpoint(f"drawing sample {number}")
        problem = sample_problem(family, size, random, keeping)
        if problem and not _breaks_a_pin(task.original, task.declared(problem)):
            yield problem


def _breaks_a_pin(domain: Domain, problem: Problem) -> bool:
    """A pin on an untyped domain may name a type that is inferred from the problem."""
    if all(pin.kind == "bag" for pin in domain.pins):
        return False
    typed = sort_task(domain, problem)
    assert typed.problem
    return any(breaches(pinned_groups(typed.domain), typed.problem.objects, typed.problem.init))
