"""Pieces of HTML. `folded`, `details` and `table` take HTML; the rest take text, and escape it."""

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


def with_formulas(text: str) -> str:
    """Prose in which each formula is set apart, and those after a colon get a line of their own."""
    pieces, depth, start = [], 0, 0
    for bracket in re.finditer(r"[()]", text):
        if bracket[0] == "(" and not depth:
            pieces.append(text[start : bracket.start()])
            start = bracket.start()
        depth = max(0, depth + (1 if bracket[0] == "(" else -1))
        if not depth and len(pieces) % 2:
            pieces.append(text[start : bracket.end()])
            start = bracket.end()
    html = (
        f'<code class="formula">{escape(piece)}</code>'
        if number % 2
        else prose(piece) + "<br>" * piece.endswith(": ")
        for number, piece in enumerate(pieces)
    )
    return "".join(html) + prose(text[start:])


def items(lines: Iterable[str]) -> str:
    return "".join(f"<li>{prose(line)}</li>" for line in lines)
