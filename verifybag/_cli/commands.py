"""The commands. Nothing heavy is imported here, so that `--help` is instant."""

import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from verifybag._cli import options as option
from verifybag._cli.group import command, verifybag
from verifybag._cli.start import run_command, run_gate
from verifybag._cli.terminal import emit

__all__ = ["verifybag"]


def _on_task(name: str, task: Sequence[str], **options: Any) -> int:
    if len(task) > 2:
        raise click.UsageError("a task is a domain and a problem, or one .qnp file")
    return run_command(name, task, **options)


@command(
    option.files,
    option.pin,
    option.flag("--strict", "Fail on a warning too."),
    option.proofs,
    option.formats("sarif", "github", "html"),
    option.timeout,
    examples=["lint .", "lint domain.pddl p*.pddl --strict", "lint domain.pddl --pin"],
)
def lint(files: Sequence[str], **options: Any) -> int:
    """Find slips in any PDDL, and prove its invariants.

    Takes domains, and problems for them, in any order; a folder stands for the *.pddl files under
    it. It finds forgotten effects, actions that can never apply and goals that cannot be reached.
    A warning fails the run only with --strict.
    """
    return run_gate("lint", files, **options)


@command(
    option.files,
    option.bag,
    option.mutex,
    option.pin,
    option.flag(
        "--allow-non-atomic", "Accept a non-atomic action that changes no count by more than one."
    ),
    option.proofs,
    option.formats("sarif", "github", "html"),
    option.timeout,
    examples=[
        "check domain.pddl",
        "check domain.pddl p*.pddl --format github",
        "check domain.pddl --pin",
    ],
)
def check(files: Sequence[str], **options: Any) -> int:
    """Prove that objects can be counted in bags, as `solve` needs.

    A bag holds objects that only their number tells apart. Takes domains, and problems for them,
    in any order, or folders of them: it proves each domain baggable, and each problem's abstraction
    sound. To look for slips in any PDDL, use `lint`.
    """
    return run_gate("check", files, **options)


@command(
    option.task,
    option.output("Write the policy here."),
    option.flag("--conditional", "Find conditions on the sizes, if some have no plan."),
    option.semantics,
    option.bag,
    option.mutex,
    option.proofs,
    option.formats("html"),
    option.timeout,
    examples=[
        "solve domain.pddl problem.pddl -o policy.json",
        "solve domain.pddl problem.pddl --format html > report.html",
        "solve domain.pddl problem.pddl --conditional",
        "solve problem.qnp --semantics qnp",
    ],
)
def solve(task: Sequence[str], **options: Any) -> int:
    """Find and prove a policy for one problem, at every size.

    The numbers of interchangeable objects may vary; the rest, such as the map, stays as in the
    problem. For other maps too, use `generalize`.
    """
    return _on_task("solve", task, **options)


@command(
    option.domain,
    option.several("problems", "PROBLEM..."),
    option.rules,
    option.output("Write the policy here."),
    option.proofs,
    option.formats("html"),
    option.timeout,
    examples=[
        "generalize domain.pddl p01.pddl p02.pddl -o domain.policy",
        "generalize domain.pddl p01.pddl p02.pddl --rules mine.policy -o proved.policy",
    ],
)
def generalize(domain: str, problems: Sequence[str], **options: Any) -> int:
    """Learn and prove one policy for a whole domain, from examples.

    Give it a few small problems. It writes a rule policy, whose rules have variables, so it solves
    problems on other maps than the examples'.
    """
    return run_command("generalize", [domain, *problems], **options)


@command(
    option.policy_task,
    option.policy(True),
    option.semantics,
    option.bag,
    option.mutex,
    option.proofs,
    option.formats("html"),
    option.timeout,
    examples=[
        "certify domain.pddl problem.pddl --policy policy.json --proofs proofs",
        "certify domain.pddl --policy domain.policy",
    ],
)
def certify(task: Sequence[str], **options: Any) -> int:
    """Prove or refute a policy, whoever wrote it.

    A rule policy, the kind that `generalize` writes, needs no problem; one that is given must be
    among those that the policy is for.
    """
    return _on_task("certify", task, **options)


