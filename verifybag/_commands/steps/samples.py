"""Running a policy on sampled instances."""

from collections.abc import Iterator
from itertools import islice
from random import Random

from verifybag._core.errors import counted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Trial, Verdict
from verifybag._counters.model import Policy
from verifybag._counters.run import ENDINGS, Controller, Run
from verifybag._explain.witnesses import compact_problem
from verifybag._pddl.model import show
from verifybag._prove.counters.instances import sample_sizes
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.counters.trial import TrialOutcome, run_trial
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.sizes import sizes_meeting

_MAX_AMOUNT = 3


_CROSS_CHECK = {"samples": 8, "max_size": 5, "seed": 0, "max_steps": 50_000}


def cross_check(ledger: Ledger, subject: CounterTask, policy: Policy) -> None:
    """A proof that a run contradicts is not reported as one. A run that is merely long is left."""
    if run_samples(ledger, subject, policy, **_CROSS_CHECK) is Verdict.REFUTED:
        ledger.give_up("a proved policy failed a run; this is a bug in verifybag")


def run_samples(
    ledger: Ledger,
    subject: CounterTask,
    policy: Policy,
    samples: int,
    max_size: int,
    seed: int,
    max_steps: int,
) -> Verdict:
    """The first samples are the extreme ones. Stops at a failure or too long a run."""
    random = Random(seed)
    controller = Controller(subject.problem, policy)
    starts = _starts(subject, max_size, random)
    if has_conditions(subject):
        starts = starts_meeting(ledger, subject, max_size, random)
    for number, values in enumerate(islice(starts, max(2, samples)), 1):
        checkpoint(f"running sample {number}")
        if origin := subject.origin:
            instance = origin.instance(values)
            outcome = run_trial(
                origin.pddl.domain, origin.abstraction, controller, instance, random, max_steps
            )
        else:
            any_amount = subject.semantics == "qnp" and number > 2
            outcome = _run_numbers(controller, values, random if any_amount else None, max_steps)
        steps = len(outcome.plan)
        if outcome.failure == ENDINGS["too long"]:
            return Verdict.UNKNOWN
        if outcome.failure:
            witness = subject.witness(
                values, tuple(show(s) if origin else s[0] for s in outcome.plan)
            )
            details = [("seed", f"{seed}, sample {number}"), ("start", witness.summary)]
            details += [("problem", compact_problem(witness))] if witness.problem else []
            message = f"after {counted(steps, 'step')}, {outcome.failure}"
            ledger.report(Finding("error", "simulation", message, None, tuple(details)))
            ledger.claim(witness=witness)
            return Verdict.REFUTED
        trial = Trial(sum(values[name] for name in subject.problem.counters), steps)
        ledger.describe(trials=(*ledger.result.trials, trial))
    return Verdict.PASSED


def has_conditions(subject: CounterTask) -> bool:
    """Bags that may be empty count as well."""
    return bool(subject.problem.conditions or (subject.origin and subject.problem.open_counters))


def starts_meeting(
    ledger: Ledger, subject: CounterTask, max_size: int, random: Random
) -> Iterator[dict[str, int]]:
    """Without end; concludes if there is none."""
    yield from sizes_meeting(subject.problem, max_size, random)
    ledger.give_up("no sizes meet the conditions; correct them in the policy file")


def _starts(subject: CounterTask, max_size: int, random: Random) -> Iterator[dict[str, int]]:
    """A feature that the initial state leaves open is zero in half of the later samples."""
    problem, given = subject.problem, dict(subject.problem.init)
    counters = [name for name in problem.counters if given.get(name, True)]
    for number, sizes in enumerate(sample_sizes(counters, max_size, random)):
        values = {name: int(given.get(name, True)) for name in problem.features} | sizes
        undecided = [name for name in values if name not in given and number > 1]
        yield values | {name: 0 for name in undecided if random.random() < 0.5}


def _run_numbers(
    controller: Controller, values: dict[str, int], random: Random | None, max_steps: int
) -> TrialOutcome:
    """With `random`, counters change by random amounts."""

    def amount(value: int, up: bool) -> int:
        assert random
        return random.randint(1, _MAX_AMOUNT if up else value)

    steps = {name: (name,) for name in controller.problem.actions}
    run = Run(controller, values, max_steps, amount if random else None)
    return TrialOutcome([steps[action.name] for action in run], ENDINGS.get(run.ending))
