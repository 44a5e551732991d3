"""Weights on the features under which no action gains: the dual of the state equation.

A run can only lower such a sum, so a start whose sum is below that of every goal has no plan.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import product
from math import gcd, lcm

from verifybag._core.limits import checkpoint, timed
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import FeatureSet, NumericAction, NumericProblem, bits
from verifybag._counters.signs import Transition, transition
from verifybag._prove import smt, solver
from verifybag._prove.counters.potential import Potential, weighted
from verifybag._search.counters.abstract_steps import (
    union,
)
from verifybag._search.counters.sizes import least_sizes

_MAX_ACTIONS_WITH_BOOLEANS = 3000
_ROUNDING = 64


def usable_from(steps: Sequence[Transition], true: FeatureSet) -> list[Transition]:
    """The steps that could ever apply if nothing were used up."""
    usable, waiting = list[Transition](), list(steps)
    while ready := [step for step in waiting if not step.needs & ~true]:
        checkpoint()
        usable += ready
        waiting = [step for step in waiting if step.needs & ~true]
        true |= union(step.raises | step.sets for step in ready)
    return usable


class MonotoneSums:
    """Finds inequalities on all the features, which a state must meet to have a plan."""

    def __init__(self, problem: NumericProblem) -> None:
        self._problem, self._bags = problem, least_sizes(problem)
        possible = problem.all_but(problem.masks(problem.init)[1])
        steps = [transition(problem, action) for action in timed(problem.actions.values())]
        self.steps = usable_from([s for s in steps if not s.needs & s.needs_not], possible)
        self.live = possible | union(step.raises | step.sets for step in self.steps)
        self._goal, self._start = dict(problem.goal), dict(problem.init)
        self._extended: dict[SizeCondition, SizeCondition | None] = {}

    def broken_by(self, values: Mapping[str, int]) -> SizeCondition | None:
        """An inequality that these values break; on counters alone if there is such a one."""
        for names in self._supports:
            terms = _terms(names)
            total = weighted(((name, values.get(name, 0)) for name in names), terms.__getitem__)
            excess = f"(- {total} {self._at_goal(terms)})"
            lines = [*self._ranges(terms, 1), *self._no_gain(terms), f"(assert (< {excess} 0))"]
            if weights := _best_weights(lines, excess, terms):
                return self._with_bound(weights)
        return None

    def on_sizes(self, inequality: SizeCondition) -> SizeCondition:
        """What the inequality asks of the bags at the start, in lowest terms."""
        weights = [(name, weight) for name, weight in inequality.weights if name in self._bags]
        fixed = sum(w for n, w in inequality.weights if n not in self._bags and self._start.get(n))
        divisor = gcd(*(weight for _, weight in weights)) or 1
        least = -((fixed - inequality.least) // divisor)
        return SizeCondition(tuple((name, weight // divisor) for name, weight in weights), least)

    def implying(self, condition: SizeCondition) -> SizeCondition | None:
        """The strictest inequality that shows the condition to be necessary, if any does."""
        if condition not in self._extended:
            ways = product((0, _ROUNDING - 1), self._supports)
            found = (self._implying(condition, names, short) for short, names in ways)
            self._extended[condition] = next(filter(None, found), None)
        return self._extended[condition]

    def _implying(
        self, condition: SizeCondition, names: Sequence[str], short: int
    ) -> SizeCondition | None:
        """Sizes are whole numbers, so a bound that is `short` by less than one will do."""
        terms = _terms(names)
        fixed = [terms[n] for n in names if n not in self._bags and self._start.get(n)]
        asked = f"(- {self._at_goal(terms)} {smt.total(fixed)})"
        lines = [*self._like(condition, terms), *self._no_gain(terms)]
        least = smt.number(_ROUNDING * condition.least - short)
        lines.append(f"(assert (>= (* {_ROUNDING} {asked}) {least}))")
        weights = _best_weights(lines, smt.total(list(terms.values())), terms)
        return None if weights is None else self._with_bound(weights)

    def kept_by(
        self, condition: SizeCondition, actions: Iterable[NumericAction]
    ) -> SizeCondition | None:
        """The condition, with weights for other counters under which these actions never lose."""
        terms = _terms(self._supports[0])
        lines = self._like(condition, terms)
        lines += [f"(assert (>= {self._gain(a, terms, lines)} 0))" for a in actions]
        weights = _best_weights(lines, smt.total(list(terms.values())), terms)
        return None if weights is None else self.at_start(condition, SizeCondition(weights, 0))

    def at_start(self, condition: SizeCondition, extension: SizeCondition) -> SizeCondition:
        """The extension, with the bound that the condition gives it at the start."""
        own, weights = dict(condition.weights), dict(extension.weights)
        scale = next((weights.get(n, 0) // w for n, w in own.items() if n in self._bags), 0)
        fixed = sum(w for n, w in weights.items() if n not in self._bags and self._start.get(n))
        return SizeCondition(extension.weights, condition.least * scale + fixed)

    def evidence(self, inequality: SizeCondition) -> Potential:
        features = self._problem.features
        return Potential(
            inequality.weights,
            frozenset(features[n] for n in bits(self._problem.all_but(self.live))),
        )

    @cached_property
    def _supports(self) -> list[list[str]]:
        """The features that may have a weight: counters that can matter; then booleans too."""
        problem = self._problem
        spent = union(step.lowers for step in self.steps)
        live = [(problem.features[n], n) for n in bits(self.live)]
        counters = [
            f
            for f, n in live
            if problem.is_counter(f) and (spent >> n & 1 or f in self._goal or f in self._bags)
        ]
        booleans = [f for f, _ in live if not problem.is_counter(f) and f in self._start]
        small = booleans and len(self.steps) <= _MAX_ACTIONS_WITH_BOOLEANS
        return [counters, counters + booleans] if small else [counters]

    def _ranges(self, terms: Mapping[str, str], limit: int) -> list[str]:
        """Declares the weights. One may be negative only if the goal fixes its feature."""
        lines = []
        for name, term in terms.items():
            settled = name in self._goal and not (
                self._goal[name] and self._problem.is_counter(name)
            )
            low = smt.number(-limit if settled else 0)
            lines.append(f"(declare-const {term} Real) (assert (<= {low} {term} {limit}))")
        return lines

    def _like(self, condition: SizeCondition, terms: Mapping[str, str]) -> list[str]:
        weights = dict(condition.weights)
        limit = 1 + sum(map(abs, weights.values())) + abs(condition.least)
        same = (f"(assert (= {terms[n]} {smt.number(weights.get(n, 0))}))" for n in self._bags)
        return [*self._ranges(terms, limit), *same]

    def _at_goal(self, terms: Mapping[str, str]) -> str:
        return smt.total([term for name, term in terms.items() if self._goal.get(name)])

    def _with_bound(self, weights: tuple[tuple[str, int], ...]) -> SizeCondition:
        return SizeCondition(
            weights, sum(weight for name, weight in weights if self._goal.get(name))
        )

    def _no_gain(self, terms: Mapping[str, str]) -> list[str]:
        lines: list[str] = []
        gains = [self._gain(self._problem.actions[step.name], terms, lines) for step in self.steps]
        return [
            *dict.fromkeys(lines),
            *(f"(assert (<= {gain} 0))" for gain in dict.fromkeys(gains)),
        ]

    def _gain(self, action: NumericAction, terms: Mapping[str, str], lines: list[str]) -> str:
        """The most that it adds to the sum. A boolean may have had its new value already."""
        parts = []
        for name, up in (literal for literal in action.effect if literal[0] in terms):
            change = terms[name] if up else f"(- {terms[name]})"
            if self._problem.is_counter(name) or (name, not up) in action.precondition:
                parts.append(change)
            elif (name, up) not in action.precondition:
                parts.append(most := f"{terms[name]}{'up' if up else 'down'}")
                lines.append(
                    f"(declare-const {most} Real) (assert (and (>= {most} 0) (>= {most} {change})))"
                )
        return smt.total(parts)


def _terms(names: Iterable[str]) -> dict[str, str]:
    return {name: f"w{number}" for number, name in enumerate(names)}


def _best_weights(
    lines: Sequence[str], cost: str, terms: Mapping[str, str]
) -> tuple[tuple[str, int], ...] | None:
    """The weights of least cost, scaled to whole numbers."""
    model = solver.minimum("\n".join(lines), [cost], terms.values())
    if model is None:
        return None
    weights = {name: model[term] for name, term in terms.items() if model[term]}
    scale = lcm(*(weight.denominator for weight in weights.values()))
    return tuple((name, int(weight * scale)) for name, weight in weights.items())


def monotone_sums(problem: NumericProblem) -> MonotoneSums:
    known: MonotoneSums = problem.memo.get(MonotoneSums) or problem.memo.setdefault(
        MonotoneSums, MonotoneSums(problem)
    )
    return known
