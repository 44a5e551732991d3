"""Pins, as a comment or an option spells them."""

from dataclasses import replace

from verifybag._core.errors import InputError, Location, quoted
from verifybag._core.files import Source
from verifybag._pddl.model import Pin
from verifybag._pddl.read.syntax import Document, Form

PIN_KINDS = ("bag", "mutex", "at-most-one")


def read_pins(kind: str, text: str, location: Location) -> list[Pin]:
    """The pins of one comment, in which `text` follows `kind`."""
    if kind != "bag":
        return [group_pin(kind, text, location)]
    if not _words(text):
        raise InputError("the pin `bag` names no type", location)
    return [Pin("bag", name, (), location) for name in _words(text)]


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
