"""The `plan` command by counting: with a policy on counters, or from scratch."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NoReturn

from verifybag._commands.bagging import abstraction_without_bags, sorted_for_bags
from verifybag._commands.inputs import Input, load_task
from verifybag._commands.solve import proposals_for
from verifybag._commands.tasks import bound_rules, load_counter_task
from verifybag._core.errors import InputError, LimitError, counted, quoted
from verifybag._core.limits import MAX_RUN_STEPS, checkpoint, within
from verifybag._core.results import Finding
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import PolicyFile
from verifybag._counters.run import ENDINGS, Controller, Run, is_initial
from verifybag._explain.bags.differences import differences
from verifybag._explain.counters.conditions import (
    breach_warning,
    saved_conditions,
    unread_conditions,
)
from verifybag._explain.counters.failures import UNCOVERED, no_plan_details
from verifybag._explain.next_steps import OTHER_BAGS
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.task import PddlTask
from verifybag._prove.counters.conditions import state_conditions
from verifybag._prove.counters.fold import fold
from verifybag._prove.counters.goal_rules import with_goal_rules
from verifybag._prove.counters.no_plan import Unsolvable, check_no_plan
from verifybag._prove.counters.policies import require_known_rules
from verifybag._prove.counters.samples import check_failure
from verifybag._prove.counters.task import BaggedProblem, CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._prove.plans import check_plan
from verifybag._search.bags.build import build
from verifybag._search.counters.plans import OutOfEffort, plans_for
from verifybag._search.counters.portfolio import Lost
from verifybag._search.samples.refine import refine

_POLICY_ROUNDS = 3


def plan_with_policy(
    ledger: Ledger, domain: Input, problem: Input, options: Options, written: PolicyFile
) -> NoReturn:
    """Outside the family the rules are still tried, as the plan is validated."""
    bagged = _folded(ledger, _load(ledger, domain, problem, options, written), written)
    task = CounterTask(bagged)
    is_outside = _warn_if_outside(ledger, bagged, written)
    reports = saved_conditions(written)
    broken = [
        breach_warning(task, condition, report.words)
        for condition, report in zip(written.conditions, reports, strict=True)
        if condition.slack(task.given_sizes) < 0
    ]
    state_conditions(ledger, reports)
    ledger.report(*unread_conditions(written), *broken)
    lacks_a_bag = any(name not in task.given_sizes for name in _may_be_empty(written))
    loose = is_outside or broken or lacks_a_bag
    rules = written.bind_loosely(task.problem) if loose else bound_rules(ledger, task, written)
    policy = with_goal_rules(ledger, task, rules)
    check_failure(ledger, task, policy, written, _follow(ledger, bagged, policy))


def plan_from_scratch(ledger: Ledger, bagged: BaggedProblem) -> NoReturn:
    """The plan is validated, so the policy that gives it needs no certificate."""
    task, cause = CounterTask(bagged), "no policy was found for the family"
    with suppress(LimitError):
        for proposal in proposals_for(task, _POLICY_ROUNDS):
            if isinstance(proposal, Unsolvable):
                if is_initial(task.problem, proposal.values):
                    sizes = task.witness(proposal.values).summary
                    cause += f" (the counters have no plan for {sizes})"
                break
            if not isinstance(proposal, Lost):
                require_known_rules(ledger, task, proposal)
                _follow(ledger, bagged, proposal)
    checkpoint("searching the counters of this instance")  # raises again if time ran out above
    note = Finding("note", "plan", f"{cause}, so the plan holds for this instance only")
    for guess in plans_for(task.unrestricted, task.given_start):
        if isinstance(guess, OutOfEffort):
            summary = f"no plan was found in {guess.states:,} states of the counters"
            ledger.give_up(f"{summary}; try a classical planner")
        if isinstance(guess, Unsolvable):
            explain = partial(
                no_plan_details, ledger, task, guess._replace(values=task.given_start), ""
            )
            check_no_plan(ledger, task, guess.booleans, explain)
            ledger.give_up(UNCOVERED)
        _offer(ledger, bagged, guess, note)
    ledger.give_up(f"the counters have a plan, but it is not valid for the objects; {OTHER_BAGS}")


def _follow(ledger: Ledger, bagged: BaggedProblem, policy: Policy) -> str:
    """Concludes if the policy gives a plan, and otherwise says why it does not."""
    checkpoint("running the policy")
    controller = Controller(bagged.abstraction.numeric, policy)
    run = Run(controller, CounterTask(bagged).given_start, MAX_RUN_STEPS)
    actions = [action.name for action in run]
    within(run.steps + (run.ending == "too long"), MAX_RUN_STEPS, "steps in the plan")
    if run.ending != "goal":
        return f"after {counted(run.steps, 'step')}, {ENDINGS[run.ending]}"
    return _offer(ledger, bagged, actions)


def _offer(ledger: Ledger, bagged: BaggedProblem, actions: Iterable[str], *notes: Finding) -> str:
    steps = refine(bagged.abstraction, actions)
    if not bagged.pddl.domain.is_strips:
        steps = map(bagged.pddl.original_step, steps)
    pddl = bagged.pddl.written or bagged.pddl
    real = (step for step in steps if not step[0].startswith(GOAL_STEP))
    return check_plan(ledger, pddl.domain, pddl.problem, real, *notes)


def _load(
    ledger: Ledger, domain: Input, problem: Input, options: Options, written: PolicyFile
) -> BaggedProblem:
    """With no object of the policy's bagged types, nothing is bagged."""
    bags = [*_may_be_empty(written), *(_noted(written, "bags") or ())]
    sorts = set(re.findall(r"([^\s+\[]+)\[", " ".join(bags)))
    if _may_be_empty(written) and not options.bag and not options.mutex:
        pddl, files = load_task(domain, problem)
        assert isinstance(pddl, PddlTask)
        task = sorted_for_bags(pddl.strips.domain, pddl.strips.problem, options)
        if task.problem and sorts.isdisjoint(task.problem.objects.values()):
            ledger.describe(files=tuple(files), semantics="bqnp")
            return BaggedProblem(pddl, abstraction_without_bags(ledger, task), options)
    bagged = load_counter_task(ledger, domain, problem, options, policy=written).bagged
    assert bagged
    return bagged


