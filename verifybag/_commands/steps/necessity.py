"""What the conditions on the sizes are worth: that they can be met, and that they are needed."""

from collections.abc import Iterator

from verifybag._commands.steps.conditions import condition_words, goal_links_bags, shortfall
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.no_policy import completeness
from verifybag._commands.steps.subject import Subject
from verifybag._errors import Location
from verifybag._prove.domain.reachable import is_narrowed
from verifybag._prove.policy.potential import prove_necessary
from verifybag._qnp.conditions import Condition
from verifybag._qnp.run import is_initial
from verifybag._results import ConditionReport, Finding, Obligation, Verdict
from verifybag._solve.potentials import potentials_of
from verifybag._solve.sizes import least_sizes, smallest_sizes


def require_a_member(draft: Draft, subject: Subject, place: Location | None) -> None:
    """Conditions that no sizes meet would prove anything. The given problem must meet them."""
    problem = subject.problem
    if not problem.conditions:
        return
    sizes = smallest_sizes(problem, least_sizes(problem), problem.conditions)
    if sizes is None or not is_initial(problem, {n: int(sign) for n, sign in problem.init} | sizes):
        place = problem.conditions[-1].location or place
        draft.report(Finding("error", "conditions", "no sizes meet the conditions", place))
        draft.conclude(Verdict.REFUTED, "the policy's family is empty")
    for condition in broken_by_the_problem(subject):
        draft.report(breach(subject, condition, "the problem breaks the condition"))
        draft.conclude(Verdict.REFUTED, "the problem is outside the policy's family")


def broken_by_the_problem(subject: Subject) -> Iterator[Condition]:
    if subject.origin:
        sizes = subject.origin.abstraction.sizes
        yield from (c for c in subject.problem.conditions if c.slack(sizes) < 0)


def breach(subject: Subject, condition: Condition, opening: str) -> Finding:
    assert subject.origin
    message = f"{opening} that {shortfall(subject, condition)}"
    advice = (("help", "change the numbers of objects in the problem so that this holds"),)
    place = subject.origin.pddl.problem.init_location
    return Finding("error", "conditions", message, place, advice)


def report_conditions(draft: Draft, subject: Subject) -> None:
    """The counters speak for real plans only if every real step has an abstract action."""
    proofs = {condition: _proof(subject, condition) for condition in subject.conditions}
    shared: list[Obligation] = []
    if (origin := subject.origin) and any(proofs.values()):
        shared = list(completeness(origin))
        if not all(map(_holds, shared)) or is_narrowed(origin.pddl.domain, origin.pddl.problem):
            proofs, shared = dict.fromkeys(proofs), []
    draft.record(o for o in (*shared, *proofs.values()) if o and o not in draft.result.obligations)
    reports = (
        ConditionReport(str(c), condition_words(subject, c), bool(proof))
        for c, proof in proofs.items()
    )
    draft.set(conditions=tuple(reports))


def _proof(subject: Subject, condition: Condition) -> Obligation | None:
    known = potentials_of(subject.problem)
    if (potential := known.behind(condition)) is None:
        return None
    proof = prove_necessary(subject.problem, condition, known.evidence(potential))
    return proof if _holds(proof) else None


def _holds(obligation: Obligation) -> bool:
    return obligation.verdict is Verdict.PROVED


def emptiable(subject: Subject) -> list[str]:
    """The bags that might be allowed to be empty. A goal that links two objects needs them both."""
    if not subject.origin or goal_links_bags(subject):
        return []
    return [bag for bag in subject.origin.abstraction.contents if not subject.pinned.get(bag)]
