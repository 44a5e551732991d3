"""From a policy that a search proposes to a proved file."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from verifybag._commands.steps.proving import prove_actions, prove_policy, success
from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._core.results import Verdict
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import policy_text
from verifybag._prove.counters.certificate import Certificate
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.examine import examine
from verifybag._search.counters.prune import prune
from verifybag._search.counters.simplify import simplify


def conclude_with(
    ledger: Ledger,
    subject: CounterTask,
    policy: Policy,
    certificate: Certificate,
    bag: Sequence[str],
) -> NoReturn:
    """Shortens the policy, proves it, and writes its file."""
    policy, certificate = _simplified(subject, policy, certificate)
    prove_actions(ledger, subject, policy)
    notes = prove_policy(ledger, subject, policy, certificate, bag)
    ledger.claim(output=policy_text(subject.without_pins, policy, notes))
    ledger.conclude(Verdict.PROVED, success(subject, policy))


def certificate_of(subject: CounterTask, policy: Policy) -> Certificate | None:
    """A proposal whose graph is past the limit is dropped like a wrong one."""
    with suppress(LimitError):
        outcome = examine(subject.problem, policy, subject.semantics)
        return outcome if isinstance(outcome, Certificate) else None
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _simplified(
    subject: CounterTask, policy: Policy, certificate: Certificate
) -> tuple[Policy, Certificate]:
    """A shorter policy with its certificate, or the given ones if it has none."""
    actions = [policy[rule].action for rule in certificate.rules]
    shorter = simplify(subject.problem, list(zip(certificate.cells, actions, strict=True)))
    again = certificate_of(subject, shorter)
    return (
        prune(subject.problem, subject.semantics, shorter, again)
        if again
        else (policy, certificate)
    )
