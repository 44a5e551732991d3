"""Pins: the `; verifybag:` comments of a domain, and the options that say the same."""

import re
from collections.abc import Iterator
from dataclasses import replace

from verifybag._errors import InputError, Location, quoted, suggestion
from verifybag._files import Source
from verifybag._pddl.model import Pin
from verifybag._pddl.syntax import Document, Form

_KINDS = ("bag", "mutex", "at-most-one")
_COMMENT = re.compile(r";[; \t]*([^\n;]*)")  # each `;` starts one, so a line may hold several pins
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
        kind, body = re.split(r"\s|(?=\()|$", rest, maxsplit=1)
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
    """Read `TYPE: PRED PRED`, in which commas may stand for spaces; or `(?x - TYPE) ATOM ATOM`."""
    if text.lstrip().startswith("("):
        return _long_pin(kind, text, location)
    name, _, rest = text.lower().partition(":")
    if len(name.split()) != 1 or not _words(rest):
        raise InputError(f"a {kind} pin reads TYPE:PRED,PRED, not {quoted(text.strip())}", location)
    return Pin(kind, name.strip(), tuple(dict.fromkeys(_words(rest))), location)


def _long_pin(kind: str, text: str, location: Location | None) -> Pin:
    if any(mark in text for mark in ";\n"):
        raise InputError(f"a {kind} pin is one line, with no `;`", location)
    try:
        document = Document(Source("", f"(define (pin pin) {text})"), "pin")
        return replace(read_group(document, document.root, 2, kind), location=location)
    except InputError as error:
        shape = f"a {kind} pin reads (?x - TYPE) (PRED ?x *) (PRED ?x)"
        raise InputError(f"{error.message}; {shape}", location) from None


def read_group(document: Document, form: Form, start: int, kind: str) -> Pin:
    """The parameters and atoms of a group, which are the items of the form from `start` on."""
    declared = document.form_at(form, start, "the parameters")
    parameters = tuple((name, types) for _, name, _, types in document.typed_list(declared, 0, "?"))
    atoms = []
    for index in range(start + 1, max(len(form), start + 2)):
        atom = document.form_at(form, index, "an atom")
        words = tuple(item for item in atom if isinstance(item, str))
        if not words or len(words) < len(atom):
            raise document.expected("an atom", form, index)
        atoms.append(words)
    return Pin(kind, "", (), document.locate(form), parameters, tuple(dict.fromkeys(atoms)))


def _words(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _resembles_our_name(word: str) -> bool:
    if len(set(word) & set("verifybag")) < 7:
        return False
    import difflib

    return difflib.SequenceMatcher(None, word, "verifybag").ratio() > 0.8
