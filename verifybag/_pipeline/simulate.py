"""The `simulate` command, and the few runs that `solve` ends with."""

from collections.abc import Iterator
from itertools import islice
from random import Random

from verifybag._errors import counted
from verifybag._limits import MAX_RUN_STEPS, checkpoint, within
from verifybag._pipeline.draft import Draft
from verifybag._pipeline.subject import Subject
from verifybag._qnp.model import Policy
from verifybag._qnp.run import ENDINGS, Controller, Run
from verifybag._results import Finding, Trial, Verdict
from verifybag._simulate.instances import sample_sizes
from verifybag._simulate.trial import run_trial
from verifybag._strips.model import show

_MAX_AMOUNT = 3


def simulate(
    draft: Draft, subject: Subject, policy: Policy, samples: int, max_size: int, seed: int
) -> None:
    if not run_samples(draft, subject, policy, samples, max_size, seed):
        draft.conclude(Verdict.REFUTED, f"the policy fails on a sampled instance (seed {seed})")
    trials = draft.result.trials
    draft.set(family=subject.family)
    longest = counted(max(trial.steps for trial in trials), "step")
    draft.conclude(
        Verdict.PASSED,
        f"{counted(len(trials), 'sampled instance')} solved, in up to {longest} (seed {seed})",
    )


def run_samples(
    draft: Draft, subject: Subject, policy: Policy, samples: int, max_size: int, seed: int
) -> bool:
    """Whether the policy solved them all. The first two are all ones and lopsided."""
    random = Random(seed)
    controller = Controller(subject.problem, policy)
    trials = []
    for number, values in enumerate(islice(_starts(subject, max_size, random), max(2, samples)), 1):
        checkpoint(f"running sample {number}")
        if origin := subject.origin:
            instance = origin.instance(values)
            outcome = run_trial(
                origin.pddl.domain, origin.abstraction, controller, instance, random
            )
            steps, failure = len(outcome.plan), outcome.failure
            run = tuple(map(show, outcome.plan)) if failure else ()
        else:
            steps, failure, run = _run_numbers(
                controller, values, random if subject.semantics == "qnp" and number > 2 else None
            )
        if failure:
            witness = subject.witness(values, run)
            details = [("seed", f"{seed}, sample {number}"), ("start", witness.summary)]
            details += [("problem", witness.problem.rstrip())] if witness.problem else []
            draft.report(
                Finding(
                    "error",
                    "simulation",
                    f"after {counted(steps, 'step')}, {failure}",
                    None,
                    tuple(details),
                )
            )
            draft.set(witness=witness, trials=tuple(trials))
            return False
        trials.append(Trial(sum(values.get(name, 0) for name in subject.problem.counters), steps))
    draft.set(trials=tuple(trials))
    return True


def _starts(subject: Subject, max_size: int, random: Random) -> Iterator[dict[str, int]]:
    """A feature that the initial state leaves open is zero in half of the later samples."""
    problem, given = subject.problem, dict(subject.problem.init)
    counters = [name for name in problem.counters if given.get(name, True)]
    for number, sizes in enumerate(sample_sizes(counters, max_size, random)):
        values = {name: int(given.get(name, True)) for name in problem.features} | sizes
        yield values | {
            name: 0 for name in values if name not in given and number > 1 and random.random() < 0.5
        }


def _run_numbers(
    controller: Controller, values: dict[str, int], random: Random | None
) -> tuple[int, str | None, tuple[str, ...]]:
    """With `random`, counters change by random amounts."""

    def amount(value: int, up: bool) -> int:
        assert random
        return random.randint(1, _MAX_AMOUNT if up else value)

    run = Run(controller, values, MAX_RUN_STEPS, amount if random else None)
    actions = tuple(action.name for action in run)
    within(run.steps + (run.ending == "too long"), MAX_RUN_STEPS, "steps in a run")
    return run.steps, None if run.ending == "goal" else ENDINGS[run.ending], actions
