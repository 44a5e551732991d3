"""Trying advice on a copy of the files before it is given. No verdict depends on this."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cached_property

from verifybag._commands.batch import Files
from verifybag._core.errors import InputError, LimitError
from verifybag._core.results import Finding, Fix, Proposal, Result, Verdict
from verifybag._explain.edits import Editor, edited
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem

_MAX_TRIALS = 12

Lint = Callable[[Files], Result]
_Key = tuple[str, str]


def with_fixes(result: Result, files: Files, lint: Lint) -> Result:
    """A finding that has proposals gets the first that works as its `help`, or else no `help`."""
    if not any(finding.proposals for finding in result.findings):
        return result
    trials = _Trials(result, files, lint)
    findings = (
        _helped(finding, trials.first_fix(finding, finding.proposals))
        if finding.proposals
        else finding
        for finding in result.findings
    )
    return replace(result, findings=tuple(findings))


def _helped(finding: Finding, fix: Fix | None) -> Finding:
    details = [detail for detail in finding.details if detail[0] != "help"]
    details += [("help", fix.title)] if fix else []
    return replace(finding, details=tuple(details), fix=fix, proposals=())


def _key(finding: Finding) -> _Key:
    """Not its place, which an edit moves."""
    return finding.rule, finding.message


class _Trials:
    def __init__(self, result: Result, files: Files, lint: Lint) -> None:
        self._result, self._files, self._lint = result, files, lint
        self._editor = Editor(files.sources)
        self._left = _MAX_TRIALS

    @cached_property
    def _before(self) -> set[_Key]:
        result = self._result if self._result.command == "lint" else self._lint(self._files)
        return set(map(_key, result.findings))

    def first_fix(self, finding: Finding, proposals: Iterable[Proposal]) -> Fix | None:
        try:
            return next(filter(None, (self._tried(finding, p) for p in proposals)), None)
        except LimitError:
            return None

    def _tried(self, finding: Finding, proposal: Proposal) -> Fix | None:
        """A fix if the finding goes, and no new warning or error comes."""
        if not self._left or not (edits := self._editor.edits(proposal.changes)):
            return None
        self._left -= 1
        fix = Fix(proposal.title, edits)
        try:
            after = self._lint(self._copy(fix))
        except InputError:
            return None
        stays = _key(finding) in map(_key, after.findings)
        serious = {_key(other) for other in after.findings if other.severity != "note"}
        if proposal.may_cost_the_goal:
            serious = {key for key in serious if key[0] != "impossible-goal"}
        works = after.verdict is not Verdict.UNKNOWN and not stays and serious <= self._before
        return fix if works else None

    def _copy(self, fix: Fix) -> Files:
        """A domain that is not edited is not read again, and so keeps its proofs."""
        files = self._files
        sources = tuple(edited(source, fix.edits) for source in files.sources)
        domain = files.domain if sources[0] is files.sources[0] else read_domain(sources[0])
        return Files(sources, domain, read_problem(sources[1], domain) if files.problem else None)
