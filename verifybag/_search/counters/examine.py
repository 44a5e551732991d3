"""Certifying any policy: explore and rank it, for Z3 to check; or refute it with a run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._counters.conditions import at_most_one
from verifybag._counters.model import NumericProblem, Policy, Semantics
from verifybag._prove.counters.certificate import Certificate
from verifybag._prove.counters.runs import BadRun
from verifybag._search.counters.bounds import bounds_for
from verifybag._search.counters.explore import Graph, explore
from verifybag._search.counters.ranking import find_ranking
from verifybag._search.counters.refute import find_bad_qnp_run, find_bad_run

# Each attempt says how far to count exactly, and whether to stop early. Signs alone come early:
# where whole bags move, telling one from many doubles the graph with each bag and shows nothing.
_ATTEMPTS = {
    "bqnp": ((1, True), (0, True), (1, False), (2, False), (4, False), (8, False), (16, False)),
    "qnp": ((0, False),),
}


@dataclass(frozen=True)
class Doubt:
    """The policy was neither certified nor refuted."""

    obligation: str
    reason: str


def examine(
    problem: NumericProblem, policy: Policy, semantics: Semantics
) -> Certificate | BadRun | Doubt:
    """A certificate from here is only a proposal, until `check_certificate` accepts it.

    When a failure does not replay, the states were too coarse, so it counts further.
    """
    if certificate := _for_any_size(problem, policy, semantics):
        return certificate
    if problem.conditions and (run := find_bad_run(problem, policy, Graph(), ())):
        return run  # conditions that are too weak can make the graph very large
    for exact_up_to, stop_early in _ATTEMPTS[semantics]:
        checkpoint("exploring and ranking the states that the policy reaches")
        for bounds in bounds_for(problem, policy):
            graph = explore(
                problem,
                policy,
                exact_up_to,
                stop_early=stop_early and not problem.conditions,
                bounds=bounds,
            )
            outcome = _rank(problem, policy, graph, exact_up_to)
            if isinstance(outcome, Certificate):
                return outcome
            if (problem.conditions or not stop_early) and (
                run := find_bad_run(problem, policy, graph, outcome)
            ):
                return run
    if semantics == "qnp" and (run := find_bad_qnp_run(problem, policy)):
        return run
    if graph.stuck:
        return Doubt("closed", "the policy may get stuck, but no run that was tried does")
    return Doubt("terminates", "no ranking was found, and no run that was tried loops")


def find_certificate(
    problem: NumericProblem, policy: Policy, semantics: Semantics
) -> Certificate | None:
    """None if the policy is wrong, in doubt, or has a graph that is past the limit."""
    with suppress(LimitError):
        outcome = examine(problem, policy, semantics)
        return outcome if isinstance(outcome, Certificate) else None
    checkpoint()  # if it was the time limit, this raises it again
    return None


def _for_any_size(
    problem: NumericProblem, policy: Policy, semantics: Semantics
) -> Certificate | None:
    """Most policies do not need a pin's bound on a bag, and their graph is smaller without it."""
    conditions = set(problem.conditions)
    if conditions and conditions <= set(map(at_most_one, problem.counters)):
        return find_certificate(problem.under(()), policy, semantics)
    return None


def quick_certificate(
    problem: NumericProblem, policy: Policy, semantics: Semantics
) -> Certificate | None:
    """The first attempt of `examine` alone, for trying many variants of a policy."""
    exact_up_to, _ = _ATTEMPTS[semantics][0]
    for bounds in bounds_for(problem):
        graph = explore(
            problem, policy, exact_up_to, stop_early=not problem.conditions, bounds=bounds
        )
        if isinstance(outcome := _rank(problem, policy, graph, exact_up_to), Certificate):
            return outcome
    return None


def _rank(
    problem: NumericProblem, policy: Policy, graph: Graph, exact_up_to: int
) -> Certificate | Sequence[int]:
    """A certificate, or else the nodes that could not be ranked, if it came to that."""
    if graph.stuck or len(graph.successors) < len(graph.cells):
        return ()
    ranks, unranked = find_ranking(problem, policy, graph, sieve_only=not exact_up_to)
    cells, rules, successors = tuple(graph.cells), tuple(graph.rules), tuple(graph.successors)
    return unranked or Certificate(
        graph.initial, cells, rules, successors, ranks, tuple(graph.bounds)
    )
