"""The published termination tests, on the graph of qualitative states that a policy reaches."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from verifybag._core.limits import MAX_POLICY_NODES, checkpoint, within
from verifybag._counters.graphs import components
from verifybag._counters.model import NumericProblem, Policy, bits
from verifybag._counters.run import Controller
from verifybag._counters.signs import Signs, Transition, initial_signs, only_lowered, transition

Edges = list[tuple[Signs, Signs]]


@dataclass(frozen=True)
class SignGraph:
    steps: Mapping[Signs, Transition]
    """What the policy does in each state where it acts."""
    parents: Mapping[Signs, Signs | None]
    stuck: tuple[Signs, ...]
    """States that are no goal, and in which the policy has no applicable action."""

    @property
    def edges(self) -> Edges:
        return [
            (a, b) for a, step in self.steps.items() for b in step.outcomes(a) if b in self.steps
        ]


def sign_graph(problem: NumericProblem, policy: Policy) -> SignGraph:
    controller = Controller(problem, policy)
    parents: dict[int, int | None] = {}
    queue: list[int] = []

    def reach(states: Iterable[int], parent: int | None) -> None:
        for signs in states:
            checkpoint()
            if signs not in parents:
                parents[signs] = parent
                queue.append(signs)
                within(len(queue), MAX_POLICY_NODES, "qualitative states")

    steps, stuck = {}, []
    reach(initial_signs(problem), None)
    for signs in queue:
        choice = controller.choose(signs)
        if not isinstance(choice, str):
            steps[signs] = transition(problem, choice.action)
            reach(steps[signs].outcomes(signs), signs)
        elif choice != "goal":
            stuck.append(signs)
    return SignGraph(steps, parents, tuple(stuck))


def sieve(graph: SignGraph) -> list[Edges]:
    """SIEVE (Srivastava et al.): the cyclic components left. None are, iff a QNP policy terminates.

    In a component that lowers a counter and never raises it, the edges that lower it are removed.
    """
    left, waiting = [], [graph.edges]
    while waiting:
        checkpoint()
        edges = waiting.pop()
        part_of = {node: n for n, part in enumerate(components((), edges)) for node in part}
        cycles: dict[int, Edges] = {}
        for a, b in edges:
            if part_of[a] == part_of[b]:
                cycles.setdefault(part_of[a], []).append((a, b))
        for cycle in cycles.values():
            if falling := only_lowered(graph.steps[a] for a, _ in cycle):
                waiting.append([(a, b) for a, b in cycle if not graph.steps[a].lowers & falling])
            else:
                left.append(cycle)
    return left


def termination_test(graph: SignGraph) -> bool:
    """The paper's Algorithm 1, for BQNP: what SIEVE leaves is simple loops that lower a counter."""

    def loses(cycle: Edges) -> bool:
        steps = [graph.steps[a] for a, _ in cycle]
        return any(
            sum(s.lowers >> counter & 1 for s in steps)
            > sum(s.raises >> counter & 1 for s in steps)
            for step in steps
            for counter in bits(step.lowers)
        )

    return all(len(dict(cycle)) == len(cycle) and loses(cycle) for cycle in sieve(graph))
