"""What the conditions on the sizes are worth: that they can be met, and that they are needed."""

from collections.abc import Iterator

from verifybag._commands.steps.no_policy import completeness
from verifybag._core.errors import Location
from verifybag._core.results import ConditionReport, Finding, Obligation, Verdict
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.run import is_initial
from verifybag._explain.counters.conditions import condition_words, goal_links_bags, shortfall
from verifybag._prove.counters.potential import prove_necessary
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.groups.reachable import is_narrowed
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.potentials import potentials_of
from verifybag._search.counters.sizes import least_sizes, smallest_sizes


def require_a_member(ledger: Ledger, subject: CounterTask, place: Location | None) -> None:
    """Conditions that no sizes meet would prove anything. The given problem must meet them."""
    problem = subject.problem
    if not problem.conditions:
        return
    sizes = smallest_sizes(problem, least_sizes(problem), problem.conditions)
    if sizes is None or not is_initial(problem, {n: int(sign) for n, sign in problem.init} | sizes):
        place = problem.conditions[-1].location or place
        ledger.report(Finding("error", "conditions", "no sizes meet the conditions", place))
        ledger.conclude(Verdict.REFUTED, "the policy's family is empty")
    for condition in broken_by_the_problem(subject):
        ledger.report(breach(subject, condition, "the problem breaks the condition"))
        ledger.conclude(Verdict.REFUTED, "the problem is outside the policy's family")


def broken_by_the_problem(subject: CounterTask) -> Iterator[SizeCondition]:
    if subject.origin:
        sizes = subject.origin.abstraction.sizes
        yield from (c for c in subject.problem.conditions if c.slack(sizes) < 0)


def breach(subject: CounterTask, condition: SizeCondition, opening: str) -> Finding:
    assert subject.origin
    message = f"{opening} that {shortfall(subject, condition)}"
    advice = (("help", "change the numbers of objects in the problem so that this holds"),)
    place = subject.origin.pddl.problem.init_location
    return Finding("error", "conditions", message, place, advice)


def report_conditions(ledger: Ledger, subject: CounterTask) -> None:
    """The counters speak for real plans only if every real step has an abstract action."""
    proofs = {condition: _proof(subject, condition) for condition in subject.conditions}
    shared: list[Obligation] = []
    if (origin := subject.origin) and any(proofs.values()):
        shared = list(completeness(origin))
        if not all(map(_holds, shared)) or is_narrowed(origin.pddl.domain, origin.pddl.problem):
            proofs, shared = dict.fromkeys(proofs), []
    ledger.record(
        o for o in (*shared, *proofs.values()) if o and o not in ledger.result.obligations
    )
    reports = (
        ConditionReport(str(c), condition_words(subject, c), bool(proof))
        for c, proof in proofs.items()
    )
    ledger.claim(conditions=tuple(reports))


def _proof(subject: CounterTask, condition: SizeCondition) -> Obligation | None:
    known = potentials_of(subject.problem)
    if (potential := known.behind(condition)) is None:
        return None
    proof = prove_necessary(subject.problem, condition, known.evidence(potential))
    return proof if _holds(proof) else None


def _holds(obligation: Obligation) -> bool:
    return obligation.verdict is Verdict.PROVED


def emptiable(subject: CounterTask) -> list[str]:
    """The bags that might be allowed to be empty. A goal that links two objects needs them both."""
    if not subject.origin or goal_links_bags(subject):
        return []
    return [bag for bag in subject.origin.abstraction.contents if not subject.pinned.get(bag)]
