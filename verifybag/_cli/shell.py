"""From arguments to an exit code. A crash never exits with 0 or 1."""

import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from verifybag._cli.start import GATES, run_gate
from verifybag._cli.terminal import emit

_INTERRUPTED = 130


def exit_code(arguments: Sequence[str]) -> int:
    try:
        return _run(arguments)
    except SystemExit:  # click's answer to a closed pipe under --help
        return 0
    except (KeyboardInterrupt, Exception) as error:
        return _explain(arguments, error)


def _run(arguments: Sequence[str]) -> int:
    """A gate with no option has nothing to parse, so it does not wait for the parser to load."""
    name, *files = arguments or [""]
    if name in GATES and files and not any(file.startswith("-") for file in files):
        try:
            return run_gate(name, files, timeout=None)
        except KeyboardInterrupt:
            emit("\n", sys.stderr)  # as click does, to leave the line that shows ^C
            raise
    from verifybag._cli.commands import verifybag

    return int(verifybag.main(list(arguments), "verifybag", standalone_mode=False) or 0)


def _explain(arguments: Sequence[str], error: BaseException) -> int:
    import click

    if isinstance(error, KeyboardInterrupt | click.Abort):
        _fail(arguments, "unknown", "interrupted")
        return _INTERRUPTED
    if not isinstance(error, click.ClickException):
        return _fail(arguments, "unknown", f"a bug in verifybag; please report it: {error!r}")
    if _wants_json(arguments):
        return _fail(arguments, "error", error.format_message())
    error.show()
    return 2


def _wants_json(arguments: Sequence[str]) -> bool:
    return "--format=json" in arguments or ("--format", "json") in pairwise(arguments)


def _pipes_its_file(arguments: Sequence[str]) -> bool:
    from verifybag._commands.writing import is_standard_output

    names = [name for option, name in pairwise(arguments) if option in ("-o", "--output")]
    names += [a.removeprefix(o) for a in arguments for o in ("-o", "--output=") if a.startswith(o)]
    return any(map(is_standard_output, filter(None, names)))


def _fail(arguments: Sequence[str], verdict: str, summary: str) -> int:
    import click

    from verifybag._cli.commands import verifybag
    from verifybag._core.results import Result, Verdict
    from verifybag._report.data import json_report
    from verifybag._report.words import printable

    command = arguments[0] if arguments and arguments[0] in verifybag.commands else ""
    if _wants_json(arguments):
        stream = sys.stderr if _pipes_its_file(arguments) else sys.stdout
        with suppress(click.ClickException):
            emit(json_report(Result(command, Verdict(verdict), summary)), stream)
    else:
        emit(f"{verdict}: {printable(summary)}\n", sys.stderr)
    return Verdict(verdict).exit_code
