"""On random numeric problems and policies, proofs and refutations agree with actual runs.

VERIFYBAG_SEEDS sets how many random problems each property sees.
"""

from itertools import pairwise, product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

import verifybag
from tests.support import policy_text, rules_of, seed_count
from verifybag import Verdict

seeds = st.integers(0, 2**32)


class RandomProblem:
    """Features are counters `X0`, ... and booleans `b0`, ...; a state is a dict of numbers."""

    def __init__(self, random, counters, booleans):
        self.random = random
        self.features = [f"X{n}" for n in range(counters)] + [f"b{n}" for n in range(booleans)]
        self.init = self.literals(0.85) | {"X0": 1}
        self.goal = self.literals(0.2) | {"X0": 0}
        self.actions = {}
        for number in range(random.randint(2, 5)):
            condition, effect = self.literals(0.3), self.literals(0.55)
            lowered = {name: 1 for name, up in effect.items() if name[0] == "X" and not up}
            self.actions[f"a{number}"] = (condition | lowered, effect)

    def literals(self, density):
        return {
            f: self.random.randint(0, 1) for f in self.features if self.random.random() < density
        }

    def text(self):
        def pairs(literals):
            return " ".join(
                [str(len(literals)), *(f"{f} {value}" for f, value in literals.items())]
            )

        lines = ["random", pairs({f: int(f[0] == "X") for f in self.features})]
        lines += [pairs(self.init), pairs(self.goal), str(len(self.actions))]
        for name, (condition, effect) in self.actions.items():
            lines += [name, pairs(condition), pairs(effect)]
        return "\n".join(lines) + "\n"

    def states(self, largest):
        ranges = [range(largest + 1 if f[0] == "X" else 2) for f in self.features]
        return [dict(zip(self.features, values, strict=True)) for values in product(*ranges)]

    def options(self, state):
        return [name for name, (condition, _) in self.actions.items() if holds(condition, state)]

    def after(self, state, action):
        effect = self.actions[action][1]
        return state | {f: state[f] + 2 * up - 1 if f[0] == "X" else up for f, up in effect.items()}

    def random_policy(self):
        """Mostly one applicable action for each qualitative state, so that many policies are closed."""
        rules = [(self.literals(0.5), self.random.choice(list(self.actions)))] * (
            self.random.random() < 0.2
        )
        return rules + [
            (s, self.random.choice(self.options(s))) for s in self.states(1) if self.options(s)
        ]

    def run(self, rules, state, limit=3000):
        actions = []
        while not holds(self.goal, state) and len(actions) < limit:
            action = next((action for condition, action in rules if holds(condition, state)), None)
            if action not in self.options(state):
                return "stuck", actions
            state = self.after(state, action)
            actions.append(action)
        return "goal" if holds(self.goal, state) else "endless", actions

    def has_plan(self, start, limit=3000):
        queue, seen = [start], {tuple(start.values())}
        for state in queue:
            if holds(self.goal, state):
                return True
            for child in (self.after(state, action) for action in self.options(state)):
                if tuple(child.values()) not in seen and len(seen) < limit:
                    seen.add(tuple(child.values()))
                    queue.append(child)
        return False


def holds(condition, state):
    return all(bool(state[name]) == bool(value) for name, value in condition.items())


def written(rules):
    def spelt(condition):
        return {f: ("=0", ">0")[v] if f[0] == "X" else bool(v) for f, v in condition.items()}

    return policy_text(*((spelt(condition), action) for condition, action in rules))


def read_back(result):
    return [
        ({f: int(v in (">0", True)) for f, v in rule.condition}, rule.action)
        for rule in result.policy.rules
    ]


def start_of(problem, witness):
    start = dict.fromkeys(problem.features, 0) | dict(witness.values)
    assert holds(problem.init, start)
    return start


def assert_always_solves(problem, rules):
    for state in problem.states(3):
        if holds(problem.init, state):
            assert problem.run(rules, state)[0] == "goal"


