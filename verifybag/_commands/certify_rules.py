"""The `certify` command on a rule policy: prove it for a whole domain, or refute it."""

from typing import NoReturn

from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.steps.rule_proving import (
    conclude_proved,
    describe_family,
    outsiders,
    prove_rules,
)
from verifybag._commands.steps.rule_samples import cross_check
from verifybag._core.files import Source
from verifybag._core.results import Verdict
from verifybag._prove.ledger import Ledger


def certify_rules(ledger: Ledger, task: RuleTask, policy: Source) -> NoReturn:
    family = prove_rules(ledger, task, task.read(policy))
    cross_check(ledger, task, family)
    describe_family(ledger, family)
    for finding in outsiders(task, family):
        ledger.report(finding)
        summary = "the policy solves every problem of its family, but this problem is not in it"
        ledger.conclude(Verdict.REFUTED, summary)
    conclude_proved(ledger, task, family)
