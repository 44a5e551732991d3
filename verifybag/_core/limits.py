"""The stated limits, and the clock that long computations look at."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from verifybag._core.errors import LimitError

MAX_FILE_BYTES = 32 * 2**20
MAX_MISTAKES = 20
MAX_NESTING = 100
MAX_TYPES = 1_000
MAX_PARAMETERS = 64
MAX_ORDERED_RULES = 200
MAX_RULE_STEPS = 40
MAX_CONDITION_DEPTH = 30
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


def timed(items: Iterable[_T]) -> Iterator[_T]:
    """The items, with a look at the clock every so often."""
    for number, item in enumerate(items):
        if not number % 1024:
            checkpoint()
        yield item


def within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise LimitError(f"more than {limit:,} {what}, which is the limit")
