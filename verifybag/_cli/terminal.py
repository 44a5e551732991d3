"""Manners towards terminals and pipes."""

import os
import sys
from typing import TextIO


def emit(text: str, stream: TextIO | None) -> None:
    """Write UTF-8 whatever the locale. A reader that has gone away is no error; a full disk is."""
    if stream is None:
        return
    try:
        stream.flush()
        stream.buffer.write(text.encode("utf-8", "backslashreplace"))
        stream.buffer.flush()
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python fails again on exit
        if not isinstance(error, BrokenPipeError) and stream is not sys.stderr:
            import click

            raise click.ClickException(f"cannot write the output: {error.strerror}") from None


def wants_colour(stream: TextIO) -> bool:
    return is_terminal(stream) and not os.environ.get("NO_COLOR")


def is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"
