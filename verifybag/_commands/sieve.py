"""The published tests of termination, for a policy on a `.qnp` problem."""

from verifybag._commands.inputs import Input, load_policy
from verifybag._commands.tasks import bound_rules, load_counter_task
from verifybag._core.results import Result
from verifybag._counters import sieve as published
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger


def sieve(task: Input, policy: Input | Result) -> bool:
    return not published.sieve(_sign_graph(task, policy))


def termination_test(task: Input, policy: Input | Result) -> bool:
    return published.termination_test(_sign_graph(task, policy))


def _sign_graph(given: Input, policy: Input | Result) -> published.SignGraph:
    ledger = Ledger("sieve")
    task = load_counter_task(ledger, given, None, Options())
    return published.sign_graph(task.problem, bound_rules(ledger, task, load_policy(policy)))
