"""The `simulate` command on a rule policy: evidence from problems on varied maps."""

from collections.abc import Iterator
from random import Random
from typing import NoReturn

from verifybag._core.files import Source
from verifybag._core.results import Witness
from verifybag._explain.rules.remarks import oddity, warning_for_simulate
from verifybag._explain.witnesses import witness_details
from verifybag._pddl.model import Problem
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.runs import RuleRun
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import Details, SampledRun, check_trials
from verifybag._search.rules.follow import follow
from verifybag._search.rules.groups import goal_groups
from verifybag._search.rules.samples import simulated_runs


def simulate_rules(
    ledger: Ledger, task: RuleTask, source: Source, count: int, max_size: int, seed: int
) -> NoReturn:
    policy, random = task.read(source), Random(seed)

    def sample(family: Family) -> Iterator[SampledRun]:
        return simulated_runs(task, family, count, max_size, random)

    def run_given(family: Family, problem: Problem) -> RuleRun:
        if outside := family.outside(problem):
            ledger.report(warning_for_simulate(family, outside, problem))
        return follow(family, problem, random, past_undoing=True)

    def explain(family: Family, problem: Problem, witness: Witness) -> Details:
        notes = () if problem in task.problems else oddity(family, problem)
        return (*witness_details(witness), *(("note", words) for words in notes))

    check_trials(ledger, task, policy, goal_groups(task.domain), seed, sample, run_given, explain)
