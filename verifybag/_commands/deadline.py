"""Interrupting work that runs past the time limit."""

import ctypes
import threading
from collections.abc import Callable
from contextlib import suppress

from verifybag._core.limits import checkpoint, seconds_left

_GRACE_SECONDS = 0.2


class _Overdue(BaseException):
    """Not an `Exception`, so that no handler takes up half-done work and goes on."""


def run_to_deadline(work: Callable[[], object]) -> None:
    """Stop the work shortly after time is up, even in a loop that has no `checkpoint`.

    A second thread interrupts this one, as Ctrl-C would. Unlike a signal, that works in any
    thread and on any system.
    """
    if (seconds := seconds_left()) == float("inf"):
        work()
        return
    interrupt, ours = ctypes.pythonapi.PyThreadState_SetAsyncExc, threading.get_ident()
    left, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        pause = min(max(seconds, 0) + _GRACE_SECONDS, threading.TIMEOUT_MAX)
        while not left.wait(pause):
            with lock:
                if not left.is_set():
                    interrupt(ctypes.c_ulong(ours), ctypes.py_object(_Overdue))
            pause = _GRACE_SECONDS

    try:
        try:
            with suppress(RuntimeError):  # no thread to be had: the checkpoints remain
                threading.Thread(target=watch, daemon=True).start()
            work()
        finally:
            with lock:
                left.set()
    except (_Overdue, ctypes.ArgumentError):  # within a call to Z3, the first becomes the second
        left.set()
        checkpoint()
        raise
