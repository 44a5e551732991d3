"""Parenthesised text as nested lists of lower-case words, which can say where they stood."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Union

from verifybag._core.errors import InputError, Location, UnsupportedError, quoted, suggestion
from verifybag._core.files import Source
from verifybag._core.limits import MAX_NESTING, checkpoint
from verifybag._pddl.read import keywords
from verifybag._pddl.read.mistakes import Mistakes

COMMENT = re.compile(r";[^\n]*")
_TOKEN = re.compile(r"[?:]?[^\s()?:]+|[()?:]")
_NAME = re.compile(r"[\w@][\w@.\-]*")
_DASH = re.compile(r"[\u2010-\u2015\u2212]")
_SWALLOWED = (
    *(":types", ":constants", ":predicates", ":functions", ":derived", *keywords.ACTIONS),
    *(":objects", ":init", ":goal"),
)


class Form(list[Union[str, "Form"]]):
    """A parenthesised list. `first` and `last` number its parentheses among the tokens."""

    __slots__ = ("first", "last")
    first: int
    last: int

    @property
    def head(self) -> str:
        return self[0] if self and isinstance(self[0], str) else ""

    def text(self) -> str:
        return f"({' '.join(x if isinstance(x, str) else x.text() for x in self)})"


class Document:
    """One `(define (KIND NAME) SECTION...)`. Positions are worked out only when asked for."""

    def __init__(self, source: Source, kind: str) -> None:
        checkpoint(f"reading {source.name}")
        self.source = Source(source.name, COMMENT.sub("", source.text)).lowered()
        self.mistakes = Mistakes()
        self._offsets: list[int] = []
        self._scanner = _TOKEN.finditer(self.source.text)
        self.root = self._definition(self._parse(), kind)
        self.name = self.name_at(self.form_at(self.root, 1, f"({kind} NAME)"), 1, "a name")

    def locate(self, form: Form, index: int | None = None) -> Location:
        """Where a form stands, or its item `index`; past the end, its closing parenthesis."""
        if index is None:
            return self._token(form.first)
        sizes = (1 if isinstance(x, str) else x.last - x.first + 1 for x in islice(form, index))
        return self._token(form.first + 1 + sum(sizes))

    def error(self, message: str, form: Form, index: int | None = None) -> InputError:
        return InputError(message, self.locate(form, index))

    def report(self, message: str, form: Form, index: int | None = None) -> None:
        """Record a mistake that does not keep the rest of its form from being read."""
        self.mistakes.add(self.error(message, form, index))

    def unsupported(
        self, what: str, form: Form, index: int | None = None, word: str = ""
    ) -> UnsupportedError:
        item = form if index is None else form[index]
        word = word or (item if isinstance(item, str) else item.head)
        message = f"{what} ({quoted(word)}) are not supported"
        return UnsupportedError(message, self.locate(form, index))

    def takes(self, form: Form, count: int, what: str) -> None:
        """Insist that an operator has so many operands."""
        if len(form) > count + 1:
            raise self.expected(f"`)`: {quoted(form.head)} takes {what}", form, count + 1)
        if len(form) <= count:
            raise self.expected(f"{what} after {quoted(form.head)}", form, len(form))

    def require_joined(self, form: Form, last: int, what: str) -> None:
        """Insist that no second formula follows the one at `last`."""
        pair = [item for item in form[last : last + 2] if isinstance(item, Form)]
        if len(pair) == 2 and not pair[1].head.startswith(":"):
            message = f"only one formula can stand here; join the {what} with `and`"
            raise self.error(message, form, last + 1)

    def expected(self, what: str, form: Form, index: int) -> InputError:
        item = form[index] if index < len(form) else ")"
        found = quoted(item if isinstance(item, str) else f"({item.head} ...)")
        hint = "; it has a typographic dash, so type `-` instead" if _DASH.search(found) else ""
        return self.error(f"expected {what}, found {found}{hint}", form, index)

    def form_at(self, form: Form, index: int, what: str) -> Form:
        if index < len(form) and isinstance(item := form[index], Form):
            return item
        raise self.expected(what, form, index)

    def forms(self, form: Form, start: int, what: str) -> Iterator[Form]:
        """The lists from item `start` on. A run of bare words among them is one mistake."""
        for index in range(start, len(form)):
            if isinstance(item := form[index], Form):
                yield item
            elif index == start or isinstance(form[index - 1], Form):
                self.mistakes.add(self.expected(what, form, index))

    def name_at(self, form: Form, index: int, what: str, prefix: str = "") -> str:
        item = form[index] if index < len(form) else None
        if isinstance(item, str) and item.startswith(prefix) and _NAME.fullmatch(item, len(prefix)):
            return item
        raise self.expected(what, form, index)

    def sections(
        self, known: Sequence[str], repeatable: Sequence[str] = ()
    ) -> dict[str, list[Form]]:
        """The sections by keyword, in whatever order they were written."""
        found: dict[str, list[Form]] = {keyword: [] for keyword in known}
        for index in range(2, len(self.root)):
            section = self.form_at(self.root, index, f"a section such as ({known[-1]} ...)")
            keyword = section.head
            if keyword not in found:
                self._skip(self._unknown_section(section, known))
            elif found[keyword] and keyword not in repeatable:
                self._skip(self.error(f"the section {quoted(keyword)} is given twice", section))
            else:
                found[keyword].append(section)
        return found

    def _unknown_section(self, section: Form, known: Sequence[str]) -> InputError:
        keyword = section.head
        if keyword in keywords.SECTIONS or keywords.is_vendors(keyword):
            return self.unsupported(keywords.SECTIONS.get(keyword, "vendors' sections"), section)
        error = self.error(
            f"unknown section {quoted(keyword)}{suggestion(keyword, known)}", section
        )
        if not keyword.startswith(":"):  # a `)` is out of place, so what follows is too
            raise error
        return error

    def _skip(self, error: InputError) -> None:
        """Whatever is found missing later may stand in a section that is not read."""
        self.mistakes.add(error)
        for kind in ("type", "predicate", "function", "object", "section"):
            self.mistakes.excuse(kind)

    def typed_list(
        self, form: Form, start: int, prefix: str = ""
    ) -> Iterator[tuple[int, str, int | None, tuple[str, ...]]]:
        """The entries of `a b - t c`: the name's index, the name, the type's index, the types."""
        waiting: list[tuple[int, str]] = []
        items = iter(range(start, len(form)))
        for index in items:
            item = form[index]
            if not (isinstance(item, str) and item.startswith("-")):
                what = "a variable such as `?x`" if prefix else "a name"
                waiting.append((index, self.name_at(form, index, what, prefix)))
                continue
            at = next(items, len(form)) if item == "-" else index
            types = self._types(form, at, "" if item == "-" else "-")
            for position, name in waiting:
                yield position, name, at, types
            waiting.clear()
        for position, name in waiting:
            yield position, name, None, ()

    def _types(self, form: Form, index: int, prefix: str) -> tuple[str, ...]:
        item = form[index] if index < len(form) else None
        if isinstance(item, Form) and item.head == "either" and len(item) > 1:
            return tuple(self.name_at(item, i, "a type") for i in range(1, len(item)))
        return (self.name_at(form, index, "a type", prefix).removeprefix(prefix),)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(newline.end() for newline in re.finditer("\n", self.source.text))]

    def _token(self, number: int) -> Location:
        missing = max(0, number + 1 - len(self._offsets))
        self._offsets.extend(token.start() for token in islice(self._scanner, missing))
        offset = self._offsets[number] if number < len(self._offsets) else 0
        line = bisect_right(self._line_starts, offset)
        return Location(
            self.source.name, line, self.source.column(self._line_starts[line - 1], offset)
        )

    def _parse(self) -> Form:
        top = current = Form()
        top.first = -1
        stack: list[Form] = []
        words: dict[str, str] = {}  # one copy of each word
        for number, token in enumerate(_TOKEN.findall(self.source.text)):
            if token == "(":
                child = Form()
                child.first = number
                current.append(child)
                stack.append(current)
                current = child
                if len(stack) > MAX_NESTING:
                    raise self.error(f"nested deeper than the limit of {MAX_NESTING}", child)
            elif token != ")":
                current.append(words.setdefault(token, token))
            elif stack:
                current.last = number
                current = stack.pop()
            else:
                raise InputError("this `)` closes no parenthesis", self._token(number))
            if not number & 0xFFFF:
                checkpoint()
        if stack:
            raise self.error("this parenthesis is never closed: missing `)`", _unclosed(current))
        return top

    def _definition(self, top: Form, kind: str) -> Form:
        start = 1 if top and isinstance(top[0], Form) and top[0].head == "in-package" else 0
        if len(top) <= start:
            raise InputError(f"the file is empty: expected (define ({kind} ...", self._token(0))
        root = self.form_at(top, start, f"(define ({kind} NAME) ...)")
        if root.head != "define":
            raise self.expected("`define`", root, 0)
        title = self.form_at(root, 1, f"({kind} NAME)")
        if title.head != kind and title.head in ("domain", "problem"):
            message = f"this is a {title.head}, but a {kind} was expected; are the files swapped?"
            raise self.error(message, title)
        if (
            len(title) == 2
            and title.head not in (kind, "")
            and not keywords.closest(title.head, [kind])
        ):
            raise self.unsupported("vendors' definitions", title)
        if title.head != kind or len(title) != 2:
            raise self.expected(f"({kind} NAME)", root, 1)
        if len(top) > start + 1:
            message = "text after the end of the definition; is there one `)` too many before it?"
            raise self.error(message, top, start + 1)
        return root


def _unclosed(form: Form) -> Form:
    """The likely culprit under an open form: the innermost one that has swallowed a section."""
    for item in form:
        if isinstance(item, Form) and (culprit := _unclosed(item)) is not item:
            return culprit
    for item in form:
        if isinstance(item, Form) and item.head != "define":
            for inner in item:
                word = inner if isinstance(inner, str) else inner.head
                if word in _SWALLOWED and isinstance(inner, Form):
                    return item
                if word == ":effect" and item.head not in (*keywords.ACTIONS, *keywords.SECTIONS):
                    return item
    return form
