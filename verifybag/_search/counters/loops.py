"""Loops: take one object out of a bag, deliver it, and return to where things were."""

from collections.abc import Iterator

from verifybag._core.errors import counted
from verifybag._core.limits import checkpoint
from verifybag._counters.cells import Cell
from verifybag._counters.model import FeatureSet, Policy, bits
from verifybag._search.counters.bulk import BulkTask
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.net import Net
from verifybag._search.counters.program import Loop, Program, Statement
from verifybag._search.counters.search import find_path
from verifybag._search.counters.space import ANY_OPERATOR, FactSet, Relaxation

_DELIVERIES_TRIED = 2


def solve_by_loops(net: Net, effort: Effort, thorough: bool) -> Policy | None:
    """Empty the unwanted bags one by one, then reach the rest of the goal.

    If a bag has no loop yet, a quick attempt tries those that its objects may have to pass through.
    A thorough one takes the nearest bag first, and tries all the others.
    """
    program = Program(net.problem)
    total = (net.unwanted & ~program.cell.false).bit_count()
    for done in range(3 * total):
        bags = _order(net, program.cell, thorough)
        checkpoint(f"looking for loops ({done} found, {counted(len(bags), 'bag')} to go)")
        choices = (bag for bag in bags if thorough or net.counters_visited(bags[0]) >> bag & 1)
        attempts = (_empty(net, program.cell, bag, effort) for bag in choices)
        statements = next(filter(None, attempts), None)
        if statements is None:
            if bags and not (thorough and done):
                return None
            break
        program.extend(statements)
    return _finish(net, program, effort) if total else None


def _finish(net: Net, program: Program, effort: Effort) -> Policy | None:
    """With every bag emptied, the rest of the goal can often be reached without touching one."""
    emptied = not net.unwanted & ~program.cell.false
    parts = dict.fromkeys([net.within(0), net] if emptied else [net])
    return next(filter(None, (BulkTask(part, program).solve(effort) for part in parts)), None)


def _order(net: Net, cell: Cell, by_nearness: bool) -> list[int]:
    """Bags few moves from their goal come first, as other objects may pass through them.

    A robot with a goal of its own comes last, since carrying the others would take it away again.
    """
    state = net.facts(cell.true, cell.false)

    def nearness(bag: int) -> int:
        start, emptied = state | 1 << bag, net.facts(0, 1 << bag)
        estimate = Relaxation(net.space, start, emptied, (), ANY_OPERATOR).estimate(start)
        return estimate.cost if estimate else net.width

    def key(bag: int) -> tuple[int, int]:
        distance = net.distance.get(bag, net.width)
        if by_nearness:
            return nearness(bag), distance
        return net.has_carriers and net.is_carrier(bag), distance

    return sorted(bits(net.unwanted & ~cell.false), key=key)


def _empty(net: Net, cell: Cell, bag: int, effort: Effort) -> list[Statement] | None:
    tried = set()
    for part, hidden in _subproblems(net, bag):
        true = cell.true & ~hidden | 1 << bag
        if (part, true) in tried:
            continue
        tried.add((part, true))
        if statements := _loop(part, net.facts(true, cell.false), bag, effort):
            return statements
    return None


def _subproblems(net: Net, bag: int) -> Iterator[tuple[Net, FeatureSet]]:
    """Parts of the problem to search, each with the counters to overlook.

    At first all other objects are overlooked, as most only distract the search; then fewer.
    """
    own = net.counters_visited(bag)
    yield net.within(own), net.counters
    if (with_carriers := net.within(own | net.carriers(own))) is not net:
        yield with_carriers, own
    yield from ((net, own | net.unwanted), (net, own))


def _loop(net: Net, state: FactSet, bag: int, effort: Effort) -> list[Statement] | None:
    """If a delivery cannot be undone (it opens a door, say), it is done once, and then repeated."""
    space, landmark, bit = net.space, net.landmark(bag), 1 << bag
    delivered = net.facts(0, landmark.facts & (net.false_in(state) | bit))
    # A loop must bring every fact back, except that its bag may run out and goal counters may fill.
    lasting = net.facts(net.problem.all_but(bit), net.problem.boolean_set | net.unwanted)
    before: list[Statement] = []
    for _ in range(_DELIVERIES_TRIED):
        path = find_path(space, state, delivered, [landmark], effort)
        if not path:
            return None
        steps = [net.transitions[number] for number in path]
        taking = next(n for n, step in enumerate(steps) if step.lowers & bit)
        head = state
        for position, number in enumerate(path):
            head = state if position == taking else head
            state = space.operators[number].apply(state)
        state &= ~(
            net.counters_visited(bag) & ~head
        )  # the delivered object is no longer of interest
        back = find_path(space, state, head & lasting | delivered, [landmark], effort)
        if back is not None:
            body = steps[taking:] + [net.transitions[number] for number in back]
            return [*before, *steps[:taking], Loop(bag, body)]
        before += steps
        state = state & ~net.facts(0, bit) | bit
    return None
