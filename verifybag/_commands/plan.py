"""The `plan` command: a validated plan for the very instance that is given."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NoReturn

from verifybag._commands.empty_bags import lacks_a_bag
from verifybag._commands.steps.narrowing import doubt_if_narrowed
from verifybag._commands.steps.no_policy import UNCOVERED, confirm_no_plan
from verifybag._commands.steps.proving import prove_endpoints
from verifybag._core.errors import InputError, LimitError, counted, quoted
from verifybag._core.limits import MAX_RUN_STEPS, MAX_STATES, checkpoint, within
from verifybag._core.results import Finding, Verdict
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import PolicyFile
from verifybag._counters.run import ENDINGS, Controller, Run
from verifybag._explain.bags.differences import differences
from verifybag._explain.counters.conditions import (
    breach_warning,
    saved_conditions,
    unread_conditions,
)
from verifybag._explain.next_steps import OTHER_BAGS, OTHER_PROBLEM
from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.semantics import validate
from verifybag._pddl.write import plan_text
from verifybag._prove.counters.goal_rules import with_goal_rules
from verifybag._prove.counters.task import BaggedProblem, CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._search.bags.fold import fold
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.instance import follow_equation, search_numbers
from verifybag._search.counters.net import Net
from verifybag._search.counters.portfolio import Lost
from verifybag._search.counters.witness import NoPlan, equations
from verifybag._search.samples.refine import refine

_POLICY_ROUNDS = 3
_SCHEDULING_EFFORT = 20_000


def plan_with_policy(ledger: Ledger, subject: CounterTask, written: PolicyFile) -> NoReturn:
    family = written.notes.get("family")
    subject = _folded(subject, family.get("bags") if isinstance(family, dict) else None, written)
    planner = _Planner(ledger, subject)
    reasons = []
    if isinstance(family, dict):
        name = planner.origin.pddl.domain.name
        if (theirs := family.get("domain", name)) != name:
            raise InputError(
                f"the policy is for the domain {quoted(str(theirs))}, not {quoted(name)}",
                written.location,
            )
        reasons = list(differences(planner.origin.abstraction, family))
    if reasons:
        message = "the problem is outside the family that the policy was made for"
        ledger.report(
            Finding("warning", "family", message, written.location, (("why", "\n".join(reasons)),))
        )
    broken = _broken(ledger, subject, written)
    loose = reasons or broken or lacks_a_bag(planner.origin, written)
    policy = (written.bind_loosely if loose else written.bind)(subject.problem)
    failure = planner.follow(with_goal_rules(ledger, subject, policy))
    ledger.report(Finding("error", "plan", failure, written.location))
    cause = f", which breaks {counted(broken, 'condition')}" if broken else ""
    ledger.conclude(Verdict.REFUTED, f"the policy does not solve this problem{cause}")


def _broken(ledger: Ledger, subject: CounterTask, written: PolicyFile) -> int:
    """Reports the conditions that the problem breaks, and counts them. An absent bag is empty."""
    assert subject.origin
    sizes, reports = subject.origin.abstraction.sizes, saved_conditions(written)
    findings = [
        breach_warning(subject, condition, report.words)
        for condition, report in zip(written.conditions, reports, strict=True)
        if condition.slack(sizes) < 0
    ]
    ledger.claim(conditions=reports)
    ledger.report(*unread_conditions(written), *findings)
    return len(findings)


def _folded(subject: CounterTask, saved: object, written: PolicyFile) -> CounterTask:
    """The subject with its look-alike bags counted as the policy counts them."""
    assert subject.origin
    mentioned = {name for rule in written.rules for name in rule.condition}
    known = map(str, saved) if isinstance(saved, list) else mentioned
    abstraction = fold(subject.origin.abstraction, known)
    origin = replace(subject.origin, abstraction=abstraction)
    return replace(subject, problem=abstraction.numeric, origin=origin)


def plan_from_scratch(ledger: Ledger, subject: CounterTask) -> NoReturn:
    """The plan is validated, so the policy that gives it needs no certificate."""
    planner = _Planner(ledger, subject)
    cause = "no policy was found for the family"
    with suppress(LimitError):
        for proposal in CounterTask.of(planner.origin, Options()).proposals(_POLICY_ROUNDS):
            if isinstance(proposal, NoPlan):
                cause += (
                    f" (the counters have no plan for {subject.witness(proposal.values).summary})"
                )
                break
            if not isinstance(proposal, Lost):
                planner.follow(proposal)
    checkpoint("searching the counters of this instance")  # raises again if time ran out above
    planner.search(f"{cause}, so the plan holds for this instance only")


class _Planner:
    """Each method concludes as soon as it has a valid plan."""

    def __init__(self, ledger: Ledger, subject: CounterTask) -> None:
        assert subject.origin
        self.origin: BaggedProblem = subject.origin
        self._ledger, self._subject = ledger, subject
        self._values = {name: int(sign) for name, sign in subject.problem.init}
        self._values |= self.origin.abstraction.sizes

    def follow(self, policy: Policy) -> str:
        """Returns why the policy gives no plan."""
        checkpoint("running the policy")
        run = Run(Controller(self._subject.problem, policy), self._values, MAX_RUN_STEPS)
        actions = [action.name for action in run]
        within(run.steps + (run.ending == "too long"), MAX_RUN_STEPS, "steps in the plan")
        if run.ending != "goal":
            return f"after {counted(run.steps, 'step')}, {ENDINGS[run.ending]}"
        return self._offer(actions)

    def search(self, note: str) -> NoReturn:
        net = Net(self._subject.problem)
        for equation in equations(net):
            if equation.unsolvable(self._values):
                self._refute(NoPlan(self._values, equation))
        effort = Effort(MAX_STATES)
        for actions in self._attempts(net, effort):
            self._offer(actions, note)
        if not effort.ran_out:
            self._refute(NoPlan(self._values, None))
        summary = f"no plan was found in {effort.spent:,} states of the counters"
        self._ledger.give_up(f"{summary}; try a classical planner")

    def _attempts(self, net: Net, effort: Effort) -> Iterator[list[str]]:
        if (actions := follow_equation(net, self._values, Effort(_SCHEDULING_EFFORT))) is not None:
            yield actions
        if (actions := search_numbers(net, self._values, effort)) is not None:
            yield actions
            summary = "the counters have a plan, but it is not valid for the objects"
            self._ledger.give_up(f"{summary}; {OTHER_BAGS}")

    def _refute(self, found: NoPlan) -> NoReturn:
        doubt_if_narrowed(self._ledger, self._subject)
        prove_endpoints(self._ledger, self._subject)
        if confirm_no_plan(self._ledger, self._subject, found, OTHER_PROBLEM):
            self._ledger.conclude(Verdict.REFUTED, "this problem has no plan")
        self._ledger.give_up(UNCOVERED)

    def _offer(self, actions: Iterable[str], note: str = "") -> str:
        """Returns why the plan is not valid."""
        checkpoint("validating the plan")
        steps = list(refine(self.origin.abstraction, actions))
        if not self.origin.pddl.domain.is_strips:
            steps = list(map(self.origin.pddl.original_step, steps))
        pddl = self.origin.pddl.written or self.origin.pddl
        steps = [step for step in steps if not step[0].startswith(GOAL_STEP)]
        flaw = validate(pddl.domain, pddl.problem, steps)
        if flaw is None:
            if note:
                self._ledger.report(Finding("note", "plan", note))
            self._ledger.claim(output=plan_text(steps))
            self._ledger.conclude(Verdict.OK, f"a validated plan of {counted(len(steps), 'step')}")
        return f"the plan is not valid: {flaw}"
