"""Reading on after a mistake, so that one run reports all of a file's."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress

from verifybag._core.errors import InputError, LimitError, UnsupportedError
from verifybag._core.limits import MAX_MISTAKES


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

    def __bool__(self) -> bool:
        return bool(self._found)

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> bool:
        if isinstance(error, InputError):
            self.add(error)
        return bool(self._found) and isinstance(error, InputError | ExplainedError)

    def add(self, error: InputError) -> None:
        if len(self._found) == MAX_MISTAKES:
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
    def held_back(self) -> Iterator[list[InputError]]:
        """The mistakes of this block go to a list of their own, and excuse nothing outside it."""
        outer = self._found, self._excused
        self._found, self._excused = [], set(self._excused)
        try:
            with suppress(_TooManyError):
                yield self._found
        finally:
            self._found, self._excused = outer

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """At its end, raises the first mistake, which carries the others.

        What is not supported comes first: the rest may be right in the file's own dialect.
        """
        has_more = False
        try:
            with self:
                yield
        except _TooManyError:
            has_more = True
        except LimitError:
            if not self._found:
                raise
        if self._found:
            first, *others = sorted(self._found, key=lambda e: not isinstance(e, UnsupportedError))
            first.others, first.has_more = tuple(others), has_more
            raise first
