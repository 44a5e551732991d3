"""The verdicts that runs of a rule policy give: those of `plan`, `simulate` and `sample`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NoReturn

from verifybag._core.errors import counted
from verifybag._core.results import Finding, Trial, Verdict, Witness
from verifybag._pddl.model import Problem
from verifybag._pddl.semantics import validate
from verifybag._pddl.write import problem_text
from verifybag._prove.groups.groups import Group
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family, family_of
from verifybag._prove.rules.runs import RuleRun, fails
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.wording import claim_family
from verifybag._rules.policy import RulePolicy

Details = tuple[tuple[str, str], ...]

UNCONFIRMED = "the run neither solves the problem nor could be confirmed to fail"


@dataclass(frozen=True)
class SampledRun:
    problem: Problem
    run: RuleRun
    keeps_groups: bool = False
    """It was drawn to keep the domain's mutex groups."""


def refute_plan(
    ledger: Ledger, task: RuleTask, policy: RulePolicy, run: RuleRun, advice: Details
) -> NoReturn:
    """The run is on the given problem, which need not be in the family."""
    [problem] = task.problems
    if not fails(Family.of(task.domain, policy), problem, run):
        ledger.give_up(UNCONFIRMED)
    ledger.report(Finding("error", "plan", _failure(run), policy.location, advice))
    ledger.conclude(Verdict.REFUTED, "the policy does not solve this problem")


def check_trials(
    ledger: Ledger,
    task: RuleTask,
    policy: RulePolicy,
    goal_groups: Iterable[Group],
    seed: int,
    sample: Callable[[Family], Iterable[SampledRun]],
    follow: Callable[[Family, Problem], RuleRun],
    explain: Callable[[Family, Problem, Witness], Details],
) -> NoReturn:
    """Each sample is in the family. The given problem comes last, and is run even if it is not."""
    family, drawn, usual = family_of(task, policy, goal_groups), 0, 0
    trials: list[Trial] = []

    def require_solved(written: Problem, problem: Problem, run: RuleRun, name: str) -> None:
        if run.stuck and fails(family, problem, run):
            witness = task.witness(_failure(run), problem, run.steps)
            details = explain(family, problem, witness)
            ledger.report(Finding("error", "simulation", witness.summary, None, details))
            ledger.claim(witness=witness)
            ledger.conclude(Verdict.REFUTED, f"the policy fails on {name} (seed {seed})")
        if validate(task.original, written, task.plan(run.steps)) is not None:
            ledger.give_up(UNCONFIRMED)
        trials.append(Trial(len(problem.objects), len(run.steps)))
        ledger.describe(trials=tuple(trials))

    for each in sample(family):
        if not family.has(each.problem):
            ledger.give_up("a sample is not in the family; this is a bug in verifybag")
        require_solved(task.declared(each.problem), each.problem, each.run, "a sampled problem")
        drawn, usual = drawn + 1, usual + each.keeps_groups
    for pddl, problem in zip(task.given, task.problems, strict=True):
        require_solved(pddl.problem, problem, follow(family, problem), "the given problem")
    if not drawn:
        none_drawn(ledger, seed)
    claim_family(ledger, family, sampled=True)
    solved = counted(drawn, "sampled problem")
    solved += f" ({usual:,} drawn to keep the mutex groups)" * bool(usual)
    solved += " and the given one" * bool(task.given)
    longest = counted(max(trial.steps for trial in trials), "step")
    ledger.conclude(Verdict.PASSED, f"{solved} solved, in up to {longest} (seed {seed})")


def check_sample(
    ledger: Ledger,
    task: RuleTask,
    policy: RulePolicy,
    goal_groups: Iterable[Group],
    seed: int,
    draw: Callable[[Family], Problem | None],
    explain: Callable[[Family, Problem], Iterable[str]],
) -> NoReturn:
    family = family_of(task, policy, goal_groups)
    if not (problem := draw(family)) or not family.has(problem):
        none_drawn(ledger, seed)
    claim_family(ledger, family, sampled=True)
    ledger.report(*(Finding("note", "family", words) for words in explain(family, problem)))
    size = f"{counted(len(problem.objects), 'object')} and {counted(len(problem.goal), 'goal')}"
    text = problem_text(task.original, problem)
    ledger.deliver(f"a problem with {size} (seed {seed})", output=text)


def _failure(run: RuleRun) -> str:
    return f"after {counted(len(run.steps), 'step')}, {run.failure}"


def none_drawn(ledger: Ledger, seed: int) -> NoReturn:
    ledger.give_up(
        f"no problem of the family could be drawn (seed {seed}); "
        "try another `--seed`, or `verifybag certify`, which says if the family is empty"
    )
