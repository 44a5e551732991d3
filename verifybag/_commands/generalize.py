"""The `generalize` command: learn rules from examples, and prove the file that holds them."""

from typing import NoReturn

from verifybag._commands.certify_rules import cross_check, prove_rules
from verifybag._commands.running import complete
from verifybag._core.errors import InputError, UnsupportedError
from verifybag._core.files import Source
from verifybag._explain.groups.pin_comments import pin_text
from verifybag._explain.rules.learning import bounded_journey, held_out_note, no_rules_finding
from verifybag._explain.rules.write import rules_text
from verifybag._pddl.model import Domain, Pin
from verifybag._pddl.read.pins import group_pin
from verifybag._prove.groups.groups import Group, well_formed
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.certify import ProvedRules, conclude_learnt, give_up_on
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import RulePolicy
from verifybag._rules.read_ordered import require_discrete
from verifybag._search.learning.goal_rules import counted_steps, learn_goal_rules
from verifybag._search.learning.held_out import Tested
from verifybag._search.rules.learn import LearntRules, Obstacle


def generalize(ledger: Ledger, task: RuleTask) -> NoReturn:
    """Rules for single goals are written if their family is wide, as any release reads those."""
    may_be_ordered = not any(each.goal_formulas or each.timed for each in task.written_problems)
    try:
        tested = learn_goal_rules(task.domain, task.problems)
    except UnsupportedError:
        require_discrete(task.original)
        if not may_be_ordered:
            raise
        tested = Tested(Obstacle(""))
    learnt = tested.outcome
    limits = [] if isinstance(learnt, Obstacle) else list(counted_steps(task.domain, learnt.rules))
    is_wanting = isinstance(learnt, Obstacle) or limits
    if may_be_ordered and (is_wanting or tested.missed > tested.held_out / 2):
        from verifybag._commands.generalize_ordered import try_ordered_rules

        try_ordered_rules(ledger, task, learnt, None if is_wanting else tested.missed)
    if isinstance(learnt, Obstacle):
        finding, witness = no_rules_finding(task, learnt)
        ledger.report(finding)
        give_up_on(ledger, witness, f"no policy was found: {finding.message}")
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
