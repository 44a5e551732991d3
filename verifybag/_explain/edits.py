"""Turning a change to a task into edits of its text, which keep the author's layout."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from verifybag._core.errors import Location
from verifybag._core.files import Source
from verifybag._core.results import Change, Edit
from verifybag._pddl.read.syntax import Document, Form

_OF_A_PROBLEM = (":objects", ":init", ":goal", ":metric")


class Editor:
    """`sources` has the domain, and then the problem if there is one."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._sources = sources
        self._document = cache(lambda n: Document(sources[n], ("domain", "problem")[n]))

    def edits(self, changes: Iterable[Change | Edit]) -> tuple[Edit, ...] | None:
        """None if the text has no place for one of the changes."""
        edits: list[Edit] = []
        for change in _joined(changes):
            if not (found := [change] if isinstance(change, Edit) else self._edits(change)):
                return None
            edits += found
        return tuple(edits)

    def _edits(self, change: Change) -> list[Edit]:
        number = int(change.section in _OF_A_PROBLEM)
        if number >= len(self._sources):
            return []
        document = self._document(number)
        forms = [form for form in document.root if isinstance(form, Form)]
        if change.action:
            actions = (f for f in forms[1:] if f[1:2] == [change.action] and "action" in f.head)
            return _in_action(document, action, change) if (action := next(actions, None)) else []
        section = next((form for form in forms if form.head == change.section), None)
        if section is None:
            return [] if change.old else _new_section(document, forms, change)
        if change.old:
            return _replaced(document, section, change)
        if change.section == ":goal" and isinstance(goal := section[-1], Form):
            return _conjoined(document, goal, change.new)
        return [_appended(document, section, change.new)]


def edited(source: Source, edits: Iterable[Edit]) -> Source:
    """The source with those of the edits that are to it; the same object if none is."""
    if not (own := [edit for edit in edits if edit.start.file == source.name]):
        return source
    text, starts = source.text, [0]
    for line in text.split("\n"):
        starts.append(starts[-1] + len(line) + 1)

    def offset(place: Location) -> int:
        return starts[place.line - 1] + place.column - 1

    for edit in reversed(sorted(own, key=lambda edit: offset(edit.start))):  # noqa: C413
        text = text[: offset(edit.start)] + edit.text + text[offset(edit.end) :]
    return Source(source.name, text)


def _joined(changes: Iterable[Change | Edit]) -> Iterator[Change | Edit]:
    """All that is added to one section makes one change."""
    added: dict[tuple[str, str], list[str]] = {}
    for change in changes:
        if isinstance(change, Change) and not change.old:
            added.setdefault((change.section, change.action), []).append(change.new)
        else:
            yield change
    for (section, action), texts in added.items():
        yield Change(section, " ".join(texts), action=action)


def _new_section(document: Document, forms: Sequence[Form], change: Change) -> list[Edit]:
    """It follows the last of the sections that must come before it."""
    order = ["domain", "problem", ":domain", ":requirements", ":objects", ":init"]
    if change.section not in order:
        return []
    earlier = [form for form in forms if form.head in order[: order.index(change.section)]]
    place = past(document, earlier[-1])
    return [Edit(place, place, f" ({change.section} {change.new})")]


def _in_action(document: Document, action: Form, change: Change) -> list[Edit]:
    if change.section not in action[:-1]:
        if change.old or ":effect" not in action:
            return []
        place = document.locate(action, action.index(":effect"))
        return [Edit(place, place, f"{change.section} (and {change.new}) ")]
    body = action[action.index(change.section) + 1]
    if not isinstance(body, Form):
        return []
    if body.text() == change.old:
        return [Edit(document.locate(body), past(document, body), change.new or "(and)")]
    if change.old:
        return _replaced(document, body, change)
    if change.section == ":parameters":
        return [_appended(document, body, change.new)]
    return _conjoined(document, body, change.new)


def _replaced(document: Document, parent: Form, change: Change) -> list[Edit]:
    """The first of the outermost forms that read as `old`."""
    parents = [parent]
    for outer in parents:
        for form in (item for item in outer if isinstance(item, Form)):
            if form.text() == change.old:
                new = change.new or ("" if outer.head in ("and", ":init") else "(and)")
                return [Edit(document.locate(form), past(document, form), new)]
            if form.head != "not":
                parents.append(form)
    return []


def _conjoined(document: Document, formula: Form, text: str) -> list[Edit]:
    if formula.head == "and":
        return [_appended(document, formula, text)]
    start, end = document.locate(formula), past(document, formula)
    if not formula:
        return [Edit(start, end, f"(and {text})")]
    return [Edit(start, start, "(and "), Edit(end, end, f" {text})")]


def _appended(document: Document, form: Form, text: str) -> Edit:
    last = form[-1] if form else None
    place = past(document, last) if isinstance(last, Form) else document.locate(form, len(form))
    return Edit(place, place, f" {text}")


def past(document: Document, form: Form) -> Location:
    """Just after its closing parenthesis."""
    closing = document.locate(form, len(form))
    return replace(closing, column=closing.column + 1)
