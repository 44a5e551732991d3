"""What has been checked so far. This is the one place where a verdict is made."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NoReturn

from verifybag._core.errors import counted
from verifybag._core.results import Finding, Obligation, Result, Verdict
from verifybag._pddl.model import Allowance, Domain

NO_VERDICT = "no verdict was reached"
UNDECIDED = "`--proofs DIR`, on a command that takes it, saves the query for another solver"

_CLAIMS = {"family", "output", "witness", "invariants", "conditions"}
"""The fields of a result that say what was proved."""
_DECIDED = {"verdict", "summary", "obligations", "assumptions", "findings"}

_MAKE_A_FILE = ("abstract", "sample", "show")


class ConcludedError(Exception):
    """Unwinds a command whose verdict is in."""


class Ledger:
    """A command makes one, and hands it to the checkers along with the task and the guesses."""

    def __init__(self, command: str) -> None:
        self._result = Result(command, Verdict.UNKNOWN, NO_VERDICT)
        self._failures: list[tuple[Verdict, Finding]] = []
        self.allowances: tuple[Allowance, ...] = ()
        self.split: Domain | None = None
        """The domain of variants, once actions have been split. Findings may name those."""

    # Any module may use these: they prove nothing, and refute nothing.

    @property
    def result(self) -> Result:
        return self._result

    @property
    def has_failed(self) -> bool:
        return bool(self._errors())

    def describe(self, **fields: Any) -> None:
        """Fill in the fields that are for the reader's information."""
        assert fields.keys().isdisjoint(_CLAIMS | _DECIDED)
        self._set(**fields)

    def report(self, *findings: Finding) -> None:
        """A warning that the author allows is dropped."""
        kept = (finding for finding in findings if not self._is_allowed(finding))
        self._set(findings=tuple(dict.fromkeys([*self._result.findings, *kept])))

    def give_up(self, summary: str) -> NoReturn:
        self._set(output=None)
        self.conclude(Verdict.UNKNOWN, summary)

    def deliver(self, summary: str, **fields: Any) -> NoReturn:
        """End a command that claims only to have made its file."""
        assert self._result.command in _MAKE_A_FILE
        self.claim(**fields)
        self.conclude(Verdict.OK, summary)

    # The rest is for `_prove` alone, which tests/test_trust.py sees to.

    def claim(self, **fields: Any) -> None:
        assert fields.keys().isdisjoint(_DECIDED)
        self._set(**fields)

    def assume(self, sentences: Iterable[str]) -> None:
        self._set(assumptions=tuple(dict.fromkeys([*self._result.assumptions, *sentences])))

    def fail(self, verdict: Verdict, finding: Finding) -> None:
        """Report a failure that is no obligation's. The next `require` concludes with it."""
        self.report(finding)
        self._failures.append((verdict, finding))

    def record(self, obligations: Iterable[Obligation]) -> None:
        """Those that were decided are kept, even if time runs out before the rest."""
        decided: list[Obligation] = []
        try:
            decided.extend(obligations)
        finally:
            self._set(obligations=(*self._result.obligations, *decided))
            self.report(*(obligation.failure for obligation in decided if obligation.failure))

    def require(self, obligations: Iterable[Obligation] = ()) -> None:
        """Go on only if these, and all before them, hold or are mere warnings."""
        self.record(obligations)
        errors = self._errors()
        for verdict, what in ((Verdict.REFUTED, "failed"), (Verdict.UNKNOWN, "undecided")):
            if found := [finding for outcome, finding in errors if outcome is verdict]:
                first = "; the first" * (len(found) > 1)
                kinds = ", ".join(dict.fromkeys(finding.rule for finding in found))
                count = counted(len(found), "obligation")
                self.conclude(verdict, f"{count} {what} ({kinds}){first}: {found[0].message}")

    def require_proved(self, obligations: Iterable[Obligation]) -> None:
        """Go on only if each is proved. One that is not refutes nothing, having no witness."""
        for obligation in obligations:
            if obligation.verdict is not Verdict.PROVED:
                self.give_up(f"the `{obligation.kind}` obligation is undecided; {UNDECIDED}")

    def conclude(self, verdict: Verdict, summary: str) -> NoReturn:
        """Nothing succeeds past a failure."""
        if not verdict.exit_code:
            self.require()
        self._set(verdict=verdict, summary=summary)
        raise ConcludedError

    def _set(self, **fields: Any) -> None:
        self._result = replace(self._result, **fields)

    def _errors(self) -> list[tuple[Verdict, Finding]]:
        failed = ((o.verdict, o.failure) for o in self._result.obligations if o.failure)
        return [(v, f) for v, f in (*self._failures, *failed) if f.severity == "error"]

    def _is_allowed(self, finding: Finding) -> bool:
        if finding.severity != "warning" or not finding.location:
            return False
        return any(allowed.covers(finding.rule, finding.location) for allowed in self.allowances)
