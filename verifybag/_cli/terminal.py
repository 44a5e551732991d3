"""Manners towards terminals and pipes."""

import os
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

import click

_SECONDS_BETWEEN_UPDATES = 0.2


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
            raise click.ClickException(f"cannot write the output: {error.strerror}") from None


def wants_colour(stream: TextIO) -> bool:
    return _is_terminal(stream) and not os.environ.get("NO_COLOR")


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """On a terminal, a line that shows the time and the stage, and is wiped at the end."""
    if not _is_terminal(sys.stderr):
        yield None
        return
    import threading

    from verifybag._report.words import printable

    started, stages, done = time.monotonic(), ["starting"], threading.Event()

    def draw() -> None:
        drawn = False
        while not done.wait(_SECONDS_BETWEEN_UPDATES):
            line = f"{time.monotonic() - started:.0f} s  {printable(stages[0])}"
            emit("\r" + line[: _width()].ljust(_width()), sys.stderr)
            drawn = True
        if drawn:
            emit(f"\r{' ' * _width()}\r", sys.stderr)

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield lambda stage: stages.__setitem__(0, stage)
    finally:
        done.set()
        thread.join()


def _width() -> int:
    return shutil.get_terminal_size().columns - 1
