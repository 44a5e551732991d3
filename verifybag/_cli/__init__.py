"""The command line: a thin shell over the API. Here is what concerns the process as a whole."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn


def main() -> NoReturn:
    gc.set_threshold(100_000, 50, 50)  # imports and large tasks make many objects and no garbage
    codes: list[int] = []
    atexit.register(_leave, codes)  # registered before those of our libraries, so it runs after
    codes.append(run(sys.argv[1:]))
    sys.exit(codes[0])


def run(arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    from verifybag._cli.shell import exit_code

    return exit_code(arguments)


def _leave(codes: Sequence[int]) -> None:
    """End without freeing each object in turn, which can take longer than the work did."""
    try:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
    except (OSError, ValueError):
        return  # Python's own ending deals with it
    if codes:
        os._exit(codes[0])
