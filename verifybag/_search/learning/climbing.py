"""The search for a draft that solves the examples: the best so far is repaired first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from heapq import heappop, heappush
from itertools import islice
from random import Random

from verifybag._core.errors import InputError
from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Atom, Problem
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import Rule
from verifybag._rules.read_ordered import read_ordered
from verifybag._search.learning.beginnings import first_drafts, from_goal_rules
from verifybag._search.learning.drafts import Draft, source_of_draft
from verifybag._search.learning.macros import Chaining
from verifybag._search.learning.repairs import Repairs
from verifybag._search.ordered.running import Runner

_EFFORT = 1_500_000
"""Roughly in facts that are looked at: those of each start, and so many for a rule and a use."""
_FOR_A_RULE, _FOR_A_USE = 300, 25
_USES_PER_OBJECT = 8
_REPAIRS_OF_ONE = 80
_LEAST_RUNS = 30
_MOST_LIFTED = 8
_LAST_USES = 8


@dataclass(frozen=True)
class Setback:
    """A run that does not reach the goal."""

    problem: Problem
    facts: frozenset[Atom]
    """At its end."""
    going_round: tuple[int, ...]
    """The last rules that it used, unless it is stuck."""


class Climbing:
    """Drafts are scored on a few runs. Where one passes those and fails another, that is added."""

    def __init__(
        self, task: RuleTask, examples: Sequence[Problem], seeds: Iterable[Sequence[Rule]] = ()
    ) -> None:
        self._task, self._spent, self._seeds = task, 0, seeds
        self._examples = sorted(examples, key=lambda each: (len(each.goal), len(each.objects)))
        self._chaining = Chaining(task.written, examples)
        self._repairs = Repairs(self._chaining, task.goal_kinds)
        middle = len(self._examples) // 2
        self._tests = [(self._examples[middle], 0)]
        self._seen: set[Draft] = set()
        self._queue: list[tuple[float, int, int, Draft]] = []
        self.best: tuple[float, Draft, Setback] | None = None

    def solutions(self, runs: int = _LEAST_RUNS) -> Iterator[Draft]:
        """Drafts that solve each example, in so many runs with random choices in all."""
        yield from self._tried(first_drafts(self._chaining, self._task.goal_kinds), 0, runs)
        yield from self._repaired(_EFFORT // 3, runs)
        lifted = (from_goal_rules(self._task, rules) for rules in self._seeds)
        yield from self._tried((draft for draft in lifted if len(draft) <= _MOST_LIFTED), 0, runs)
        yield from self._repaired(_EFFORT, runs)

    def _repaired(self, effort: int, runs: int) -> Iterator[Draft]:
        while self._queue and self._spent < effort:
            _, depth, _, draft = heappop(self._queue)
            repaired = (d for d in self._repairs.of(draft) if d not in self._seen)
            yield from self._tried(islice(repaired, _REPAIRS_OF_ONE), depth + 1, runs)

    def add_test(self, problem: Problem) -> None:
        """It may have no plan, so it counts only towards the score."""
        self._tests.append((problem, 0))

    def family_of(self, draft: Draft) -> OrderedFamily:
        original = self._task.original
        policy = read_ordered(source_of_draft(original, draft), original)
        return OrderedFamily(original, replace(policy, goal_kinds=tuple(self._task.goal_kinds)))

    def _tried(self, drafts: Iterable[Draft], depth: int, runs: int) -> Iterator[Draft]:
        for draft in drafts:
            if draft and draft not in self._seen and self._spent < _EFFORT:
                self._seen.add(draft)
                checkpoint(f"trying draft {len(self._seen)} of the rules")
                self._spent += _FOR_A_RULE * len(draft)
                try:
                    family = self.family_of(draft)
                except InputError:
                    continue
                score, failure = self._scored(family, runs)
                if not failure:
                    yield draft
                elif not self.best or score > self.best[0]:
                    self.best = score, draft, failure
                heappush(self._queue, (0.1 * depth - score, depth, len(self._seen), draft))

    def _scored(self, family: OrderedFamily, runs: int) -> tuple[float, Setback | None]:
        failures = [self._failure(family, *test) for test in self._tests]
        if not any(f and f.problem in self._examples for f in failures):
            rounds = range(-(-runs // len(self._examples)))
            for test in ((example, seed) for seed in rounds for example in self._examples):
                if test not in self._tests and (failure := self._failure(family, *test)):
                    self._tests.append(test)
                    failures.append(failure)
                    break
        shares = [_share_met(failure) / 2 if failure else 1.0 for failure in failures]
        real = (f for f in failures if f and f.problem in self._examples)
        return sum(shares) / len(shares), next(real, None)

    def _failure(self, family: OrderedFamily, problem: Problem, seed: int) -> Setback | None:
        runner = Runner(family, problem, Random(seed))
        self._spent += len(problem.init) + len(problem.goal)
        for _ in range(_USES_PER_OBJECT * (len(problem.objects) + len(problem.goal))):
            if runner.ending:
                break
            runner.make(runner.choose())
            self._spent += _FOR_A_USE
        if runner.ending == "goal":
            return None
        last = () if runner.ending == "stuck" else runner.uses[-_LAST_USES:]
        rules = tuple(dict.fromkeys(use.rule for use in last))
        return Setback(problem, frozenset(runner.state.facts), rules)


def _share_met(failure: Setback) -> float:
    facts, goal = failure.facts, failure.problem.goal
    return sum((fact in facts) == sign for fact, sign in goal) / len(goal)
