"""Fewer and shorter rules that act alike on every state that a policy reaches."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._counters.cells import Cell
from verifybag._counters.model import (
    CounterRule,
    FeatureSet,
    NumericProblem,
    Policy,
    bits,
    first_bits,
)

_LOOKAHEAD = 4

_Literal = tuple[int, bool]
_CellSet = int
"""A set of the reached cells: bit n stands for the nth."""


class _Candidate(NamedTuple):
    action: str
    condition: list[_Literal]
    extras: int
    """How many of its conditions are not the action's precondition."""
    covers: _CellSet


def simplify(problem: NumericProblem, reached: Sequence[tuple[Cell, str]]) -> Policy:
    """A rule is an action's precondition, plus what tells it from the cells with no rule yet."""
    checkpoint("simplifying the rules")
    table = _ReachedCells(problem, reached)
    rules = []
    while table.left:
        checkpoint()
        candidates = map(table.rule_for, islice(bits(table.left), _LOOKAHEAD))
        best = min(candidates, key=lambda rule: (rule.extras, -rule.covers.bit_count()))
        table.left &= ~best.covers
        condition = tuple((problem.features[feature], sign) for feature, sign in best.condition)
        rules.append(CounterRule(condition, best.action))
    return tuple(rules)


class _ReachedCells:
    """The reached cells, with the action in each."""

    def __init__(self, problem: NumericProblem, reached: Sequence[tuple[Cell, str]]) -> None:
        self._problem = problem
        self._actions = [action for _, action in reached]
        self.left = first_bits(len(reached))
        self._doing = dict.fromkeys(self._actions, 0)
        for number, action in enumerate(self._actions):
            self._doing[action] |= 1 << number
        width = len(problem.features)
        false = _transposed([cell.false for cell, _ in reached], width)
        true = _transposed([cell.true for cell, _ in reached], width)
        self._holding = list(zip(false, true, strict=True))
        self._telling = [feature for feature, both in enumerate(self._holding) if all(both)]

    def rule_for(self, cell: int) -> _Candidate:
        """Add the literal that shuts out the most cells with another action, until all are out."""
        action, index = self._actions[cell], self._problem.index
        needed = [(index[name], sign) for name, sign in self._problem.actions[action].precondition]
        known = [
            (f, s) for f in self._telling for s in (False, True) if self._holding[f][s] >> cell & 1
        ]
        extras: list[_Literal] = []
        while wrong := self._clashes(needed + extras, action):
            alike = self._covered(needed + extras)
            merits = [self._merit(literal, wrong, alike) for literal in known]
            extras.append(known[merits.index(max(merits))])
        for literal in list(extras):
            if not self._clashes(needed + [other for other in extras if other != literal], action):
                extras.remove(literal)
        condition = sorted(needed + extras)
        return _Candidate(action, condition, len(extras), self._covered(condition))

    def _merit(self, literal: _Literal, wrong: _CellSet, alike: _CellSet) -> tuple[int, int, bool]:
        """How many `wrong` cells the literal shuts out, then how many `alike` ones it keeps."""
        feature, sign = literal
        cells = self._holding[feature]
        return (wrong & cells[not sign]).bit_count(), (alike & cells[sign]).bit_count(), sign

    def _clashes(self, condition: Sequence[_Literal], action: str) -> _CellSet:
        """The cells left that have another action, and in which the condition may hold."""
        cells = self.left & ~self._doing[action]
        for feature, sign in condition:
            cells &= ~self._holding[feature][not sign]
        return cells

    def _covered(self, condition: Sequence[_Literal]) -> _CellSet:
        """The cells left in which the condition surely holds."""
        cells = self.left
        for feature, sign in condition:
            cells &= self._holding[feature][sign]
        return cells


def _transposed(masks: Sequence[FeatureSet], width: int) -> list[_CellSet]:
    """For each bit, the set of the masks that have it."""
    rows = [format(mask, f"0{width}b")[::-1] for mask in reversed(masks)]
    return [int("".join(column), 2) for column in zip(*rows, strict=True)]
