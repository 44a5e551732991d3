"""Only the trusted folders can make a verdict, as their source shows."""

import ast
from collections import Counter

from tests.support import ROOT

PACKAGE = ROOT / "verifybag"
TRUSTED = ("_core", "_pddl", "_counters", "_rules", "_prove")
FOR_CHECKERS = {"claim", "assume", "fail", "record", "require", "require_proved", "conclude"}


def nodes():
    for path in sorted(PACKAGE.rglob("*.py")):
        file = path.relative_to(PACKAGE)
        yield from ((file, node) for node in ast.walk(ast.parse(path.read_text())))


NODES = list(nodes())


def untrusted(is_forbidden):
    return [
        f"{file}:{node.lineno}"
        for file, node in NODES
        if file.parts[0] not in TRUSTED and is_forbidden(node)
    ]


def test_only_checkers_write_to_the_ledger():
    def writes(node):
        is_method_call = isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute)
        is_private = isinstance(node, ast.Attribute) and node.attr in ("_result", "_failures")
        return is_private or (is_method_call and node.func.attr in FOR_CHECKERS)

    assert untrusted(writes) == []


def test_only_checkers_make_obligations():
    """A report may make one for a table, as the verdict is in by then."""

    def makes(node):
        return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Obligation"

    assert [place for place in untrusted(makes) if not place.startswith("_report")] == []


def test_no_two_classes_have_one_name():
    names = Counter(node.name for _, node in NODES if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
