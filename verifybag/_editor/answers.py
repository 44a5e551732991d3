"""Results in the protocol's terms: diagnostics, quick fixes and hovers."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from lsprotocol import types
from pygls.uris import from_fs_path

from verifybag._core.errors import InputError, Location
from verifybag._core.files import read
from verifybag._core.results import Edit, Finding, Fix, InvariantReport, Result
from verifybag._core.rules import WARNING_RULES

_SEVERITIES = {
    "error": types.DiagnosticSeverity.Error,
    "warning": types.DiagnosticSeverity.Warning,
    "note": types.DiagnosticSeverity.Information,
}
_WORD = re.compile(r"[^\s();]+")
_SUBJECT = re.compile(r"\([^();]*\)|\(?[^();]*[^\s();](?=\s+:|\s*[(;]|\s*$)|.?")


@dataclass
class Answers:
    """Our columns count characters; the client's count units of the encoding that was agreed."""

    texts: Mapping[str, str]
    uris: Mapping[str, str]
    units: Callable[[str], int]
    _lines: dict[str, list[str]] = field(default_factory=dict)

    def uri(self, file: str) -> str:
        return self.uris.get(file) or from_fs_path(file) or file

    def diagnostic(self, finding: Finding, file: str) -> types.Diagnostic:
        """It marks a word, a whole atom, or the head of a longer form."""
        start = finding.location or Location(file)
        line = self._line(file, start.line)
        found = _WORD.match(line, start.column - 1) or _SUBJECT.match(line, start.column - 1)
        end = Location(file, start.line, found.end() + 1) if found else start
        details = (f"{label}: {text}" for label, text in finding.details)
        message, severity = "\n".join([finding.message, *details]), _SEVERITIES[finding.severity]
        place = self._range(start, end)
        return types.Diagnostic(place, message, severity, code=finding.rule, source="verifybag")

    def quick_fixes(self, finding: Finding, file: str) -> Iterator[types.CodeAction]:
        about = [self.diagnostic(finding, file)]
        if fix := finding.fix:
            yield self._action(replace(fix, title=f"fix: {fix.title}"), about, True)
        if finding.severity == "warning" and finding.rule in WARNING_RULES and finding.location:
            number = finding.location.line
            end = Location(file, number, len(self._line(file, number)) + 1)
            comment = Edit(end, end, f" ; verifybag: allow {finding.rule}")
            yield self._action(Fix(f"allow {finding.rule} here", (comment,)), about, False)

    def pins(self, results: Sequence[Result], predicate: str) -> Iterator[types.CodeAction]:
        """Only those that `lint --pin` would print."""
        safe = (
            (each, Location(result.files[0]))
            for result in results
            for each in _about(result, predicate)
            if each.pin in result.pins and not each.pinned
        )
        for each, top in {pair[0].pin: pair for pair in safe}.values():
            fix = Fix(f"pin this invariant: {each.claim}", (Edit(top, top, f"{each.pin}\n"),))
            yield self._action(fix, None, False)

    def hover(self, results: Sequence[Result], predicate: str) -> types.Hover | None:
        """As plain text, in which a user's names mean nothing."""
        for result in results:
            if invariants := _about(result, predicate):
                lines = [
                    "Proved: each action keeps these true, where they hold at the start.",
                    *(f"- {each.claim}{' (pinned)' * each.pinned}" for each in invariants),
                    *(f"assumes: {assumption}" for assumption in result.assumptions),
                ]
                text = types.MarkupContent(types.MarkupKind.PlainText, "\n".join(lines))
                return types.Hover(text)
        return None

    def word_at(self, file: str, position: types.Position) -> str:
        """If it opens a form, as a predicate does."""
        line = self._line(file, position.line + 1)
        for word in _WORD.finditer(line):
            start, end = (self.units(line[:index]) for index in word.span())
            if start <= position.character <= end and line[: word.start()].rstrip().endswith("("):
                return word[0].lower()
        return ""

    def _action(
        self, fix: Fix, about: Sequence[types.Diagnostic] | None, is_preferred: bool
    ) -> types.CodeAction:
        changes: dict[str, list[types.TextEdit]] = {}
        for edit in fix.edits:
            change = types.TextEdit(self._range(edit.start, edit.end), edit.text)
            changes.setdefault(self.uri(edit.start.file), []).append(change)
        kind, whole = types.CodeActionKind.QuickFix, types.WorkspaceEdit(changes)
        return types.CodeAction(fix.title, kind, about, is_preferred, edit=whole)

    def _range(self, *ends: Location) -> types.Range:
        lines = (self._line(end.file, end.line)[: end.column - 1] for end in ends)
        columns = zip(ends, map(self.units, lines), strict=True)
        return types.Range(*(types.Position(end.line - 1, column) for end, column in columns))

    def _line(self, file: str, number: int) -> str:
        if file not in self._lines:
            self._lines[file] = []
            with suppress(InputError):
                text = self.texts[file] if file in self.texts else read(Path(file)).text
                self._lines[file] = text.split("\n")
        return "".join(self._lines[file][number - 1 : number])


def _about(result: Result, predicate: str) -> list[InvariantReport]:
    def has_it(invariant: InvariantReport) -> bool:
        return any(_WORD.findall(atom)[0] == predicate for atom in invariant.atoms)

    return [each for each in result.invariants if has_it(each) and not each.incidental]
