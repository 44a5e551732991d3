"""The `certify` command on a rule policy: prove it for a whole domain, or refute it."""

from collections.abc import Iterator
from functools import partial
from random import Random
from typing import NoReturn

from verifybag._commands.groups import counterexample
from verifybag._commands.rule_inputs import policy_report
from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.results import Finding, Trial
from verifybag._explain.rules.remarks import remarks_on
from verifybag._explain.witnesses import witness_details
from verifybag._pddl.model import Problem
from verifybag._pddl.semantics import validate
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.certify import ProvedRules, conclude_certified, give_up_on, prove_policy
from verifybag._prove.rules.runs import RuleRun
from verifybag._prove.rules.task import RuleTask
from verifybag._search.rules.follow import follow
from verifybag._search.rules.groups import goal_groups
from verifybag._search.rules.proof import guess_cases
from verifybag._search.rules.samples import sampled_runs

_CROSS_CHECK_SIZES = (1, 2, 2, 3, 3, 4, 5, 6)
_CROSS_CHECK_OBJECTS = 60


def certify_rules(ledger: Ledger, task: RuleTask, source: Source) -> NoReturn:
    proved = prove_rules(ledger, task, source)
    cross_check(ledger, proved)
    conclude_certified(ledger, proved)


def prove_rules(ledger: Ledger, task: RuleTask, source: Source) -> ProvedRules:
    ledger.describe(policy=policy_report(task.read(source)))
    groups, explain = goal_groups(task.domain), partial(remarks_on, task)
    return prove_policy(ledger, task, source, groups, guess_cases, counterexample, explain)


def cross_check(ledger: Ledger, proved: ProvedRules) -> None:
    """A proof that a run contradicts is not reported as one."""
    task = proved.task
    for written, problem, run in _runs(proved):
        if failure := run.failure or validate(task.original, written, task.plan(run.steps)):
            message = f"after {counted(len(run.steps), 'step')}, {failure}"
            witness = task.witness(message, problem, run.steps)
            ledger.report(Finding("error", "simulation", message, None, witness_details(witness)))
            give_up_on(ledger, witness, "a proved policy failed a run; this is a bug in verifybag")
        ledger.describe(trials=(*ledger.result.trials, Trial(len(problem.objects), len(run.steps))))


def _runs(proved: ProvedRules) -> Iterator[tuple[Problem, Problem, RuleRun]]:
    """On the small given problems and on samples: each with its declared types, and with sorts."""
    task, family, random = proved.task, proved.family, Random(0)
    for pddl, problem in zip(task.given, task.problems, strict=True):
        if len(problem.objects) <= _CROSS_CHECK_OBJECTS:
            run = follow(family, problem, random)
            if not (run.failure and family.outside(problem)):
                yield pddl.problem, problem, run
    for each in sampled_runs(task, family, _CROSS_CHECK_SIZES, random, past_undoing=False):
        yield task.declared(each.problem), each.problem, each.run
