"""The commands and their options. Nothing heavy is imported here, so that `--help` is instant."""

import math
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from verifybag import __version__
from verifybag._cli.terminal import emit

_Decorator = Callable[[Any], Any]


def _seconds(
    _context: click.Context, _option: click.Parameter, value: float | None
) -> float | None:
    if value is not None and (math.isnan(value) or value <= 0):
        raise click.BadParameter("it must be more than 0")
    return value


_domain, _problem = click.argument("domain"), click.argument("problem")
_task = click.argument("task", nargs=-1, required=True, metavar="(DOMAIN PROBLEM | FILE.qnp)")
_policy_task = click.argument(
    "task", nargs=-1, required=True, metavar="(DOMAIN [PROBLEM] | FILE.qnp)"
)
_files = click.argument("files", nargs=-1, required=True, metavar="FILE...")
_pin = click.option(
    "--pin", is_flag=True, help="Print the comment lines that pin what was inferred."
)
_bag = click.option(
    "--bag", multiple=True, metavar="TYPE", help="Bag exactly these types (repeatable)."
)
_mutex = click.option(
    "--mutex",
    multiple=True,
    metavar="TYPE:PRED,PRED",
    help="This exactly-one group must hold (repeatable).",
)
_timeout = click.option(
    "--timeout",
    type=float,
    callback=_seconds,
    metavar="SECONDS",
    help="Give up, with exit 3, after this long.",
)
_proofs = click.option("--proofs", metavar="DIR", help="Write the obligations as *.smt2 files.")
_semantics = click.option(
    "--semantics",
    type=click.Choice(["bqnp", "qnp"]),
    default="bqnp",
    help="For a .qnp: counters change by one (the default), or by any amount.",
)
_max_size = click.option(
    "--max-size",
    type=click.IntRange(1),
    default=10,
    metavar="N",
    show_default=True,
    help="The most objects in a bag; for a rule policy, of a type.",
)
_seed = click.option(
    "--seed", type=int, default=0, metavar="N", show_default=True, help="For the random choices."
)


def _policy(required: bool) -> _Decorator:
    return click.option("--policy", required=required, metavar="FILE", help="The policy file.")


def _output(text: str) -> _Decorator:
    return click.option("-o", "--output", metavar="FILE", help=f"{text} `-` is standard output.")


def _format(*others: str) -> _Decorator:
    choices = click.Choice(["text", "json", *others])
    return click.option("--format", type=choices, default="text", help="The form of the report.")


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  verifybag {line}" for line in lines)


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_examples(
        "example gripper demo",
        "check demo/domain.pddl",
        "solve demo/domain.pddl demo/problem.pddl -o policy.json",
    )
    + "\n\nExit codes: 0 proved, 1 refuted, 2 bad input, 3 unknown.",
)
@click.version_option(__version__, "--version", message="verifybag %(version)s")
def verifybag() -> None:
    """Prove PDDL domains baggable, and find policies for every number of objects."""


def _command(*decorators: _Decorator, examples: Sequence[str]) -> _Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return verifybag.command(epilog=_examples(*examples))(function)

    return decorate


def _run(command: str, inputs: Sequence[str], options: dict[str, Any]) -> int:
    from verifybag._cli.invocation import Invocation

    if command not in ("check", "lint", "generalize") and len(inputs) > 2:
        raise click.UsageError("a task is a domain and a problem, or one .qnp file")
    ours = {
        key: options.pop(key) for key in ("format", "output", "proofs", "pin") if key in options
    }
    return Invocation(command, **ours).run(inputs, **options)


@_command(
    _files,
    _pin,
    click.option("--strict", is_flag=True, help="Fail on a warning too."),
    _proofs,
    _format("sarif", "github", "html"),
    _timeout,
    examples=["lint domain.pddl", "lint domain.pddl p*.pddl --strict", "lint domain.pddl --pin"],
)
def lint(files: Sequence[str], **options: Any) -> int:
    """Find slips in any PDDL, and prove its invariants.

    Takes domains, and problems for them, in any order.
    """
    return _run("lint", files, {**options, "keep_going": True})


@_command(
    _files,
    _bag,
    _mutex,
    _pin,
    click.option(
        "--allow-non-atomic", is_flag=True, help="Accept an action whose unit change is proved."
    ),
    _proofs,
    _format("sarif", "github", "html"),
    _timeout,
    examples=[
        "check domain.pddl",
        "check domain.pddl p*.pddl --format github",
        "check domain.pddl --pin",
    ],
)
def check(files: Sequence[str], **options: Any) -> int:
    """Prove domains baggable, and abstractions sound.

    Takes domains, and problems for them, in any order.
    """
    return _run("check", files, {**options, "keep_going": True})