def _folded(ledger: Ledger, bagged: BaggedProblem, written: PolicyFile) -> BaggedProblem:
    """With its look-alike bags counted as the policy counts them."""
    if not CounterTask(bagged).goal_links_bags:
        return bagged
    saved = _noted(written, "bags")
    mentioned = {name for rule in written.rules for name in rule.condition}
    known = mentioned if saved is None else saved
    return replace(bagged, abstraction=fold(ledger, bagged.abstraction, known, build))


def _warn_if_outside(ledger: Ledger, bagged: BaggedProblem, written: PolicyFile) -> bool:
    family, name = written.notes.get("family"), bagged.pddl.domain.name
    if not isinstance(family, dict):
        return False
    if (theirs := family.get("domain", name)) != name:
        message = f"the policy is for the domain {quoted(str(theirs))}, not {quoted(name)}"
        raise InputError(message, written.location)
    if reasons := "\n".join(differences(bagged.abstraction, family)):
        message = "the problem is outside the family that the policy was made for"
        ledger.report(Finding("warning", "family", message, written.location, (("why", reasons),)))
    return bool(reasons)


def _may_be_empty(written: PolicyFile) -> list[str]:
    return [*written.may_be_empty, *(_noted(written, "may_be_empty") or ())]


def _noted(written: PolicyFile, key: str) -> list[str] | None:
    family = written.notes.get("family")
    noted = family.get(key) if isinstance(family, dict) else None
    return list(map(str, noted)) if isinstance(noted, list) else None
