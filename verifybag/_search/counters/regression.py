"""Working back from the goal, pair of facts by pair of facts (h2), to see dead ends coming.

A pair that no state on the way from the start to the goal can contain is one that the forward
search need never make: in Floortile, a painted tile below one that is still to be painted.
"""

from collections.abc import Sequence

from verifybag._core.limits import checkpoint
from verifybag._counters.model import bits, first_bits
from verifybag._search.counters.space import FactSet, Operator, OperatorSet, Space, operator_set

_Pairs = list[FactSet]
"""For each fact, the facts that it can hold together with; itself, if it can hold at all."""

_Step = tuple[FactSet, FactSet, FactSet, FactSet]
"""What it needs, deletes and adds, and the facts that can stay true across it."""


class DeadEnds:
    def __init__(
        self, space: Space, start: FactSet, goal: FactSet, width: int, usable: OperatorSet
    ) -> None:
        everything = first_bits(2 * width)
        operators = {n: space.operators[n] for n in bits(usable & space.everything)}
        pairs = [everything] * (2 * width)
        for _ in range(2):
            steps = [(o.needs, o.deletes, o.adds, everything) for o in operators.values()]
            pairs = _reachable(start, steps, pairs)
            steps = [_reversed(o, _common(pairs, o.needs)) for o in operators.values()]
            pairs = _reachable(_common(pairs, goal), steps, pairs)
            operators = {
                number: o
                for number, o in operators.items()
                if _possible(pairs, o.needs) and _possible(pairs, o.apply(o.needs))
            }
        self._pairs = pairs
        self.usable = operator_set(operators)

    def clashes(self, fact: int, others: FactSet) -> int:
        """How many of the others cannot hold together with the fact."""
        return (others & ~self._pairs[fact]).bit_count()

    def hopeless(self, state: FactSet, added: FactSet) -> bool:
        """Whether a fact that was just added makes a pair that lies on no plan."""
        return any(state & ~self._pairs[fact] for fact in bits(added))


def _reversed(operator: Operator, before: FactSet) -> _Step:
    """Undoing an operator gives each feature that it sets any value that could come before."""
    touched = operator.adds | operator.deletes
    return operator.apply(operator.needs), touched, touched & before, before


def _common(pairs: _Pairs, facts: FactSet) -> FactSet:
    """The facts that can hold together with each of these."""
    common = first_bits(len(pairs))
    for fact in bits(facts):
        common &= pairs[fact]
    return common


def _possible(pairs: _Pairs, facts: FactSet) -> bool:
    return _common(pairs, facts) & facts == facts


def _reachable(start: FactSet, steps: Sequence[_Step], allowed: _Pairs) -> _Pairs:
    """The allowed pairs reached from the start by these steps."""
    pairs = [start & allowed[fact] if start >> fact & 1 else 0 for fact in range(len(allowed))]
    reached, grew = start, True
    while grew:
        grew = False
        for needs, deletes, adds, staying in steps:
            checkpoint()
            before = reached & _common(pairs, needs)
            if before & needs != needs:
                continue
            after = before & staying & ~deletes | adds
            for fact in bits(adds):
                if new := after & allowed[fact] & ~pairs[fact]:
                    grew = True
                    reached |= 1 << fact
                    pairs[fact] |= new
                    for other in bits(new):
                        pairs[other] |= 1 << fact
    return pairs
