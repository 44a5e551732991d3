"""Conditions on the sizes: that they can be met, and that a plan needs them."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain

from verifybag._core.errors import Location
from verifybag._core.results import ConditionReport, Finding, Obligation, Verdict
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import NumericProblem
from verifybag._prove import smt, solver
from verifybag._prove.counters.no_plan import doubt_if_narrowed
from verifybag._prove.counters.potential import Potential, meets, prove_necessary
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.groups.reachable import is_narrowed
from verifybag._prove.ledger import Ledger

FindPotential = Callable[[NumericProblem, SizeCondition], Potential | None]
"""A search for the evidence that a condition is necessary."""

ExplainBreach = Callable[[SizeCondition], Finding]


def has_start(problem: NumericProblem, conditions: Sequence[SizeCondition]) -> bool | None:
    """Whether some initial state meets the conditions; None if Z3 cannot tell."""
    value, given = partial(smt.symbol, "start"), dict(problem.init)
    lines = ["(set-logic QF_LIA)"]
    for name in sorted({name for condition in conditions for name, _ in condition.weights}):
        cap = "" if problem.is_counter(name) else " 1"
        lines.append(f"(declare-const {value(name)} Int) (assert (<= 0 {value(name)}{cap}))")
        if name in given:
            lines.append(f"(assert ({'>' if given[name] else '='} {value(name)} 0))")
    lines += [f"(assert {meets(condition, value)})" for condition in conditions]
    return {"sat": True, "unsat": False}.get(solver.decide("\n".join(lines)))


def require_known_conditions(ledger: Ledger, task: CounterTask) -> None:
    """They must be about sizes, and mean what their text in a policy file means."""
    sums = [[name for name, _ in condition.weights] for condition in task.size_conditions]
    if not (
        all(map(task.may_vary, chain(task.may_be_empty, *sums)))
        and all(len(set(names)) == len(names) for names in sums)
        and not (task.may_be_empty and task.goal_links_bags)
        and (task.semantics == "bqnp" or not (sums or task.may_be_empty))
    ):
        ledger.give_up("the conditions are not about the sizes of this task")


def require_a_member(ledger: Ledger, task: CounterTask) -> None:
    """Conditions that no sizes meet would prove anything. A PDDL problem must meet them itself."""
    require_known_conditions(ledger, task)
    conditions = task.problem.conditions
    if task.broken_conditions or (conditions and not has_start(task.problem, conditions)):
        ledger.give_up("the problem is not known to meet the conditions on the sizes")


def refute_conditions(
    ledger: Ledger, task: CounterTask, place: Location, explain: ExplainBreach
) -> None:
    """Concludes if a policy file's family is empty, or lacks the given problem."""
    conditions = task.problem.conditions
    if conditions and has_start(task.problem, conditions) is False:
        place = conditions[-1].location or place
        ledger.report(Finding("error", "conditions", "no sizes meet the conditions", place))
        ledger.conclude(Verdict.REFUTED, "the policy's family is empty")
    for condition in task.broken_conditions:
        ledger.report(explain(condition))
        ledger.conclude(Verdict.REFUTED, "the problem is outside the policy's family")


def state_conditions(ledger: Ledger, reports: Iterable[ConditionReport]) -> None:
    """A policy file's conditions, none of which is known to be necessary."""
    ledger.claim(conditions=tuple(ConditionReport(r.text, r.words, False) for r in reports))


def check_necessary(ledger: Ledger, task: CounterTask, find: FindPotential) -> list[SizeCondition]:
    """Reports the conditions, and returns those without which there is proved to be no plan."""
    require_known_conditions(ledger, task)
    proofs = {}
    for condition in task.conditions:
        potential = find(task.problem, condition)
        if potential and {*dict(potential.weights), *potential.dead} <= task.problem.index.keys():
            proof = prove_necessary(task.problem, condition, potential)
            if proof.verdict is Verdict.PROVED:
                proofs[condition] = proof
    shared: Sequence[Obligation] = ()
    if (bagged := task.bagged) and proofs:
        shared = (*bagged.endpoints, *bagged.completeness)
        is_complete = all(obligation.verdict is Verdict.PROVED for obligation in shared)
        if not is_complete or is_narrowed(bagged.pddl.domain, bagged.pddl.problem):
            proofs, shared = {}, ()
    ledger.record(o for o in (*shared, *proofs.values()) if o not in ledger.result.obligations)
    reports = (
        ConditionReport(str(c), task.condition_words(c), c in proofs) for c in task.conditions
    )
    ledger.claim(conditions=tuple(reports))
    return list(proofs)


def refute_by_conditions(
    ledger: Ledger, task: CounterTask, find: FindPotential, explain: ExplainBreach
) -> bool:
    """Concludes if the problem, or every size, breaks a necessary condition.

    Otherwise returns whether the conditions leave a family to solve.
    """
    require_known_conditions(ledger, task)
    if not task.broken_conditions and has_start(task.problem, task.problem.conditions):
        return True
    doubt_if_narrowed(ledger, task)
    necessary = check_necessary(ledger, task, find)
    for condition in task.broken_conditions:
        if condition in necessary:
            ledger.report(explain(condition))
            ledger.conclude(Verdict.REFUTED, "this problem has no plan")
    if has_start(task.problem, [*task.pin_bounds, *necessary]) is False:
        ledger.conclude(
            Verdict.REFUTED, "no sizes have a plan; look for a fact or an action that is missing"
        )
    return False
