"""Reports for CI: SARIF 2.1.0, and GitHub's workflow commands."""

import json
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from verifybag._core.errors import Location
from verifybag._core.results import Finding, Fix, Result, Verdict
from verifybag._report.words import MEANINGS, finding_text, printable, tasks, verdict_words


def _findings(result: Result) -> list[Finding]:
    """A task that reached a limit has no finding of its own, yet must not look clean."""
    seen = dict.fromkeys(result.findings)
    for task in tasks(result):
        for sentence in task.assumptions:
            seen[Finding("note", "assumption", f"assumes {sentence}", Location(task.files[0]))] = (
                None
            )
        if task.verdict is Verdict.UNKNOWN:
            place = Location(task.files[-1]) if task.files else None
            seen[Finding("error", "unknown", task.summary, place)] = None
    return list(seen)


def sarif_report(result: Result, version: str, inputs: Sequence[str] = ()) -> str:
    """GitHub wants a location for every result, so one that has none gets its task's file."""
    findings = _findings(result)
    files = {f: task.files[0] for task in tasks(result) if task.files for f in task.findings}
    first = next(iter([*result.files, *inputs]), ".")
    rules = list(dict.fromkeys(finding.rule for finding in findings))
    run = {
        "tool": {
            "driver": {
                "name": "verifybag",
                "version": version,
                "rules": [
                    {"id": r, "shortDescription": _message(MEANINGS.get(r, r))} for r in rules
                ],
            }
        },
        "invocations": [
            {
                "executionSuccessful": result.verdict.exit_code < 2,
                "exitCode": result.verdict.exit_code,
            }
        ],
        "columnKind": "unicodeCodePoints",
        "results": [
            {
                "ruleId": finding.rule,
                "ruleIndex": rules.index(finding.rule),
                "level": finding.severity,
                "message": _message(finding_text(finding)),
                "locations": [
                    _sarif_location(finding.location or Location(files.get(finding, first)))
                ],
                **({"fixes": [_sarif_fix(finding.fix)]} if finding.fix else {}),
            }
            for finding in findings
        ],
        "properties": {"verdict": result.verdict, "summary": result.summary},
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _message(text: str) -> dict[str, str]:
    """SARIF takes `{0}` for a placeholder, and a doubled brace for a brace."""
    return {"text": text.replace("{", "{{").replace("}", "}}")}


def _uri(file: str) -> str:
    path = Path(file)
    return path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")


def _sarif_fix(fix: Fix) -> dict[str, object]:
    by_file: dict[str, list[object]] = {}
    for edit in fix.edits:
        region = {
            "startLine": edit.start.line,
            "startColumn": edit.start.column,
            "endLine": edit.end.line,
            "endColumn": edit.end.column,
        }
        replacement = {"deletedRegion": region, "insertedContent": {"text": edit.text}}
        by_file.setdefault(edit.start.file, []).append(replacement)
    changes = [
        {"artifactLocation": {"uri": _uri(file)}, "replacements": replacements}
        for file, replacements in by_file.items()
    ]
    return {"description": _message(fix.title), "artifactChanges": changes}


def _sarif_location(location: Location) -> dict[str, object]:
    uri = _uri(location.file)
    region = {"startLine": location.line, "startColumn": location.column}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, "region": region}}


def github_report(result: Result) -> str:
    lines = []
    for finding in _findings(result):
        properties = {"title": f"verifybag {finding.rule}"}
        if place := finding.location:
            properties = {
                "file": place.file,
                "line": str(place.line),
                "col": str(place.column),
                **properties,
            }
        listed = ",".join(f"{key}={_escaped(value, ':,')}" for key, value in properties.items())
        level = "notice" if finding.severity == "note" else finding.severity
        lines.append(f"::{level} {listed}::{_escaped(finding_text(finding), '')}")
    # The runner also obeys `##[command]` anywhere in a line that is not itself a command.
    lines.append(printable("".join(verdict_words(result))).replace("##[", "## ["))
    return "\n".join(lines) + "\n"


def _escaped(text: str, also: str) -> str:
    return "".join(f"%{ord(c):02X}" if c in "%\r\n" + also else c for c in text)
