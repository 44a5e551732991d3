"""The `plan` command by rules: nothing is ground, and no query is asked."""

from collections.abc import Sequence
from typing import NoReturn

from verifybag._commands.bagging import prove_domain, sorted_for_bags
from verifybag._commands.groups import check_pins
from verifybag._core.files import Source
from verifybag._explain.rules.remarks import warning_for_plan
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._prove.plans import check_plan
from verifybag._prove.rules.family import Family, Outside, clashing
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import refute_plan
from verifybag._rules.policy import Goal
from verifybag._search.learning.plans import plans_by_learning, plans_by_ordered_rules
from verifybag._search.rules.plans import runs_by_rules

_CERTIFY = ("help", "`verifybag certify` says whether the policy is sound")


def plan_with_rules(ledger: Ledger, task: RuleTask, source: Source) -> NoReturn:
    """Outside the family the rules are still tried, as the plan is validated."""
    policy, [pddl], [problem] = task.read(source), task.given, task.problems
    family, reasons = Family.of(task.domain, policy), list[Outside]()

    def warn(outside: Outside | None) -> None:
        if outside and not reasons:
            reasons.append(outside)
            ledger.report(warning_for_plan(family, outside, problem))

    def suspect(goals: Sequence[Goal]) -> None:
        warn(family.outside(problem, goals))

    flaw = "the rules gave no run"
    for run in runs_by_rules(family, problem, suspect):
        if run.stuck:
            warn(clashing(family.groups, problem.objects, problem.goal))
            refute_plan(ledger, task, policy, run, () if reasons else (_CERTIFY,))
        flaw = check_plan(ledger, pddl.domain, pddl.problem, task.plan(run.steps))
    ledger.give_up(flaw)


def plan_by_learning(ledger: Ledger, task: RuleTask) -> None:
    """Concludes if the pins hold and a plan is found. It is validated, so no rule is proved."""
    [pddl], options = task.given, Options()
    if any(pin.kind == "bag" for pin in pddl.domain.pins):
        prove_domain(ledger, pddl, options, strict=False)
    elif pddl.domain.pins:
        pinned = sorted_for_bags(pddl.domain, pddl.strips.problem, options)
        check_pins(ledger, pddl.domain, pinned, options, gate=False)
    if ledger.has_failed:
        return
    for steps in plans_by_learning(task):
        check_plan(ledger, pddl.domain, pddl.problem, steps)


def plan_as_written(ledger: Ledger, task: RuleTask) -> None:
    """For actions that do not split into STRIPS. Concludes if a plan is found."""
    [pddl] = task.given
    for steps in plans_by_ordered_rules(task):
        check_plan(ledger, pddl.domain, pddl.problem, steps)
