"""Types and objects, as both domains and problems name them."""

from collections.abc import Mapping, Sequence

from verifybag._core.errors import quoted, suggestion
from verifybag._core.limits import MAX_PARAMETERS
from verifybag._pddl.model import ROOT_TYPE, Types
from verifybag._pddl.read.syntax import Document, Form

Signature = tuple[frozenset[str], ...]


def types_below(
    document: Document, types: Types, names: tuple[str, ...], form: Form, index: int | None
) -> frozenset[str] | None:
    """The types that `- t` or `- (either t u)` admits; None if one of them is undeclared."""
    missing = [name for name in names if name not in types]
    for name in missing:
        if document.mistakes.is_new("type", name):
            document.report(f"undeclared type {quoted(name)}{suggestion(name, types)}", form, index)
    if missing:
        return None
    if len(names) > 1:
        return frozenset().union(*(types[name] for name in names))
    return types[names[0] if names else ROOT_TYPE]


def typed_variables(
    document: Document, form: Form, start: int, types: Types
) -> list[tuple[int, str, frozenset[str]]]:
    """An undeclared type admits anything, so that it makes no use wrong."""
    entries = [
        (index, name, types_below(document, types, names, form, at) or frozenset(types))
        for index, name, at, names in document.typed_list(form, start, "?")
    ]
    if len(entries) > MAX_PARAMETERS:
        raise document.error(f"more parameters than the limit of {MAX_PARAMETERS}", form)
    return entries


def distinct_variables(
    document: Document, form: Form, start: int, types: Types
) -> dict[str, frozenset[str]]:
    variables: dict[str, frozenset[str]] = {}
    for index, name, below in typed_variables(document, form, start, types):
        if name in variables:
            raise document.error(f"the parameter {quoted(name)} is declared twice", form, index)
        variables[name] = below
    return variables


def read_objects(
    document: Document, sections: Sequence[Form], types: Types, constants: Mapping[str, str]
) -> dict[str, str]:
    """The type of each constant and object. One whose type is in doubt is left out, and excused."""
    objects = dict(constants)
    seen: set[str] = set()
    doubtful = []
    for section in sections:
        with document.mistakes.declaring("object"):
            for index, name, at, names in document.typed_list(section, 1):
                kind = _type_of_object(document, types, names, section, at)
                clashes = kind is not None and objects.setdefault(name, kind) != kind
                if name in seen:
                    document.report(f"the object {quoted(name)} is declared twice", section, index)
                elif clashes:
                    message = f"{quoted(name)} is declared twice: it is a constant of another type"
                    document.report(message, section, index)
                seen.add(name)
                if clashes or kind is None:
                    doubtful.append(name)
    for name in doubtful:
        objects.pop(name, None)
        document.mistakes.excuse("object", name)
    return objects


def _type_of_object(
    document: Document, types: Types, names: tuple[str, ...], form: Form, index: int | None
) -> str | None:
    if types_below(document, types, names, form, index) is None:
        return None
    if len(names) <= 1:
        return names[0] if names else ROOT_TYPE
    if document.mistakes.is_new("either", str(index)):
        document.report("an object has one type, not `either`", form, index)
    return None
