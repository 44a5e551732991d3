"""Pieces of HTML. `code`, `prose` and `items` take text, and escape it; the rest take HTML."""

import re
from collections.abc import Iterable, Sequence

from verifybag._core.errors import counted
from verifybag._report.drawings import escape

_OPEN_ROWS = 14
_MAX_ROWS = 2000
_SHORT = 24
_UNBROKEN = ' class="short"'


def folded(noun: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    title = counted(len(rows), noun)
    if len(rows) > _MAX_ROWS:
        title += f", the first {_MAX_ROWS:,} shown"
    return details(title, table(heads, rows[:_MAX_ROWS]), len(rows) <= _OPEN_ROWS)


def details(title: str, body: str, shown: bool = False) -> str:
    return f"<details{' open' * shown}><summary>{title}</summary>{body}</details>"


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{head}</th>" for head in heads)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<div class="scroll"><table><tr>{head}</tr>\n{body}</table></div>'


def code(text: str) -> str:
    """A short name is never broken, however narrow its column would be."""
    return f"<code{_UNBROKEN * (len(text) <= _SHORT)}>{escape(text)}</code>"


def prose(text: str) -> str:
    return re.sub(r"`([^`]*)`", r"<code>\1</code>", escape(text))


def items(lines: Iterable[str]) -> str:
    return "".join(f"<li>{prose(line)}</li>" for line in lines)
