"""The one adapter that owns Z3. It is given SMT-LIB text: what Z3 reads is what is exported."""

import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Literal

from verifybag._limits import MAX_QUERY_SECONDS, checkpoint, seconds_left

Answer = Literal["sat", "unsat", "unknown"]

_local = threading.local()


def decide(script: str, effort: int = 0) -> Answer:
    """A positive `effort` bounds the work, in units that do not depend on the machine."""
    return _run(script, effort, fresh=effort > 0)[0]


def evaluate(script: str, terms: Mapping[str, str], effort: int = 0) -> dict[str, str] | None:
    """The values of terms, given with their sorts, in a model of the script if one is found."""
    probes = "".join(
        f"(declare-const probe!{n} {sort})(assert (= probe!{n} {term}))"
        for n, (term, sort) in enumerate(terms.items())
    )
    answer, solver = _run(script + probes, effort, fresh=True)
    if answer != "sat":
        return None
    model = solver.model()
    values = {symbol.name(): symbol for symbol in model.decls()}
    return {
        term: model[values[f"probe!{n}"]].sexpr()
        for n, term in enumerate(terms)
        if f"probe!{n}" in values
    }


def _run(script: str, effort: int, fresh: bool) -> tuple[Answer, Any]:
    """Models and effort depend on what a context has seen before, so for those it is `fresh`."""
    import z3

    checkpoint()
    if not hasattr(_local, "context"):
        _local.context = z3.Context()  # our own, so that a caller's use of Z3 is left alone
    solver = z3.SimpleSolver(ctx=z3.Context() if fresh else _local.context)
    solver.from_string(script)
    seconds = min(MAX_QUERY_SECONDS, seconds_left())
    solver.set(timeout=max(1, int(seconds * 1000) + 1), rlimit=effort, ctrl_c=False)
    answer = _check(solver)
    if answer == z3.unsat:
        return "unsat", solver
    if answer == z3.sat:
        return "sat", solver
    checkpoint()
    return "unknown", solver


def _check(solver: Any) -> Any:
    """Z3 works in a thread of its own, so that Ctrl-C reaches Python while it does."""
    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(solver.check)
        try:
            return future.result()
        except KeyboardInterrupt:
            while not wait([future], timeout=0.05).done:
                solver.interrupt()
            raise
