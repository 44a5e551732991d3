"""The `show` command: a policy file, as it was saved."""

from typing import NoReturn

from verifybag._commands.steps.describe import nodes_in
from verifybag._commands.steps.draft import Draft
from verifybag._errors import counted
from verifybag._qnp.policy_file import PolicyFile
from verifybag._results import PolicyReport, RuleReport, Verdict


def show(draft: Draft, written: PolicyFile) -> NoReturn:
    rules = tuple(RuleReport(tuple(rule.condition.items()), rule.action) for rule in written.rules)
    saved = written.notes.get("loops")
    loops = (
        tuple(line for line in saved if isinstance(line, str)) if isinstance(saved, list) else ()
    )
    nodes = nodes_in(written.notes, [rule.action for rule in rules])
    draft.set(files=(written.location.file,), policy=PolicyReport(rules, loops, nodes))
    draft.conclude(
        Verdict.OK, f"{counted(len(rules), 'rule')}, as saved; `verifybag certify` checks them"
    )
