"""The `plan` command: a validated plan for the very instance that is given."""

from collections.abc import Callable
from typing import NoReturn

from verifybag._commands.bagging import abstraction_of
from verifybag._commands.inputs import Input, load_any_policy
from verifybag._commands.ordered_rules import plan_ordered
from verifybag._commands.plan_counters import plan_from_scratch, plan_with_policy
from verifybag._commands.plan_rules import plan_as_written, plan_by_learning, plan_with_rules
from verifybag._commands.rule_inputs import load_rule_task
from verifybag._commands.running import complete
from verifybag._commands.tasks import load_for_rules
from verifybag._core.errors import UnsupportedError
from verifybag._core.files import Source
from verifybag._core.results import Result, Verdict
from verifybag._pddl.split import split_domain
from verifybag._prove.counters.task import BaggedProblem
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.read import is_ordered
from verifybag._rules.read_ordered import require_discrete
from verifybag._search.bags.estimate import abstract_actions

_MANY_ACTIONS = 4_500
"""With more abstract actions than this, counters take seconds."""


def plan(domain: Input, problem: Input, options: Options, policy: Input | Result | None) -> Result:
    attempts: list[Result] = []

    def command(ledger: Ledger) -> None:
        if policy is None:
            attempts.append(_unaided(ledger, load_rule_task(ledger, domain, [problem]), options))
        elif isinstance(written := load_any_policy(policy), Source):
            follow = plan_ordered if is_ordered(written) else plan_with_rules
            follow(ledger, load_for_rules(ledger, domain, problem, options), written)
        else:
            plan_with_policy(ledger, domain, problem, options, written)

    result = complete(Ledger("plan"), command)
    return attempts[0] if attempts else result


def _unaided(reading: Ledger, task: RuleTask, options: Options) -> Result:
    """By counters or by learnt rules, the quicker first, each with a ledger of its own.

    Only counters can show that there is no plan, so a failure is always theirs to report.
    """

    def attempt(method: Callable[[Ledger, RuleTask], object]) -> Result:
        ledger = Ledger("plan")
        ledger.describe(files=reading.result.files, semantics="bqnp")
        ledger.report(*reading.result.findings)
        return complete(ledger, lambda ledger: method(ledger, task))

    def by_counters(ledger: Ledger, task: RuleTask) -> NoReturn:
        pddl = task.given[0].at_this_size
        abstraction = abstraction_of(ledger, pddl, options)
        plan_from_scratch(ledger, BaggedProblem(pddl, abstraction, Options()))

    try:
        split_domain(task.original)
    except UnsupportedError:
        require_discrete(task.original)
        if not task.original.pins and (learnt := attempt(plan_as_written)).verdict is Verdict.OK:
            return learnt
        raise
    if options.bag or options.mutex or task.given[0].with_goal_step.written:
        return attempt(by_counters)
    is_large = abstract_actions(task.domain, task.problems[0]) > _MANY_ACTIONS
    if is_large and (learnt := attempt(plan_by_learning)).verdict is Verdict.OK:
        return learnt
    result = attempt(by_counters)
    no_bags = not any(kind.bagged for kind in result.types)
    try_rules = not is_large and (no_bags or result.verdict is Verdict.UNKNOWN)
    if try_rules and (learnt := attempt(plan_by_learning)).verdict is Verdict.OK:
        return learnt
    return result
