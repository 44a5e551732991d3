"""Reading the task of a command that makes or takes a policy."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from verifybag._commands.bagging import abstraction_of
from verifybag._commands.inputs import Input, load_task
from verifybag._commands.rule_inputs import load_rule_task
from verifybag._core.errors import InputError, Location, listed, quoted
from verifybag._core.results import ConditionReport, Finding, Sizes
from verifybag._counters.model import NumericProblem, Policy
from verifybag._counters.policy_file import PolicyFile
from verifybag._explain.counters.conditions import require_known_names, unread_conditions
from verifybag._explain.counters.names import likely_names
from verifybag._pddl.task import PddlTask
from verifybag._prove.counters.conditions import state_conditions
from verifybag._prove.counters.task import BaggedProblem, CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.task import RuleTask


def load_counter_task(
    ledger: Ledger,
    task: Input,
    problem: Input | None,
    options: Options,
    semantics: str = "bqnp",
    policy: PolicyFile | None = None,
) -> CounterTask:
    if semantics not in ("bqnp", "qnp"):
        raise InputError(f"the semantics is `bqnp` or `qnp`, not {quoted(str(semantics))}")
    loaded, files = load_task(task, problem)
    ledger.describe(files=tuple(files), semantics=semantics)
    if isinstance(loaded, NumericProblem):
        if options.bag or options.mutex:
            raise InputError("`--bag` and `--mutex` are for PDDL, not for a .qnp file")
        ledger.describe(sizes=Sizes(0, 0, *loaded.counts))
        ledger.report(*_on_open_start(loaded, files[0]))
        return CounterTask(loaded, "qnp" if semantics == "qnp" else "bqnp")
    if semantics == "qnp":
        raise InputError("`--semantics qnp` is for .qnp files: a PDDL action moves one object")
    abstraction = abstraction_of(ledger, loaded, _with_saved_choice(options, loaded, policy))
    return CounterTask(BaggedProblem(loaded, abstraction, options))


def load_with_policy(
    ledger: Ledger,
    given: Input,
    problem: Input | None,
    options: Options,
    semantics: str,
    written: PolicyFile,
) -> CounterTask:
    """The task under the conditions of the policy file."""
    task = load_counter_task(ledger, given, problem, options, semantics, written)
    ledger.report(*unread_conditions(written))
    try:
        require_known_names(task, written)
    except InputError:
        task.require_faithful_counters(ledger)
        raise
    state_conditions(
        ledger,
        (ConditionReport(str(c), task.condition_words(c), False) for c in written.conditions),
    )
    return task.under(written.conditions, written.may_be_empty)


def bound_rules(ledger: Ledger, task: CounterTask, written: PolicyFile) -> Policy:
    otherwise = "; is this a policy for another task?"
    try:
        return written.bind(task.problem, partial(likely_names, task.problem, otherwise=otherwise))
    except InputError:
        task.require_faithful_counters(ledger)
        raise


def load_for_rules(
    ledger: Ledger, domain: Input, problem: Input | None, options: Options, semantics: str = "bqnp"
) -> RuleTask:
    if options.bag or options.mutex:
        raise InputError("`--bag` and `--mutex` are not for a rule policy, which has `:assume`")
    if semantics != "bqnp":
        raise InputError("`--semantics` is for .qnp files, and a rule policy is for PDDL")
    return load_rule_task(ledger, domain, [] if problem is None else [problem])


def _on_open_start(problem: NumericProblem, file: str) -> Iterator[Finding]:
    given = dict(problem.init)
    if names := [quoted(name) for name in problem.features if name not in given]:
        shown = names if len(names) <= 6 else [*names[:5], f"{len(names) - 5:,} more"]
        message = (
            f"{listed(shown)} may start either way: the initial state gives no value, "
            "which qnp2fond and DSET read as false"
        )
        yield Finding("note", "reading", message, Location(file))


def _with_saved_choice(options: Options, pddl: PddlTask, policy: PolicyFile | None) -> Options:
    """A policy says if `--bag` or a goal limited its bags. That only picks what is then proved."""
    if policy and isinstance(unbagged := policy.notes.get("unbagged"), list):
        options = replace(options, unbagged=list(map(str, unbagged)))
    if not policy or options.bag or any(pin.kind == "bag" for pin in pddl.domain.pins):
        return options
    names = " ".join(name for rule in policy.rules for name in (rule.action, *rule.condition))
    options = replace(options, preferred=re.findall(r"([^\s(,+\[]+)\[", names))
    saved = policy.notes.get("bag")
    known = [*pddl.domain.types, *pddl.domain.predicates]
    usable = isinstance(saved, list) and all(name in known for name in saved)
    return replace(options, bag=saved) if usable and saved else options
