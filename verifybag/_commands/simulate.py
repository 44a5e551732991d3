"""The `simulate` command: evidence for a policy, without Z3."""

from random import Random
from typing import NoReturn

from verifybag._commands.inputs import Input, load_any_policy
from verifybag._commands.ordered_rules import simulate_ordered
from verifybag._commands.simulate_rules import simulate_rules
from verifybag._commands.tasks import bound_rules, load_for_rules, load_with_policy
from verifybag._core.files import Source
from verifybag._core.results import Result
from verifybag._explain.witnesses import compact_problem
from verifybag._prove.counters.goal_rules import with_goal_rules
from verifybag._prove.counters.samples import Samples, check_samples
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._rules.read import is_ordered
from verifybag._search.samples.starts import sample_starts


def simulate(
    ledger: Ledger,
    given: Input,
    problem: Input | None,
    options: Options,
    semantics: str,
    policy: Input | Result,
    samples: int,
    max_size: int,
    seed: int,
) -> NoReturn:
    written = load_any_policy(policy)
    if isinstance(written, Source):
        rule_task = load_for_rules(ledger, given, problem, options, semantics)
        command = simulate_ordered if is_ordered(written) else simulate_rules
        command(ledger, rule_task, written, samples, max_size, seed)
    task = load_with_policy(ledger, given, problem, options, semantics, written)
    rules = with_goal_rules(ledger, task, bound_rules(ledger, task, written))
    check_samples(ledger, task, rules, draw_samples(task, samples, max_size, seed))


def draw_samples(task: CounterTask, number: int, max_size: int, seed: int) -> Samples:
    random = Random(seed)
    starts = sample_starts(task.problem, bool(task.bagged), max_size, random)
    return Samples(starts, number, seed, random, compact_problem)
