"""The one adapter that owns Z3. It is given SMT-LIB text: what Z3 reads is what is exported."""

import re
import threading
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal

from verifybag._core.errors import LimitError
from verifybag._core.limits import MAX_QUERY_SECONDS, checkpoint, seconds_left

Answer = Literal["sat", "unsat", "unknown"]

_SMALL_SCRIPT = 200_000
_SMALL_ARITHMETIC = 20_000
_SMALL_EFFORT = 300_000
_SESSION_EFFORT = 3_000_000

_local = threading.local()


def decide(script: str, effort: int = 0) -> Answer:
    """A positive `effort` bounds the work, in units that do not depend on the machine."""
    small = _SMALL_SCRIPT if script.startswith("(set-logic QF_UF") else _SMALL_ARITHMETIC
    if not effort and len(script) < small:
        checkpoint()
        answer = _quickly(script)
        if answer != "unknown":
            return answer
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


def minimum(script: str, costs: Sequence[str], terms: Iterable[str]) -> dict[str, Fraction] | None:
    """Numbers that minimise the costs, the first most of all. This is for search, not for proof."""
    import z3

    checkpoint()
    optimizer = z3.Optimize(ctx=_context())
    optimizer.set(timeout=max(1, int(min(MAX_QUERY_SECONDS, seconds_left()) * 1000) + 1))
    optimizer.from_string(script + "".join(f"(minimize {cost})" for cost in costs))
    if (answer := _answer(optimizer.check())) == "unknown":
        checkpoint()
        raise LimitError("Z3 gave up on a linear program")
    if answer == "unsat":
        return None
    model = optimizer.model()
    values = {symbol.name(): symbol for symbol in model.decls()}
    return {t: rational(model[values[t]].sexpr()) if t in values else Fraction() for t in terms}


class Models:
    """For many small models in a row, which share one context and are read as text."""

    def __init__(self) -> None:
        import z3

        self._context = z3.Context()

    def values(self, script: str, terms: Sequence[str]) -> dict[str, str]:
        """The script has been found satisfiable, and the terms are Booleans or objects."""
        import z3

        checkpoint()
        asked = "".join(f"(eval {term} :completion true)" for term in terms)
        commands = f"(push){script.partition(')')[2]}\n(check-sat){asked}(pop)"
        lines = z3.Z3_eval_smtlib2_string(self._context.ref(), commands).splitlines()
        return dict(zip(terms, lines[1:], strict=True))


class Session:
    """A script that grows, and is solved again and again. This is for search, not for proof."""

    def __init__(self) -> None:
        import z3

        self._context = z3.Context()
        self._parser = z3.ParserContext(self._context)
        self._solver = z3.SimpleSolver(ctx=self._context)
        self._solver.set(relevancy=0, phase_selection=0, rlimit=_SESSION_EFFORT, ctrl_c=False)
        self._terms: dict[str, Any] = {}
        self._model: Any = None

    def close(self) -> None:
        """A context takes megabytes, which would otherwise wait for the collector of cycles."""
        vars(self).clear()

    def add(self, commands: str) -> None:
        import z3

        formulas, context = self._parser.from_string(commands), self._context.ref()
        for index in range(len(formulas)):
            formula = z3.Z3_ast_vector_get(context, formulas.vector, index)
            z3.Z3_solver_assert(context, self._solver.solver, formula)

    def check(self, assumed: Sequence[str]) -> Answer:
        """With these Boolean constants true."""
        import z3

        checkpoint()
        array = (z3.Ast * len(assumed))(*(self._term(name).ast for name in assumed))
        context, solver = self._context.ref(), self._solver.solver
        result = z3.Z3_solver_check_assumptions(context, solver, len(assumed), array)
        self._model = self._solver.model() if result == z3.Z3_L_TRUE else None
        return "unsat" if result == z3.Z3_L_FALSE else "unknown" if self._model is None else "sat"

    def core(self, assumed: Iterable[str]) -> list[str]:
        """Some of those that cannot all be true."""
        found = {each.get_id() for each in self._solver.unsat_core()}
        return [name for name in assumed if self._term(name).get_id() in found]

    def truths(self, formulas: Sequence[str]) -> list[bool]:
        """In the model. Asking for the same many again is quick."""
        if not formulas:
            return []
        bits = " ".join(f"(ite {formula} #b1 #b0)" for formula in formulas)
        return [bit == "1" for bit in f"{self.number(f'(concat #b1 {bits})'):b}"[1:]]

    def number(self, term: str) -> int:
        import z3

        return int(z3.Z3_get_numeral_string(self._context.ref(), self._value(term)))

    def element(self, term: str) -> int:
        """The same for two terms just if the model makes them equal."""
        import z3

        return int(z3.Z3_get_ast_id(self._context.ref(), self._value(term)))

    def _value(self, term: str) -> Any:
        import z3

        value = (z3.Ast * 1)()
        z3.Z3_model_eval(self._context.ref(), self._model.model, self._term(term).ast, True, value)
        return value[0]

    def _term(self, text: str) -> Any:
        if text not in self._terms:
            self._terms[text] = self._parser.from_string(f"(assert (= {text} {text}))")[0].arg(0)
        return self._terms[text]


