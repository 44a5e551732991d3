"""The `plan` command with no policy: by counters or by learnt rules, the quicker first."""

from verifybag._commands.bagging import prove_domain, sorted_for_bags
from verifybag._commands.groups import check_pins
from verifybag._commands.plan_rules import offer_steps
from verifybag._commands.rule_inputs import RuleTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._rules.zones import Zones
from verifybag._search.rules.on_the_way import steps_by_learning


def plan_by_learning(ledger: Ledger, task: RuleTask) -> None:
    """Concludes if a pin fails or a plan is found. The plan is validated, so no rule is proved."""
    [pddl], [problem], options = task.given, task.problems, Options()
    if any(pin.kind == "bag" for pin in pddl.domain.pins):
        prove_domain(ledger, pddl, options, strict=False)
    elif pddl.domain.pins:
        pinned = sorted_for_bags(pddl.domain, pddl.strips.problem, options)
        check_pins(ledger, pddl.domain, pinned, options, gate=False)
    ledger.require()
    if (steps := steps_by_learning(task.domain, problem)) is not None:
        offer_steps(ledger, task, steps, Zones(problem.objects, problem.init))
