"""The commands that make or take a policy: each reads its task, and goes by the kind of policy.

A step for a rule policy concludes the ledger, so what follows it is for a policy on counters.
"""

from collections.abc import Sequence

from verifybag._commands import certify as certifying
from verifybag._commands import generalize as generalizing
from verifybag._commands import plan as planning
from verifybag._commands import sample as sampling
from verifybag._commands import show as showing
from verifybag._commands import simulate as simulating
from verifybag._commands import solve as solving
from verifybag._commands.certify_rules import certify_rules
from verifybag._commands.empty_bags import subject_to_plan
from verifybag._commands.inputs import Input, load_any_policy, load_policy
from verifybag._commands.plan_rules import plan_with_rules
from verifybag._commands.plan_unaided import plan_unaided
from verifybag._commands.request import Request
from verifybag._commands.rule_inputs import RuleTask, load_rule_task
from verifybag._commands.simulate_rules import simulate_rules
from verifybag._core.errors import InputError
from verifybag._core.files import Source
from verifybag._core.results import Result
from verifybag._counters.policy_file import PolicyFile
from verifybag._explain.counters.conditions import conditional_subject
from verifybag._prove.counters.goal_rules import with_goal_rules
from verifybag._prove.counters.task import CounterTask, load_subject
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._search.counters import sieve as published

Policy = Input | Result


def solve(ledger: Ledger, request: Request, conditional: bool) -> None:
    solving.solve(ledger, _subject(ledger, request), request.options.bag, conditional)


def generalize(ledger: Ledger, domain: Input, examples: Sequence[Input]) -> None:
    if not examples:
        raise InputError("this needs an example problem as well as its domain")
    generalizing.generalize(ledger, load_rule_task(ledger, domain, examples))


def certify(ledger: Ledger, request: Request, policy: Policy) -> None:
    written = load_any_policy(policy)
    if isinstance(written, Source):
        certify_rules(ledger, _rule_task(ledger, request), written)
    certifying.certify(ledger, _subject(ledger, request, written), written)


def simulate(
    ledger: Ledger, request: Request, policy: Policy, samples: int, max_size: int, seed: int
) -> None:
    _positive(samples=samples, max_size=max_size)
    written = load_any_policy(policy)
    if isinstance(written, Source):
        simulate_rules(ledger, _rule_task(ledger, request), written, samples, max_size, seed)
    subject = conditional_subject(ledger, _subject(ledger, request, written), written)
    bound = with_goal_rules(ledger, subject, written.bind(subject.problem))
    simulating.simulate(ledger, subject, bound, samples, max_size, seed)


def plan(ledger: Ledger, request: Request, policy: Policy | None) -> None:
    written = None if policy is None else load_any_policy(policy)
    problem = request.require_problem()
    if written is None:
        plan_unaided(ledger, load_rule_task(ledger, request.task, [problem]), request.options)
    if isinstance(written, Source):
        plan_with_rules(ledger, _rule_task(ledger, request), written)
    subject = subject_to_plan(ledger, request.task, problem, request.options, written)
    planning.plan_with_policy(ledger, subject, written)


def sample(
    ledger: Ledger, request: Request, policy: Policy | None, max_size: int, seed: int
) -> None:
    _positive(max_size=max_size)
    written = None if policy is None else load_any_policy(policy)
    if isinstance(written, Source):
        sampling.sample_rules(ledger, _rule_task(ledger, request), written, max_size, seed)
    request.require_problem()
    subject = _subject(ledger, request, written)
    if written:
        subject = conditional_subject(ledger, subject, written)
        written.bind(subject.problem)
    sampling.sample(ledger, subject, max_size, seed)


def show(ledger: Ledger, policy: Policy) -> None:
    showing.show(ledger, load_any_policy(policy))


def sieve(task: Input, policy: Policy) -> bool:
    return not published.sieve(_sign_graph(task, policy))


def termination_test(task: Input, policy: Policy) -> bool:
    return published.termination_test(_sign_graph(task, policy))


def _sign_graph(task: Input, policy: Policy) -> published.SignGraph:
    problem = load_subject(Ledger("sieve"), task, None, Options()).problem
    return published.sign_graph(problem, load_policy(policy).bind(problem))


def _subject(ledger: Ledger, request: Request, policy: PolicyFile | None = None) -> CounterTask:
    task, problem = request.task, request.problem
    return load_subject(ledger, task, problem, request.options, request.semantics, policy)


def _rule_task(ledger: Ledger, request: Request) -> RuleTask:
    if request.options.bag or request.options.mutex:
        raise InputError("`--bag` and `--mutex` are not for a rule policy, which has `:assume`")
    if request.semantics != "bqnp":
        raise InputError("`--semantics` is for .qnp files, and a rule policy is for PDDL")
    return load_rule_task(
        ledger, request.task, [] if request.problem is None else [request.problem]
    )


def _positive(**counts: int) -> None:
    for name, value in counts.items():
        if value < 1:
            raise InputError(f"`{name}` must be 1 or more")
