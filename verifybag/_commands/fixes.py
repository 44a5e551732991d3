"""Trying advice on a copy of the files before it is given. No verdict depends on this."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

from verifybag._commands.batch import Files
from verifybag._core.errors import InputError, LimitError, counted, listed
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Fix, Proposal, Result, Verdict
from verifybag._explain.edits import Editor, edited
from verifybag._explain.groups.impossible import NO_PLAN
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_task

_MAX_TRIALS = 20
_MAX_REPAIRS_TRIED = 8
_MAX_CHARACTERS_TRIED = 2_000_000

Lint = Callable[[Files], Result]
_Key = tuple[str, str]


@dataclass(frozen=True)
class _Cure:
    fix: Fix
    left: frozenset[_Key]
    """The findings of the edited files."""


def with_fixes(result: Result, files: Files, lint: Lint) -> Result:
    """A finding that has proposals gets the first that works as its `help`, or else no `help`.

    Where there is no plan the cause comes first, and stands for all that its fix cures.
    """
    if not any(f.proposals or _says_no_plan(f) or _is_lack(f) for f in result.findings):
        return result
    trials, findings = _Trials(result, files, lint), list(result.findings)
    cures: dict[Finding, _Cure] = {}
    with suppress(LimitError):  # the verdict is in, and stands without advice
        checkpoint("trying advice")
        errors = [finding for finding in findings if _says_no_plan(finding)]
        for finding in findings:
            if finding in errors and len(errors) > 1:
                continue  # dropping some goals would leave the others impossible
            if cure := trials.first_cure(finding, finding.proposals):
                cures[finding] = cure
        if not _cause(findings, cures):
            _repair(findings, cures, trials, files)
    if cause := _cause(findings, cures):
        findings = _folded(findings, cause, cures)
    helped = (_helped(f, cures.get(f)) if f.proposals or f in cures else f for f in findings)
    return replace(result, findings=tuple(helped))


def _says_no_plan(finding: Finding) -> bool:
    return finding.rule == "impossible-goal" and finding.message.startswith(NO_PLAN)


def _is_lack(finding: Finding) -> bool:
    """The start lacks a fact or a value, and it takes a search to say which."""
    return finding.rule == "odd-start" and not finding.proposals


def _cause(findings: list[Finding], cures: dict[Finding, _Cure]) -> Finding | None:
    """The finding whose fix cures the most of those that say that there is no plan."""
    errors = {_key(finding) for finding in findings if _says_no_plan(finding)}
    cured = {finding: len(errors - cure.left) for finding, cure in cures.items()}
    return max(filter(cured.__getitem__, cured), key=cured.__getitem__, default=None)


def _repair(
    findings: list[Finding], cures: dict[Finding, _Cure], trials: "_Trials", files: Files
) -> None:
    """Search for an edit that gives a plan, or else for one that fills what the start lacks."""
    errors = [finding for finding in findings if _says_no_plan(finding)]
    targets = errors[:1] or list(filter(_is_lack, findings))
    if not (files.problem and targets):
        return
    from verifybag._explain.repairs.smallest import repairs

    found = repairs(files.domain, files.problem, holes_only=not errors)
    for fault, proposal in islice(found, _MAX_REPAIRS_TRIED):
        cure = trials.tried(proposal)
        if not cure or any(_key(error) in cure.left for error in errors):
            continue
        for finding in [target for target in targets if _key(target) not in cure.left]:
            targets.remove(finding)
            named = replace(finding, details=(("cause", fault), *finding.details))
            findings[findings.index(finding)] = named if errors else finding
            cures[named if errors else finding] = cure
        if not targets:
            return


def _folded(findings: list[Finding], cause: Finding, cures: dict[Finding, _Cure]) -> list[Finding]:
    """The cause, and then what its fix leaves. A failing run keeps an error to show for it."""
    cure = cures[cause]
    others = [finding for finding in findings if finding is not cause]
    cured = [finding for finding in others if _key(finding) not in cure.left and _follows(finding)]
    kept = [finding for finding in others if finding not in cured]
    if cured:
        rules = Counter(finding.rule for finding in cured)
        names = listed(f"{number} {rule}" for rule, number in rules.items())
        also = ("also", f"{counted(len(cured), 'finding')} with this cause: {names}")
        if not any(map(_says_no_plan, [cause, *kept])):
            error = next(filter(_says_no_plan, cured))
            why = (("cause", f"the {cause.rule} above"), *error.details)
            kept.insert(0, replace(error, details=why, proposals=()))
        details = [detail for detail in cause.details if detail[0] != "also"]
        cause = replace(cause, details=(*details, also))
        cures[cause] = cure
    return [cause, *kept]


def _follows(finding: Finding) -> bool:
    """Not a failed obligation, nor what `check` says of bags, which no trial looks for."""
    return finding.rule in ("impossible-goal", "dead-action", "odd-start")


def _helped(finding: Finding, cure: _Cure | None) -> Finding:
    details = [detail for detail in finding.details if detail[0] != "help"]
    fix = cure.fix if cure else None
    details += [("help", fix.title)] if fix else []
    return replace(finding, details=tuple(details), fix=fix, proposals=())


def _key(finding: Finding) -> _Key:
    """Not its place, which an edit moves; nor its severity, which `check` lowers."""
    return finding.rule, finding.message


class _Trials:
    def __init__(self, result: Result, files: Files, lint: Lint) -> None:
        self._found, self._files, self._lint = result, files, lint
        self._editor = Editor(files.sources)
        size = sum(len(source.text) for source in files.sources)
        self._left = min(_MAX_TRIALS, 2 + _MAX_CHARACTERS_TRIED // size)

    @cached_property
    def _before(self) -> set[_Key]:
        result = self._found if self._found.command == "lint" else self._lint(self._files)
        return set(map(_key, result.findings))

    def first_cure(self, finding: Finding, proposals: Iterable[Proposal]) -> _Cure | None:
        cures: Iterator[_Cure] = filter(None, map(self.tried, proposals))
        return next((cure for cure in cures if _key(finding) not in cure.left), None)

    def tried(self, proposal: Proposal) -> _Cure | None:
        """None if the edited files cannot be read, or have a new warning or error."""
        if not self._left or not (edits := self._editor.edits(proposal.changes)):
            return None
        self._left -= 1
        fix = Fix(proposal.title, edits)
        try:
            after = self._lint(self._copy(fix))
        except InputError:
            return None
        serious = {_key(other) for other in after.findings if other.severity != "note"}
        if proposal.may_cost_the_goal:
            serious = {key for key in serious if key[0] != "impossible-goal"}
        if after.verdict is Verdict.UNKNOWN or not serious <= self._before:
            return None
        return _Cure(fix, frozenset(map(_key, after.findings)))

    def _copy(self, fix: Fix) -> Files:
        """A domain that is not edited is not read again, and so keeps its proofs."""
        files = self._files
        sources = tuple(edited(source, fix.edits) for source in files.sources)
        domain = files.domain if sources[0] is files.sources[0] else read_domain(sources[0])
        if not files.problem:
            return Files(sources, domain)
        return Files(sources, *read_task(sources[1], lambda _: domain, None)[:2])
