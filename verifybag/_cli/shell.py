"""From arguments to an exit code. A crash never exits with 0 or 1."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import click

from verifybag._cli.commands import verifybag
from verifybag._cli.terminal import emit

_INTERRUPTED = 130


def exit_code(arguments: Sequence[str]) -> int:
    try:
        return int(verifybag.main(list(arguments), "verifybag", standalone_mode=False) or 0)
    except SystemExit:  # click's answer to a closed pipe under --help
        return 0
    except (KeyboardInterrupt, click.Abort):
        _fail(arguments, "unknown", "interrupted")
        return _INTERRUPTED
    except click.ClickException as error:
        if not _wants_json(arguments):
            error.show()
            return 2
        return _fail(arguments, "error", error.format_message())
    except Exception as error:
        return _fail(arguments, "unknown", f"a bug in verifybag; please report it: {error!r}")


def _wants_json(arguments: Sequence[str]) -> bool:
    return "--format=json" in arguments or ("--format", "json") in pairwise(arguments)


def _pipes_its_file(arguments: Sequence[str]) -> bool:
    from verifybag._files import is_standard_output

    names = [name for option, name in pairwise(arguments) if option in ("-o", "--output")]
    names += [a.removeprefix(o) for a in arguments for o in ("-o", "--output=") if a.startswith(o)]
    return any(map(is_standard_output, filter(None, names)))


def _fail(arguments: Sequence[str], verdict: str, summary: str) -> int:
    from verifybag._report.data import json_report
    from verifybag._report.words import printable
    from verifybag._results import Result, Verdict

    command = arguments[0] if arguments and arguments[0] in verifybag.commands else ""
    if _wants_json(arguments):
        stream = sys.stderr if _pipes_its_file(arguments) else sys.stdout
        with suppress(click.ClickException):
            emit(json_report(Result(command, Verdict(verdict), summary)), stream)
    else:
        emit(f"{verdict}: {printable(summary)}\n", sys.stderr)
    return Verdict(verdict).exit_code
