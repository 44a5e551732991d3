"""Starting a command. What it needs is imported only now."""

from collections.abc import Sequence
from typing import Any

GATES = ("lint", "check")


def run_command(name: str, inputs: Sequence[str], **options: Any) -> int:
    """Returns the exit code. Options that the API does not have are about what is written."""
    from verifybag._cli.invocation import Invocation

    ours = {
        key: options.pop(key) for key in ("format", "output", "proofs", "pin") if key in options
    }
    return Invocation(name, **ours).run(inputs, **options)


def run_gate(name: str, files: Sequence[str], **options: Any) -> int:
    """A gate goes on past a bad file, and reports it with the rest."""
    return run_command(name, files, keep_going=True, **options)
