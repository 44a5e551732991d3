"""The `generalize` command: learn rules from examples, and prove the file that holds them."""

from typing import NoReturn

from verifybag._commands.certify_rules import cross_check, prove_rules
from verifybag._commands.find_family import conclude_with, require_literal_goals
from verifybag._commands.running import complete
from verifybag._core.errors import InputError, UnsupportedError
from verifybag._core.files import Source
from verifybag._explain.groups.pin_comments import pin_text
from verifybag._explain.ordered.learning import (
    bounded_journey,
    held_out_note,
    no_rules_finding,
    obstacle_finding,
)
from verifybag._explain.ordered.write import ordered_report, ordered_text
from verifybag._explain.rules.write import rules_text
from verifybag._pddl.model import Domain, Pin
from verifybag._pddl.read.pins import group_pin
from verifybag._prove.groups.groups import Group, well_formed
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.rules.certify import ProvedRules, conclude_learnt, give_up_on
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import RulePolicy
from verifybag._rules.read_ordered import require_discrete
from verifybag._search.learning.goal_rules import counted_steps, learn_goal_rules
from verifybag._search.learning.held_out import Tested
from verifybag._search.learning.learn import Unlearnt, learn_ordered
from verifybag._search.rules.learn import LearntRules, Obstacle


def generalize(ledger: Ledger, task: RuleTask) -> NoReturn:
    """Rules for single goals are written if their family is wide, as any release reads those."""
    try:
        tested = learn_goal_rules(task.domain, task.problems)
    except UnsupportedError:
        require_discrete(task.original)
        tested = Tested(Obstacle(""))
    learnt = tested.outcome
    limits = [] if isinstance(learnt, Obstacle) else list(counted_steps(task.domain, learnt.rules))
    if isinstance(learnt, Obstacle) or limits or tested.missed > tested.held_out / 2:
        require_literal_goals(task)
        ordered = learn_ordered(task, learnt.seeds if isinstance(learnt, Obstacle) else ())
        if isinstance(ordered.outcome, OrderedFamily):
            if isinstance(learnt, Obstacle) or limits or ordered.missed < tested.missed:
                ledger.report(*held_out_note(ordered.held_out, ordered.missed))
                policy = ordered.outcome.policy
                source = Source("<policy>", ordered_text(policy))
                conclude_with(ledger, task, source, [each.text for each in policy.assumptions])
        elif isinstance(learnt, Obstacle):
            _give_up(ledger, task, learnt, ordered.outcome)
    assert isinstance(learnt, LearntRules)
    proved = _proved(ledger, task, _written(ledger, task, learnt))
    cross_check(ledger, proved)
    ledger.report(*held_out_note(tested.held_out, tested.missed))
    ledger.report(*(bounded_journey(*limit) for limit in limits[:1]))
    conclude_learnt(ledger, proved)


def _proved(ledger: Ledger, task: RuleTask, source: Source) -> ProvedRules:
    """That the learner's rules are refuted says nothing against the domain."""
    proved: list[ProvedRules] = []
    result = complete(ledger, lambda _: proved.append(prove_rules(ledger, task, source)))
    if not proved:
        ledger.give_up(f"the rules that were found are unproved: {result.summary}")
    return proved[0]


def _written(ledger: Ledger, task: RuleTask, learnt: LearntRules) -> Source:
    domain = task.domain
    groups = filter(None, (well_formed(domain, group) for group in learnt.assumed))
    try:
        assumes = tuple(_pin_of(domain, group) for group in groups)
        policy = RulePolicy(f"{domain.name}-rules", domain.name, assumes, learnt.rules)
        task.read(source := Source("<policy>", rules_text(policy)))
    except InputError as error:
        ledger.give_up(f"the rules that were found cannot be written as a policy: {error.message}")
    return source


def _pin_of(domain: Domain, group: Group) -> Pin:
    kind, text = pin_text(domain, group).removeprefix("; verifybag: ").split(" ", 1)
    return group_pin(kind, text)


def _give_up(ledger: Ledger, task: RuleTask, obstacle: Obstacle, best: Unlearnt) -> NoReturn:
    if best.family and best.obstacle:
        ledger.describe(policy=ordered_report(best.family.policy))
        finding, witness = obstacle_finding(task, best.family, best.obstacle)
    else:
        finding, witness = no_rules_finding(task, obstacle)
    ledger.report(finding)
    give_up_on(ledger, witness, f"no policy was found: {finding.message}")
