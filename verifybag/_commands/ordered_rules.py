"""`certify`, `plan`, `simulate` and `sample`, on a policy of ordered rules."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from random import Random
from typing import NoReturn

from verifybag._core.files import Source
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Trial
from verifybag._explain.ordered.doubts import doubts_about, idle_rules
from verifybag._explain.ordered.write import ordered_report
from verifybag._explain.reading import explain
from verifybag._explain.witnesses import witness_details
from verifybag._pddl.model import Problem
from verifybag._pddl.semantics import validate
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.certify import (
    ProvedOrder,
    conclude_ordered,
    ordered_family,
    prove_ordered,
)
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.trials import (
    check_ordered_sample,
    check_ordered_trials,
    refute_on_given,
)
from verifybag._prove.ordered.wording import exclusion_finding
from verifybag._prove.plans import check_plan
from verifybag._prove.rules.certify import give_up_on
from verifybag._prove.rules.task import RuleTask
from verifybag._search.ordered.proof import guess_proof
from verifybag._search.ordered.running import run_ordered
from verifybag._search.ordered.sampling import sampled_problems
from verifybag._search.ordered.shortening import shorter_plans

_CROSS_CHECK_SIZES = (1, 2, 3, 4, 5)
_CROSS_CHECK_OBJECTS = 60
_CERTIFY = ("help", "`verifybag certify` says whether the policy is sound")


def certify_ordered(ledger: Ledger, task: RuleTask, source: Source) -> NoReturn:
    conclude_ordered(ledger, proved_and_tried(ledger, task, source))


def proved_and_tried(ledger: Ledger, task: RuleTask, source: Source) -> ProvedOrder:
    """A proof that a run contradicts is not reported as one."""
    family = ordered_family(task, source, explain)
    ledger.describe(policy=(report := ordered_report(family.policy)))
    guess = guess_proof(family)
    proved = prove_ordered(ledger, task, source, guess, doubts_about(task, family))
    ledger.describe(policy=replace(report, loops=tuple(proved.loops)))
    ledger.report(*idle_rules(family, guess.ranking))
    random = Random(0)
    for problem in _tried(task, family, random):
        run = run_ordered(family, problem, random)
        if failure := run.failure(family) or validate(
            task.original, task.declared(problem), run.steps
        ):
            witness = task.ordered_witness(failure, problem, run.steps)
            ledger.report(Finding("error", "simulation", failure, None, witness_details(witness)))
            give_up_on(ledger, witness, "a proved policy failed a run; this is a bug in verifybag")
        ledger.describe(trials=(*ledger.result.trials, Trial(len(problem.objects), len(run.steps))))
    return proved


def _tried(task: RuleTask, family: OrderedFamily, random: Random) -> Iterator[Problem]:
    small = (p for p in task.written_problems if len(p.objects) <= _CROSS_CHECK_OBJECTS)
    yield from (problem for problem in small if not family.outside(problem))
    yield from filter(family.has, sampled_problems(family, _CROSS_CHECK_SIZES, random))


def plan_ordered(ledger: Ledger, task: RuleTask, source: Source) -> NoReturn:
    """Outside the family the rules are still tried, as the plan is validated."""
    family, [pddl], [problem] = (
        ordered_family(task, source, explain),
        task.given,
        task.written_problems,
    )
    is_outside = _warn_if_outside(ledger, family, problem)
    family = family.with_goal_kinds(task.goal_kinds)
    checkpoint("running the policy")
    if (run := run_ordered(family, problem)).ending != "goal":
        refute_on_given(ledger, task, family, 0, run, () if is_outside else (_CERTIFY,))
    for steps in shorter_plans(family.domain, problem, run):
        check_plan(ledger, pddl.domain, pddl.problem, steps)
    ledger.give_up(check_plan(ledger, pddl.domain, pddl.problem, run.steps))


def simulate_ordered(
    ledger: Ledger, task: RuleTask, source: Source, count: int, max_size: int, seed: int
) -> NoReturn:
    """Sizes rise evenly, so the first failure is a small one."""
    family, random = ordered_family(task, source, explain), Random(seed)
    for problem in task.written_problems:
        _warn_if_outside(ledger, family, problem)
    sizes = [-(-number * max_size // count) for number in range(1, count + 1)]
    samples = sampled_problems(family, sizes, random)
    follow = partial(run_ordered, family, random=random)
    check_ordered_trials(ledger, task, family, seed, samples, follow, witness_details)


def sample_ordered(
    ledger: Ledger, task: RuleTask, source: Source, size: int, seed: int
) -> NoReturn:
    family = ordered_family(task, source, explain)
    drawn = sampled_problems(family, [size], Random(seed))
    check_ordered_sample(ledger, task, family, seed, next(drawn, None))


def _warn_if_outside(ledger: Ledger, family: OrderedFamily, problem: Problem) -> bool:
    checkpoint("testing that the problem is in the family")
    if outside := family.outside(problem):
        finding = exclusion_finding(outside, problem, "warning")
        message = f"the problem is outside the policy's family: {finding.message}"
        ledger.report(replace(finding, message=message))
    return bool(outside)
