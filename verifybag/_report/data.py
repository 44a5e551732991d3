"""The JSON report."""

import json
from dataclasses import asdict

from verifybag._core.results import Finding, MacroReport, PolicyReport, Result

VERSION = 1


def json_report(result: Result) -> str:
    return json.dumps({"version": VERSION, **_result(result)}, indent=2) + "\n"


def _result(result: Result) -> dict[str, object]:
    policy, witness = result.policy, result.witness
    return {
        "verdict": result.verdict,
        "command": result.command,
        "summary": result.summary,
        "files": result.files,
        "findings": [_finding(finding) for finding in result.findings],
        "semantics": result.semantics,
        "types": [asdict(report) for report in result.types],
        "pins": result.pins,
        "invariants": [
            {**asdict(report), "parameters": dict(report.parameters)}
            for report in result.invariants
        ],
        "assumptions": result.assumptions,
        "obligations": [
            {"kind": o.kind, "subject": o.subject, "claim": o.claim, "verdict": o.verdict}
            for o in result.obligations
        ],
        "sizes": result.sizes and asdict(result.sizes),
        "bags": [vars(bag) for bag in result.bags],
        "mapping": [vars(entry) for entry in result.mapping],
        "family": result.family,
        "conditions": [asdict(condition) for condition in result.conditions],
        "policy": policy and _policy(policy),
        "witness": witness and {**asdict(witness), "values": dict(witness.values)},
        "trials": [asdict(trial) for trial in result.trials],
        "output": result.output,
        "parts": [_result(part) for part in result.parts],
    }


def _policy(policy: PolicyReport) -> dict[str, object]:
    return {
        "rules": [{"if": dict(rule.condition), "do": rule.action} for rule in policy.rules],
        "loops": policy.loops,
        "macros": [_macro(macro) for macro in policy.macros],
        "assumes": policy.assumes,
        "text": policy.text,
    }


def _macro(macro: MacroReport) -> dict[str, object]:
    return {key: value for key, value in asdict(macro).items() if key != "name" or value}


def _finding(finding: Finding) -> dict[str, object]:
    return {
        "severity": finding.severity,
        "rule": finding.rule,
        "message": finding.message,
        "location": finding.location and asdict(finding.location),
        "details": dict(finding.details),
        **({"fix": asdict(finding.fix)} if finding.fix else {}),
    }
