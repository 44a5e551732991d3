"""The proof of a policy, which `solve` and `certify` share."""

from collections.abc import Mapping, Sequence

from verifybag._commands.steps.necessity import report_conditions
from verifybag._commands.steps.samples import cross_check
from verifybag._core.errors import counted, quoted
from verifybag._core.results import Finding, PolicyReport, RuleReport
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import written_condition
from verifybag._explain.counters.notes import nodes_in, notes_for
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.endpoints import prove_goal, prove_initial
from verifybag._prove.bags.pairs import disturbed_links
from verifybag._prove.counters.certificate import Certificate, check_certificate
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


def success(subject: CounterTask, policy: Policy) -> str:
    scope = (
        "every problem of the family"
        if subject.origin
        else f"every start, under {subject.semantics} semantics"
    )
    if conditions := subject.conditions:
        scope += f", under {counted(len(conditions), 'condition')} on the sizes"
    return f"the policy of {counted(len(policy), 'rule')} solves {scope}"


def prove_endpoints(ledger: Ledger, subject: CounterTask) -> None:
    if subject.origin:
        ledger.require(prove(subject.origin.abstraction) for prove in (prove_initial, prove_goal))


def prove_actions(ledger: Ledger, subject: CounterTask, policy: Policy) -> None:
    if subject.origin:
        ledger.require(
            prove_abstract_actions(
                subject.origin.abstraction, dict.fromkeys(r.action for r in policy)
            )
        )


def prove_policy(
    ledger: Ledger,
    subject: CounterTask,
    policy: Policy,
    certificate: Certificate,
    bag: Sequence[str] = (),
) -> Mapping[str, object]:
    """Concludes `unknown` unless Z3 accepts the certificate. Returns the notes to save with it."""
    obligations = list(check_certificate(subject.problem, policy, certificate, subject.semantics))
    ledger.record(obligations)
    ledger.require_proved(obligations)
    for link in disturbed_links(subject.origin.abstraction, policy) if subject.origin else ():
        reason = (
            f"the policy changes {quoted(link)}, and counters cannot tell who is linked to whom"
        )
        ledger.report(Finding("error", "goal", reason))
        ledger.give_up("the goal links particular bagged objects")
    cross_check(ledger, subject, policy)
    report_conditions(ledger, subject)
    notes = notes_for(subject, policy, certificate, bag)
    loops = notes["loops"]
    assert isinstance(loops, tuple)
    nodes = nodes_in(notes, [rule.action for rule in policy])
    ledger.claim(
        family=subject.family, policy=PolicyReport(rule_reports(subject, policy), loops, nodes)
    )
    return notes


def rule_reports(subject: CounterTask, policy: Policy) -> tuple[RuleReport, ...]:
    return tuple(
        RuleReport(tuple(written_condition(subject.problem, r).items()), r.action) for r in policy
    )
