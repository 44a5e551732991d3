"""Plant one small bug at a time in the searches, and count the wrong verdicts that follow.

    python -m benchmarks.planted_bugs [--mutants 300] [--seed 0] [FOLDER...]

A folder is one of the package's, such as `_explain` or `_search/rules`; the default is `_search`.
Each mutant lives in a forked process, and runs a few scenarios of `verdicts.py` that execute its
line. This process, whose source is whole, judges the results. No file is changed.
"""

import argparse
import ast
import copy
import gc
import os
import pickle
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from random import Random
from types import CodeType, FrameType, FunctionType
from typing import Any

import verifybag
from benchmarks.verdicts import SCENARIOS, Scenario, fault, modules
from verifybag import Result, Verdict

_PACKAGE = Path(verifybag.__file__).parent
_MEMORY_BYTES = 4 * 2**30
_PAIRS = [
    (ast.Eq, ast.NotEq),
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.In, ast.NotIn),
    (ast.Is, ast.IsNot),
    (ast.Add, ast.Sub),
    (ast.BitAnd, ast.BitOr),
    (ast.And, ast.Or),
]
_OTHER_OPERATOR: dict[type, type] = {a: b for pair in _PAIRS for a, b in (pair, pair[::-1])}
_OTHER_NAME = {"any": "all", "all": "any", "min": "max", "max": "min"}

Line = tuple[str, int]


@dataclass(frozen=True)
class PlantedBug:
    file: str
    line: int
    node: int
    """Its place in `ast.walk` of the file."""
    old: str
    new: ast.AST

    def __str__(self) -> str:
        place = f"{Path(self.file).relative_to(_PACKAGE)}:{self.line}"
        return f"{place}: `{self.old:.80}` became `{ast.unparse(self.new):.80}`"


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    """What a slip of the pen could make of a statement or an expression."""

    def having(**fields: Any) -> ast.AST:
        changed = copy.copy(node)
        vars(changed).update(fields)
        return changed

    def sliced(value: ast.expr) -> ast.expr:
        items = ast.Call(ast.Name("list", ast.Load()), [value], [])
        return ast.Subscript(items, ast.Slice(ast.Constant(1)), ast.Load())

    match node:
        case ast.Compare(ops=[operator, *rest]):
            yield having(ops=[_OTHER_OPERATOR[type(operator)](), *rest])
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in _OTHER_OPERATOR:
            yield having(op=_OTHER_OPERATOR[type(node.op)]())
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool() as truth):
            yield ast.Constant(not truth)
        case ast.Constant(value=int() as number):
            yield ast.Constant(number + 1)
        case ast.Name() if node.id in _OTHER_NAME:
            yield having(id=_OTHER_NAME[node.id])
        case ast.If() | ast.IfExp():
            yield having(test=ast.Constant(True))
            yield having(test=ast.Constant(False))
        case ast.For():
            yield having(iter=sliced(node.iter))
        case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
            first, *others = node.generators
            shorter = ast.comprehension(first.target, sliced(first.iter), first.ifs, 0)
            yield having(generators=[shorter, *others])
            if first.ifs:
                unfiltered = ast.comprehension(first.target, first.iter, [], 0)
                yield having(generators=[unfiltered, *others])
        case ast.Expr(value=ast.Call()) | ast.Continue() | ast.Break():
            yield ast.Pass()
    if isinstance(node, ast.BoolOp):
        yield from node.values


def _bugs(lines: set[Line]) -> Iterator[PlantedBug]:
    for file in sorted({file for file, _ in lines}):
        tree = ast.parse(Path(file).read_text())
        bodies = [s for f in ast.walk(tree) if isinstance(f, ast.FunctionDef) for s in f.body]
        inside = {node for statement in bodies for node in ast.walk(statement)}
        inside -= {
            node
            for statement in inside
            if isinstance(statement, ast.AnnAssign)
            for node in ast.walk(statement.annotation)
        }
        for number, node in enumerate(ast.walk(tree)):
            if node in inside and (file, line := getattr(node, "lineno", 0)) in lines:
                # Code that loses its `super` no longer fits the function's closure.
                for new in () if "super(" in ast.unparse(node) else _changes(node):
                    yield PlantedBug(file, line, number, ast.unparse(node).split("\n")[0], new)


