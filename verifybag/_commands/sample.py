"""The `sample` command: another problem of the family."""

from functools import partial
from random import Random
from typing import NoReturn

from verifybag._commands.inputs import Input, load_any_policy
from verifybag._commands.ordered_rules import sample_ordered
from verifybag._commands.tasks import (
    bound_rules,
    load_counter_task,
    load_for_rules,
    load_with_policy,
)
from verifybag._core.errors import InputError
from verifybag._core.files import Source
from verifybag._core.results import Result
from verifybag._explain.rules.remarks import oddity
from verifybag._prove.counters.samples import checked_sample
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import check_sample
from verifybag._rules.read import is_ordered
from verifybag._search.rules.groups import goal_groups
from verifybag._search.rules.samples import one_sample
from verifybag._search.samples.starts import random_start


def sample(
    ledger: Ledger,
    domain: Input,
    problem: Input | None,
    options: Options,
    policy: Input | Result | None,
    max_size: int,
    seed: int,
) -> NoReturn:
    written = None if policy is None else load_any_policy(policy)
    if isinstance(written, Source):
        rule_task = load_for_rules(ledger, domain, problem, options)
        command = sample_ordered if is_ordered(written) else _sample_for_rules
        command(ledger, rule_task, written, max_size, seed)
    if problem is None:
        raise InputError("this needs a PDDL problem as well as its domain")
    if written:
        task = load_with_policy(ledger, domain, problem, options, "bqnp", written)
        bound_rules(ledger, task, written)
    else:
        task = load_counter_task(ledger, domain, problem, options)
    guess = random_start(task.problem, list(task.given_sizes), max_size, Random(seed))
    instance = checked_sample(ledger, task, guess)
    summary = f"a problem with {instance.summary} (seed {seed})"
    ledger.deliver(summary, output=instance.problem, family=task.family)


def _sample_for_rules(
    ledger: Ledger, task: RuleTask, source: Source, max_size: int, seed: int
) -> NoReturn:
    draw = partial(one_sample, task, size=max_size, seed=seed)
    check_sample(ledger, task, task.read(source), goal_groups(task.domain), seed, draw, oddity)
