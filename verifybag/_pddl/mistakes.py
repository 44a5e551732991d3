"""Reading on after a mistake, so that one run reports all of a file's."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from verifybag._errors import InputError, LimitError
from verifybag._limits import MAX_MISTAKES


class ExplainedError(Exception):
    """Gives up a part of a file for a mistake that is already recorded."""


class _TooManyError(Exception):
    """Gives up the file."""


class Mistakes:
    """Under `with mistakes:`, an `InputError` is recorded, and reading goes on after the block.

    The whole reading stands under `gathered`, so nothing is ever made of a file with a mistake.
    """

    def __init__(self) -> None:
        self._found: list[InputError] = []
        self._excused: set[tuple[Hashable, str | None]] = set()

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, InputError):
            self.add(error)
        return bool(self._found) and isinstance(error, InputError | ExplainedError)

    def add(self, error: InputError) -> None:
        if len(self._found) == MAX_MISTAKES:
            self._found[0].has_more = True
            raise _TooManyError
        self._found.append(error)

    def excuse(self, kind: Hashable, name: str | None = None) -> None:
        """A broken declaration explains what is amiss with this name, or with all of its kind."""
        self._excused.add((kind, name))

    def is_new(self, kind: Hashable, name: str) -> bool:
        """Whether to complain of a name: only once, and not if it is excused."""
        new = self._excused.isdisjoint([(kind, name), (kind, None)])
        self.excuse(kind, name)
        return new

    @contextmanager
    def declaring(self, *kinds: Hashable, name: str | None = None) -> Iterator[None]:
        """As `with mistakes:`, for a block whose failure leaves names of these kinds undeclared."""
        try:
            yield
        except InputError as error:
            self.add(error)
            for kind in kinds:
                self.excuse(kind, name)

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """At its end, raises the first mistake, which carries the others."""
        try:
            with self:
                yield
        except _TooManyError:
            pass
        except LimitError:
            if not self._found:
                raise
        if self._found:
            first, *others = self._found
            first.others = tuple(others)
            raise first
