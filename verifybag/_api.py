"""The commands as functions. They print nothing and write no file.

Each input is a path, the text itself, or an object of the `pddl` package. Each function raises
`InputError` on bad input, and returns the verdict `unknown` when `timeout` seconds have passed or a
limit is reached. `progress` is called with a few words as each stage begins.

A function imports its command when it is called, so that `lint` does not wait for the searches.
"""

from collections.abc import Callable, Iterable
from typing import TypeVarTuple

from verifybag._commands.inputs import Input
from verifybag._commands.request import Request, options
from verifybag._commands.running import complete
from verifybag._core.limits import time_limit
from verifybag._core.results import Result
from verifybag._counters.model import Semantics
from verifybag._prove.ledger import Ledger

Progress = Callable[[str], None]
_Arguments = TypeVarTuple("_Arguments")


def lint(
    *inputs: Input,
    strict: bool = False,
    keep_going: bool = False,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Prove the pins and invariants of any domains, and find slips in them and their problems.

    With `strict`, a warning refutes. Folders and `keep_going` are as for `check`.
    """
    from verifybag._commands.lint import lint

    with time_limit(timeout, progress):
        return lint(inputs, strict, keep_going)


def check(
    *inputs: Input,
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    allow_non_atomic: bool = False,
    keep_going: bool = False,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Prove the obligations of domains, and of problems for them, given in any order.

    A folder stands for the `*.pddl` files under it. With `keep_going`, a bad input becomes a part
    with the verdict `error`, not an exception.
    """
    from verifybag._commands.check import check

    with time_limit(timeout, progress):
        return check(inputs, options(bag, mutex, allow_non_atomic), keep_going)


def abstract(
    domain: Input,
    problem: Input,
    *,
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Build the numeric problem. `output` is its `.qnp` text, and `mapping` what it means."""
    from verifybag._commands.abstract import abstract
    from verifybag._prove.counters.task import load_subject

    request = Request(domain, problem, options(bag, mutex))

    def command(ledger: Ledger) -> None:
        abstract(ledger, load_subject(ledger, domain, request.require_problem(), request.options))

    return _run("abstract", timeout, progress, command)


def solve(
    task: Input,
    problem: Input | None = None,
    *,
    conditional: bool = False,
    semantics: Semantics = "bqnp",
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Find and certify a policy for a domain and problem, or a `.qnp`. `output` is its file.

    With `conditional`, it may hold only under conditions on the sizes, which are in `conditions`.
    """
    from verifybag._commands import dispatch

    request = Request(task, problem, options(bag, mutex), semantics)
    return _run("solve", timeout, progress, dispatch.solve, request, conditional)


def generalize(
    domain: Input,
    *examples: Input,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Learn and prove one policy for a whole domain, from examples. `output` is its file."""
    from verifybag._commands import dispatch

    return _run("generalize", timeout, progress, dispatch.generalize, domain, examples)


def certify(
    task: Input,
    problem: Input | None = None,
    *,
    policy: Input | Result,
    semantics: Semantics = "bqnp",
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Prove or refute any policy: a file, its text, or the result of `solve` or `generalize`.

    A rule policy needs no problem; one that is given must be in its family.
    """
    from verifybag._commands import dispatch

    request = Request(task, problem, options(bag, mutex), semantics)
    return _run("certify", timeout, progress, dispatch.certify, request, policy)


def simulate(
    task: Input,
    problem: Input | None = None,
    *,
    policy: Input | Result,
    samples: int = 20,
    max_size: int = 10,
    seed: int = 0,
    semantics: Semantics = "bqnp",
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a policy on sampled instances, with up to `max_size` objects in each bag or type."""
    from verifybag._commands import dispatch

    request = Request(task, problem, options(bag, mutex), semantics)
    return _run(
        "simulate", timeout, progress, dispatch.simulate, request, policy, samples, max_size, seed
    )


def plan(
    domain: Input,
    problem: Input,
    *,
    policy: Input | Result | None = None,
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Make a validated plan for this very problem. `output` is the plan."""
    from verifybag._commands import dispatch

    request = Request(domain, problem, options(bag, mutex))
    return _run("plan", timeout, progress, dispatch.plan, request, policy)


def sample(
    domain: Input,
    problem: Input | None = None,
    *,
    policy: Input | Result | None = None,
    max_size: int = 10,
    seed: int = 0,
    bag: Iterable[str] = (),
    mutex: Iterable[str] = (),
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Draw another problem of the family. `output` is its PDDL.

    It meets the conditions of `policy`, if one is given. A rule policy needs no problem.
    """
    from verifybag._commands import dispatch

    request = Request(domain, problem, options(bag, mutex))
    return _run("sample", timeout, progress, dispatch.sample, request, policy, max_size, seed)


def show(policy: Input | Result) -> Result:
    """Read a policy file's rules, loops and graph into `policy`, checking none of them."""
    from verifybag._commands import dispatch

    return _run("show", None, None, dispatch.show, policy)


def sieve(task: Input, *, policy: Input | Result) -> bool:
    """Whether SIEVE shows that a policy for a `.qnp` terminates. May raise `LimitError`."""
    from verifybag._commands import dispatch

    return dispatch.sieve(task, policy)


def termination_test(task: Input, *, policy: Input | Result) -> bool:
    """Whether the paper's Algorithm 1 shows that it does under BQNP. May raise `LimitError`."""
    from verifybag._commands import dispatch

    return dispatch.termination_test(task, policy)


def _run(
    name: str,
    timeout: float | None,
    progress: Progress | None,
    command: Callable[[Ledger, *_Arguments], None],
    *arguments: *_Arguments,
) -> Result:
    with time_limit(timeout, progress):
        return complete(Ledger(name), lambda ledger: command(ledger, *arguments))
