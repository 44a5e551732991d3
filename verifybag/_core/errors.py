"""Source locations and the exceptions that verifybag raises."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Location:
    """A place in a file. Lines and columns count from 1."""

    file: str
    line: int = 1
    column: int = 1

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"


class VerifybagError(Exception):
    """The base of every exception that verifybag raises on purpose."""

    def __init__(self, message: str, location: Location | None = None) -> None:
        super().__init__(message, location)
        self.message = message
        self.location = location

    def __str__(self) -> str:
        return f"{self.location}: {self.message}" if self.location else self.message


class InputError(VerifybagError):
    """A file or an option is wrong."""

    others: tuple["InputError", ...] = ()
    """The further mistakes in the same file."""
    has_more: bool = False
    """The file has still more, past the limit of those that are reported."""


class UnsupportedError(InputError):
    """A file uses PDDL that verifybag does not handle."""


class LimitError(VerifybagError):
    """Time or a size limit ran out. The public functions turn this into the verdict `unknown`."""


def quoted(name: str) -> str:
    """A user's word, set off for a message and cut to a length that a person can read."""
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in name[:160])
    return f"`{shown}...`" if len(name) > 160 else f"`{shown}`"


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message that offers the likely name, or nothing if none is close."""
    import difflib

    name = name[:200]
    near = [word for word in known if abs(len(word) - len(name)) <= 4][:20_000]
    same = [word for word in near if word.lower() == name.lower()]
    close = same or difflib.get_close_matches(name, near, n=1, cutoff=0.5 if len(name) < 3 else 0.6)
    return f"; did you mean {quoted(close[0])}?" if close else ""


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    """`a, b and c`."""
    *first, last = list(words) or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last


def counted(number: int, noun: str) -> str:
    """`1 key`, `2 chests`."""
    if number == 1:
        return f"1 {noun}"
    if noun == "child":
        plural = "children"
    elif noun.endswith(("s", "x", "z", "ch", "sh")):
        plural = noun + "es"
    elif noun.endswith("y") and noun[-2:-1] not in "aeiou":
        plural = noun[:-1] + "ies"
    else:
        plural = noun + "s"
    return f"{number:,} {plural}"
