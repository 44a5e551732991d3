"""Running one command: its files are written, and its report printed, here."""

import gc
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import verifybag
from verifybag import _files
from verifybag._cli.terminal import emit, progress_line, wants_colour
from verifybag._errors import InputError
from verifybag._report import ci, data, dot, page, proofs
from verifybag._report.text import TextReport
from verifybag._results import Result, Verdict, error_result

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
        gc.set_threshold(100_000, 50, 50)  # large tasks make millions of tuples and no cycles
        paths = [Path(name) for name in inputs]
        if options.get("policy") is not None:
            options["policy"] = Path(options["policy"])
        try:
            self._check_output([*paths, *filter(None, [options.get("policy")])])
            function: Callable[..., Result] = getattr(verifybag, self.command)
            with progress_line() as progress:
                if self.command != "show":
                    options["progress"] = progress
                result = function(*paths, **options)
            self._write(result)
        except InputError as error:
            result = error_result(self.command, error)
        self._print(result)
        return result.verdict.exit_code

    def _check_output(self, inputs: Sequence[Path]) -> None:
        """Fail before the work, not after it."""
        if self.output is None:
            return
        target = Path(self.output)
        if target.is_dir() or not target.parent.is_dir():
            raise InputError(
                f"cannot write {target}: it is a folder, or in one that does not exist"
            )
        if target.is_file() and any(path.exists() and target.samefile(path) for path in inputs):
            raise InputError(f"will not write over {target}, which is an input")

    def _write(self, result: Result) -> None:
        if self.proofs is not None:
            for name, text in proofs.proof_files(result):
                path = Path(self.proofs, name)
                _files.make_folder(path.parent)
                _files.write(path, text)
        if self.output is not None and result.output is not None:
            _files.write(Path(self.output), result.output)

    def _print(self, result: Result) -> None:
        """Standard output gets the format that was asked for, or nothing."""
        if self.format == "json":
            payload = data.json_report(result)
        elif self.format == "sarif":
            payload = ci.sarif_report(result, verifybag.__version__)
        elif self.format == "github":
            payload = ci.github_report(result)
        elif self.format == "html":
            payload = page.html_report(result)
        elif self.format == "dot" and result.policy:
            payload = dot.dot_report(result.policy)
        else:
            self._print_text(result)
            return
        emit(payload, sys.stdout)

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
            emit(TextReport(wants_colour(sys.stdout)).full(result), sys.stdout)
