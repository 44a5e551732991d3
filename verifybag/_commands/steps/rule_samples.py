"""Running a rule policy on real problems, with random choices, and validating what it does."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from random import Random

from verifybag._commands.inputs import Pddl
from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.steps.rule_pins import breaks_a_pin, pinned_groups
from verifybag._commands.steps.rule_proving import describe_family
from verifybag._core.errors import counted, listed
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Trial
from verifybag._explain.witnesses import witness_details
from verifybag._pddl.model import Problem, show, show_literal
from verifybag._pddl.semantics import validate
from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family
from verifybag._search.rules.follow import Outcome, follow
from verifybag._search.samples.maps import sample_problem

_CROSS_CHECK_SIZES = (1, 2, 2, 3, 3, 4, 5, 6)
_CROSS_CHECK_OBJECTS = 60


def cross_check(ledger: Ledger, task: RuleTask, family: Family) -> None:
    """A proof that a run contradicts is not reported as one. Small given problems are run too."""
    random = Random(0)
    given = (
        (pddl, problem)
        for pddl, problem in zip(task.given, task.problems, strict=True)
        if len(problem.objects) <= _CROSS_CHECK_OBJECTS and not family.outside(problem)
    )
    for pddl, problem in (*given, *samples(task, family, _CROSS_CHECK_SIZES, random)):
        if not run_once(ledger, task, family, pddl, problem, random, past_undoing=False):
            summary = "a proved policy failed a run; this is a bug in verifybag"
            ledger.give_up(summary)


def samples(
    task: RuleTask,
    family: Family,
    sizes: Iterable[int],
    random: Random,
    keeping: Sequence[Group] = (),
) -> Iterator[tuple[Pddl, Problem]]:
    """Problems of the family that keep the pins: each with its declared types, and with sorts."""
    keeping = [*pinned_groups(task), *keeping]
    for number, size in enumerate(sizes, 1):
        checkpoint(f"drawing sample {number}")
        if problem := sample_problem(family, size, random, keeping):
            objects = {**problem.objects, **task.original.constants}
            if not breaks_a_pin(task, declared := replace(problem, objects=objects)):
                yield Pddl(task.original, declared), problem


def unassumed_groups(family: Family) -> list[Group]:
    """The domain's mutex groups that a start in the family may break, though few real ones do."""
    return [group for group in family.apart if group not in family.groups]


def oddity(family: Family, problem: Problem) -> Iterator[str]:
    """The first such group that the start breaks, in words, if there is one."""
    for group, _, facts in breaches(unassumed_groups(family), problem.objects, problem.init):
        yield (
            f"the start has {listed(map(show, list(facts)[:2]))}, which the family allows: "
            f'no `:assume` says "{group.claim}"'
        )
        return


def describe_sampled(ledger: Ledger, family: Family) -> None:
    """Samples keep goals apart by all the domain's groups, and a proof by those that it needs."""
    describe_family(ledger, family)
    if family.apart:
        first, *rest = ledger.result.family
        ledger.claim(family=(f"the one sampled from, which `certify` may widen: {first}", *rest))


def run_once(
    ledger: Ledger,
    task: RuleTask,
    family: Family,
    pddl: Pddl,
    problem: Problem,
    random: Random,
    past_undoing: bool,
) -> bool:
    """Records a trial, or reports the failure. To undo a goal is one, unless `past_undoing`."""
    checkpoint(f"running the policy on {problem.name}")
    outcome = follow(family, problem, random, past_undoing)
    failure = why_stuck(outcome) or validate(pddl.domain, pddl.problem, task.plan(outcome.steps))
    if failure:
        message = f"after {counted(len(outcome.steps), 'step')}, {failure}"
        witness = task.witness(message, problem, outcome.steps)
        details = witness_details(witness)
        if pddl not in task.given:
            details += tuple(("note", words) for words in oddity(family, problem))
        ledger.report(Finding("error", "simulation", message, None, details))
        ledger.claim(witness=witness)
        return False
    ledger.describe(trials=(*ledger.result.trials, Trial(len(problem.objects), len(outcome.steps))))
    return True


def why_stuck(outcome: Outcome) -> str:
    """Nothing, if the rules met every goal."""
    if outcome.stuck is None:
        return ""
    if outcome.loop_start is not None:
        earlier = f"after step {outcome.loop_start:,}" if outcome.loop_start else "at the start"
        unmet = show_literal(outcome.stuck)
        return f"the run loops: the state is as it was {earlier}, with the goal {unmet} unmet"
    what = "a rule has undone" if outcome.undone else "no rule applies to"
    return f"{what} the goal {show_literal(outcome.stuck)}"


def none_drawn(seed: int) -> str:
    return (
        f"no problem of the family could be drawn (seed {seed}); "
        "try another `--seed`, or `verifybag certify`, which says if the family is empty"
    )