@settings(max_examples=seed_count(120))
@given(seeds)
def test_certified_policies_run_and_refutations_replay(seed):
    random = Random(seed)
    problem = RandomProblem(random, random.randint(1, 3), random.randint(0, 2))
    rules = problem.random_policy()
    result = verifybag.certify(problem.text(), policy=written(rules))
    assert "bug" not in result.summary
    if result.verdict is Verdict.PROVED:
        assert_always_solves(problem, rules)
    elif result.verdict is Verdict.REFUTED:
        ending, actions = problem.run(rules, start_of(problem, result.witness))
        assert (ending, rules_of(result)) in [("stuck", ["closed"]), ("endless", ["terminates"])]
        assert all(a == b for a, b in zip(actions, result.witness.run, strict=False))


@settings(max_examples=seed_count(150))
@given(seeds)
def test_the_certifier_accepts_all_that_the_published_tests_accept(seed):
    random = Random(seed)
    problem = RandomProblem(random, random.randint(1, 3), random.randint(0, 2))
    text, policy = problem.text(), written(problem.random_policy())
    strict = verifybag.certify(text, policy=policy, semantics="qnp")
    by_sieve, by_algorithm = (
        verifybag.sieve(text, policy=policy),
        verifybag.termination_test(text, policy=policy),
    )
    assert by_algorithm or not by_sieve
    assert strict.verdict is not Verdict.UNKNOWN
    assert by_sieve or strict.verdict is Verdict.REFUTED
    if by_sieve:
        assert "terminates" not in rules_of(strict)
    if by_algorithm:
        unit = verifybag.certify(text, policy=policy)
        assert "terminates" not in rules_of(unit)
        assert unit.verdict is Verdict.PROVED or strict.verdict is not Verdict.PROVED


def some_qnp_policy_works(problem):
    """Try every policy, and decide each by the definition: no fair run stays away from the goal."""
    states = [tuple(s.values()) for s in problem.states(1) if not holds(problem.goal, s)]
    named = {s: dict(zip(problem.features, s, strict=True)) for s in states}

    def outcomes(state, action):
        effect = problem.actions[action][1]
        values = [
            [v] if f not in effect else [1] if effect[f] else [0, 1][: 1 + (f[0] == "X")]
            for f, v in named[state].items()
        ]
        return [after for after in product(*values) if after in named]

    def works(choice):
        reached = [s for s in states if holds(problem.init, named[s])]
        for state in reached:
            if choice[state] is None:
                return False
            reached += [after for after in outcomes(state, choice[state]) if after not in reached]
        for keep in product([False, True], repeat=len(reached)):
            cycle = [state for state, kept in zip(reached, keep, strict=True) if kept]
            effects = {
                e for s in cycle for e in problem.actions[choice[s]][1].items() if e[0][0] == "X"
            }
            fair = all((name, 1) in effects for name, _ in effects)
            if (
                cycle
                and fair
                and all(connected(a, b, cycle, choice) for a, b in pairwise([*cycle, cycle[0]]))
            ):
                return False
        return True

    def connected(source, target, cycle, choice):
        reached = [after for after in outcomes(source, choice[source]) if after in cycle]
        for state in reached:
            reached += [
                s for s in outcomes(state, choice[state]) if s in cycle and s not in reached
            ]
        return target in reached

    choices = product(*(problem.options(named[state]) or [None] for state in states))
    return any(works(dict(zip(states, choice, strict=True))) for choice in choices)


@settings(max_examples=seed_count(40))
@given(seeds)
def test_the_solver_is_sound_and_under_qnp_complete(seed):
    random = Random(seed)
    counters = random.randint(1, 3)
    problem = RandomProblem(random, counters, 3 - counters)
    strict = verifybag.solve(problem.text(), semantics="qnp")
    assert strict.verdict is (Verdict.PROVED if some_qnp_policy_works(problem) else Verdict.REFUTED)
    unit = verifybag.solve(problem.text(), timeout=None if strict.policy else 0.5)
    assert unit.verdict is Verdict.PROVED or strict.verdict is not Verdict.PROVED
    if unit.verdict is Verdict.PROVED:
        assert_always_solves(problem, read_back(unit))
    elif unit.verdict is Verdict.REFUTED:
        assert not problem.has_plan(start_of(problem, unit.witness))
