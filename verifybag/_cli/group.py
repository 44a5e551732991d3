"""The `verifybag` command itself, and its help: the commands, by what a user wants to do."""

from collections.abc import Sequence
from typing import Any

import click

from verifybag import __version__
from verifybag._cli.options import Decorator

_SECTIONS = {
    "Find mistakes": ("lint", "check", "lsp"),
    "Find a policy": ("solve", "generalize"),
    "Trust a policy": ("certify", "simulate", "show"),
    "Make files": ("plan", "sample", "abstract", "example"),
}


class _Sections(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, names in _SECTIONS.items():
            rows = [(n.ljust(width), self.commands[n].get_short_help_str(80)) for n in names]
            with formatter.section(title):
                formatter.write_dl(rows)


def _examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  verifybag {line}" for line in lines)


@click.group(
    cls=_Sections,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=_examples(
        "lint domain.pddl problem.pddl",
        "example gripper demo",
        "solve demo/domain.pddl demo/problem.pddl -o policy.json",
        "solve --help",
    )
    + "\n\nExit codes: 0 proved or done, 1 refuted, 2 bad input, 3 unknown.",
)
@click.version_option(__version__, "--version", message="verifybag %(version)s")
def verifybag() -> None:
    """Find mistakes in PDDL, and policies proved for any number of objects."""


def command(*decorators: Decorator, examples: Sequence[str]) -> Decorator:
    """Adds a command with these arguments and options, in this order."""

    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return verifybag.command(epilog=_examples(*examples))(function)

    return decorate
