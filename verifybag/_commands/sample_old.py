"""The `sample` command: another problem of the family."""

from itertools import chain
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
from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.results import Finding, Verdict
from verifybag._prove.ledger import Ledger

_DRAWS = 8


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
