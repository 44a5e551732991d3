"""The `sample` command: another problem of the family."""

from itertools import chain, islice
from random import Random
from typing import NoReturn

from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.steps.rule_proving import family_of
from verifybag._commands.steps.rule_samples import (
    describe_sampled,
    none_drawn,
    oddity,
    samples,
    unassumed_groups,
)
from verifybag._commands.steps.samples import has_conditions, starts_meeting
from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.results import Finding, Verdict
from verifybag._prove.counters.instances import random_sizes
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger

_DRAWS = 8


def sample(ledger: Ledger, subject: CounterTask, max_size: int, seed: int) -> NoReturn:
    assert subject.origin
    random = Random(seed)
    if has_conditions(subject):
        fixed = 2 * len(subject.problem.conditions) + 3  # the first sizes are the extreme ones
        starts = starts_meeting(ledger, subject, max_size, random)
        drawn = list(islice(starts, fixed, fixed + _DRAWS))
        bags = subject.origin.abstraction.contents
        sizes = random.choice([d for d in drawn if any(d[bag] for bag in bags)] or drawn)
    else:
        sizes = random_sizes(list(subject.origin.abstraction.contents), max_size, random)
    instance = subject.witness(sizes)
    ledger.claim(output=instance.problem, family=subject.family)
    ledger.conclude(Verdict.OK, f"a problem with {instance.summary} (seed {seed})")


def sample_rules(
    ledger: Ledger, task: RuleTask, policy: Source, max_size: int, seed: int
) -> NoReturn:
    """A start that breaks one of the domain's mutex groups is the last resort; a pin, never."""
    family, sizes = family_of(task, task.read(policy)), [max_size] * _DRAWS
    usual = samples(task, family, sizes, Random(seed), unassumed_groups(family))
    for _, problem in chain(usual, samples(task, family, sizes, Random(seed))):
        describe_sampled(ledger, family)
        ledger.report(*(Finding("note", "family", words) for words in oddity(family, problem)))
        ledger.claim(output=task.witness("", problem).problem)
        size = f"{counted(len(problem.objects), 'object')} and {counted(len(problem.goal), 'goal')}"
        ledger.conclude(Verdict.OK, f"a problem with {size} (seed {seed})")
    ledger.give_up(none_drawn(seed))
