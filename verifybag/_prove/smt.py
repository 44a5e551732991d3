"""Writing SMT-LIB, and turning an answer into an obligation."""

import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import quote

from verifybag._core.errors import Location
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._prove import solver

TRUE, FALSE = "true", "false"

_SIMPLE = re.compile(r"[\w.\-?=%]*", re.ASCII)


@lru_cache(maxsize=1 << 16)
def symbol(prefix: str, name: str) -> str:
    """A user's name as a symbol. The prefix keeps it off reserved words; no two names collide."""
    text = f"{prefix}.{quote(name, safe=' ()[],:+>!#?=', errors='surrogatepass')}"
    return text if _SIMPLE.fullmatch(text) else f"|{text}|"


def comment(text: str) -> str:
    plain = "".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in text)
    return "\n".join(f"; {line}" for line in textwrap.wrap(plain, 98, break_long_words=False))


def call(function: str, arguments: Sequence[str]) -> str:
    return f"({function} {' '.join(arguments)})" if arguments else function


def _connect(connective: str, unit: str, zero: str, parts: Iterable[str]) -> str:
    kept = [part for part in dict.fromkeys(parts) if part != unit]
    if zero in kept:
        return zero
    return call(connective, kept) if len(kept) > 1 else kept[0] if kept else unit


def all_of(parts: Iterable[str]) -> str:
    return _connect("and", TRUE, FALSE, parts)


def any_of(parts: Iterable[str]) -> str:
    return _connect("or", FALSE, TRUE, parts)


def negation(formula: str) -> str:
    return {TRUE: FALSE, FALSE: TRUE}.get(formula) or f"(not {formula})"


def literal(formula: str, positive: bool) -> str:
    return formula if positive else negation(formula)


def implies(condition: str, conclusion: str) -> str:
    if condition == FALSE or conclusion == TRUE:
        return TRUE
    return conclusion if condition == TRUE else f"(=> {condition} {conclusion})"


def equal(left: Iterable[str], right: Iterable[str]) -> str:
    return all_of(f"(= {a} {b})" for a, b in zip(left, right, strict=True) if a != b)


def two_of(parts: Sequence[str]) -> str:
    """Two are true: within one half, or one in each. That keeps the formula near linear."""
    if len(parts) < 2:
        return FALSE
    left, right = parts[: len(parts) // 2], parts[len(parts) // 2 :]
    return any_of([two_of(left), two_of(right), all_of([any_of(left), any_of(right)])])


def total(terms: Sequence[str], zero: str = "0") -> str:
    return call("+", terms) if len(terms) > 1 else terms[0] if terms else zero


def number(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def asserted(title: str, formulas: Iterable[str]) -> list[str]:
    """An assertion for each formula, under a comment."""
    lines = [f"(assert {formula})" for formula in dict.fromkeys(formulas) if formula != TRUE]
    return [f"; {title}", *lines] if lines else []


def assert_any(cases: Iterable[str]) -> str:
    """An assertion that one of the cases holds, with a line for each."""
    kept = [case for case in dict.fromkeys(cases) if case != FALSE]
    if len(kept) < 2:
        return f"(assert {any_of(kept)})"
    return "(assert (or\n  " + "\n  ".join(kept) + "))"


@dataclass(frozen=True)
class Claim:
    kind: str
    subject: str
    words: str
    location: Location | None = None

    def begin(self) -> None:
        checkpoint(f"proving the {self.kind} obligation{self.subject and f' of `{self.subject}`'}")

    def prove(self, script: str, replay: Callable[[], Finding | None]) -> Obligation:
        """The script asserts that the claim fails. Only `replay`, without Z3, can refute it."""
        self.begin()
        answer = solver.decide(script)
        return self.settle(script, answer, replay() if answer == "sat" else None)

    def settle(self, script: str, answer: solver.Answer, failure: Finding | None) -> Obligation:
        text = f"{comment(f'Claim ({self.kind}): {self.words}')}\n"
        text += f"(set-info :status {answer})\n{script}\n(check-sat)\n"
        if answer == "unsat":
            return Obligation(self.kind, self.subject, self.words, Verdict.PROVED, text)
        if failure:
            return Obligation(self.kind, self.subject, self.words, Verdict.REFUTED, text, failure)
        why = "Z3 gave up" if answer == "unknown" else "no counterexample could be replayed"
        message = f"cannot tell whether {self.words}: {why}"
        failure = Finding("error", self.kind, message, self.location)
        return Obligation(self.kind, self.subject, self.words, Verdict.UNKNOWN, text, failure)
