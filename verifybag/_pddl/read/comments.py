"""The `; verifybag:` comments of a file: pins, and the warnings that its author allows."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from verifybag._core.errors import InputError, Location, quoted, suggestion
from verifybag._core.files import Source
from verifybag._core.limits import timed
from verifybag._core.rules import WARNING_RULES
from verifybag._pddl.model import Allowance, Pin
from verifybag._pddl.read.pins import PIN_KINDS, read_pins
from verifybag._pddl.read.syntax import Document, Form

_KINDS = (*PIN_KINDS, "allow", "no-overlap")
_LIKE_ALLOW = ("allow", "ignore", "disable", "suppress")
_COMMENT = re.compile(r";([^\n;]*)")  # each `;` starts one, so a line may hold several
_OPENING = re.compile(r"verifybag ?: ?(.*)")
_NAME = re.compile(r"\bverify[ _.-]?bag|[^\W_]{6,12}")
_KIND_AND_BODY = re.compile(r"[\W_]*(?:pin\b\W*)?(at.most.one|[\w-]+)[ :]*(.*)")
_WORD = re.compile(r"[\w-]+")
_PUNCTUATION = str.maketrans(
    dict.fromkeys("\uff1a\ufe55\ufe13\u2236\ua789\u02d0", ":")
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2015\u2212\uff0d", "-")
)


def read_comments(
    source: Source, document: Document, actions: Sequence[Form] = ()
) -> tuple[tuple[Pin, ...], tuple[Allowance, ...], Location | None]:
    """The last is the place of `no-overlap`. `source` is the text with its comments still in."""
    no_overlap = None
    pins: list[Pin] = []
    allowances: list[Allowance] = []
    for comment in _COMMENT.finditer(source.text):
        with document.mistakes:
            if not (found := _directive(source, comment, document)):
                continue
            kind, body, place = found
            if kind == "allow":
                span = _action_at(place, document, actions)
                allowances += (Allowance(rule, source.name, span) for rule in _rules(body, place))
            elif kind == "no-overlap":
                if body.strip():
                    raise InputError("`no-overlap` stands alone; a reason can follow a `;`", place)
                no_overlap = place
            else:
                pins += read_pins(kind, body, place)
    return tuple(pins), tuple(allowances), no_overlap


def _directive(
    source: Source, comment: re.Match[str], document: Document
) -> tuple[str, str, Location] | None:
    """A comment that looks like ours and is not is an error: it must not pass unchecked."""
    text = _as_it_looks(comment[1])
    opening = _OPENING.match(text)
    if not opening and not _is_meant_for_us(unicodedata.normalize("NFKC", text).lower(), document):
        return None
    location = source.at(comment.start())
    if not opening:
        raise InputError("mistyped pin: a pin starts with `; verifybag:`", location)
    kind, body = re.split(r"\s|(?=\()|$", opening[1], maxsplit=1)
    if kind not in _KINDS:
        hint = suggestion(kind, _KINDS) or f"; use {', '.join(_KINDS)}"
        raise InputError(f"unknown pin {quoted(kind)}{hint}", location)
    return kind, body, location


def _as_it_looks(text: str) -> str:
    """Pasted text has invisible characters, and odd spaces, colons and dashes. No name has any."""
    if not text.isascii():
        visible = (c for c in text if unicodedata.category(c) != "Cf")
        text = "".join(visible).translate(_PUNCTUATION)
    return " ".join(text.lower().split())


def _is_meant_for_us(text: str, document: Document) -> bool:
    """It opens with nearly our name and a colon; or has something like our name, and then a pin."""
    for name in timed(_NAME.finditer(text)):
        if len(set(name[0]) & set("verifybag")) < 6 or not _resembles(name[0], ["verifybag"], 0.75):
            continue
        rest = text[name.end() :]
        opens = not any(map(str.isalpha, text[: name.start()]))
        if opens and rest.lstrip().startswith(":") and _resembles(name[0], ["verifybag"], 0.81):
            return True
        if _reads_like_a_pin(rest, document):
            return True
    return False


def _reads_like_a_pin(text: str, document: Document) -> bool:
    """`mutex car at aboard` does, in a file that has cars; `mutex groups are below` does not."""
    if not (found := _KIND_AND_BODY.match(text)):
        return False
    kind, body = found.groups()
    words = _WORD.findall(body)
    if _resembles(kind, _LIKE_ALLOW):
        rules = words[:1] if kind == "allow" else words
        return bool(rules) and all(_resembles(word, list(WARNING_RULES)) for word in rules)
    if not words or not _resembles(kind, PIN_KINDS, 0.65):
        return False
    if re.match(r"\( ?[?)]", body) or words[0] in _WORD.findall(document.source.text):
        return True
    return kind in PIN_KINDS and (len(words) == 1 or bool(re.match(r"[\w-]+ ?:", body)))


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


def _resembles(word: str, known: Sequence[str], likeness: float = 0.8) -> bool:
    import difflib

    return bool(difflib.get_close_matches(word, known, 1, likeness))
