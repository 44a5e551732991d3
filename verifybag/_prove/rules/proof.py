"""All the obligations of a rule policy. proofs/README.md says why they suffice."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._pddl.model import Problem, show, show_literal
from verifybag._prove import smt
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.mutex import keeps, prove_mutex
from verifybag._prove.rules.cases import Case, cases_of
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.move_shape import prove_move
from verifybag._prove.rules.question import Lemmas, question_of
from verifybag._prove.rules.runs import FailedRun, fails
from verifybag._rules.policy import Rule


@dataclass(frozen=True)
class CaseGuess:
    """What a search offers for one case: first for that each rule applies, then for `cases_of`."""

    lemmas: Lemmas = field(default_factory=Lemmas)
    member: Problem | None = None
    """Of the family, with a goal that is not met."""
    counterexample: FailedRun | None = None


GuessCases = Callable[[Family], Iterable[CaseGuess]]


@dataclass
class RuleProof:
    family: Family
    """Once it is proved, `apart` has only the groups that the proof needs."""
    obligations: list[Obligation] = field(default_factory=list)
    idle: list[Rule] = field(default_factory=list)
    """The rules that can never apply."""
    counterexample: FailedRun | None = None

    @property
    def holds(self) -> bool:
        return all(obligation.verdict is Verdict.PROVED for obligation in self.obligations)


def prove_family(family: Family, guess_cases: GuessCases, find: Finder) -> RuleProof:
    """It stops at the first case that is refuted."""
    proof = RuleProof(family)
    proof.obligations += (prove_move(family.domain, m, way) for m in family.moves for way in m.ways)
    proof.obligations += _groups_are_kept(family, find)
    if not proof.holds:
        return proof
    guesses = iter(guess_cases(family))
    _check_a_member(proof, guesses)
    if not proof.holds:
        return proof
    needed = set()
    for case in cases_of(family):
        (claim := case.claim(family)).begin()
        guess = next(guesses, CaseGuess())
        question = question_of(family, case, guess.lemmas)
        needed.update(question.apart)
        found = guess.counterexample if question.answer == "sat" else None
        if found and family.has(found.problem) and fails(family, found.problem, found.run):
            proof.counterexample = found
            proof.obligations.append(claim.settle(question.script, "sat", _finding(claim, found)))
            return proof
        obligation = claim.settle(question.script, question.answer, None)
        if question.answer == "sat" and case.obligation == "progress":
            obligation = replace(obligation, failure=_may_undo(claim, case))
        proof.obligations.append(obligation)
    proof.family = replace(family, apart=tuple(g for g in family.apart if g in needed))
    return proof


def _groups_are_kept(family: Family, find: Finder) -> Iterator[Obligation]:
    """If only a mover's group breaks, which no author claimed, that refutes nothing."""
    domain, groups = family.domain, family.groups
    for action in domain.actions.values() if groups else ():
        obligation = prove_mutex(domain, action, groups, find)
        if (failure := obligation.failure) and keeps(domain, action, family.assumed, groups):
            advice = "`:go` needs each mover in one place at most; `:assume` a group that says why"
            details = (*(d for d in failure.details if d[0] != "help"), ("help", advice))
            failure = replace(failure, details=details)
            obligation = replace(obligation, verdict=Verdict.UNKNOWN, failure=failure)
        yield obligation


def _check_a_member(proof: RuleProof, guesses: Iterator[CaseGuess]) -> None:
    """Contradictory assumptions would prove anything: some real problem must have work to do."""
    checkpoint("finding which rules can apply")
    family, members = proof.family, []
    for schema in family.schemas:
        guess = next(guesses, CaseGuess())
        members += [guess.member] if guess.member else []
        if question_of(family, Case("non-empty", schema), guess.lemmas).answer == "unsat":
            proof.idle.append(schema.rule)
    if any(map(family.has, members)):
        return
    empty = len(proof.idle) == len(family.rules)
    words = "some problem of the family has a goal that is not met"
    message = "the family is empty: no rule can apply" if empty else f"cannot tell whether {words}"
    place = family.rules[0].location if family.rules else family.domain.location
    verdict = Verdict.REFUTED if empty else Verdict.UNKNOWN
    failure = Finding("error", "non-empty", message, place)
    script = f"{smt.comment(f'Claim (non-empty): {words}')}\n(set-logic QF_UF)\n(check-sat)\n"
    proof.obligations.append(Obligation("non-empty", "", words, verdict, script, failure))


def _may_undo(claim: smt.Claim, case: Case) -> Finding:
    """No run was seen to fail, so the policy may be right all the same."""
    goal = show_literal(case.kind[0].rule.goal)
    message = f"{claim.subject} may undo a goal like {goal}, so no proof that runs end was found"
    advice = f"put the rules for {goal} after this one"
    if case.schema in case.kind:
        advice = "narrow this rule with `:if`, or end it with steps that restore the goal"
    return Finding("error", claim.kind, message, claim.location, (("help", advice),))


def _finding(claim: smt.Claim, found: FailedRun) -> Finding:
    details = (
        ("start", " ".join(map(show, found.problem.init))),
        ("goal", " ".join(map(show_literal, found.problem.goal))),
        ("run", " ".join(map(show, found.run.steps))),
    )
    message = f"after {claim.subject}, {found.summary}"
    return Finding("error", claim.kind, message, claim.location, details)
