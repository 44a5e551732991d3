"""The commands as functions. They print nothing and write no file.

Each input is a path, the text itself, or an object of the `pddl` package; `lint`, `check` and
`generalize` also take a `Problem` of unified-planning. Each function raises `InputError` on bad
input, and returns the verdict `unknown` when `timeout` seconds have passed or a limit is reached.
`progress` is called with a few words as each stage begins.

A function imports its command when it is called, so that `lint` does not wait for the searches.
"""

from collections.abc import Callable, Iterable
from typing import TypeVarTuple

from verifybag._commands.inputs import Input
from verifybag._commands.running import complete
from verifybag._core.errors import InputError
from verifybag._core.limits import time_limit
from verifybag._core.results import Result
from verifybag._counters.model import Semantics
from verifybag._prove.groups.pins import Options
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
        return check(inputs, _options(bag, mutex, allow_non_atomic), keep_going)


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
    from verifybag._commands.tasks import load_counter_task

    def command(ledger: Ledger) -> None:
        abstract(
            ledger, load_counter_task(ledger, domain, _required(problem), _options(bag, mutex))
        )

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
    from verifybag._commands.solve import solve

    arguments = task, problem, _options(bag, mutex), semantics, conditional
    return _run("solve", timeout, progress, solve, *arguments)


def generalize(
    domain: Input,
    *examples: Input,
    rules: Input | Result | None = None,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Learn and prove one policy for a whole domain, from examples. `output` is its file.

    With `rules`, a policy of ordered rules, only the assumptions that prove those are looked for.
    """
    from verifybag._commands.generalize import generalize
    from verifybag._commands.rule_inputs import load_rule_task
    from verifybag._commands.unified import domain_and_examples, is_unified

    def command(ledger: Ledger) -> None:
        if not (examples or is_unified(domain)):
            raise InputError("this needs an example problem as well as its domain")
        task = load_rule_task(ledger, *domain_and_examples(domain, examples))
        if rules is not None:
            from verifybag._commands.find_family import generalize_rules

            generalize_rules(ledger, task, rules)
        generalize(ledger, task)

    return _run("generalize", timeout, progress, command)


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
    from verifybag._commands.certify import certify

    arguments = task, problem, _options(bag, mutex), semantics, policy
    return _run("certify", timeout, progress, certify, *arguments)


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
    from verifybag._commands.simulate import simulate

    _require_positive(samples=samples, max_size=max_size)
    arguments = task, problem, _options(bag, mutex), semantics, policy, samples, max_size, seed
    return _run("simulate", timeout, progress, simulate, *arguments)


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
    from verifybag._commands.plan import plan

    with time_limit(timeout, progress):
        return plan(domain, _required(problem), _options(bag, mutex), policy)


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
    from verifybag._commands.sample import sample

    _require_positive(max_size=max_size)
    arguments = domain, problem, _options(bag, mutex), policy, max_size, seed
    return _run("sample", timeout, progress, sample, *arguments)


def show(policy: Input | Result) -> Result:
    """Read a policy file's rules, loops and graph into `policy`, checking none of them."""
    from verifybag._commands.show import show

    return _run("show", None, None, show, policy)


def sieve(task: Input, *, policy: Input | Result) -> bool:
    """Whether SIEVE shows that a policy for a `.qnp` terminates. May raise `LimitError`."""
    from verifybag._commands.sieve import sieve

    return sieve(task, policy)


def termination_test(task: Input, *, policy: Input | Result) -> bool:
    """Whether the paper's Algorithm 1 shows that it does under BQNP. May raise `LimitError`."""
    from verifybag._commands.sieve import termination_test

    return termination_test(task, policy)


def _options(bag: Iterable[str], mutex: Iterable[str], allow_non_atomic: bool = False) -> Options:
    """A lone name stands for a list of one."""
    bag, mutex = ([names] if isinstance(names, str) else list(names) for names in (bag, mutex))
    return Options(bag, mutex, allow_non_atomic)


def _required(problem: Input | None) -> Input:
    if problem is None:
        raise InputError("this needs a PDDL problem as well as its domain")
    return problem


def _require_positive(**counts: int) -> None:
    for name, value in counts.items():
        if value < 1:
            raise InputError(f"`{name}` must be 1 or more")


def _run(
    name: str,
    timeout: float | None,
    progress: Progress | None,
    command: Callable[[Ledger, *_Arguments], None],
    *arguments: *_Arguments,
) -> Result:
    with time_limit(timeout, progress):
        return complete(Ledger(name), lambda ledger: command(ledger, *arguments))
