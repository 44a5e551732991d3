"""The `plan` command with no policy: by counters or by learnt rules, the quicker first."""

from collections.abc import Callable
from typing import NoReturn

from verifybag._commands.bagging import abstraction_of, prove_domain, sorted_for_bags
from verifybag._commands.plan import plan_from_scratch
from verifybag._commands.plan_rules import offer_steps
from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.running import complete
from verifybag._commands.steps.pins import prove_all_pins
from verifybag._core.results import Result, Verdict
from verifybag._prove.counters.task import BaggedProblem, CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._rules.zones import Zones
from verifybag._search.bags.estimate import abstract_actions
from verifybag._search.rules.on_the_way import steps_by_learning

_MANY_ACTIONS = 4_500
"""With more abstract actions than this, counters take seconds."""


def plan_unaided(ledger: Ledger, task: RuleTask, options: Options) -> NoReturn:
    """Only counters can show that there is no plan, so a failure is always theirs to report."""
    ledger.describe(semantics="bqnp")

    def attempt(method: Callable[[Ledger], object]) -> Result:
        trial = Ledger("plan")
        trial._result = ledger.result
        return complete(trial, method)

    def adopt(result: Result) -> NoReturn:
        ledger._result = result
        ledger.conclude(result.verdict, result.summary)

    def try_rules() -> None:
        if (result := attempt(lambda trial: plan_by_learning(trial, task))).verdict is Verdict.OK:
            adopt(result)

    if options.bag or options.mutex or task.given[0].with_goal_step.written:
        _plan_by_counters(ledger, task, options)
    if large := abstract_actions(task.domain, task.problems[0]) > _MANY_ACTIONS:
        try_rules()
    counted = attempt(lambda trial: _plan_by_counters(trial, task, options))
    no_bags = not any(kind.bagged for kind in counted.types)
    if not large and (no_bags or counted.verdict is Verdict.UNKNOWN):
        try_rules()
    adopt(counted)


def plan_by_learning(ledger: Ledger, task: RuleTask) -> None:
    """Concludes if a pin fails or a plan is found. The plan is validated, so no rule is proved."""
    [pddl], [problem], options = task.given, task.problems, Options()
    if any(pin.kind == "bag" for pin in pddl.domain.pins):
        prove_domain(ledger, pddl, options, strict=False)
    elif pddl.domain.pins:
        pinned = sorted_for_bags(pddl.domain, pddl.strips.problem, options)
        prove_all_pins(ledger, pddl.domain, pinned, options, gate=False)
    ledger.require()
    if (steps := steps_by_learning(task.domain, problem)) is not None:
        offer_steps(ledger, task, steps, Zones(problem.objects, problem.init))


def _plan_by_counters(ledger: Ledger, task: RuleTask, options: Options) -> NoReturn:
    pddl = task.given[0].at_this_size
    abstraction = abstraction_of(ledger, pddl, options)
    plan_from_scratch(
        ledger, CounterTask(abstraction.numeric, "bqnp", BaggedProblem(pddl, abstraction))
    )