def rational(value: str) -> Fraction:
    """The number that `evaluate` gives as text, such as `(- (/ 1.0 3.0))`."""
    size = Fraction(*map(int, re.findall(r"(\d+)(?:\.0)?", value)))
    return -size if "-" in value else size


def _context() -> Any:
    """Our own, so that a caller's use of Z3 is left alone."""
    import z3

    if not hasattr(_local, "context"):
        _local.context = z3.Context()
    return _local.context


@lru_cache(maxsize=128)
def _quickly(script: str) -> Answer:
    """Most queries take less time than making a solver, so one solver tries each, briefly.

    The latest answers are kept, since a proof often asks what a search has just asked.
    """
    import z3

    solver = vars(_local).pop("solver", None)  # it is put back only once it is empty again
    if solver is None:
        solver = z3.SimpleSolver(ctx=_context())
        solver.set(rlimit=_SMALL_EFFORT, ctrl_c=False)
    assertions = z3.parse_smt2_string(script, ctx=solver.ctx)
    context = solver.ctx.ref()
    solver.push()
    for index in range(len(assertions)):
        formula = z3.Z3_ast_vector_get(context, assertions.vector, index)
        z3.Z3_solver_assert(context, solver.solver, formula)
    answer = _answer(solver.check())
    if answer != "unknown":
        solver.pop()
        _local.solver = solver
    return answer


def _run(script: str, effort: int, fresh: bool) -> tuple[Answer, Any]:
    """Models and effort depend on what a context has seen before, so for those it is `fresh`."""
    import z3

    checkpoint()
    solver = z3.SimpleSolver(ctx=z3.Context() if fresh else _context())
    solver.from_string(script)
    seconds = min(MAX_QUERY_SECONDS, seconds_left())
    solver.set(timeout=max(1, int(seconds * 1000) + 1), rlimit=effort, ctrl_c=False)
    answer = _answer(_check(solver))
    if answer == "unknown":
        checkpoint()
    return answer, solver


def _answer(result: object) -> Answer:
    return "unsat" if str(result) == "unsat" else "sat" if str(result) == "sat" else "unknown"


def _check(solver: Any) -> object:
    """Ctrl-C reaches only the main thread, and only in Python; so there Z3 gets another thread."""
    if threading.current_thread() is not threading.main_thread():
        return solver.check()
    results: list[object] = []
    done = threading.Event()

    def work() -> None:
        try:
            results.append(solver.check())
        except Exception as error:
            results.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=work).start()
    except RuntimeError:  # the interpreter is shutting down
        return solver.check()
    try:
        done.wait()
    except KeyboardInterrupt:
        while not done.wait(0.05):
            solver.interrupt()
        raise
    if isinstance(results[0], Exception):
        raise results[0]
    return results[0]
