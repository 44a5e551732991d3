"""What a long run says on standard error while it works."""

import shutil
import sys
import threading
import time
from contextlib import suppress
from typing import Self

from verifybag._cli.terminal import emit, is_terminal
from verifybag._report.words import printable

_SECONDS_BETWEEN_UPDATES = 0.2
_SECONDS_BEFORE_REMINDER = 30


class Progress:
    """On a terminal, a line that shows the time and the stage, and is wiped at the end.

    With `remind`, a run that grows long says so once, terminal or not.
    """

    def __init__(self, remind: bool) -> None:
        self._remind, self._draws, self._drawn = remind, is_terminal(sys.stderr), False
        self._stage, self._started = "starting", time.monotonic()
        self._done = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        if self._draws or self._remind:
            with suppress(RuntimeError):  # no thread to be had: the run goes on in silence
                self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self._watcher.is_alive():
            self._watcher.join()

    def enter_stage(self, stage: str) -> None:
        self._stage = stage

    def _watch(self) -> None:
        while not self._done.wait(_SECONDS_BETWEEN_UPDATES):
            self._look()
        self._wipe()

    def _look(self) -> None:
        overdue = time.monotonic() - self._started >= _SECONDS_BEFORE_REMINDER
        seconds, stage = f"{time.monotonic() - self._started:.0f} s", printable(self._stage)
        if self._remind and overdue:
            self._remind = False
            self._wipe()
            advice = "Ctrl-C stops it, and `--timeout SECONDS` sets a limit"
            emit(f"note: still {stage} after {seconds}; {advice}\n", sys.stderr)
        if self._draws:
            emit("\r" + f"{seconds}  {stage}"[: _width()].ljust(_width()), sys.stderr)
            self._drawn = True

    def _wipe(self) -> None:
        if self._drawn:
            emit(f"\r{' ' * _width()}\r", sys.stderr)


def _width() -> int:
    return shutil.get_terminal_size().columns - 1