@_command(
    _domain,
    _problem,
    _output("Write the .qnp here, and show the mapping."),
    _bag,
    _mutex,
    _format(),
    _timeout,
    examples=["abstract domain.pddl problem.pddl -o problem.qnp"],
)
def abstract(domain: str, problem: str, **options: Any) -> int:
    """Write the numeric problem as a .qnp file."""
    return _run("abstract", [domain, problem], options)


@_command(
    _task,
    _output("Write the policy here."),
    click.option(
        "--conditional", is_flag=True, help="Find conditions on the sizes, if some have no plan."
    ),
    _semantics,
    _bag,
    _mutex,
    _proofs,
    _format("html"),
    _timeout,
    examples=[
        "solve domain.pddl problem.pddl -o policy.json",
        "solve domain.pddl problem.pddl --format html > report.html",
        "solve domain.pddl problem.pddl --conditional",
        "solve problem.qnp --semantics qnp",
    ],
)
def solve(task: Sequence[str], **options: Any) -> int:
    """Find and certify a policy for bags of every size."""
    return _run("solve", task, options)


@_command(
    _domain,
    click.argument("problems", nargs=-1, required=True, metavar="EXAMPLE..."),
    _output("Write the policy here."),
    _proofs,
    _format("html"),
    _timeout,
    examples=["generalize domain.pddl p01.pddl p02.pddl -o domain.policy"],
)
def generalize(domain: str, problems: Sequence[str], **options: Any) -> int:
    """Learn and prove one policy for a whole domain.

    Its rules have variables, so it solves problems on other maps than the examples'.
    """
    return _run("generalize", [domain, *problems], options)


@_command(
    _policy_task,
    _policy(True),
    _semantics,
    _bag,
    _mutex,
    _proofs,
    _format("html"),
    _timeout,
    examples=[
        "certify domain.pddl problem.pddl --policy policy.json --proofs proofs",
        "certify domain.pddl --policy domain.policy",
    ],
)
def certify(task: Sequence[str], **options: Any) -> int:
    """Prove or refute any policy.

    A rule policy needs no problem; one that is given must be in its family.
    """
    return _run("certify", task, options)


@_command(
    _policy_task,
    _policy(True),
    click.option(
        "--samples",
        type=click.IntRange(1),
        default=20,
        metavar="N",
        show_default=True,
        help="How many instances.",
    ),
    _max_size,
    _seed,
    _semantics,
    _bag,
    _mutex,
    _format(),
    _timeout,
    examples=["simulate domain.pddl problem.pddl --policy policy.json --max-size 50"],
)
def simulate(task: Sequence[str], **options: Any) -> int:
    """Run a policy on sampled real instances."""
    return _run("simulate", task, options)


@_command(
    _domain,
    _problem,
    _policy(False),
    _output("Write the plan here."),
    _bag,
    _mutex,
    _format(),
    _timeout,
    examples=[
        "plan domain.pddl large.pddl --policy policy.json -o large.plan",
        "plan domain.pddl problem.pddl",
    ],
)
def plan(domain: str, problem: str, **options: Any) -> int:
    """Write a validated plan for this very problem."""
    return _run("plan", [domain, problem], options)


@_command(
    _domain,
    click.argument("problem", required=False),
    _policy(False),
    _max_size,
    _seed,
    _output("Write the problem here."),
    _bag,
    _mutex,
    _format(),
    _timeout,
    examples=[
        "sample domain.pddl problem.pddl --max-size 1000 -o large.pddl",
        "sample domain.pddl problem.pddl --policy policy.json",
    ],
)
def sample(domain: str, problem: str | None, **options: Any) -> int:
    """Write another PDDL problem of the family.

    It meets the conditions of the policy, if one is given. A rule policy needs no problem.
    """
    return _run("sample", [domain] if problem is None else [domain, problem], options)


@_command(
    click.argument("policy"),
    _format("dot"),
    examples=["show policy.json", "show policy.json --format dot | dot -Tsvg > policy.svg"],
)
def show(policy: str, **options: Any) -> int:
    """Print a policy's loops and rules, or its graph."""
    return _run("show", [policy], options)


@_command(
    click.argument("name", required=False),
    click.argument("folder", required=False, metavar="[DIR]"),
    examples=["example", "example gripper demo"],
)
def example(name: str | None, folder: str | None) -> int:
    """Copy out a shipped example, or list them."""
    from verifybag._cli.examples import copy_example, example_names
    from verifybag._errors import InputError

    try:
        lines = (
            example_names() if name is None else map(str, copy_example(name, Path(folder or name)))
        )
    except InputError as error:
        raise click.ClickException(error.message) from None
    emit("".join(line + "\n" for line in lines), sys.stdout)
    return 0
