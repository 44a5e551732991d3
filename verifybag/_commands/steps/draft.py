"""A result in the making."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import chain
from typing import Any, NoReturn

from verifybag._commands.steps.next_steps import UNDECIDED, past_a_limit, with_help
from verifybag._commands.steps.wording import Wording
from verifybag._errors import LimitError, counted
from verifybag._limits import run_to_deadline
from verifybag._pddl.model import Allowance
from verifybag._results import Finding, Obligation, Result, Verdict


class _ConcludedError(Exception):
    """Unwinds a command whose verdict is in."""


class Draft:
    def __init__(self, command: str) -> None:
        self.result = Result(command, Verdict.UNKNOWN, "no verdict was reached")
        self.allowances: tuple[Allowance, ...] = ()
        self.wording: Wording | None = None
        """Set once actions have been split."""
        self._failures: list[tuple[Verdict, Finding]] = []

    def set(self, **fields: Any) -> None:
        self.result = replace(self.result, **fields)

    def report(self, *findings: Finding) -> None:
        """A warning that the author allows is dropped."""
        worded = map(self.wording.finding, findings) if self.wording else findings
        kept = (with_help(finding) for finding in worded if not self._is_allowed(finding))
        self.set(findings=tuple(dict.fromkeys([*self.result.findings, *kept])))

    def _is_allowed(self, finding: Finding) -> bool:
        if finding.severity != "warning" or not finding.location:
            return False
        return any(allowed.covers(finding.rule, finding.location) for allowed in self.allowances)

    def assume(self, sentences: Iterable[str]) -> None:
        self.set(assumptions=tuple(dict.fromkeys([*self.result.assumptions, *sentences])))

    def fail(self, verdict: Verdict, finding: Finding) -> None:
        """Report a failure that is no obligation's. The next `require` concludes with it."""
        self.report(finding)
        self._failures.append((verdict, finding))

    def record(self, obligations: Iterable[Obligation]) -> None:
        """Those that were decided are kept, even if time runs out before the rest."""
        decided: list[Obligation] = []
        try:
            for obligation in obligations:
                decided.append(self._worded(_helped(obligation), decided))
        finally:
            self.set(obligations=(*self.result.obligations, *decided))
            self.report(*(obligation.failure for obligation in decided if obligation.failure))

    def _worded(self, obligation: Obligation, decided: Iterable[Obligation]) -> Obligation:
        if not self.wording:
            return obligation
        return self.wording.obligation(obligation, chain(self.result.obligations, decided))

    def words(self, text: str) -> str:
        return self.wording.text(text) if self.wording else text

    @property
    def has_failed(self) -> bool:
        return any(finding.severity == "error" for finding in self.result.findings)

    def require(self, obligations: Iterable[Obligation] = ()) -> None:
        """Go on only if these, and all before them, hold or are mere warnings."""
        self.record(obligations)
        failed = ((o.verdict, o.failure) for o in self.result.obligations if o.failure)
        errors = [(v, f) for v, f in (*self._failures, *failed) if f.severity == "error"]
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
                summary = f"the `{obligation.kind}` obligation is undecided; {UNDECIDED}"
                self.conclude(Verdict.UNKNOWN, summary)

    def conclude(self, verdict: Verdict, summary: str) -> NoReturn:
        self.set(verdict=verdict, summary=self.words(summary))
        raise _ConcludedError

    def complete(self, command: Callable[["Draft"], object]) -> Result:
        """Run the command to its verdict. A limit makes that `unknown`."""
        try:
            run_to_deadline(lambda: command(self))
        except _ConcludedError:
            pass
        except (LimitError, MemoryError) as error:
            message = error.message if isinstance(error, LimitError) else "out of memory"
            summary = f"{message}; {past_a_limit(self.result)}"
            self.set(verdict=Verdict.UNKNOWN, summary=summary, output=None)
        return self.result


def _helped(obligation: Obligation) -> Obligation:
    if not obligation.failure:
        return obligation
    advice = UNDECIDED if obligation.verdict is Verdict.UNKNOWN else ""
    return replace(obligation, failure=with_help(obligation.failure, advice))
