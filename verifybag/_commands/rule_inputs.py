"""A domain, problems for it and a rule policy, read as the commands on rules need them."""

from collections.abc import Sequence

from verifybag._commands.inputs import Input, read_domain, read_problem, source_of
from verifybag._commands.markdown import unfenced
from verifybag._core.files import Source
from verifybag._core.results import MacroReport, PolicyReport
from verifybag._explain.reading import explain
from verifybag._explain.remarks import on_reading
from verifybag._explain.rules.write import condition_text, group_text, rules_text
from verifybag._pddl.model import show_literal
from verifybag._pddl.task import PddlTask
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import RulePolicy, step_text
from verifybag._rules.read import is_ordered


def load_rule_task(ledger: Ledger, domain: Input, problems: Sequence[Input]) -> RuleTask:
    first = source_of(domain, "domain")
    model = read_domain(first)
    sources = [source_of(problem, "problem") for problem in problems]
    ledger.describe(files=(first.name, *(source.name for source in sources)))
    ledger.report(*(f for f in on_reading(model) if f.severity == "warning"))
    return RuleTask(model, [PddlTask(model, read_problem(source, model)) for source in sources])


def read_any_rules(domain: Input, policy: Source) -> None:
    """Raises each mistake in a rule policy of either version."""
    from verifybag._prove.ordered.certify import ordered_family

    task, source = load_rule_task(Ledger("lint"), domain, []), unfenced(policy)
    if is_ordered(source):
        ordered_family(task, source, explain)
    else:
        task.read(source)


def policy_report(policy: RulePolicy) -> PolicyReport:
    macros = tuple(
        MacroReport(
            show_literal(rule.goal), condition_text(rule), tuple(map(step_text, rule.steps))
        )
        for rule in policy.rules
    )
    assumes = tuple(map(group_text, policy.assumes))
    return PolicyReport((), macros=macros, assumes=assumes, text=rules_text(policy))
