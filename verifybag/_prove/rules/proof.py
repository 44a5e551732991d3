"""All the obligations of a rule policy. proofs/README.md says why they suffice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._pddl.model import Problem, show, show_literal
from verifybag._prove import smt
from verifybag._prove.groups.mutex import keeps, prove_mutex
from verifybag._prove.rules.cases import Case, cases_of
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.move_shape import prove_move
from verifybag._prove.rules.refinement import Decision, Refiner
from verifybag._prove.rules.replay import Counterexample, bad_run, problems_of, smallest
from verifybag._rules.policy import Rule


@dataclass
class Proof:
    family: Family
    """Once it is proved, `apart` has only the groups that the proof needs."""
    obligations: list[Obligation] = field(default_factory=list)
    idle: list[Rule] = field(default_factory=list)
    """The rules that can never apply."""
    counterexample: Counterexample | None = None

    @property
    def holds(self) -> bool:
        return all(obligation.verdict is Verdict.PROVED for obligation in self.obligations)


def prove_family(family: Family) -> Proof:
    """It stops at the first case that is refuted."""
    proof, refiner = Proof(family), Refiner()
    proof.obligations += (prove_move(family.domain, m, way) for m in family.moves for way in m.ways)
    proof.obligations += _groups_are_kept(family)
    if proof.holds:
        _find_a_member(proof, refiner)
    if not proof.holds:
        return proof
    needed = set()
    for case in cases_of(family):
        (claim := case.claim(family)).begin()
        decision = refiner.decide(family, case)
        needed.update(decision.lemmas.apart)
        run = counterexample_of(family, decision)
        if run:  # a start that keeps the domain's groups is easier to believe
            typical = replace(family, assumed=family.assumed + family.apart)
            proof.counterexample = run = (
                counterexample_of(typical, refiner.decide(typical, case)) or run
            )
        finding = _finding(claim, run) if run else None
        obligation = claim.settle(decision.script, decision.answer, finding)
        if not run and decision.failures and case.obligation == "progress":
            obligation = replace(obligation, failure=_may_undo(claim, case))
        proof.obligations.append(obligation)
        if run:
            return proof
    proof.family = replace(family, apart=tuple(g for g in family.apart if g in needed))
    return proof


def _groups_are_kept(family: Family) -> Iterator[Obligation]:
    """If only a mover's group breaks, which no author claimed, that refutes nothing."""
    domain, groups = family.domain, family.groups
    for action in domain.actions.values() if groups else ():
        obligation = prove_mutex(domain, action, groups)
        if obligation.failure and keeps(domain, action, family.assumed, groups):
            advice = "`:go` needs each mover in one place at most; `:assume` a group that says why"
            failure = replace(
                obligation.failure, details=(*obligation.failure.details[:-1], ("help", advice))
            )
            obligation = replace(obligation, verdict=Verdict.UNKNOWN, failure=failure)
        yield obligation


def _find_a_member(proof: Proof, refiner: Refiner) -> None:
    """Contradictory assumptions would prove anything: some real problem must have work to do."""
    checkpoint("finding which rules can apply")
    family = proof.family
    decisions = [refiner.decide(family, Case("non-empty", schema)) for schema in family.schemas]
    proof.idle = [d.case.schema.rule for d in decisions if d.answer == "unsat"]
    if any(problem for decision in decisions for problem in _problems(family, decision)):
        return
    empty = len(proof.idle) == len(decisions)
    words = "some problem of the family has a goal that is not met"
    message = "the family is empty: no rule can apply" if empty else f"cannot tell whether {words}"
    place = family.rules[0].location if family.rules else family.domain.location
    verdict, failure = (
        Verdict.REFUTED if empty else Verdict.UNKNOWN,
        Finding("error", "non-empty", message, place),
    )
    script = f"{smt.comment(f'Claim (non-empty): {words}')}\n(set-logic QF_UF)\n(check-sat)\n"
    proof.obligations.append(Obligation("non-empty", "", words, verdict, script, failure))


def _problems(family: Family, decision: Decision) -> Iterator[Problem]:
    return (problem for failure in decision.failures for problem in problems_of(family, failure))


def counterexample_of(family: Family, decision: Decision) -> Counterexample | None:
    runs = filter(None, (bad_run(family, problem) for problem in _problems(family, decision)))
    return next((smallest(family, run) for run in runs), None)


def _may_undo(claim: smt.Claim, case: Case) -> Finding:
    """No run was seen to fail, so the policy may be right all the same."""
    goal = show_literal(case.kind[0].rule.goal)
    message = f"{claim.subject} may undo a goal like {goal}, so no proof that runs end was found"
    advice = f"put the rules for {goal} after this one"
    if case.schema in case.kind:
        advice = "narrow this rule with `:if`, or end it with steps that restore the goal"
    return Finding("error", claim.kind, message, claim.location, (("help", advice),))


def _finding(claim: smt.Claim, run: Counterexample) -> Finding:
    details: Sequence[tuple[str, str]] = (
        ("start", " ".join(map(show, run.problem.init))),
        ("goal", " ".join(map(show_literal, run.problem.goal))),
        ("run", " ".join(map(show, run.steps))),
    )
    message = f"after {claim.subject}, {run.summary}"
    return Finding("error", claim.kind, message, claim.location, tuple(details))
