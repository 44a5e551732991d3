"""The `generalize` command: learn rules from examples, and prove the file that holds them."""

from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.next_steps import with_help
from verifybag._commands.steps.rule_advice import USED_UP
from verifybag._commands.steps.rule_inputs import RuleTask
from verifybag._commands.steps.rule_proving import (
    conclude_proved,
    describe_family,
    outsiders,
    prove_rules,
)
from verifybag._commands.steps.rule_samples import cross_check
from verifybag._commands.steps.witnesses import witness_details
from verifybag._errors import InputError, counted
from verifybag._files import Source
from verifybag._generalize.learn import Obstacle, learn
from verifybag._generalize.used_up import can_use_up
from verifybag._pddl.model import Domain, Pin
from verifybag._pddl.read.pins import group_pin
from verifybag._pddl.rules.policy import RulePolicy, goal_text
from verifybag._pddl.rules.write import rules_text
from verifybag._prove.domain.groups import Group
from verifybag._prove.domain.pins import pin_text
from verifybag._prove.rules.family import Family
from verifybag._results import Finding, Verdict

_OUTSIDERS_SHOWN = 3
_LEAVE_OUT = "leave this example out, or see whether `verifybag lint` finds a slip in it"


def generalize(draft: Draft, task: RuleTask) -> NoReturn:
    learnt = learn(task.domain, task.problems)
    if isinstance(learnt, Obstacle):
        _give_up(draft, task, learnt)
    policy = _read_back(draft, task, rules_text(_policy_of(learnt)))
    family = _proved(draft, task, policy)
    cross_check(draft, task, family)
    describe_family(draft, family)
    if findings := list(outsiders(task, family)):
        draft.report(*(with_help(f, _LEAVE_OUT) for f in findings[:_OUTSIDERS_SHOWN]))
        summary = (
            f"the family of the rules that were found lacks {counted(len(findings), 'example')}"
        )
        draft.conclude(Verdict.UNKNOWN, summary)
    first, *rest = draft.result.family
    text = rules_text(policy, [f"This policy solves {first}.", *(f"- {line}" for line in rest)])
    if _read_back(draft, task, text) != policy:
        draft.conclude(
            Verdict.UNKNOWN, "the file is not what was proved; this is a bug in verifybag"
        )
    draft.set(output=text)
    conclude_proved(draft, task, family)


def _proved(draft: Draft, task: RuleTask, policy: RulePolicy) -> Family:
    """That the learner's rules are refuted says nothing against the domain."""
    proved: list[Family] = []
    result = draft.complete(lambda _: proved.append(prove_rules(draft, task, policy)))
    if not proved:
        draft.conclude(Verdict.UNKNOWN, f"the rules that were found are unproved: {result.summary}")
    return proved[0]


def _policy_of(family: Family) -> RulePolicy:
    assumes = tuple(_pin_of(family.domain, group) for group in family.assumed)
    return RulePolicy(f"{family.domain.name}-rules", family.domain.name, assumes, family.rules)


def _pin_of(domain: Domain, group: Group) -> Pin:
    kind, text = pin_text(domain, group).removeprefix("; verifybag: ").split(" ", 1)
    return group_pin(kind, text)


def _read_back(draft: Draft, task: RuleTask, text: str) -> RulePolicy:
    try:
        return task.read(Source("<policy>", text))
    except InputError as error:
        summary = f"the rules that were found cannot be written as a policy: {error.message}"
        draft.conclude(Verdict.UNKNOWN, summary)


def _give_up(draft: Draft, task: RuleTask, obstacle: Obstacle) -> NoReturn:
    details = (("goal", goal_text(obstacle.goal)),) if obstacle.goal else ()
    place, witness = None, None
    if obstacle.example is not None:
        example = task.problems[obstacle.example]
        place = example.locate_goal(obstacle.goal[0]) if obstacle.goal else example.init_location
    if obstacle.problem:
        witness = task.witness(obstacle.reason, obstacle.problem)
    shown = (*details, *(witness_details(witness) if witness else ()))
    advice = ("help", _advice(task.domain, obstacle))
    draft.report(Finding("error", "obstacle", obstacle.reason, place, (*shown, advice)))
    draft.set(witness=witness)
    draft.conclude(Verdict.UNKNOWN, f"no policy was found: {obstacle.reason}")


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
