"""Running one command: its files are written, and its report printed, here."""

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import verifybag
from verifybag._cli.progress import Progress
from verifybag._cli.terminal import emit, wants_colour
from verifybag._commands import writing
from verifybag._commands.error_result import error_result
from verifybag._core.errors import InputError
from verifybag._core.results import Result, Verdict
from verifybag._report.text import TextReport

_PRINTS_ITS_FILE = ("abstract", "plan", "sample")


@dataclass(frozen=True)
class Invocation:
    command: str
    format: str = "text"
    output: str | None = None
    proofs: str | None = None
    pin: bool = False

    def run(self, inputs: Sequence[str], **options: Any) -> int:
        """Returns the exit code."""
        paths = [Path(name) for name in inputs]
        named = {k: Path(options[k]) for k in ("policy", "rules") if options.get(k) is not None}
        options |= named
        try:
            self._prepare([*paths, *named.values()])
            if "" in inputs:  # as a path, it would be the current folder
                raise InputError("a file name is empty")
            function: Callable[..., Result] = getattr(verifybag, self.command)
            with Progress(remind=self._reminds(options)) as progress:
                if self.command != "show":
                    options["progress"] = progress.enter_stage
                result = function(*paths, **options)
            self._write(result)
        except InputError as error:
            result = error_result(self.command, error)
        self._print(result, inputs)
        return result.verdict.exit_code

    @property
    def _pipes_its_file(self) -> bool:
        return self.output is not None and writing.is_standard_output(self.output)

    @property
    def _report_stream(self) -> TextIO:
        return sys.stderr if self._pipes_its_file else sys.stdout

    def _reminds(self, options: dict[str, Any]) -> bool:
        """Of `--timeout`, if it could have been given; but never amid a report for a program."""
        unbounded = "timeout" in options and options["timeout"] is None
        return unbounded and (self.format == "text" or not self._pipes_its_file)

    def _prepare(self, inputs: Sequence[Path]) -> None:
        """Fail before the work, not after it. However the run ends, no old proof outlasts it."""
        if self.proofs is not None:
            from verifybag._report import proofs

            with writing.attempt(f"clear the old proofs in {self.proofs}"):
                proofs.remove_old_proofs(Path(self.proofs))
        if self.output not in (None, "-"):
            writing.check_writable(Path(str(self.output)), inputs)

    def _write(self, result: Result) -> None:
        if self.proofs is not None:
            from verifybag._report import proofs

            for name, text in proofs.proof_files(result):
                path = Path(self.proofs, name)
                writing.make_folder(path.parent)
                writing.write(path, text)
        if self._pipes_its_file:
            emit(result.output or "", sys.stdout)
        elif self.output is not None and result.output is not None:
            writing.write(Path(self.output), result.output)

    def _print(self, result: Result, inputs: Sequence[str]) -> None:
        """The report's stream gets the format that was asked for, or nothing."""
        if self.format == "text":
            self._print_text(result)
            return
        from verifybag._report import ci, data, dot, page

        if self.format == "json":
            payload = data.json_report(result)
        elif self.format == "sarif":
            payload = ci.sarif_report(result, verifybag.__version__, inputs)
        elif self.format == "github":
            payload = ci.github_report(result)
        elif self.format == "html":
            payload = page.html_report(result)
        elif self.format == "dot" and result.policy:
            payload = dot.dot_report(result.policy)
        else:
            self._print_text(result)
            return
        emit(payload, self._report_stream)

    def _print_text(self, result: Result) -> None:
        aside = TextReport(wants_colour(sys.stderr))
        if result.verdict is Verdict.ERROR and not result.parts:
            emit(aside.full(result), sys.stderr)
        elif self.pin:
            lines = [*result.pins]
            for part in result.parts:
                lines += [f"; {part.files[0]!r}", *part.pins] if part.pins else []
            emit("".join(line + "\n" for line in lines), sys.stdout)
            emit(aside.brief(result), sys.stderr)
        elif self.command in _PRINTS_ITS_FILE and self.output is None:
            emit(result.output or "", sys.stdout)
            if result.verdict is Verdict.OK:
                emit(aside.findings(result.findings), sys.stderr)
            else:
                emit(aside.brief(result), sys.stderr)
        else:
            stream = self._report_stream
            emit(TextReport(wants_colour(stream)).full(result), stream)
