"""Running a rule policy on real problems, with random choices, and validating what it does."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from random import Random

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.inputs import Pddl
from verifybag._commands.steps.rule_inputs import RuleTask
from verifybag._commands.steps.witnesses import witness_details
from verifybag._errors import counted
from verifybag._limits import checkpoint
from verifybag._pddl.model import Problem
from verifybag._pddl.rules.policy import goal_text
from verifybag._pddl.semantics import validate
from verifybag._prove.rules.family import Family
from verifybag._results import Finding, Trial, Verdict
from verifybag._simulate.follow import Outcome, follow
from verifybag._simulate.maps import sample_problem

_CROSS_CHECK_SIZES = (1, 2, 2, 3, 3, 4, 5, 6)
_CROSS_CHECK_OBJECTS = 60


def cross_check(draft: Draft, task: RuleTask, family: Family) -> None:
    """A proof that a run contradicts is not reported as one. Small given problems are run too."""
    random = Random(0)
    given = (
        (pddl, problem)
        for pddl, problem in zip(task.given, task.problems, strict=True)
        if len(problem.objects) <= _CROSS_CHECK_OBJECTS and not family.outside(problem)
    )
    for pddl, problem in (*given, *samples(task, family, _CROSS_CHECK_SIZES, random)):
        if run_once(draft, task, family, pddl, problem, random) is not Verdict.PASSED:
            summary = "a proved policy failed a run; this is a bug in verifybag"
            draft.conclude(Verdict.UNKNOWN, summary)


def samples(
    task: RuleTask, family: Family, sizes: Iterable[int], random: Random
) -> Iterator[tuple[Pddl, Problem]]:
    """Problems of the family: each with its declared types, and with sorts."""
    for number, size in enumerate(sizes, 1):
        checkpoint(f"drawing sample {number}")
        if problem := sample_problem(family, size, random):
            objects = {**problem.objects, **task.original.constants}
            yield Pddl(task.original, replace(problem, objects=objects)), problem


def run_once(
    draft: Draft, task: RuleTask, family: Family, pddl: Pddl, problem: Problem, random: Random
) -> Verdict:
    """Records a trial, or reports the failure. A run that undoes a goal is left, as `unknown`."""
    checkpoint(f"running the policy on {problem.name}")
    outcome = follow(family, problem, random)
    failure = why_stuck(outcome) or validate(pddl.domain, pddl.problem, task.plan(outcome.steps))
    if failure:
        message = f"after {counted(len(outcome.steps), 'step')}, {failure}"
        witness = task.witness(message, problem, outcome.steps)
        draft.report(Finding("error", "simulation", message, None, witness_details(witness)))
        draft.set(witness=witness)
        return Verdict.UNKNOWN if outcome.undone else Verdict.REFUTED
    draft.set(trials=(*draft.result.trials, Trial(len(problem.objects), len(outcome.steps))))
    return Verdict.PASSED


def why_stuck(outcome: Outcome) -> str:
    """Nothing, if the rules met every goal."""
    if outcome.stuck is None:
        return ""
    what = "a rule has undone" if outcome.undone else "no rule applies to"
    return f"{what} the goal {goal_text(outcome.stuck)}"


def none_drawn(seed: int) -> str:
    return (
        f"no problem of the family could be drawn (seed {seed}); "
        "try another `--seed`, or `verifybag certify`, which says if the family is empty"
    )
