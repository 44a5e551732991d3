"""The arguments and options that several commands share."""

import math
from collections.abc import Callable
from typing import Any

import click

Decorator = Callable[[Any], Any]


def _seconds(
    _context: click.Context, _option: click.Parameter, value: float | None
) -> float | None:
    if value is not None and (math.isnan(value) or value <= 0):
        raise click.BadParameter("it must be more than 0")
    return value


def flag(name: str, text: str) -> Decorator:
    return click.option(name, is_flag=True, help=text)


def count(name: str, default: int, text: str) -> Decorator:
    return click.option(
        name, type=click.IntRange(1), default=default, metavar="N", show_default=True, help=text
    )


def several(name: str, shown_as: str) -> Decorator:
    return click.argument(name, nargs=-1, required=True, metavar=shown_as)


def policy(required: bool) -> Decorator:
    text = "A policy file, such as `solve` or `generalize` writes."
    return click.option("--policy", required=required, metavar="FILE", help=text)


rules = click.option(
    "--rules",
    metavar="FILE",
    help="Keep these ordered rules, and find assumptions that prove them.",
)


def output(text: str) -> Decorator:
    return click.option("-o", "--output", metavar="FILE", help=f"{text} `-` is standard output.")


def formats(*others: str) -> Decorator:
    choices = click.Choice(["text", "json", *others])
    return click.option("--format", type=choices, default="text", help="The form of the report.")


domain, problem = click.argument("domain"), click.argument("problem")
task = several("task", "(DOMAIN PROBLEM | FILE.qnp)")
policy_task = several("task", "(DOMAIN [PROBLEM] | FILE.qnp)")
files = several("files", "FILE...")
pin = flag("--pin", "Print what was inferred as comments; pasted in the domain, they must hold.")
bag = click.option(
    "--bag",
    multiple=True,
    metavar="TYPE",
    help="Count the objects of exactly these types (repeatable). By default they are inferred.",
)
mutex = click.option(
    "--mutex",
    multiple=True,
    metavar="TYPE:PRED,PRED",
    help="Each object of the type must have exactly one of these facts (repeatable).",
)
timeout = click.option(
    "--timeout",
    type=float,
    callback=_seconds,
    metavar="SECONDS",
    help="Give up, with exit 3, after this long.",
)
proofs = click.option(
    "--proofs", metavar="DIR", help="Write each proof as a *.smt2 file, for any SMT solver."
)
semantics = click.option(
    "--semantics",
    type=click.Choice(["bqnp", "qnp"]),
    default="bqnp",
    help="For a .qnp: counters change by one (bqnp, the default), or by any amount (qnp).",
)
max_size = count("--max-size", 10, "The most objects in a bag; for a rule policy, of a type.")
seed = click.option(
    "--seed", type=int, default=0, metavar="N", show_default=True, help="For the random choices."
)