@command(
    option.policy_task,
    option.policy(True),
    option.count("--samples", 20, "How many problems to try."),
    option.max_size,
    option.seed,
    option.semantics,
    option.bag,
    option.mutex,
    option.formats(),
    option.timeout,
    examples=["simulate domain.pddl problem.pddl --policy policy.json --max-size 50"],
)
def simulate(task: Sequence[str], **options: Any) -> int:
    """Try a policy on random problems: a test, not a proof.

    A rule policy, the kind that `generalize` writes, needs no problem. For a proof, use `certify`.
    """
    return _on_task("simulate", task, **options)


@command(
    click.argument("policy"),
    option.formats("dot"),
    examples=["show policy.json", "show policy.json --format dot | dot -Tsvg > policy.svg"],
)
def show(policy: str, **options: Any) -> int:
    """Print a policy's loops and rules, or its graph."""
    return run_command("show", [policy], **options)


@command(
    option.domain,
    option.problem,
    option.policy(False),
    option.output("Write the plan here."),
    option.bag,
    option.mutex,
    option.formats(),
    option.timeout,
    examples=[
        "plan domain.pddl large.pddl --policy policy.json -o large.plan",
        "plan domain.pddl problem.pddl",
    ],
)
def plan(domain: str, problem: str, **options: Any) -> int:
    """Write a validated plan for one problem.

    It follows the policy, if one is given. Without -o, the plan goes to standard output.
    """
    return run_command("plan", [domain, problem], **options)


@command(
    option.domain,
    click.argument("problem", required=False),
    option.policy(False),
    option.max_size,
    option.seed,
    option.output("Write the problem here."),
    option.bag,
    option.mutex,
    option.formats(),
    option.timeout,
    examples=[
        "sample domain.pddl problem.pddl --max-size 1000 -o large.pddl",
        "sample domain.pddl problem.pddl --policy policy.json",
    ],
)
def sample(domain: str, problem: str | None, **options: Any) -> int:
    """Write a random problem like the one given, of another size.

    It meets the conditions of the policy, if one is given; a rule policy needs no problem. Without
    -o, the problem goes to standard output.
    """
    return run_command("sample", [domain] if problem is None else [domain, problem], **options)


@command(
    option.domain,
    option.problem,
    option.output("Write the .qnp here, and show what its counters mean."),
    option.bag,
    option.mutex,
    option.formats(),
    option.timeout,
    examples=["abstract domain.pddl problem.pddl -o problem.qnp"],
)
def abstract(domain: str, problem: str, **options: Any) -> int:
    """Write a problem with counters for its bags, as a .qnp file.

    Without -o, the file goes to standard output.
    """
    return run_command("abstract", [domain, problem], **options)


@command(
    click.argument("name", required=False),
    click.argument("folder", required=False, metavar="[DIR]"),
    examples=["example", "example gripper demo"],
)
def example(name: str | None, folder: str | None) -> int:
    """Copy out a shipped example, or list them.

    The files go to DIR, or to a folder with the example's name. No file is written over.
    """
    from verifybag._cli.examples import copy_example, example_names
    from verifybag._core.errors import InputError

    try:
        lines = (
            example_names() if name is None else map(str, copy_example(name, Path(folder or name)))
        )
    except InputError as error:
        raise click.ClickException(error.message) from None
    emit("".join(line + "\n" for line in lines), sys.stdout)
    return 0


@command(
    click.option("--stdio", is_flag=True, hidden=True, expose_value=False),  # as some clients add
    examples=["lsp"],
)
def lsp() -> int:
    """Show the findings of `lint` in an editor, as you type.

    This is a language server, which the editor starts. It talks over standard input and output.
    """
    if not find_spec("pygls"):
        raise click.ClickException("`lsp` needs an extra: pip install 'verifybag[editor]'")
    from verifybag._editor.server import serve

    return serve()
