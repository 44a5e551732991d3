"""The `:functions` section."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from verifybag._core.errors import InputError, quoted
from verifybag._pddl.model import Types
from verifybag._pddl.read.declarations import Signature, typed_variables
from verifybag._pddl.read.syntax import Document, Form

TOTAL_COST = "total-cost"
_NUMBERS = ("number", "int", "integer", "float", "real")


@dataclass(frozen=True)
class Functions:
    """The functions that a file may name.

    Action costs are not looked at, so a mistake in the section counts only once a number is.
    """

    numeric: Mapping[str, Signature] = field(default_factory=dict)
    of_objects: frozenset[str] = frozenset()
    held_back: list[InputError] = field(default_factory=list)
    read: set[str] = field(default_factory=set)
    """Those whose value some expression has asked for so far."""

    def signature(self, name: str) -> Signature | None:
        """`total-cost` need not be declared."""
        return self.numeric.get(name, () if name == TOTAL_COST else None)

    def report_mistakes(self, document: Document) -> None:
        while self.held_back:
            document.mistakes.add(self.held_back.pop(0))
            document.mistakes.excuse("function")


def read_functions(document: Document, sections: Sequence[Form], types: Types) -> Functions:
    numeric: dict[str, Signature] = {}
    of_objects: set[str] = set()
    with document.mistakes.held_back() as mistakes:
        for section in sections:
            for form, kind in _declarations(document, section):
                with document.mistakes:
                    name = document.name_at(form, 0, "the function's name")
                    if kind != "number" and (kind in types or kind not in _NUMBERS):
                        of_objects.add(name)
                    else:
                        _declare(document, form, types, numeric)
    return Functions(numeric, frozenset(of_objects), mistakes)


def _declare(document: Document, form: Form, types: Types, known: dict[str, Signature]) -> None:
    signature = tuple(below for _, _, below in typed_variables(document, form, 1, types))
    if known.setdefault(form.head, signature) != signature:
        message = f"the function {quoted(form.head)} is declared twice, with other arguments"
        raise document.error(message, form)


def _declarations(document: Document, section: Form) -> list[tuple[Form, str]]:
    """Each function of `(f) (g) - number (h)`, with the type of its value."""
    found: list[tuple[Form, str]] = []
    waiting: list[Form] = []
    items = iter(enumerate(section[1:], 1))
    for index, item in items:
        if isinstance(item, Form):
            waiting.append(item)
        elif item.startswith("-"):
            kind = item[1:] or next(items, (0, "number"))[1]
            found += ((form, kind if isinstance(kind, str) else kind.head) for form in waiting)
            waiting.clear()
        else:
            document.mistakes.add(document.expected("a function such as (f ?x)", section, index))
    return found + [(form, "number") for form in waiting]
