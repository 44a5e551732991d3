"""Timing whole processes, and printing tables."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

FOLDER = click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path)


@dataclass(frozen=True)
class Measurement:
    seconds: float
    megabytes: int
    """The peak resident memory."""
    code: int
    output: str
    cpu_seconds: float

    @property
    def report(self) -> dict[str, Any]:
        """What verifybag printed with `--format json`."""
        return dict(json.loads(self.output)) if self.code >= 0 else {"verdict": "killed"}


def measure(command: Sequence[object], timeout: float, folder: Path | None = None) -> Measurement:
    def kill() -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)

    with tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        child = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=subprocess.DEVNULL,
            cwd=folder,
            start_new_session=True,
        )
        timer = threading.Timer(timeout, kill)
        timer.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        timer.cancel()
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        return Measurement(seconds, usage.ru_maxrss // 1024, child.returncode, output.read(), cpu)


def verifybag(*arguments: object, timeout: float = 60) -> Measurement:
    return measure(
        [sys.executable, "-m", "verifybag", *arguments, "--timeout", timeout], timeout + 10
    )


def tasks_in(folder: Path) -> list[tuple[Path, Path]]:
    """Each `domain.pddl` under the folder, with each other PDDL file beside it."""
    domains = sorted(folder.rglob("domain.pddl"))
    return [(d, p) for d in domains for p in sorted(d.parent.glob("*.pddl")) if p != d]


def plan_length(path: Path) -> int | None:
    return (
        sum(line.startswith("(") for line in path.read_text().splitlines())
        if path.exists()
        else None
    )


def print_table(heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    click.echo(f"| {' | '.join(heads)} |\n|{'---|' * len(heads)}")
    for row in rows:
        cells = (
            f"{c:.1f}" if isinstance(c, float) else f"{c:,}" if isinstance(c, int) else str(c)
            for c in row
        )
        click.echo(f"| {' | '.join(cells)} |")
    click.echo()
