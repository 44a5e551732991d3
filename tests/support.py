"""Where the inputs are, and small helpers that several test files use."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks import public
from verifybag._commands.tasks import load_counter_task
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "cases"
EXAMPLES = ROOT / "examples"
BENCHMARKS = public.PUBLIC
COMMAND = [sys.executable, "-m", "verifybag"]

_ABSENCE = public.absence("paper", "ipc", "adl", "qnp")
needs_benchmarks = pytest.mark.skipif(bool(_ABSENCE), reason=_ABSENCE)


def seed_count(default):
    """How many random cases a property sees."""
    return int(os.environ.get("VERIFYBAG_SEEDS", default))


def task(folder):
    return folder / "domain.pddl", folder / "problem.pddl"


def case(name):
    return task(CASES / name)


def example(name):
    return task(EXAMPLES / name)


def texts(files):
    return tuple(path.read_text() for path in files)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def subject_of(domain, problem=None, semantics="bqnp"):
    return load_counter_task(Ledger("test"), domain, problem, Options(), semantics)


def policy_text(*rules):
    entries = [{"if": condition, "do": action} for condition, action in rules]
    return json.dumps({"format": "verifybag-policy", "version": 1, "rules": entries})


def rules_of(result, severity="error"):
    return [finding.rule for finding in result.findings if finding.severity == severity]


def bagged(result):
    return [report.name for report in result.types if report.bagged]


def process(*arguments, **options):
    """Runs the command line in a process of its own."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)
