"""The command line: a thin shell over the API. Here is what concerns the process as a whole."""

import gc
import sys
from collections.abc import Sequence
from typing import NoReturn


def main() -> NoReturn:
    gc.set_threshold(100_000, 50, 50)  # imports and large tasks make many objects and no garbage
    sys.exit(run(sys.argv[1:]))


def run(arguments: Sequence[str]) -> int:
    """Returns the exit code."""
    from verifybag._cli.shell import exit_code

    return exit_code(arguments)
