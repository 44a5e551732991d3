"""Running a policy on single instances: sampled ones, or the given problem."""

from collections.abc import Callable, Iterable
from random import Random
from typing import NamedTuple, NoReturn

from verifybag._core.errors import LimitError, counted
from verifybag._core.limits import MAX_RUN_STEPS, checkpoint
from verifybag._core.results import Finding, Trial, Verdict, Witness
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import PolicyFile
from verifybag._counters.run import ENDINGS, Controller, Run, Values, is_initial
from verifybag._pddl.model import show
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.endpoints import prove_goal
from verifybag._prove.counters.instances import Instance
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.counters.trial import TrialOutcome, run_trial
from verifybag._prove.ledger import Ledger

_MAX_AMOUNT = 3
_CROSS_CHECK_STEPS = 50_000
_NO_SIZES = "no sizes meet the conditions; correct them in the policy file"


class Samples(NamedTuple):
    """A search draws the starts, and `random` also picks the objects for each step."""

    starts: Iterable[Values]
    number: int
    seed: int
    random: Random
    show_problem: Callable[[Witness], str]


def check_samples(ledger: Ledger, task: CounterTask, policy: Policy, samples: Samples) -> NoReturn:
    verdict, seed = _run_samples(ledger, task, policy, samples, MAX_RUN_STEPS), samples.seed
    if verdict is Verdict.UNKNOWN:
        raise LimitError(f"a run took more than {MAX_RUN_STEPS:,} steps, which is the limit")
    if verdict is Verdict.REFUTED:
        ledger.require_proved(task.bagged.endpoints if task.bagged else ())
        _require_true_counters(ledger, task, policy)
        ledger.conclude(verdict, f"the policy fails on a sampled instance (seed {seed})")
    trials = ledger.result.trials
    ledger.claim(family=task.family)
    longest = counted(max(trial.steps for trial in trials), "step")
    solved = counted(len(trials), "sampled instance")
    ledger.conclude(verdict, f"{solved} solved, in up to {longest} (seed {seed})")


def cross_check(ledger: Ledger, task: CounterTask, policy: Policy, samples: Samples) -> None:
    """A proof that a run contradicts is not reported as one. A run that is merely long is left."""
    if _run_samples(ledger, task, policy, samples, _CROSS_CHECK_STEPS) is Verdict.REFUTED:
        ledger.give_up("a proved policy failed a run; this is a bug in verifybag")


def require_start(ledger: Ledger, task: CounterTask, values: Values | None) -> Values:
    """The sizes that a search drew, if they are in the family."""
    if values is None:
        ledger.give_up(_NO_SIZES)
    if not is_initial(task.problem, values):
        ledger.give_up("the sampled sizes are not in the family; this is a bug in verifybag")
    return values


def checked_sample(ledger: Ledger, task: CounterTask, values: Values | None) -> Witness:
    """Its facts and goals come from the bags, which must therefore rebuild the given problem."""
    ledger.require_proved(task.bagged.endpoints if task.bagged else ())
    return task.witness(require_start(ledger, task, values))


def check_failure(
    ledger: Ledger, task: CounterTask, policy: Policy, written: PolicyFile, failure: str
) -> NoReturn:
    """That the policy does not solve the given problem, by a run on its own objects."""
    assert task.bagged
    abstraction, pddl = task.bagged.abstraction, task.bagged.pddl
    task.require_faithful_counters(ledger)
    subtypes = {
        name: subtype.number
        for counter, tuples in abstraction.contents.items()
        for names in tuples
        for name, subtype in zip(names, abstraction.bags[counter].subtypes, strict=True)
    }
    controller = Controller(abstraction.numeric, policy)
    instance = Instance(pddl.strips.problem, subtypes)
    outcome = run_trial(pddl.domain, abstraction, controller, instance, Random(0), MAX_RUN_STEPS)
    ledger.report(Finding("error", "plan", failure, written.location))
    if not outcome.blames_policy:
        ledger.give_up("the policy gave no valid plan, but a second run did not fail as it did")
    _require_true_counters(ledger, task, policy)
    broken = sum(condition.slack(task.given_sizes) < 0 for condition in written.conditions)
    cause = f", which breaks {counted(broken, 'condition')}" if broken else ""
    ledger.conclude(Verdict.REFUTED, f"the policy does not solve this problem{cause}")


def _require_true_counters(ledger: Ledger, task: CounterTask, policy: Policy) -> None:
    """A run on objects shows no goal or precondition that asks too much of the counters."""
    if task.bagged:
        abstraction, actions = task.bagged.abstraction, dict.fromkeys(r.action for r in policy)
        ledger.require_proved([prove_goal(abstraction)])
        ledger.require_proved(prove_abstract_actions(abstraction, actions))


def _run_samples(
    ledger: Ledger, task: CounterTask, policy: Policy, samples: Samples, max_steps: int
) -> Verdict:
    """Stops at a failure or too long a run."""
    controller, starts = Controller(task.problem, policy), iter(samples.starts)
    for number in range(1, max(2, samples.number) + 1):
        values = require_start(ledger, task, next(starts, None))
        checkpoint(f"running sample {number}")
        if bagged := task.bagged:
            domain, instance = bagged.pddl.domain, bagged.instance(values)
            outcome = run_trial(
                domain, bagged.abstraction, controller, instance, samples.random, max_steps
            )
        else:
            random = samples.random if task.semantics == "qnp" and number > 2 else None
            outcome = _run_numbers(controller, values, random, max_steps)
        steps = len(outcome.plan)
        if outcome.failure == ENDINGS["too long"]:
            return Verdict.UNKNOWN
        if outcome.failure:
            witness = task.witness(values, tuple(show(s) if bagged else s[0] for s in outcome.plan))
            details = [("seed", f"{samples.seed}, sample {number}"), ("start", witness.summary)]
            details += [("problem", samples.show_problem(witness))] if witness.problem else []
            message = f"after {counted(steps, 'step')}, {outcome.failure}"
            ledger.report(Finding("error", "simulation", message, None, tuple(details)))
            ledger.claim(witness=witness)
            if not outcome.blames_policy:
                ledger.give_up("the counters did not keep step with the objects of a sample")
            return Verdict.REFUTED
        trial = Trial(sum(values.get(name, 0) for name in task.problem.counters), steps)
        ledger.describe(trials=(*ledger.result.trials, trial))
    return Verdict.PASSED


def _run_numbers(
    controller: Controller, values: Values, random: Random | None, max_steps: int
) -> TrialOutcome:
    """With `random`, counters change by random amounts."""

    def amount(value: int, up: bool) -> int:
        assert random
        return random.randint(1, _MAX_AMOUNT if up else value)

    steps = {name: (name,) for name in controller.problem.actions}
    run = Run(controller, values, max_steps, amount if random else None)
    return TrialOutcome([steps[action.name] for action in run], ENDINGS.get(run.ending))
