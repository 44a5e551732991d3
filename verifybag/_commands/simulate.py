"""The `simulate` command: evidence for a policy, without Z3."""

from typing import NoReturn

from verifybag._commands.steps.samples import run_samples
from verifybag._core.errors import LimitError, counted
from verifybag._core.limits import MAX_RUN_STEPS
from verifybag._core.results import Verdict
from verifybag._counters.model import Policy
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


def simulate(
    ledger: Ledger, subject: CounterTask, policy: Policy, samples: int, max_size: int, seed: int
) -> NoReturn:
    ending = run_samples(ledger, subject, policy, samples, max_size, seed, MAX_RUN_STEPS)
    if ending is Verdict.UNKNOWN:
        raise LimitError(f"a run took more than {MAX_RUN_STEPS:,} steps, which is the limit")
    if ending is Verdict.REFUTED:
        ledger.conclude(ending, f"the policy fails on a sampled instance (seed {seed})")
    trials = ledger.result.trials
    ledger.claim(family=subject.family)
    longest = counted(max(trial.steps for trial in trials), "step")
    ledger.conclude(
        ending,
        f"{counted(len(trials), 'sampled instance')} solved, in up to {longest} (seed {seed})",
    )
