"""The `generalize` command: learn rules from examples, and prove the file that holds them."""

from typing import NoReturn

from verifybag._commands.rule_inputs import RuleTask
from verifybag._commands.running import complete
from verifybag._commands.steps.rule_advice import USED_UP
from verifybag._commands.steps.rule_proving import (
    conclude_proved,
    describe_family,
    outsiders,
    prove_rules,
)
from verifybag._commands.steps.rule_samples import cross_check
from verifybag._core.errors import InputError, counted
from verifybag._core.files import Source
from verifybag._core.results import Finding
from verifybag._explain.next_steps import with_help
from verifybag._explain.witnesses import witness_details
from verifybag._pddl.model import Domain, Pin, show_literal
from verifybag._pddl.read.pins import group_pin
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.pins import pin_text
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family
from verifybag._rules.policy import RulePolicy
from verifybag._rules.write import rules_text
from verifybag._search.rules.learn import Obstacle, learn
from verifybag._search.rules.used_up import can_use_up

_OUTSIDERS_SHOWN = 3
_LEAVE_OUT = "leave this example out, or see whether `verifybag lint` finds a slip in it"


def generalize(ledger: Ledger, task: RuleTask) -> NoReturn:
    learnt = learn(task.domain, task.problems)
    if isinstance(learnt, Obstacle):
        _give_up(ledger, task, learnt)
    policy = _read_back(ledger, task, rules_text(_policy_of(learnt)))
    family = _proved(ledger, task, policy)
    cross_check(ledger, task, family)
    describe_family(ledger, family)
    if findings := list(outsiders(task, family)):
        ledger.report(*(with_help(f, _LEAVE_OUT) for f in findings[:_OUTSIDERS_SHOWN]))
        summary = (
            f"the family of the rules that were found lacks {counted(len(findings), 'example')}"
        )
        ledger.give_up(summary)
    first, *rest = ledger.result.family
    text = rules_text(policy, [f"This policy solves {first}.", *(f"- {line}" for line in rest)])
    if _read_back(ledger, task, text) != policy:
        ledger.give_up("the file is not what was proved; this is a bug in verifybag")
    ledger.claim(output=text)
    conclude_proved(ledger, task, family)


def _proved(ledger: Ledger, task: RuleTask, policy: RulePolicy) -> Family:
    """That the learner's rules are refuted says nothing against the domain."""
    proved: list[Family] = []
    result = complete(ledger, lambda _: proved.append(prove_rules(ledger, task, policy)))
    if not proved:
        ledger.give_up(f"the rules that were found are unproved: {result.summary}")
    return proved[0]


def _policy_of(family: Family) -> RulePolicy:
    assumes = tuple(_pin_of(family.domain, group) for group in family.assumed)
    return RulePolicy(f"{family.domain.name}-rules", family.domain.name, assumes, family.rules)


def _pin_of(domain: Domain, group: Group) -> Pin:
    kind, text = pin_text(domain, group).removeprefix("; verifybag: ").split(" ", 1)
    return group_pin(kind, text)


def _read_back(ledger: Ledger, task: RuleTask, text: str) -> RulePolicy:
    try:
        return task.read(Source("<policy>", text))
    except InputError as error:
        summary = f"the rules that were found cannot be written as a policy: {error.message}"
        ledger.give_up(summary)


def _give_up(ledger: Ledger, task: RuleTask, obstacle: Obstacle) -> NoReturn:
    details = (("goal", show_literal(obstacle.goal)),) if obstacle.goal else ()
    place, witness = None, None
    if obstacle.example is not None:
        example = task.problems[obstacle.example]
        place = example.locate_goal(obstacle.goal[0]) if obstacle.goal else example.init_location
    if obstacle.problem:
        witness = task.witness(obstacle.reason, obstacle.problem)
    shown = (*details, *(witness_details(witness) if witness else ()))
    advice = ("help", _advice(task.domain, obstacle))
    ledger.report(Finding("error", "obstacle", obstacle.reason, place, (*shown, advice)))
    ledger.claim(witness=witness)
    ledger.give_up(f"no policy was found: {obstacle.reason}")


def _advice(domain: Domain, obstacle: Obstacle) -> str:
    if obstacle.example is not None:
        return (
            "`verifybag lint DOMAIN PROBLEM` looks for goals that are out of reach\n"
            "if this one can be reached, give a smaller example that has it"
        )
    if obstacle.problem:
        advice = "if this problem has a plan, add it to the examples"
        return f"{USED_UP}\n{advice}" if can_use_up(domain, obstacle.problem) else advice
    return "try another example: a small one, with an unmet goal of each kind"
