"""Recording what the searches return in each scenario, and running it again with that damaged."""

import inspect
import pkgutil
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import wraps
from itertools import chain, count, islice
from random import Random
from unittest.mock import patch

from benchmarks.verdicts import SCENARIOS, Scenario, modules
from tests import damage
from verifybag import Result

SEARCH = "verifybag._search."
MODULES = modules()
CALLS_KEPT = 4


class Yielded(list):
    """The items that the caller took from an iterator."""


@contextmanager
def intercepted(entry, change):
    """What the entry point returns to a caller outside the searches goes through `change`."""
    module, _, name = entry.partition(":")
    original = pkgutil.resolve_name(f"{SEARCH}{module}:{name}")

    @wraps(original)
    def wrapper(*arguments, **keywords):
        result = original(*arguments, **keywords)
        is_internal = sys._getframe(1).f_globals["__name__"].startswith(SEARCH)
        return result if is_internal else change(result)

    with ExitStack() as stack:
        if "." in name:
            owner, _, method = name.partition(".")
            holder = pkgutil.resolve_name(f"{SEARCH}{module}:{owner}")
            stack.enter_context(patch.object(holder, method, wrapper))
        for holder in MODULES:
            for alias in [key for key, value in vars(holder).items() if value is original]:
                stack.enter_context(patch.object(holder, alias, wrapper))
        yield


@dataclass
class Recording:
    """An undamaged run."""

    scenario: Scenario
    result: Result = None
    seconds: float = 0
    returned: dict = field(default_factory=lambda: defaultdict(list))
    """For each entry point, the result of each call."""


def record(entries):
    recordings = []

    def noting(entry):
        def note(result):
            if not isinstance(result, Iterator):
                recordings[-1].returned[entry].append(result)
                return result
            recordings[-1].returned[entry].append(taken := Yielded())
            return (taken.append(item) or item for item in result)

        return note

    with ExitStack() as stack:
        for entry in entries:
            stack.enter_context(intercepted(entry, noting(entry)))
        for scenario in SCENARIOS:
            recordings.append(recording := Recording(scenario))
            started = time.process_time()
            recording.result = scenario.run()
            recording.seconds = time.process_time() - started
    return recordings


@dataclass(frozen=True)
class Sabotage:
    """One place in the result of one call, and what to put there."""

    entry: str
    recording: Recording
    call: int
    path: tuple
    kind: str
    new: object

    def __str__(self):
        where = f"call {self.call} of {self.entry}, at {list(self.path)}"
        return f"`{self.recording.scenario.name}`: {where}: {self.kind} ({self.new!r:.200})"

    def run(self):
        """Damage to a whole result lasts for the later calls, so that a retry cannot mend it."""
        calls = count()

        def change(result):
            call = next(calls)
            if call < self.call or (call > self.call and self.path):
                return result
            if not isinstance(result, Iterator):
                return damage.replaced(result, self.path, self.new)
            taken = Yielded(islice(result, len(self.recording.returned[self.entry][self.call])))
            damaged = damage.replaced(taken, self.path, self.new)
            return chain(damaged, result if damaged else ())

        with intercepted(self.entry, change):
            return self.recording.scenario.run(timeout=0.4 + 6 * self.recording.seconds)


def sabotages(entry, recordings, rounds):
    """For each shape of place, kind of damage and true verdict, `rounds` scenarios that have them.

    Those at the top of a result come first, and the rest in random order.
    """
    random = Random(entry)
    alike = defaultdict(list)
    for sabotage in _every_sabotage(entry, recordings, random):
        truth = sabotage.recording.scenario.truth
        alike[damage.shape(sabotage.path), sabotage.kind, truth.exit_code].append(sabotage)
    chosen = [s for group in alike.values() for s in random.sample(group, min(rounds, len(group)))]
    random.shuffle(chosen)
    return sorted(chosen, key=lambda sabotage: bool(sabotage.path))


def _every_sabotage(entry, recordings, random):
    spots = [
        (recording, call, path, value)
        for recording in recordings
        for call, result in enumerate(recording.returned.get(entry, ())[:CALLS_KEPT])
        for path, value in damage.places(result)
    ]
    seen = defaultdict(list)
    for recording, _, path, value in spots:
        seen[damage.shape(path)].append((recording, value))
    function = pkgutil.resolve_name(SEARCH + entry)
    may_be_none = str(inspect.signature(function).return_annotation).endswith("| None")
    for recording, call, path, value in spots:
        options = list(damage.damages(value, random))
        if may_be_none and not path:
            options.append(("none", None))
        for other, new in random.choices(seen[damage.shape(path)], k=3):
            if type(new) is type(value) or not isinstance(path[-1] if path else "", int):
                is_own = other.scenario.inputs == recording.scenario.inputs
                options.append(("from this task" if is_own else "from another task", new))
            elif len(path) == 1 and isinstance(recording.returned[entry][call], Yielded):
                options.append(("another kind of guess", new))
        for kind, new in options:
            if new != value:
                yield Sabotage(entry, recording, call, path, kind, new)
