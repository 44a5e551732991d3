"""What is found of a variant is told of the action that the author wrote."""

import re
from collections.abc import Iterable
from dataclasses import replace

from verifybag._core.errors import quoted
from verifybag._core.results import Finding, Obligation, Result
from verifybag._pddl.model import Domain, show
from verifybag._pddl.split import Variant, original_step


class Wording:
    def __init__(self, split: Domain) -> None:
        self._domain = split
        self._names = {n: a.original for n, a in split.actions.items() if isinstance(a, Variant)}
        self._quoted = {quoted(name): quoted(original) for name, original in self._names.items()}
        self._pattern = re.compile("|".join(map(re.escape, self._quoted)) or "(?!)")

    def result(self, result: Result) -> Result:
        obligations: list[Obligation] = []
        for obligation in result.obligations:
            obligations.append(self.obligation(obligation, obligations))
        shared = {
            old.failure: new.failure
            for old, new in zip(result.obligations, obligations, strict=True)
        }
        findings = (self.finding(shared.get(finding) or finding) for finding in result.findings)
        return replace(
            result,
            summary=self.text(result.summary),
            findings=tuple(dict.fromkeys(findings)),
            obligations=tuple(obligations),
            types=tuple(
                replace(report, reason=self.text(report.reason)) for report in result.types
            ),
        )

    def text(self, words: str) -> str:
        return self._pattern.sub(lambda found: self._quoted[found[0]], words)

    def finding(self, finding: Finding) -> Finding:
        details = tuple(
            (label, self._step(words) if label == "action" else self.text(words))
            for label, words in finding.details
        )
        return replace(finding, message=self.text(finding.message), details=details)

    def obligation(self, obligation: Obligation, earlier: Iterable[Obligation]) -> Obligation:
        """Variants that fail alike share one finding. The claim still says which variant it is."""
        if obligation.subject not in self._names:
            return obligation
        ours = replace(obligation, subject=self._names[obligation.subject])
        if not ours.failure:
            return ours
        key = (ours.kind, ours.subject, ours.verdict)
        alike = (o.failure for o in earlier if (o.kind, o.subject, o.verdict) == key)
        return replace(ours, failure=next(filter(None, alike), self.finding(ours.failure)))

    def _step(self, words: str) -> str:
        step = tuple(words[1:-1].split())
        is_step = words.startswith("(") and step and step[0] in self._names
        return show(original_step(self._domain, step)) if is_step else words