def _plant(bug: PlantedBug, functions: Sequence[FunctionType]) -> None:
    """Give the file's functions new code, so that every name bound to one has the bug."""
    tree = ast.parse(Path(bug.file).read_text())
    target = list(ast.walk(tree))[bug.node]

    class Planter(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> ast.AST:
            return ast.copy_location(bug.new, node) if node is target else self.generic_visit(node)

    Planter().visit(tree)
    compiled = [compile(ast.fix_missing_locations(tree), bug.file, "exec")]
    for code in compiled:
        compiled += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    by_name = {(code.co_qualname, code.co_firstlineno): code for code in compiled}
    for function in functions:
        old = function.__code__
        if "<" not in old.co_qualname:  # an inner function is made anew by the one around it
            function.__code__ = by_name[old.co_qualname, old.co_firstlineno]


def _coverage(folders: Sequence[str]) -> dict[Line, list[Scenario]]:
    """The scenarios that execute each line."""
    prefixes = tuple(str(_PACKAGE / folder) for folder in folders)
    executed: set[Line] = set()

    def trace(frame: FrameType, _event: str, _argument: object) -> Any:
        if not frame.f_code.co_filename.startswith(prefixes):
            return None
        executed.add((frame.f_code.co_filename, frame.f_lineno))
        return trace

    reaching = defaultdict(list)
    for scenario in SCENARIOS:
        executed.clear()
        sys.settrace(trace)
        scenario.run()
        sys.settrace(None)
        for line in executed:
            reaching[line].append(scenario)
    return reaching


def _seconds(scenario: Scenario) -> float:
    started = time.process_time()
    result = scenario.run()
    assert result.verdict is scenario.truth, f"{scenario.name}: {result.summary}"
    return time.process_time() - started


def _some(scenarios: Sequence[Scenario], count: int, random: Random) -> list[Scenario]:
    """Good and bad inputs in turn."""
    shuffled = random.sample(scenarios, len(scenarios))
    turns = {
        scenario.name: sum(earlier.truth is scenario.truth for earlier in shuffled[:number])
        for number, scenario in enumerate(shuffled)
    }
    return sorted(shuffled, key=lambda scenario: turns[scenario.name])[:count]


def _results(
    bug: PlantedBug, functions: Sequence[FunctionType], limits: Sequence[tuple[Scenario, float]]
) -> list[Result]:
    """The list ends at a scenario that uses up its seconds of CPU time."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        status = 1
        try:
            resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
            _plant(bug, functions)
            with os.fdopen(writing, "wb") as pipe:
                for scenario, seconds in limits:
                    signal.setitimer(signal.ITIMER_PROF, seconds)
                    pickle.dump(scenario.run(), pipe)
                    pipe.flush()
            status = 0
        finally:
            os._exit(status)
    os.close(writing)
    results = []
    with os.fdopen(reading, "rb") as answers, suppress(EOFError, pickle.UnpicklingError):
        while True:
            results.append(pickle.load(answers))
    if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) > 0:
        raise RuntimeError(f"could not run {bug}")
    return results


def _outcome(bug: PlantedBug, scenarios: Sequence[Scenario], results: Sequence[Result]) -> str:
    pairs = list(zip(scenarios, results, strict=False))
    for scenario, result in pairs:
        if found := fault(scenario, result):
            print(f"{bug}\n    `{scenario.name}`: {found}", flush=True)
            return "give a wrong verdict"
    if len(results) < len(scenarios):
        return "run out of time"
    changed = {result.verdict for scenario, result in pairs if result.verdict is not scenario.truth}
    if Verdict.UNKNOWN in changed:
        return "give `unknown`"
    return "give another true verdict" if changed else "keep the verdict"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", default=["_search"])
    parser.add_argument("--mutants", type=int, default=300)
    parser.add_argument("--scenarios", type=int, default=6, help="at most, for each mutant")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()

    modules()
    functions = defaultdict(list)
    for found in gc.get_objects():
        if isinstance(found, FunctionType):
            functions[found.__code__.co_filename].append(found)
    reaching = _coverage(options.folders)
    allowed = {scenario.name: 0.3 + 4 * _seconds(scenario) for scenario in SCENARIOS}
    bugs, random = list(_bugs(set(reaching))), Random(options.seed)
    gc.freeze()

    outcomes = Counter({"give a wrong verdict": 0})
    for bug in random.sample(bugs, min(options.mutants, len(bugs))):
        scenarios = _some(reaching[bug.file, bug.line], options.scenarios, random)
        limits = [(scenario, allowed[scenario.name]) for scenario in scenarios]
        outcomes[_outcome(bug, scenarios, _results(bug, functions[bug.file], limits))] += 1
    print(f"{outcomes.total()} of the {len(bugs):,} mutants on lines that a scenario executes:")
    for outcome, count in outcomes.most_common():
        print(f"{count:6} {outcome}")
    return int(outcomes["give a wrong verdict"] > 0)


if __name__ == "__main__":
    sys.exit(main())
