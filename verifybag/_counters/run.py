"""Running a policy on actual numbers."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from verifybag._core.limits import checkpoint
from verifybag._counters.model import FeatureSet, NumericAction, NumericProblem, Policy
from verifybag._counters.signs import Signs, signs_of

Values = Mapping[str, int]
"""A number for each counter, 0 or 1 for each boolean. What is left out is 0."""

Ending = Literal["goal", "no rule", "inapplicable", "loop", "too long"]

ENDINGS: Mapping[Ending, str] = {
    "no rule": "the policy is stuck: no rule matches",
    "inapplicable": "the policy is stuck: the action of the rule that matches does not apply",
    "loop": "the policy loops for ever",
    "too long": "the run is longer than the limit",
}


@dataclass(frozen=True)
class _Decision:
    rule: int
    action: NumericAction
    changes: tuple[tuple[int, bool], ...]


class Controller:
    """A policy, ready to run. It works out its choice once for each qualitative state."""

    def __init__(self, problem: NumericProblem, policy: Policy) -> None:
        self.problem = problem
        self._policy = policy
        self._conditions = [problem.masks(rule.condition) for rule in policy]
        self._goal = problem.masks(problem.goal)
        self._choices: dict[int, _Decision | Ending] = {}

    def choose(self, signs: Signs) -> _Decision | Ending:
        """What the policy does in this state, or why a run ends there."""
        if signs not in self._choices:
            if len(self._choices) > 100_000:
                self._choices.clear()
            self._choices[signs] = self._work_out(signs)
        return self._choices[signs]

    def rule_for(self, signs: Signs) -> int | None:
        return next((n for n, masks in enumerate(self._conditions) if holds(masks, signs)), None)

    def _work_out(self, signs: Signs) -> _Decision | Ending:
        if holds(self._goal, signs):
            return "goal"
        number = self.rule_for(signs)
        if number is None:
            return "no rule"
        action = self.problem.actions[self._policy[number].action]
        if not holds(self.problem.masks(action.precondition), signs):
            return "inapplicable"
        return _Decision(
            number, action, tuple((self.problem.index[f], up) for f, up in action.effect)
        )


def holds(condition: tuple[FeatureSet, FeatureSet], signs: Signs) -> bool:
    true, false = condition
    return signs & true == true and not signs & false


def is_initial(problem: NumericProblem, values: Values) -> bool:
    """Whether the values are a state of the problem, and one that it may start in."""
    return (
        all(condition.slack(values) >= 0 for condition in problem.conditions)
        and all(
            name in problem.index and value >= 0 and (value <= 1 or problem.is_counter(name))
            for name, value in values.items()
        )
        and all(bool(values.get(name, 0)) == sign for name, sign in problem.init)
    )


class Run:
    """One run. Iterating takes its steps; afterwards `ending` says why it stopped.

    A run is known to loop once it returns to a state, or to one that differs only by larger values
    of counters that were positive all the way: the same steps must then follow for ever.
    """

    def __init__(
        self,
        controller: Controller,
        values: Values,
        max_steps: int,
        amount: Callable[[int, bool], int] | None = None,
    ) -> None:
        """`amount(value, up)` says how far a counter moves, under QNP semantics."""
        self._controller = controller
        self._max_steps = max_steps
        self._amount = amount
        self.values = [values.get(name, 0) for name in controller.problem.features]
        self.signs = signs_of(self.values)
        self.steps = 0
        self.ending: Ending = "too long"
        self.loop_start = 0

    def __iter__(self) -> Iterator[NumericAction]:
        values, counters = self.values, len(self._controller.problem.counters)
        mark, mark_signs, stayed_positive = list(values), self.signs, self.signs
        while not isinstance(choice := self._controller.choose(self.signs), str):
            if self.steps >= self._max_steps:
                return
            for feature, up in choice.changes:
                if feature >= counters:
                    values[feature] = int(up)
                else:
                    amount = self._amount(values[feature], up) if self._amount else 1
                    values[feature] += amount if up else -amount
                if values[feature]:
                    self.signs |= 1 << feature
                else:
                    self.signs &= ~(1 << feature)
            self.steps += 1
            yield choice.action
            stayed_positive &= self.signs
            if (
                self.signs == mark_signs
                and not self._amount
                and self._covers(mark, stayed_positive)
            ):
                self.ending = "loop"
                return
            if not self.steps & (self.steps - 1):  # Brent: move the mark at each power of two
                mark, mark_signs, stayed_positive = list(values), self.signs, self.signs
                self.loop_start = self.steps
            if not self.steps & 0x3FF:
                checkpoint()
        self.ending = choice

    def _covers(self, mark: list[int], stayed_positive: FeatureSet) -> bool:
        """Whether the values are the mark's, or larger in counters that never were zero since."""
        for feature, (now, then) in enumerate(zip(self.values, mark, strict=True)):
            if now != then and (now < then or not stayed_positive >> feature & 1):
                return False
        return True
