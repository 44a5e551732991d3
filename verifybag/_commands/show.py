"""The `show` command: a policy file, as it was saved."""

from typing import NoReturn

from verifybag._commands.inputs import Input, load_any_policy
from verifybag._commands.rule_inputs import policy_report
from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.results import PolicyReport, Result, RuleReport
from verifybag._counters.policy_file import PolicyFile
from verifybag._explain.counters.conditions import saved_conditions, unread_conditions
from verifybag._explain.counters.notes import nodes_in
from verifybag._explain.ordered.write import ordered_report
from verifybag._prove.ledger import Ledger
from verifybag._rules.read import is_ordered, read_rules
from verifybag._rules.read_ordered import read_ordered


def show(ledger: Ledger, policy: Input | Result) -> NoReturn:
    written = load_any_policy(policy)
    saved: dict[str, object] = {}
    if isinstance(written, Source) and is_ordered(written):
        file, report = written.name, ordered_report(read_ordered(written, None))
    elif isinstance(written, Source):
        file, report = written.name, policy_report(read_rules(written, None))
    else:
        file, report = written.location.file, _on_counters(written)
        ledger.report(*unread_conditions(written))
        saved = {"conditions": saved_conditions(written), "family": _empty_bags(written)}
    ledger.describe(files=(file,), policy=report)
    rules = counted(len(report.rules or report.macros), "rule")
    ledger.deliver(f"{rules}, as saved; `verifybag certify` checks them", **saved)


def _empty_bags(written: PolicyFile) -> tuple[str, ...]:
    return ("0 or more in each of these:", *written.may_be_empty) if written.may_be_empty else ()


def _on_counters(written: PolicyFile) -> PolicyReport:
    rules = tuple(RuleReport(tuple(rule.condition.items()), rule.action) for rule in written.rules)
    saved = written.notes.get("loops")
    loops = (
        tuple(line for line in saved if isinstance(line, str)) if isinstance(saved, list) else ()
    )
    nodes = nodes_in(written.notes, [rule.action for rule in rules])
    return PolicyReport(rules, loops, nodes)
