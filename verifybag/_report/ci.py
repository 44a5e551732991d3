"""Reports for CI: SARIF 2.1.0, and GitHub's workflow commands."""

import json
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from verifybag._errors import Location
from verifybag._report.words import finding_text, printable, tasks
from verifybag._results import Finding, Result, Verdict

_RULES = {
    "mutex": "Each action keeps each mutex group.",
    "pin": "Some state keeps the pinned groups.",
    "assumption": "What the proofs rest on, beyond the pins.",
    "atomic": "An action that changes two parts of a bag changes a link between them.",
    "unit-change": "No action changes a counter by more than one.",
    "partition": "Each bagged object is in exactly one bag.",
    "initial": "The groups and the abstract initial state hold at the start.",
    "precondition": "An abstract action applies exactly when its refinement does.",
    "effect": "An abstract action changes the counters and booleans as its refinement does.",
    "goal": "The abstract goal holds exactly when the real one does.",
    "coverage": "Each step that changes anything has an abstract action.",
    "baggable": "Some type, and each pinned type, can be bagged.",
    "forgotten-delete": "An action that trades one fact for another deletes the first.",
    "cancelled-effect": "Each effect can change something.",
    "one-object-twice": "An action does no harm when two of its parameters are one object.",
    "dead-action": "Each action can apply.",
    "odd-start": "The initial state treats like objects alike.",
    "impossible-goal": "Nothing plainly keeps the goal out of reach.",
    "reading": "How the file was read.",
    "input": "The file is well formed.",
    "unsupported": "The file keeps to the PDDL that verifybag reads.",
    "unknown": "The check reaches a verdict.",
}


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
                "rules": [{"id": r, "shortDescription": {"text": _RULES.get(r, r)}} for r in rules],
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
                "message": {"text": finding_text(finding)},
                "locations": [
                    _sarif_location(finding.location or Location(files.get(finding, first)))
                ],
            }
            for finding in findings
        ],
        "properties": {"verdict": result.verdict, "summary": result.summary},
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return json.dumps({"$schema": schema, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _sarif_location(location: Location) -> dict[str, object]:
    path = Path(location.file)
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="surrogateescape")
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
    lines.append(printable(f"{result.verdict}: {result.summary}").replace("##[", "## ["))
    return "\n".join(lines) + "\n"


def _escaped(text: str, also: str) -> str:
    return "".join(f"%{ord(c):02X}" if c in "%\r\n" + also else c for c in text)
