"""The `simulate` command on a rule policy: evidence from problems on varied maps."""

from collections.abc import Iterator
from random import Random
from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.rule_family import outside_finding
from verifybag._commands.steps.rule_inputs import RuleTask
from verifybag._commands.steps.rule_proving import describe_family, family_of
from verifybag._commands.steps.rule_samples import none_drawn, run_once, samples
from verifybag._errors import counted
from verifybag._files import Source
from verifybag._results import Verdict


def simulate_rules(
    draft: Draft, task: RuleTask, policy: Source, count: int, max_size: int, seed: int
) -> NoReturn:
    """The given problem comes last, and is run even if it is not in the family."""
    family, random = family_of(task, task.read(policy)), Random(seed)
    for pddl, problem in samples(task, family, _sizes(count, max_size), random):
        ending = run_once(draft, task, family, pddl, problem, random)
        _require_passed(draft, ending, f"a sampled problem (seed {seed})")
    drawn = len(draft.result.trials)
    for pddl, problem in zip(task.given, task.problems, strict=True):
        if outside := family.outside(problem):
            draft.report(outside_finding(family, outside, problem, "warning"))
        ending = run_once(draft, task, family, pddl, problem, random)
        _require_passed(draft, ending, f"the given problem (seed {seed})")
    if not drawn:
        draft.conclude(Verdict.UNKNOWN, none_drawn(seed))
    describe_family(draft, family)
    solved = counted(drawn, "sampled problem") + " and the given one" * bool(task.given)
    longest = counted(max(trial.steps for trial in draft.result.trials), "step")
    draft.conclude(Verdict.PASSED, f"{solved} solved, in up to {longest} (seed {seed})")


def _require_passed(draft: Draft, ending: Verdict, problem: str) -> None:
    if ending is not Verdict.PASSED:
        what = "fails" if ending is Verdict.REFUTED else "undoes a goal, and so may loop,"
        draft.conclude(ending, f"the policy {what} on {problem}")


def _sizes(count: int, max_size: int) -> Iterator[int]:
    """They rise evenly to the largest, so that a failure is found on a small problem."""
    return (-(-number * max_size // count) for number in range(1, count + 1))
