"""Bad input as a result."""

from dataclasses import astuple

from verifybag._core.errors import InputError, Location, UnsupportedError
from verifybag._core.results import Finding, Result, Verdict


def error_result(command: str, error: InputError) -> Result:
    """A finding for each mistake, in the order of the file."""
    mistakes = sorted([error, *error.others], key=lambda e: astuple(e.location or Location("")))
    findings = list(map(_finding_of, mistakes))
    if error.has_more:
        message = f"this file has more mistakes than these {len(mistakes)}"
        findings.append(Finding("note", "reading", message, findings[-1].location))
    files = (error.location.file,) if error.location else ()
    return Result(command, Verdict.ERROR, error.message, files, tuple(findings))


def _finding_of(error: InputError) -> Finding:
    rule = "unsupported" if isinstance(error, UnsupportedError) else "input"
    return Finding("error", rule, error.message, error.location)
