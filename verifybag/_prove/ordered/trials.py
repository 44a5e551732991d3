"""The verdicts that runs of ordered rules give: on examples, in `plan`, `simulate`, `sample`."""

from collections.abc import Callable, Iterable
from typing import NoReturn

from verifybag._core.errors import counted
from verifybag._core.results import Finding, Trial, Verdict, Witness
from verifybag._pddl.model import Problem
from verifybag._pddl.semantics import validate
from verifybag._pddl.write import problem_text
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.runs import OrderedRun, run_fails
from verifybag._prove.ordered.wording import claim_ordered_family
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import UNCONFIRMED, Details, none_drawn


def refute_on_given(
    ledger: Ledger,
    task: RuleTask,
    family: OrderedFamily,
    number: int,
    run: OrderedRun,
    more: Details,
) -> NoReturn:
    """The run is on the given problem with this number, which need not be in the family."""
    problem = task.written_problems[number]
    if not run_fails(family, problem, run):
        ledger.give_up(run.failure(family) if run.ending == "broken" else UNCONFIRMED)
    summary, is_plan = run.failure(family), ledger.result.command == "plan"
    place = family.policy.location if is_plan else problem.goal_location
    ledger.report(Finding("error", "plan" if is_plan else "simulation", summary, place, more))
    ledger.claim(witness=None if is_plan else task.ordered_witness(summary, problem, run.steps))
    which = "this problem" if is_plan else f"the example {problem.name}"
    ledger.conclude(Verdict.REFUTED, f"the policy does not solve {which}")


def check_ordered_trials(
    ledger: Ledger,
    task: RuleTask,
    family: OrderedFamily,
    seed: int,
    samples: Iterable[Problem],
    follow: Callable[[Problem], OrderedRun],
    explain: Callable[[Witness], Details],
) -> NoReturn:
    """Each sample is in the family. The given problem comes last, and is run even if it is not."""
    trials: list[Trial] = []

    def require_solved(written: Problem, problem: Problem, name: str) -> None:
        run = follow(problem)
        if run.ending != "goal" and run_fails(family, problem, run):
            witness = task.ordered_witness(run.failure(family), problem, run.steps)
            ledger.report(Finding("error", "simulation", witness.summary, None, explain(witness)))
            ledger.claim(witness=witness)
            ledger.conclude(Verdict.REFUTED, f"the policy fails on {name} (seed {seed})")
        if validate(task.original, written, run.steps) is not None:
            ledger.give_up(UNCONFIRMED)
        trials.append(Trial(len(problem.objects), len(run.steps)))
        ledger.describe(trials=tuple(trials))

    for problem in samples:
        if not family.has(problem):
            ledger.give_up("a sample is not in the family; this is a bug in verifybag")
        require_solved(task.declared(problem), problem, "a sampled problem")
    drawn = len(trials)
    for pddl, problem in zip(task.given, task.written_problems, strict=True):
        require_solved(pddl.problem, problem, "the given problem")
    if not drawn:
        none_drawn(ledger, seed)
    claim_ordered_family(ledger, family)
    solved = counted(drawn, "sampled problem") + " and the given one" * bool(task.given)
    longest = counted(max(trial.steps for trial in trials), "step")
    ledger.conclude(Verdict.PASSED, f"{solved} solved, in up to {longest} (seed {seed})")


def check_ordered_sample(
    ledger: Ledger, task: RuleTask, family: OrderedFamily, seed: int, problem: Problem | None
) -> NoReturn:
    if not (problem and family.has(problem)):
        none_drawn(ledger, seed)
    claim_ordered_family(ledger, family)
    size = f"{counted(len(problem.objects), 'object')} and {counted(len(problem.goal), 'goal')}"
    text = problem_text(task.original, problem)
    ledger.deliver(f"a problem with {size} (seed {seed})", output=text)
