"""From a policy that a search proposes to a proved file."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.proving import prove_actions, prove_policy, success
from verifybag._commands.steps.subject import Subject
from verifybag._errors import LimitError
from verifybag._limits import checkpoint
from verifybag._prove.policy.certificate import Certificate
from verifybag._qnp.model import Policy
from verifybag._qnp.policy_file import policy_text
from verifybag._results import Verdict
from verifybag._solve.examine import examine
from verifybag._solve.prune import prune
from verifybag._solve.simplify import simplify


def conclude_with(
    draft: Draft, subject: Subject, policy: Policy, certificate: Certificate, bag: Sequence[str]
) -> NoReturn:
    """Shortens the policy, proves it, and writes its file."""
    policy, certificate = _simplified(subject, policy, certificate)
    prove_actions(draft, subject, policy)
    notes = prove_policy(draft, subject, policy, certificate, bag)
    draft.set(output=policy_text(subject.without_pins, policy, notes))
    draft.conclude(Verdict.PROVED, success(subject, policy))


def certificate_of(subject: Subject, policy: Policy) -> Certificate | None:
    """A proposal whose graph is past the limit is dropped like a wrong one."""
    with suppress(LimitError):
        outcome = examine(subject.problem, policy, subject.semantics)
        return outcome if isinstance(outcome, Certificate) else None
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _simplified(
    subject: Subject, policy: Policy, certificate: Certificate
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
