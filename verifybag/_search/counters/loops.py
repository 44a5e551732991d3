"""Loops: take one object out of a bag, deliver it, and return to where things were."""

from collections.abc import Iterator

from verifybag._core.errors import counted
from verifybag._core.limits import checkpoint
from verifybag._counters.cells import Cell
from verifybag._counters.model import FeatureSet, Policy, bits
from verifybag._search.counters.bulk import BulkTask
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.program import Loop, Program, Statement
from verifybag._search.counters.search import find_path
from verifybag._search.counters.space import ANY_OPERATOR, FactSet, Relaxation
from verifybag._search.counters.strips import StripsView

_DELIVERIES_TRIED = 2


def solve_by_loops(view: StripsView, effort: Effort, thorough: bool) -> Policy | None:
    """Empty the unwanted bags one by one, then reach the rest of the goal.

    If a bag has no loop yet, a quick attempt tries those that its objects may have to pass through.
    A thorough one takes the nearest bag first, and tries all the others.
    """
    program = Program(view.problem)
    total = (view.unwanted & ~program.cell.false).bit_count()
    for done in range(3 * total):
        bags = _order(view, program.cell, thorough)
        checkpoint(f"looking for loops ({done} found, {counted(len(bags), 'bag')} to go)")
        choices = (bag for bag in bags if thorough or view.counters_visited(bags[0]) >> bag & 1)
        attempts = (_empty(view, program.cell, bag, effort) for bag in choices)
        statements = next(filter(None, attempts), None)
        if statements is None:
            if bags and not (thorough and done):
                return None
            break
        program.extend(statements)
    return _finish(view, program, effort) if total else None


def _finish(view: StripsView, program: Program, effort: Effort) -> Policy | None:
    """With every bag emptied, the rest of the goal can often be reached without touching one."""
    emptied = not view.unwanted & ~program.cell.false
    parts = dict.fromkeys([view.within(0), view] if emptied else [view])
    return next(filter(None, (BulkTask(part, program).solve(effort) for part in parts)), None)


def _order(view: StripsView, cell: Cell, by_nearness: bool) -> list[int]:
    """Bags few moves from their goal come first, as other objects may pass through them.

    A robot with a goal of its own comes last, since carrying the others would take it away again.
    """
    state = view.facts(cell.true, cell.false)

    def nearness(bag: int) -> int:
        start, emptied = state | 1 << bag, view.facts(0, 1 << bag)
        estimate = Relaxation(view.space, start, emptied, (), ANY_OPERATOR).estimate(start)
        return estimate.cost if estimate else view.width

    def key(bag: int) -> tuple[int, int]:
        distance = view.distance.get(bag, view.width)
        if by_nearness:
            return nearness(bag), distance
        return view.has_carriers and view.is_carrier(bag), distance

    return sorted(bits(view.unwanted & ~cell.false), key=key)


def _empty(view: StripsView, cell: Cell, bag: int, effort: Effort) -> list[Statement] | None:
    tried = set()
    for part, hidden in _subproblems(view, bag):
        true = cell.true & ~hidden | 1 << bag
        if (part, true) in tried:
            continue
        tried.add((part, true))
        if statements := _loop(part, view.facts(true, cell.false), bag, effort):
            return statements
    return None


def _subproblems(view: StripsView, bag: int) -> Iterator[tuple[StripsView, FeatureSet]]:
    """Parts of the problem to search, each with the counters to overlook.

    At first all other objects are overlooked, as most only distract the search; then fewer.
    """
    own = view.counters_visited(bag)
    yield view.within(own), view.counters
    if (with_carriers := view.within(own | view.carriers(own))) is not view:
        yield with_carriers, own
    yield from ((view, own | view.unwanted), (view, own))


def _loop(view: StripsView, state: FactSet, bag: int, effort: Effort) -> list[Statement] | None:
    """If a delivery cannot be undone (it opens a door, say), it is done once, and then repeated."""
    space, landmark, bit = view.space, view.landmark(bag), 1 << bag
    delivered = view.facts(0, landmark.facts & (view.false_in(state) | bit))
    # A loop must bring every fact back, except that its bag may run out and goal counters may fill.
    lasting = view.facts(view.problem.all_but(bit), view.problem.boolean_set | view.unwanted)
    before: list[Statement] = []
    for _ in range(_DELIVERIES_TRIED):
        path = find_path(space, state, delivered, [landmark], effort)
        if not path:
            return None
        steps = [view.transitions[number] for number in path]
        taking = next(n for n, step in enumerate(steps) if step.lowers & bit)
        head = state
        for position, number in enumerate(path):
            head = state if position == taking else head
            state = space.operators[number].apply(state)
        state &= ~(
            view.counters_visited(bag) & ~head
        )  # the delivered object is no longer of interest
        back = find_path(space, state, head & lasting | delivered, [landmark], effort)
        if back is not None:
            body = steps[taking:] + [view.transitions[number] for number in back]
            return [*before, *steps[:taking], Loop(bag, body)]
        before += steps
        state = state & ~view.facts(0, bit) | bit
    return None
