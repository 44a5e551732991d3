"""The commands as functions. They print nothing and write no file.

Each input is a path, the text itself, or an object of the `pddl` package. Each function raises
`InputError` on bad input, and returns the verdict `unknown` when `timeout` seconds have passed or a
limit is reached. `progress` is called with a few words as each stage begins.
"""

from collections.abc import Callable, Iterable

from verifybag._commands import abstract as abstracting
from verifybag._commands import certify as certifying
from verifybag._commands import check as checking
from verifybag._commands import generalize as generalizing
from verifybag._commands import lint as linting
from verifybag._commands import plan as planning
from verifybag._commands import sample as sampling
from verifybag._commands import show as showing
from verifybag._commands import simulate as simulating
from verifybag._commands import solve as solving
from verifybag._commands.certify_rules import certify_rules
from verifybag._commands.plan_rules import plan_with_rules
from verifybag._commands.plan_unaided import plan_unaided
from verifybag._commands.simulate_rules import simulate_rules
from verifybag._commands.steps.conditions import conditional_subject
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.empty_bags import subject_to_plan
from verifybag._commands.steps.inputs import Input, load_any_policy, load_policy
from verifybag._commands.steps.rule_inputs import RuleTask, load_rule_task
from verifybag._commands.steps.subject import load_subject
from verifybag._errors import InputError
from verifybag._files import Source
from verifybag._limits import time_limit
from verifybag._prove.domain.pins import Options
from verifybag._qnp.model import Semantics
from verifybag._results import Result
from verifybag._solve import sieve as published

Progress = Callable[[str], None]


def lint(
    *inputs: Input,
    strict: bool = False,
    keep_going: bool = False,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Prove the pins and invariants of any domains, and find slips in them and their problems.

    With `strict`, a warning refutes. `keep_going` is as for `check`.
    """
    with time_limit(timeout, progress):
        return linting.lint(inputs, strict, keep_going)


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

    With `keep_going`, a bad input becomes a part with the verdict `error`, not an exception.
    """
    with time_limit(timeout, progress):
        return checking.check(inputs, _options(bag, mutex, allow_non_atomic), keep_going)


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

    def command(draft: Draft) -> None:
        abstracting.abstract(
            draft, load_subject(draft, domain, _given(problem), _options(bag, mutex))
        )

    return _run("abstract", command, timeout, progress)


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

    def command(draft: Draft) -> None:
        options = _options(bag, mutex)
        subject = load_subject(draft, task, problem, options, semantics)
        solving.solve(draft, subject, options.bag, conditional)

    return _run("solve", command, timeout, progress)


def generalize(
    domain: Input,
    *examples: Input,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Learn and prove one policy for a whole domain, from examples. `output` is its file."""

    def command(draft: Draft) -> None:
        if not examples:
            raise InputError("this needs an example problem as well as its domain")
        generalizing.generalize(draft, load_rule_task(draft, domain, examples))

    return _run("generalize", command, timeout, progress)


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

    def command(draft: Draft) -> None:
        written, options = load_any_policy(policy), _options(bag, mutex)
        if isinstance(written, Source):
            certify_rules(draft, _rule_task(draft, task, problem, options, semantics), written)
        subject = load_subject(draft, task, problem, options, semantics, written)
        certifying.certify(draft, subject, written)

    return _run("certify", command, timeout, progress)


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

    def command(draft: Draft) -> None:
        _positive(samples=samples, max_size=max_size)
        written, options = load_any_policy(policy), _options(bag, mutex)
        if isinstance(written, Source):
            loaded = _rule_task(draft, task, problem, options, semantics)
            simulate_rules(draft, loaded, written, samples, max_size, seed)
        subject = load_subject(draft, task, problem, options, semantics, written)
        subject = conditional_subject(draft, subject, written)
        simulating.simulate(draft, subject, written.bind(subject.problem), samples, max_size, seed)

    return _run("simulate", command, timeout, progress)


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

    def command(draft: Draft) -> None:
        written, options = None if policy is None else load_any_policy(policy), _options(bag, mutex)
        if written is None:
            plan_unaided(draft, load_rule_task(draft, domain, [_given(problem)]), options)
        if isinstance(written, Source):
            plan_with_rules(
                draft, _rule_task(draft, domain, _given(problem), options, "bqnp"), written
            )
        subject = subject_to_plan(draft, domain, _given(problem), options, written)
        planning.plan_with_policy(draft, subject, written)

    return _run("plan", command, timeout, progress)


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

    def command(draft: Draft) -> None:
        _positive(max_size=max_size)
        written, options = None if policy is None else load_any_policy(policy), _options(bag, mutex)
        if isinstance(written, Source):
            loaded = _rule_task(draft, domain, problem, options, "bqnp")
            sampling.sample_rules(draft, loaded, written, max_size, seed)
        subject = load_subject(draft, domain, _given(problem), options, policy=written)
        if written:
            subject = conditional_subject(draft, subject, written)
            written.bind(subject.problem)
        sampling.sample(draft, subject, max_size, seed)

    return _run("sample", command, timeout, progress)


def show(policy: Input | Result) -> Result:
    """Read a policy file's rules, loops and graph into `policy`, checking none of them."""
    return _run("show", lambda draft: showing.show(draft, load_any_policy(policy)), None, None)


def sieve(task: Input, *, policy: Input | Result) -> bool:
    """Whether SIEVE shows that a policy for a `.qnp` terminates. May raise `LimitError`."""
    return not published.sieve(_sign_graph(task, policy))


def termination_test(task: Input, *, policy: Input | Result) -> bool:
    """Whether the paper's Algorithm 1 shows that it does under BQNP. May raise `LimitError`."""
    return published.termination_test(_sign_graph(task, policy))


def _sign_graph(task: Input, policy: Input | Result) -> published.SignGraph:
    problem = load_subject(Draft("sieve"), task, None, Options()).problem
    return published.sign_graph(problem, load_policy(policy).bind(problem))


def _run(
    name: str, command: Callable[[Draft], None], timeout: float | None, progress: Progress | None
) -> Result:
    with time_limit(timeout, progress):
        return Draft(name).complete(command)


def _options(bag: Iterable[str], mutex: Iterable[str], allow_non_atomic: bool = False) -> Options:
    bag, mutex = ([names] if isinstance(names, str) else list(names) for names in (bag, mutex))
    return Options(bag, mutex, allow_non_atomic)


def _rule_task(
    draft: Draft, domain: Input, problem: Input | None, options: Options, semantics: str
) -> RuleTask:
    if options.bag or options.mutex:
        raise InputError("`--bag` and `--mutex` are not for a rule policy, which has `:assume`")
    if semantics != "bqnp":
        raise InputError("`--semantics` is for .qnp files, and a rule policy is for PDDL")
    return load_rule_task(draft, domain, [] if problem is None else [problem])


def _given(problem: Input | None) -> Input:
    if problem is None:
        raise InputError("this needs a PDDL problem as well as its domain")
    return problem


def _positive(**counts: int) -> None:
    for name, value in counts.items():
        if value < 1:
            raise InputError(f"`{name}` must be 1 or more")
