"""The verdict on a policy: proved by a certificate, or refuted by a run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from verifybag._core.errors import InputError, counted, quoted
from verifybag._core.files import Source
from verifybag._core.results import Finding, NodeReport, PolicyReport, RuleReport, Verdict, Witness
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import Policy
from verifybag._counters.policy_file import read_policy, written_condition
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.pairs import disturbed_links
from verifybag._prove.counters.certificate import Certificate, check_certificate
from verifybag._prove.counters.conditions import FindPotential, check_necessary, require_a_member
from verifybag._prove.counters.runs import BadRun, refutes
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


@dataclass(frozen=True)
class SoundPolicy:
    """Its family is not empty, and its actions do to objects what they do to counters.

    Only `require_sound` makes one.
    """

    task: CounterTask
    policy: Policy


class Description(NamedTuple):
    """How a proved policy is shown and saved."""

    file: str | None
    loops: tuple[str, ...]
    nodes: tuple[NodeReport, ...]


def require_sound(ledger: Ledger, task: CounterTask, policy: Policy) -> SoundPolicy:
    require_a_member(ledger, task)
    require_known_rules(ledger, task, policy)
    task.require_endpoints(ledger)
    if task.bagged:
        ledger.require(
            prove_abstract_actions(task.bagged.abstraction, dict.fromkeys(r.action for r in policy))
        )
    return SoundPolicy(task, policy)


def require_known_rules(ledger: Ledger, task: CounterTask, policy: Policy) -> None:
    """A rule that wants a feature both ways cannot be written to a file."""
    for rule in policy:
        signs = dict(rule.condition)
        is_known = rule.action in task.problem.actions and signs.keys() <= task.problem.index.keys()
        if not is_known or len(signs) < len(set(rule.condition)):
            ledger.give_up("the policy that was found is not for this task")


def check_policy(
    ledger: Ledger,
    sound: SoundPolicy,
    certificate: Certificate,
    find: FindPotential,
    describe_it: Callable[[CounterTask, Policy, Certificate], Description],
) -> NoReturn:
    """The verdict is `unknown` unless Z3 accepts the certificate."""
    task, policy = sound.task, sound.policy
    obligations = list(check_certificate(task.problem, policy, certificate, task.semantics))
    ledger.record(obligations)
    ledger.require_proved(obligations)
    for link in disturbed_links(task.bagged.abstraction, policy) if task.bagged else ():
        reason = (
            f"the policy changes {quoted(link)}, and counters cannot tell who is linked to whom"
        )
        ledger.report(Finding("error", "goal", reason))
        ledger.give_up("the goal links particular bagged objects")
    check_necessary(ledger, task, find)
    file, loops, nodes = describe_it(task, policy, certificate)
    if file is not None and not _says_just(file, task, policy):
        ledger.give_up("the policy file does not read back as the policy that was proved")
    ledger.claim(family=task.family, policy=PolicyReport(rule_reports(task, policy), loops, nodes))
    ledger.claim(output=file)
    scope = f"every start, under {task.semantics} semantics"
    if task.bagged:
        scope = "every problem of the family"
    if task.conditions:
        scope += f", under {counted(len(task.conditions), 'condition')} on the sizes"
    ledger.conclude(Verdict.PROVED, f"the policy of {counted(len(policy), 'rule')} solves {scope}")


def _says_just(file: str, task: CounterTask, policy: Policy) -> bool:
    def meanings(conditions: Iterable[SizeCondition]) -> set[object]:
        return {(frozenset(term for term in c.weights if term[1]), c.least) for c in conditions}

    try:
        written = read_policy(Source("policy", file), {})
        rules = written.bind(task.problem)
    except InputError:
        return False
    return (
        rule_reports(task, rules) == rule_reports(task, policy)
        and meanings(written.conditions) == meanings(task.conditions)
        and written.may_be_empty.keys() <= set(task.problem.open_counters)
    )


def check_bad_run(
    ledger: Ledger, sound: SoundPolicy, run: BadRun, explain: Callable[[Witness], Finding]
) -> None:
    """Concludes if the run replays."""
    task = sound.task
    if refutes(task.problem, sound.policy, run, task.semantics):
        witness = task.witness(run.values, run.actions)
        ledger.report(explain(witness))
        ledger.claim(witness=witness)
        failure = "loops for ever" if run.ending == "loop" else "gets stuck"
        ledger.conclude(Verdict.REFUTED, f"the policy {failure} from {witness.summary}")


def rule_reports(task: CounterTask, policy: Policy) -> tuple[RuleReport, ...]:
    return tuple(
        RuleReport(tuple(written_condition(task.problem, r).items()), r.action) for r in policy
    )
