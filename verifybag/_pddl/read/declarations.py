"""Types and objects, as both domains and problems name them."""

from collections.abc import Collection, Mapping, Sequence

from verifybag._core.errors import quoted, suggestion
from verifybag._core.limits import MAX_PARAMETERS
from verifybag._pddl.model import BOTH, ROOT_TYPE, Aside, Types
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
) -> tuple[dict[str, str], list[Aside]]:
    """The type of each constant and object, and those that are declared with several.

    One whose type is in doubt is left out, and excused.
    """
    objects = dict(constants)
    seen: set[tuple[str, str | None]] = set()
    several: dict[str, Aside] = {}
    doubtful = []
    for section in sections:
        with document.mistakes.declaring("object"):
            for index, name, at, names in document.typed_list(section, 1):
                kind = _type_of_object(document, types, names, section, at)
                clashes = kind is not None and objects.setdefault(name, kind) != kind
                if (name, kind) in seen:
                    document.report(f"the object {quoted(name)} is declared twice", section, index)
                elif kind and clashes and name not in constants:
                    objects[name], clashes = _both(types, objects[name], kind), False
                    several[name] = Aside("two types", name, document.locate(section, index))
                elif clashes:
                    message = f"{quoted(name)} is declared twice: it is a constant of another type"
                    document.report(message, section, index)
                seen.add((name, kind))
                if clashes or kind is None:
                    doubtful.append(name)
    for name in doubtful:
        objects.pop(name, None)
        document.mistakes.excuse("object", name)
    return objects, list(several.values())


def _both(types: Types, known: str, new: str) -> str:
    """The narrower type; or else `a+b`, a subtype of both."""
    kinds = {*known.split(BOTH), new}
    return BOTH.join(sorted(kind for kind in kinds if types[kind] & kinds == {kind}))


def with_common_subtypes(types: Types, kinds: Collection[str]) -> Types:
    """With each `a+b` that is among the types of some objects."""
    if not (new := {kind: kind.split(BOTH) for kind in sorted(kinds) if kind not in types}):
        return types
    wider = {
        name: below.union(kind for kind, parents in new.items() if not below.isdisjoint(parents))
        for name, below in types.items()
    }
    return wider | {kind: frozenset([kind]) for kind in new}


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
