"""The `; verifybag:` comments of a file: pins, and the warnings that its author allows."""

import re
from collections.abc import Iterator, Sequence

from verifybag._errors import InputError, Location, quoted, suggestion
from verifybag._files import Source
from verifybag._pddl.model import Allowance, Pin
from verifybag._pddl.read.pins import PIN_KINDS, read_pins
from verifybag._pddl.read.syntax import Document, Form

WARNING_RULES = (
    "forgotten-delete",
    "cancelled-effect",
    "one-object-twice",
    "dead-action",
    "odd-start",
    "impossible-goal",
    "atomic",
    "coverage",
    "reading",
)

_KINDS = (*PIN_KINDS, "allow")
_MEANT_FOR_US = (*PIN_KINDS, *(f"allow {rule}" for rule in WARNING_RULES))
_COMMENT = re.compile(r";[; \t]*([^\n;]*)")  # each `;` starts one, so a line may hold several
_OPENING = re.compile(r"(verify[ _-]?bag|[a-z]{7,11})\b[ \t]*(:?)[ \t]*(.*)")


def read_comments(
    source: Source, document: Document, actions: Sequence[Form] = ()
) -> tuple[tuple[Pin, ...], tuple[Allowance, ...]]:
    """`source` is the document's text with its comments still in."""
    pins: list[Pin] = []
    allowances: list[Allowance] = []
    for comment in _COMMENT.finditer(source.text):
        with document.mistakes:
            if not (found := _directive(source, comment)):
                continue
            kind, body, place = found
            if kind == "allow":
                span = _action_at(place, document, actions)
                allowances += (Allowance(rule, source.name, span) for rule in _rules(body, place))
            else:
                pins += read_pins(kind, body, place)
    return tuple(pins), tuple(allowances)


def _directive(source: Source, comment: re.Match[str]) -> tuple[str, str, Location] | None:
    """A comment that looks like ours and is not is an error: it must not pass unchecked."""
    opening = _OPENING.match(comment[1].lower())
    if not opening or not _resembles_our_name(opening[1]):
        return None
    word, colon, rest = opening.groups()
    if not colon and not rest.startswith(_MEANT_FOR_US):
        return None
    location = source.at(comment.start())
    if word != "verifybag" or not colon:
        raise InputError("mistyped pin: a pin starts with `; verifybag:`", location)
    kind, body = re.split(r"\s|(?=\()|$", rest, maxsplit=1)
    if kind not in _KINDS:
        hint = suggestion(kind, _KINDS) or f"; use {', '.join(_KINDS)}"
        raise InputError(f"unknown pin {quoted(kind)}{hint}", location)
    return kind, body, location


def _rules(text: str, location: Location) -> Iterator[str]:
    choice = f"; the warnings are {', '.join(WARNING_RULES)}"
    if not (names := text.replace(",", " ").split()):
        raise InputError(f"`allow` names no rule{choice}", location)
    for name in names:
        if name not in WARNING_RULES:
            hint = suggestion(name, WARNING_RULES) or choice
            raise InputError(f"unknown rule {quoted(name)} after `allow`{hint}", location)
        yield name


def _action_at(
    comment: Location, document: Document, actions: Sequence[Form]
) -> tuple[Location, Location] | None:
    """The start and the end of the last action that stands on the comment's line."""
    spans = ((document.locate(a), document.locate(a, len(a))) for a in reversed(actions))
    return next((span for span in spans if span[0].line <= comment.line <= span[1].line), None)


def _resembles_our_name(word: str) -> bool:
    if len(set(word) & set("verifybag")) < 7:
        return False
    import difflib

    return difflib.SequenceMatcher(None, word, "verifybag").ratio() > 0.8
