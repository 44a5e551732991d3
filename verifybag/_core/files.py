"""The one place where files are read and decoded."""

import codecs
from dataclasses import dataclass
from pathlib import Path

from verifybag._core.errors import InputError, Location, quoted
from verifybag._core.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A named text whose lines end in a line feed."""

    name: str
    text: str
    is_stretched: bool = False
    """It was put in lower case, which makes two characters of a dotted capital I."""

    def at(self, offset: int) -> Location:
        column = self.column(self.text.rfind("\n", 0, offset) + 1, offset)
        return Location(self.name, self.text.count("\n", 0, offset) + 1, column)

    def column(self, line_start: int, offset: int) -> int:
        added = self.text.count("i\u0307", line_start, offset) if self.is_stretched else 0
        return offset - line_start - added + 1

    def lowered(self) -> "Source":
        return Source(self.name, text := self.text.lower(), len(text) > len(self.text))


def from_text(name: str, text: str) -> Source:
    if len(text) > MAX_FILE_BYTES:
        raise _too_large(name)
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    source = Source(name, text.replace("\r", "\n").rstrip("\x1a\0"))
    if "\0" in source.text:
        raise InputError("this is not a text file", source.at(source.text.index("\0")))
    if not source.text.strip():
        raise InputError("the file is empty", Location(name))
    return source


def read(path: Path) -> Source:
    name = str(path)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the file: {error.strerror}", Location(name)) from None
    except ValueError:
        raise InputError(f"{quoted(name)} is not a file name") from None
    if len(data) > MAX_FILE_BYTES:
        raise _too_large(name)
    return from_text(name, _decode(data))


def _too_large(name: str) -> InputError:
    return InputError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB", Location(name))


def _decode(data: bytes) -> str:
    """UTF-16 or UTF-32 where the bytes show it; otherwise UTF-8, and failing that Windows-1252."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    match [byte == 0 for byte in data[:4]]:
        case [False, True, False, True]:
            return data.decode("utf-16-le", "replace")
        case [True, False, True, False]:
            return data.decode("utf-16-be", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")
