"""The verdict on the text of a policy of ordered rules. proofs/README.md says why it is right."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NoReturn

from verifybag._core.errors import counted, listed, quoted
from verifybag._core.files import Source
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._pddl.model import Problem
from verifybag._pddl.read.formulas import Explain
from verifybag._prove import smt
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Conjecture, Hint, settle
from verifybag._prove.ordered.runs import Refutation, run_fails
from verifybag._prove.ordered.termination import RuleRanking, sieve
from verifybag._prove.ordered.wording import claim_ordered_family, exclusion_finding
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.read_ordered import read_ordered
from verifybag._rules.statements import Statement

Details = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class ProofGuess:
    member: Problem | None = None
    """Of the family, with a goal that is not met."""
    hints: Mapping[tuple[Statement, ...], Sequence[Hint]] = field(default_factory=dict)
    """By the premises of the conjecture that they are for."""
    ranking: RuleRanking = field(default_factory=RuleRanking)
    refutation: Refutation | None = None


@dataclass(frozen=True)
class Doubts:
    """Words for the user, which decide nothing."""

    of_conjecture: Callable[[Conjecture, Finding], Finding]
    of_cycle: Callable[[Sequence[int]], Details]
    of_refutation: Callable[[Refutation], Details]


@dataclass(frozen=True)
class ProvedOrder:
    """Only `prove_ordered` makes one."""

    task: RuleTask
    source: Source
    family: OrderedFamily
    loops: Sequence[str]
    """Why each cycle of rules ends."""

    def outsiders(self) -> Iterator[Finding]:
        for problem in self.task.written_problems:
            if outside := self.family.outside(problem):
                yield exclusion_finding(outside, problem)


def ordered_family(task: RuleTask, source: Source, explain: Explain | None = None) -> OrderedFamily:
    return OrderedFamily(task.original, read_ordered(source, task.original, explain))


def prove_ordered(
    ledger: Ledger, task: RuleTask, source: Source, guess: ProofGuess, doubts: Doubts
) -> ProvedOrder:
    """Concludes unless every obligation is proved."""
    family = ordered_family(task, source)

    def settled(conjecture: Conjecture) -> Obligation:
        return settle(family.domain, conjecture, guess.hints.get(conjecture.premises, ()))

    def in_turn(conjectures: Iterator[Conjecture]) -> Iterator[Obligation]:
        """Up to the first that is not proved."""
        for conjecture in conjectures:
            if failure := (obligation := settled(conjecture)).failure:
                yield replace(obligation, failure=doubts.of_conjecture(conjecture, failure))
                return
            yield obligation

    found = guess.refutation
    if found and family.has(found.problem) and run_fails(family, found.problem, found.run):
        _refute(ledger, task, family, found, doubts)
    if not (guess.member and family.has(guess.member)):
        _conclude_empty(ledger, family, settled(family.non_empty()))
    ledger.require(in_turn(family.safety()))
    sieving = sieve(family, guess.ranking)
    ledger.require(in_turn(iter(sieving.conjectures)))
    for cycle in sieving.left:
        rules = [family.policy.rules[number] for number in cycle]
        message = f"no reason was found why {listed(quoted(rule.name) for rule in rules)} cannot"
        message += " go on for ever"
        finding = Finding("error", "terminates", message, rules[0].location, doubts.of_cycle(cycle))
        ledger.fail(Verdict.UNKNOWN, finding)
    ledger.require()
    return ProvedOrder(task, source, family, sieving.reasons)


def conclude_ordered(ledger: Ledger, proved: ProvedOrder, is_new: bool = False) -> NoReturn:
    """A policy that `is_new` is the output, and was to have the given problems in its family."""
    claim_ordered_family(ledger, proved.family)
    for finding in proved.outsiders():
        ledger.report(finding)
        if is_new:
            ledger.give_up("the family of the policy that was found lacks an example")
        summary = "the policy solves every problem of its family, but this problem is not in it"
        ledger.conclude(Verdict.REFUTED, summary)
    ledger.claim(output=proved.source.text if is_new else None)
    count, rules = len(proved.task.given), counted(len(proved.family.effects), "rule")
    given = f"all {count:,} that were given" if count > 1 else "the one that was given"
    summary = f"the policy of {rules} solves every problem of the family"
    ledger.conclude(Verdict.PROVED, summary + f", including {given}" * bool(count))


def _refute(
    ledger: Ledger, task: RuleTask, family: OrderedFamily, found: Refutation, doubts: Doubts
) -> NoReturn:
    run, rules = found.run, family.policy.rules
    summary, kind = run.failure(family), "terminates" if run.ending == "loop" else "covers"
    place = rules[run.uses[-1].rule].location if run.uses else family.policy.location
    ledger.report(Finding("error", kind, summary, place, doubts.of_refutation(found)))
    ledger.claim(witness=task.ordered_witness(summary, found.problem, run.steps))
    ledger.conclude(Verdict.REFUTED, f"the policy fails on a problem of its family: {summary}")


def _conclude_empty(ledger: Ledger, family: OrderedFamily, emptiness: Obligation) -> NoReturn:
    """Contradictory assumptions would prove anything: some real problem must have work to do."""
    is_empty = emptiness.verdict is Verdict.PROVED
    words = "some problem of the family has a goal that is not met"
    message, advice = f"cannot tell whether {words}", "try with smaller numbers in `:assume`"
    if is_empty:
        message = "the family is empty: no problem meets the assumptions and has an unmet goal"
        advice = "look for assumptions that contradict each other, or the goals"
    if not family.policy.goal_kinds:
        advice = "the file has no `(:goal ...)`, and its family has only the goals that it names"
    failure = Finding("error", "non-empty", message, family.policy.location, (("help", advice),))
    verdict = Verdict.REFUTED if is_empty else Verdict.UNKNOWN
    script = f"{smt.comment(f'Claim (non-empty): {words}')}\n(set-logic QF_UF)\n(check-sat)\n"
    ledger.require([Obligation("non-empty", "", words, verdict, script, failure)])
    ledger.give_up(message)
