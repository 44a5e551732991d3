"""The `simulate` command: evidence for a policy, without Z3."""

from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.samples import run_samples
from verifybag._commands.steps.subject import Subject
from verifybag._errors import LimitError, counted
from verifybag._limits import MAX_RUN_STEPS
from verifybag._qnp.model import Policy
from verifybag._results import Verdict


def simulate(
    draft: Draft, subject: Subject, policy: Policy, samples: int, max_size: int, seed: int
) -> NoReturn:
    ending = run_samples(draft, subject, policy, samples, max_size, seed, MAX_RUN_STEPS)
    if ending is Verdict.UNKNOWN:
        raise LimitError(f"a run took more than {MAX_RUN_STEPS:,} steps, which is the limit")
    if ending is Verdict.REFUTED:
        draft.conclude(ending, f"the policy fails on a sampled instance (seed {seed})")
    trials = draft.result.trials
    draft.set(family=subject.family)
    longest = counted(max(trial.steps for trial in trials), "step")
    draft.conclude(
        ending,
        f"{counted(len(trials), 'sampled instance')} solved, in up to {longest} (seed {seed})",
    )
