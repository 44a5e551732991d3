"""The `simulate` command on a rule policy: evidence from problems on varied maps."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NoReturn

from verifybag._commands.inputs import Pddl
from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.steps.rule_proving import family_of
from verifybag._commands.steps.rule_samples import (
    describe_sampled,
    none_drawn,
    run_once,
    samples,
    unassumed_groups,
)
from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.results import Finding, Verdict
from verifybag._pddl.model import Problem
from verifybag._prove.groups.groups import Group
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family, Outside
from verifybag._prove.rules.wording import outside_finding


def simulate_rules(
    ledger: Ledger, task: RuleTask, policy: Source, count: int, max_size: int, seed: int
) -> NoReturn:
    """Starts that keep the domain's mutex groups come first, as their failures are the plainest.

    The given problem comes last, and is run even if it is not in the family.
    """
    family, random = family_of(task, task.read(policy)), Random(seed)

    def require_solved(pddl: Pddl, problem: Problem, random: Random, name: str) -> None:
        if not run_once(ledger, task, family, pddl, problem, random, past_undoing=True):
            ledger.conclude(Verdict.REFUTED, f"the policy fails on {name} (seed {seed})")

    def run_samples(random: Random, keeping: Sequence[Group] = ()) -> int:
        for pddl, problem in samples(task, family, _sizes(count, max_size), random, keeping):
            require_solved(pddl, problem, random, "a sampled problem")
        return len(ledger.result.trials)

    groups = unassumed_groups(family)
    usual = run_samples(Random(seed), groups) if groups else 0
    drawn = run_samples(random)
    for pddl, problem in zip(task.given, task.problems, strict=True):
        if outside := family.outside(problem):
            ledger.report(_warning(family, outside, problem))
        require_solved(pddl, problem, random, "the given problem")
    if not drawn:
        ledger.give_up(none_drawn(seed))
    describe_sampled(ledger, family)
    solved = counted(drawn, "sampled problem")
    solved += f" ({usual:,} drawn to keep the mutex groups)" * bool(usual)
    solved += " and the given one" * bool(task.given)
    longest = counted(max(trial.steps for trial in ledger.result.trials), "step")
    ledger.conclude(Verdict.PASSED, f"{solved} solved, in up to {longest} (seed {seed})")


def _warning(family: Family, outside: Outside, problem: Problem) -> Finding:
    finding = outside_finding(family, outside, problem, "warning")
    if not (outside.goals and outside.group):
        return finding
    note = ("note", "`verifybag certify` allows such goals if its proof does not need this group")
    return replace(finding, details=(*finding.details, note))


def _sizes(count: int, max_size: int) -> Iterator[int]:
    """They rise evenly to the largest, so that a failure is found on a small problem."""
    return (-(-number * max_size // count) for number in range(1, count + 1))
