"""Tasks with a budget: booleans that encode a stock, such as fuel, which only ever falls.

Greedy search spends such a stock before it notices. This is a beam search that ranks states by
what would be left of it, takes each free step towards the goal at once, and drops any state that
differs from an earlier one only by having less.
"""

from collections.abc import Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from heapq import heapify, heappop, heappush
from statistics import fmean

from verifybag._limits import checkpoint, state_budget
from verifybag._qnp.model import Policy, bits, mask_of
from verifybag._solve.drains import Drains
from verifybag._solve.effort import Effort
from verifybag._solve.net import Net, chain, flows
from verifybag._solve.search import Parents, path_to
from verifybag._solve.space import Operator, operator_set

_CAUTION = 1.4
"""A relaxed plan is a tree and the real one a tour, so its cost is scaled up by this much."""
_STATES_PER_UNIT_OF_WIDTH = 25


def solve_within_budget(task: Drains, effort: Effort) -> Policy | None:
    worth = dict(_stock_levels(task.net, task.start & (1 << task.net.width) - 1))
    if not worth:
        return None
    width = effort.limit // _STATES_PER_UNIT_OF_WIDTH
    checkpoint(f"searching within the budget, {width:,} states wide")
    return task.policy(_Beam(task, worth).search(width, effort))


def _stock_levels(net: Net, true: int) -> Iterator[tuple[int, int]]:
    """Each boolean that is a level of some stock, with the most steps that the level pays for."""
    moves = flows((step.needs & step.clears, step.sets) for step in net.transitions)
    for start in bits(true & ~net.counters):
        checkpoint()
        levels = chain(start, moves)
        lower = {
            f: [g for _, gives in moves.get(f, ()) for g in bits(gives & levels)]
            for f in bits(levels)
        }
        try:
            order = list(TopologicalSorter(lower).static_order())
        except CycleError:
            continue
        worth: dict[int, int] = {}
        for level in order:
            worth[level] = 1 + max((worth[other] for other in lower[level]), default=-1)
        if worth[start] > 1:
            yield from worth.items()


class _Beam:
    def __init__(self, task: Drains, worth: Mapping[int, int]) -> None:
        net = task.net
        self._task, self._worth = task, worth
        self._levels = mask_of(worth)
        self._rest = ~net.facts(self._levels, self._levels)
        self._free: list[tuple[int, Operator]] = []
        choices = []
        for number in bits(task.usable):
            step = net.transitions[number]
            if not step.lowers & task.bulk or step.sets or step.clears:
                choices.append(number)
            elif self._distance(step.raises) < self._distance(step.lowers):
                self._free.append((number, task.space.operators[number]))
        self._choices = operator_set(choices)
        self._tree = _Tree(task, self._prices([*choices, *(number for number, _ in self._free)]))

    def search(self, width: int, effort: Effort) -> list[int] | None:
        space, goal = self._task.space, self._task.net.goal
        parents: Parents = {self._task.start: None}
        layer = [self._take_free_steps(self._task.start, parents)]
        richest = {layer[0] & self._rest: self._left(layer[0])}
        room = state_budget(goal.bit_length() // 4)
        while layer:
            found: dict[int, int] = {}
            for state in layer:
                if state & goal == goal:
                    return path_to(state, parents)
                if len(parents) > room or not effort.allows(len(parents), weight=100):
                    return None
                for number in bits(space.applicable(state) & self._choices):
                    child = space.operators[number].apply(state)
                    if richest.get(child & self._rest, -1) < (left := self._left(child)):
                        parents.setdefault(child, (state, number))
                        settled = self._take_free_steps(child, parents)
                        if richest.get(settled & self._rest, -1) < left:
                            found[settled & self._rest] = settled
                            richest[settled & self._rest] = left
                        richest[child & self._rest] = left
            costs = {state: self._tree.cost(state & self._rest) for state in found.values()}
            slack = {
                s: self._left(s) - _CAUTION * cost for s, cost in costs.items() if cost is not None
            }
            effort.ran_out |= len(slack) > width
            layer = sorted(slack, key=slack.__getitem__, reverse=True)[:width]
        return None

    def _left(self, state: int) -> int:
        return sum(self._worth[level] for level in bits(state & self._levels))

    def _distance(self, counters: int) -> int:
        net = self._task.net
        return sum(
            net.distance.get(counter, net.width) for counter in bits(counters & net.unwanted)
        )

    def _take_free_steps(self, state: int, parents: Parents) -> int:
        while step := next((s for s in self._free if state & s[1].needs == s[1].needs), None):
            parents.setdefault(after := step[1].apply(state), (state, step[0]))
            state = after
        return state

    def _prices(self, numbers: list[int]) -> dict[tuple[int, int], tuple[float, int]]:
        """By needs and adds, the price and the set of operators that differ only in the stock."""
        alike: dict[tuple[int, int], list[int]] = {}
        operators = self._task.space.operators
        for number in numbers:
            needs, adds, _ = operators[number]
            alike.setdefault((needs & self._rest, adds & self._rest), []).append(number)
        return {
            key: (
                fmean(
                    self._left(operators[n].deletes) - self._left(operators[n].adds)
                    for n in members
                ),
                operator_set(members),
            )
            for key, members in alike.items()
        }


class _Tree:
    """The price of a relaxed plan that is grown cheapest operator first, as in Prim's algorithm."""

    def __init__(self, task: Drains, prices: Mapping[tuple[int, int], tuple[float, int]]) -> None:
        top = 2 * task.net.width
        self._goal = task.net.goal
        self._chores = [(chore.facts, 1 << top + n) for n, chore in enumerate(task.chores)]
        self._operators = [
            (
                price,
                needs,
                adds
                | sum(1 << top + n for n, c in enumerate(task.chores) if c.operators & members),
            )
            for (needs, adds), (price, members) in prices.items()
        ]
        self._useful = self._goal | sum(done for _, done in self._chores)
        self._needers: dict[int, list[tuple[float, int, int]]] = {}
        for operator in self._operators:
            self._useful |= operator[1]
            for fact in bits(operator[1]):
                self._needers.setdefault(fact, []).append(operator)

    def cost(self, state: int) -> float | None:
        checkpoint()
        goal = self._goal | sum(done for facts, done in self._chores if facts & state)
        queue = [operator for operator in self._operators if state & operator[1] == operator[1]]
        heapify(queue)
        reached, grown = state, []
        while goal & ~reached:
            if not queue:
                return None
            price, needs, adds = heappop(queue)
            if new := adds & self._useful & ~reached:
                reached |= new
                grown.append((price, needs, new))
                for fact in bits(new):
                    for operator in self._needers.get(fact, ()):
                        if reached & operator[1] == operator[1]:
                            heappush(queue, operator)
        total = 0.0
        for price, needs, new in reversed(grown):
            if new & goal:
                total += price
                goal |= needs
        return total
