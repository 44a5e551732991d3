"""The `certify` command on a rule policy: prove it for a whole domain, or refute it."""

from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.rule_inputs import RuleTask
from verifybag._commands.steps.rule_proving import (
    conclude_proved,
    describe_family,
    outsiders,
    prove_rules,
)
from verifybag._commands.steps.rule_samples import cross_check
from verifybag._files import Source
from verifybag._results import Verdict


def certify_rules(draft: Draft, task: RuleTask, policy: Source) -> NoReturn:
    family = prove_rules(draft, task, task.read(policy))
    cross_check(draft, task, family)
    describe_family(draft, family)
    for finding in outsiders(task, family):
        draft.report(finding)
        summary = "the policy solves every problem of its family, but this problem is not in it"
        draft.conclude(Verdict.REFUTED, summary)
    conclude_proved(draft, task, family)
