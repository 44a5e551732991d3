"""Pins: the `; verifybag:` comments of a domain, and the options that say the same."""

import re
from collections.abc import Iterator

from verifybag._errors import InputError, Location, quoted, suggestion
from verifybag._files import Source
from verifybag._pddl.model import Pin

_KINDS = ("bag", "mutex", "at-most-one")
_COMMENT = re.compile(r";[; \t]*([^\n]*)")
_OPENING = re.compile(r"(verify[ _-]?bag|[a-z]{7,11})\b[ \t]*(:?)[ \t]*(.*)")


def read_pins(source: Source) -> Iterator[Pin]:
    """A comment that looks like a pin and is not one is an error: it must not pass unchecked."""
    for comment in _COMMENT.finditer(source.text):
        opening = _OPENING.match(comment[1].lower())
        if not opening or not _resembles_our_name(opening[1]):
            continue
        word, colon, rest = opening.groups()
        if not colon and not rest.startswith(_KINDS):
            continue
        location = source.at(comment.start())
        if word != "verifybag" or not colon:
            raise InputError("mistyped pin: a pin starts with `; verifybag:`", location)
        kind, body = re.split(r"\s|$", rest.partition(";")[0], maxsplit=1)
        if kind not in _KINDS:
            hint = suggestion(kind, _KINDS) or f"; use {', '.join(_KINDS)}"
            raise InputError(f"unknown pin {quoted(kind)}{hint}", location)
        if kind != "bag":
            yield group_pin(kind, body, location)
        elif not _words(body):
            raise InputError("the pin `bag` names no type", location)
        else:
            yield from (Pin("bag", name, (), location) for name in _words(body))


def group_pin(kind: str, text: str, location: Location | None = None) -> Pin:
    """Read `TYPE: PRED PRED`; commas may stand for the spaces."""
    name, _, rest = text.lower().partition(":")
    if len(name.split()) != 1 or not _words(rest):
        raise InputError(f"a {kind} pin reads TYPE:PRED,PRED, not {quoted(text.strip())}", location)
    return Pin(kind, name.strip(), tuple(dict.fromkeys(_words(rest))), location)


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _resembles_our_name(word: str) -> bool:
    if len(set(word) & set("verifybag")) < 7:
        return False
    import difflib

    return difflib.SequenceMatcher(None, word, "verifybag").ratio() > 0.8
