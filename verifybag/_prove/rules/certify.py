"""The verdict on the text of a rule policy: it solves every problem of its family, or fails one."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from verifybag._core.errors import counted
from verifybag._core.files import Source
from verifybag._core.results import Finding, Verdict, Witness
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.groups import Group
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family, family_of
from verifybag._prove.rules.proof import GuessCases, RuleProof, prove_family
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.wording import claim_family, family_in_words, outside_finding

_OUTSIDERS_SHOWN = 3
_LEAVE_OUT = "leave this example out, or see whether `verifybag lint` finds a slip in it"
_COMMENT_WIDTH = 96


@dataclass(frozen=True)
class ProofRemarks:
    """Words for the user, which decide nothing."""

    cause: str = ""
    """For the end of the last failure's message."""
    advice: str = ""
    findings: Sequence[Finding] = ()


@dataclass(frozen=True)
class ProvedRules:
    """Only `prove_policy` makes one."""

    task: RuleTask
    source: Source
    family: Family

    def outsiders(self) -> Iterator[Finding]:
        """One for each given problem that is not in the family."""
        for problem in self.task.problems:
            if outside := self.family.outside(problem):
                yield outside_finding(self.family, outside, problem)


def prove_policy(
    ledger: Ledger,
    task: RuleTask,
    source: Source,
    goal_groups: Iterable[Group],
    guess_cases: GuessCases,
    find: Finder,
    explain: Callable[[RuleProof], ProofRemarks],
) -> ProvedRules:
    """Concludes unless every obligation is proved."""
    family = family_of(task, task.read(source), goal_groups)
    proof = prove_family(family, guess_cases, find)
    obligations, found, proved = list(proof.obligations), proof.counterexample, proof.family
    remarks = explain(proof)
    if obligations and (failure := obligations[-1].failure):
        details = failure.details + (("help", remarks.advice),) * bool(remarks.advice)
        failure = replace(failure, message=failure.message + remarks.cause, details=details)
        obligations[-1] = replace(obligations[-1], failure=failure)
    ledger.record(obligations)
    ledger.report(*remarks.findings)
    if found:
        ledger.claim(witness=task.witness(found.summary, found.problem, found.run.steps))
        summary = f"the policy fails on a problem of its family: {found.summary}"
        ledger.conclude(Verdict.REFUTED, summary)
    ledger.require()
    ledger.require_proved(obligations)
    return ProvedRules(task, source, proved)


def conclude_certified(ledger: Ledger, proved: ProvedRules) -> NoReturn:
    claim_family(ledger, proved.family)
    for finding in proved.outsiders():
        ledger.report(finding)
        summary = "the policy solves every problem of its family, but this problem is not in it"
        ledger.conclude(Verdict.REFUTED, summary)
    _conclude_proved(ledger, proved)


def conclude_learnt(ledger: Ledger, proved: ProvedRules) -> NoReturn:
    """The file is the text that was proved, under a comment that gives its family."""
    claim_family(ledger, proved.family)
    if outsiders := list(proved.outsiders()):
        for finding in outsiders[:_OUTSIDERS_SHOWN]:
            ledger.report(replace(finding, details=(*finding.details, ("help", _LEAVE_OUT))))
        examples = counted(len(outsiders), "example")
        ledger.give_up(f"the family of the rules that were found lacks {examples}")
    first, *rest = family_in_words(proved.family)
    paragraphs = [f"This policy solves {first}.", *(f"- {line}" for line in rest)]
    ledger.claim(output="".join(map(_comment, paragraphs)) + proved.source.text)
    _conclude_proved(ledger, proved)


def give_up_on(ledger: Ledger, witness: Witness | None, summary: str) -> NoReturn:
    """With a problem that a search could not deal with, which shows nothing."""
    ledger.claim(witness=witness)
    ledger.give_up(summary)


def _conclude_proved(ledger: Ledger, proved: ProvedRules) -> NoReturn:
    count, rules = len(proved.task.problems), counted(len(proved.family.rules), "rule")
    given = f"all {count:,} that were given" if count > 1 else "the one that was given"
    summary = f"the policy of {rules} solves every problem of the family"
    ledger.conclude(Verdict.PROVED, summary + f", including {given}" * bool(count))


def _comment(paragraph: str) -> str:
    lines = textwrap.wrap(
        paragraph,
        _COMMENT_WIDTH,
        initial_indent="; ",
        subsequent_indent=";   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
    return "".join(line + "\n" for line in lines)
