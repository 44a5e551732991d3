"""The stated limits, and the clock that long computations look at."""

import ctypes
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from verifybag._core.errors import LimitError

MAX_FILE_BYTES = 32 * 2**20
MAX_MISTAKES = 20
MAX_NESTING = 100
MAX_TYPES = 1_000
MAX_PARAMETERS = 64
MAX_VARIANTS = 256
MAX_GOAL_INSTANCES = 1_000_000
MAX_GOAL_RULES = 10_000
MAX_COUNTERS = 50_000
MAX_BOOLEANS = 200_000
MAX_ACTIONS = 500_000
MAX_JOIN_ROWS = 2_000_000
MAX_STATES = 1_000_000
MAX_STATE_BYTES = 2**30
MAX_POLICY_NODES = 50_000
MAX_RUN_STEPS = 10_000_000
MAX_SAMPLE_OBJECTS = 1_000_000
MAX_QUERY_SECONDS = 60.0

_GRACE_SECONDS = 0.2

_T = TypeVar("_T")


def state_budget(bytes_each: int) -> int:
    """How many states a search may store, given what one takes beyond its bookkeeping."""
    return min(MAX_STATES, MAX_STATE_BYTES // (400 + bytes_each))


class _Clock:
    def __init__(self, seconds: float | None, listener: Callable[[str], None] | None) -> None:
        self.seconds, self.listener = seconds, listener
        self.started, self.stage = time.monotonic(), "starting"


_clock: ContextVar[_Clock | None] = ContextVar("clock", default=None)


@contextmanager
def time_limit(seconds: float | None, listener: Callable[[str], None] | None) -> Iterator[None]:
    """Within the block, `checkpoint` raises once time is up, and `listener` hears each stage."""
    token = _clock.set(_Clock(seconds, listener))
    try:
        yield
    finally:
        _clock.reset(token)


def seconds_left() -> float:
    clock = _clock.get()
    if clock is None or clock.seconds is None:
        return float("inf")
    return clock.started + clock.seconds - time.monotonic()


def checkpoint(stage: str | None = None) -> None:
    """Note what is being done, and stop if time is up."""
    clock = _clock.get()
    if clock is None:
        return
    if stage is not None:
        clock.stage = stage
        if clock.listener:
            clock.listener(stage)
    if clock.seconds is not None and seconds_left() <= 0:
        raise LimitError(f"timed out after {clock.seconds:g} s while {clock.stage}")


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


def timed(items: Iterable[_T]) -> Iterator[_T]:
    """The items, with a look at the clock every so often."""
    for number, item in enumerate(items):
        if not number % 1024:
            checkpoint()
        yield item


def within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"more than {limit:,} {what}, which is the limit")
