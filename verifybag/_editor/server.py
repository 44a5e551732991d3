"""The language server: which files are open, what was found in them, and when to check again."""

import asyncio
import re
from collections.abc import Iterable, Iterator

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

import verifybag
from verifybag._core.results import Finding, Result
from verifybag._editor.answers import Answers
from verifybag._editor.checks import Request, role_of
from verifybag._editor.processes import Processes

_PAUSE_SECONDS = 0.15
"""After an edit, as another may follow."""
_PATIENCE_SECONDS = 2
"""Of a hover or a request for fixes, with checks that are still running."""
_DEPENDENTS_AT_ONCE = 2


class Workbench:
    """A result is dropped as soon as a text that it came from changes, so no fix is ever stale."""

    def __init__(self, server: LanguageServer) -> None:
        self._server, self._processes = server, Processes()
        self._texts: dict[str, str] = {}
        self._uris: dict[str, str] = {}
        self._roles: dict[str, str] = {}
        self._results: dict[str, Result] = {}
        self._checks: dict[str, asyncio.Task[None]] = {}
        self._shown: dict[str, list[types.Diagnostic]] = {}
        self._turns = asyncio.Semaphore(_DEPENDENTS_AT_ONCE)

    def change(self, uri: str, text: str | None) -> None:
        """None closes the file. Any domain may take or lose a problem, so all are checked again."""
        file = _file_of(uri)
        roles = [self._roles.pop(file, None)]
        self._forget(file)
        if text is None:
            self._texts.pop(file, None)
            self._publish()
        else:
            # The reader would drop a byte order mark, which the client counts as a column.
            self._texts[file] = re.sub(r"\r\n?", "\n", text).replace("\ufeff", " ")
            self._uris[file], self._roles[file] = uri, role_of(file, self._texts[file])
            roles.append(self._roles[file])
            self._checks[file] = asyncio.create_task(self._check(file))
        for other, role in self._roles.items() if "domain" in roles else ():
            if role != "domain" and other != file:
                self._forget(other)
                self._checks[other] = asyncio.create_task(self._check_in_turn(other))
        self._processes.prepare()

    async def hover(self, params: types.HoverParams) -> types.Hover | None:
        results = await self._results_about(file := _file_of(params.text_document.uri))
        answers = self._answers()
        return answers.hover(results, answers.word_at(file, params.position))

    async def code_actions(self, params: types.CodeActionParams) -> list[types.CodeAction]:
        results = await self._results_about(file := _file_of(params.text_document.uri))
        answers, lines = self._answers(), range(params.range.start.line, params.range.end.line + 1)
        actions = [
            action
            for finding in self._findings().get(file, ())
            if answers.diagnostic(finding, file).range.start.line in lines
            for action in answers.quick_fixes(finding, file)
        ]
        return [*actions, *answers.pins(results, answers.word_at(file, params.range.start))]

    def _forget(self, file: str) -> None:
        self._results.pop(file, None)
        if check := self._checks.pop(file, None):
            check.cancel()

    async def _check(self, file: str) -> None:
        await asyncio.sleep(_PAUSE_SECONDS)
        workspace = self._server.workspace
        roots = [*workspace.folders, *filter(None, [workspace.root_uri])]
        request = Request(file, dict(self._texts), sorted({*map(_file_of, roots)}))
        self._results[file] = await self._processes.check(request)
        self._publish(file)

    async def _check_in_turn(self, file: str) -> None:
        async with self._turns:
            await self._check(file)

    async def _results_about(self, file: str) -> list[Result]:
        """The file's own first; for a policy, its domain's."""
        if self._checks:
            await asyncio.wait(self._checks.values(), timeout=_PATIENCE_SECONDS)
        own = [self._results[file]] if file in self._results else []
        domain = next(iter(own[0].files if own else ()), file)
        return own + [result for result in self._results.values() if domain in result.files[:1]]

    def _findings(self) -> dict[str, list[Finding]]:
        """By file. What a problem's check says again of its domain is shown once."""
        found: dict[str, dict[object, Finding]] = {file: {} for file in self._results}
        for checked in sorted(self._results, key=lambda file: self._roles[file] != "domain"):
            for finding in self._results[checked].findings:
                file = finding.location.file if finding.location else checked
                key = finding.rule, finding.location, finding.message
                found.setdefault(file, {}).setdefault(key, finding)
        return {file: list(findings.values()) for file, findings in found.items()}

    def _publish(self, checked: str | None = None) -> None:
        """A file whose check is running keeps what it shows."""
        answers, found = self._answers(), self._findings()
        for file in self._settled([*found, *self._shown]):
            diagnostics = [answers.diagnostic(finding, file) for finding in found.get(file, ())]
            if file == checked or diagnostics != self._shown.get(file, []):
                self._shown[file] = diagnostics
                params = types.PublishDiagnosticsParams(answers.uri(file), diagnostics)
                self._server.text_document_publish_diagnostics(params)

    def _settled(self, files: Iterable[str]) -> Iterator[str]:
        return (f for f in dict.fromkeys(files) if f in self._results or f not in self._texts)

    def _answers(self) -> Answers:
        units = self._server.workspace.position_codec.client_num_units
        return Answers(self._texts, self._uris, units)


def _file_of(uri: str) -> str:
    """A buffer that was never saved has no path."""
    return (to_fs_path(uri) or uri) if uri.startswith("file:") else uri


def serve() -> int:
    """Over standard input and output. The exit code is 1 if the client never asked it to stop."""
    server = LanguageServer("verifybag", verifybag.__version__, types.TextDocumentSyncKind.Full)
    bench, code = Workbench(server), [1]

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    def opened(params: types.DidOpenTextDocumentParams) -> None:
        bench.change(params.text_document.uri, params.text_document.text)

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        bench.change(uri, server.workspace.get_text_document(uri).source)

    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def closed(params: types.DidCloseTextDocumentParams) -> None:
        bench.change(params.text_document.uri, None)

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    async def hovered(params: types.HoverParams) -> types.Hover | None:
        return await bench.hover(params)

    @server.feature(types.TEXT_DOCUMENT_CODE_ACTION)
    async def asked_for_fixes(params: types.CodeActionParams) -> list[types.CodeAction]:
        return await bench.code_actions(params)

    @server.feature(types.SHUTDOWN)
    def shut_down(_: None) -> None:
        code[0] = 0

    server.start_io()
    return code[0]
