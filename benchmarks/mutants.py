"""A domain's text with one delete left out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Mutant:
    action: str
    delete: str
    text: str
    """Each line keeps its number."""
    lines: range
    """Those of the action."""


def without_comments(text: str) -> str:
    return re.sub(r";.*", "", text).lower()


def mutants_of(text: str) -> Iterator[Mutant]:
    """One for each `(not ...)` in an effect. The text must have no comments."""
    for action in re.finditer(r"\(\s*:action\s+([^\s(]+)", text):
        start, end = action.start(), end_of(text, action.start())
        lines = range(text.count("\n", 0, start) + 1, text.count("\n", 0, end) + 2)
        if effect := re.compile(r":effect\s*\(").search(text, start, end):
            for first, last in effect_literals(text, effect.end() - 1):
                if _head(text, first) != "not":
                    continue
                blank = "(and)" + "\n" * text.count("\n", first, last)
                delete = " ".join(text[first:last].split())
                yield Mutant(action[1], delete, text[:first] + blank + text[last:], lines)


def effect_literals(text: str, start: int) -> Iterator[tuple[int, int]]:
    """Where they stand in the effect that starts here. A `when`'s condition has none."""
    if (head := _head(text, start)) not in ("and", "when", "forall"):
        yield start, end_of(text, start)
    else:
        for part in list(parts_of(text, start))[head != "and" :]:
            yield from effect_literals(text, part)


def _head(text: str, start: int) -> str:
    return text[start + 1 :].replace("(", " ").replace(")", " ").split(maxsplit=1)[0]


def parts_of(text: str, start: int) -> Iterator[int]:
    end, place = end_of(text, start), start + 1
    while (place := text.find("(", place, end)) >= 0:
        yield place
        place = end_of(text, place)


def end_of(text: str, start: int) -> int:
    """Just past the parenthesis that closes the one at `start`."""
    depth = 0
    for found in re.compile(r"[()]").finditer(text, start):
        depth += 1 if found[0] == "(" else -1
        if not depth:
            return found.end()
    return len(text)
