"""Conditions on sizes admit just the sizes that brute force can solve, and none can be spared.

VERIFYBAG_SEEDS sets how many random tasks each property sees.
"""

from collections import Counter
from functools import cache, cached_property
from itertools import product
from random import Random

import pytest

import verifybag
from benchmarks import problems
from tests.conditions_naive import Inequality, Numeric, Saved, holds
from tests.consumables import TRAITS, Search, random_qnp, random_task
from tests.support import BENCHMARKS, case, example, needs_benchmarks, seed_count, task
from tests.test_proofs import assert_replays
from verifybag import Verdict

SEEDS = seed_count(10)
MOST_SIZES = 120


class Solved:
    """What `solve` says of some files, beside the numeric problem that they stand for."""

    given = None
    """The start of the problem file, if there is one."""

    def __init__(self, *files):
        self.files = files
        if len(files) == 1:
            self.numeric = Numeric(files[0])
        else:
            abstraction = verifybag.abstract(*files)
            self.numeric = Numeric(abstraction.output)
            sizes = {bag.counter: bag.size for bag in abstraction.bags}
            self.given = self.numeric.state(self.numeric.init | sizes)
        self.result = verifybag.solve(*files, conditional=True)
        self.is_proved = self.result.verdict is Verdict.PROVED
        self.saved = Saved(self.numeric, self.result.output) if self.is_proved else None
        self.conditions = self.saved.conditions if self.saved else []
        self.is_exact = bool(self.conditions) and all(c.necessary for c in self.result.conditions)

    def start_of(self, witness):
        """For PDDL it lists just the bags, as the other facts are those of the given problem."""
        facts = {f: v for f, v in (self.given or {}).items() if not self.numeric.is_counter[f]}
        return self.numeric.state(facts | dict(witness.values))

    def certify(self, saved):
        return verifybag.certify(*self.files, policy=saved.text)

    def __repr__(self):
        said = [self.result.summary, *map(repr, self.result.conditions)]
        return "\n".join([*map(str, self.files), *said])


def some_of(random, ranges):
    everything = list(product(*ranges))
    return sorted(random.sample(everything, min(len(everything), MOST_SIZES)), key=sum)


class RandomQnp(Solved):
    def __init__(self, seed):
        self.random = Random(seed)
        super().__init__(random_qnp(self.random))

    @cached_property
    def starts(self):
        """Small starts, each with whether it has a plan."""
        features, init = self.numeric.is_counter, self.numeric.init
        ranges = [
            [0] if init.get(f) == 0 else range(5) if counts else range(init.get(f, 0), 2)
            for f, counts in features.items()
        ]
        states = [dict(zip(features, v, strict=True)) for v in some_of(self.random, ranges)]
        return [(state, self.numeric.has_plan(state)) for state in states]


class RandomPddl(Solved):
    """The problem that is given has a plan."""

    def __init__(self, seed):
        random, given = Random(seed), None
        while not given:
            self.task = random_task(random)
            self.search = Search(self.task)
            jobs = ["todo ?job" in bag for bag in self.task.bags]
            tries = [(random.randint(1, 2), random.randint(1, 4)), (1, 3), (1, 5)]
            sizes = ([few if job else many for job in jobs] for few, many in tries)
            given = next(filter(self.search.has_plan, sizes), None)
        self.sizes = some_of(random, [range(4)] * len(jobs))
        super().__init__(self.task.domain(), self.task.problem(given))

    @cached_property
    def _members(self):
        """The bags of each counter, told by giving each bag a different power of two as its size."""
        powers = [2**n for n in range(len(self.task.bags))]
        bags = verifybag.abstract(self.files[0], self.task.problem(powers)).bags
        assert sum(bag.size for bag in bags) == sum(powers)
        return {bag.counter: [bool(bag.size & power) for power in powers] for bag in bags}

    def start(self, sizes):
        return self.given | {
            counter: sum(size for size, inside in zip(sizes, members, strict=True) if inside)
            for counter, members in self._members.items()
        }

    @cached_property
    def starts(self):
        sizes = self.sizes + [[max(1, size) for size in each] for each in self.sizes[::2]]
        return [(self.start(each), self.search.has_plan(each)) for each in sizes]


@cache
def solved(kind, seed):
    return {"pddl": RandomPddl, "qnp": RandomQnp}[kind](seed)


def tasks(count):
    return pytest.mark.parametrize(("kind", "seed"), list(product(["pddl", "qnp"], range(count))))


def assert_none_is_redundant(found):
    for condition in found.conditions:
        others = [other for other in found.conditions if other is not condition]
        assert found.saved.some_start(others, condition), found


def assert_each_weakening_fails(found):
    for number, report in enumerate(found.result.conditions):
        weaker = found.saved.changed(number, -1)
        result = found.certify(weaker)
        if report.necessary:
            assert result.verdict is Verdict.REFUTED, (weaker.text, result.summary, found)
        if result.verdict is Verdict.REFUTED:
            start = found.start_of(result.witness)
            assert weaker.admits(start), (start, found)
            assert not weaker.solves(start), (start, found)
            for action in result.witness.run:
                assert (start := found.numeric.after(start, action)), found
        elif result.verdict is Verdict.PROVED:
            assert all(weaker.solves(s) for s, _ in found.starts if weaker.admits(s)), found


@tasks(SEEDS)
def test_conditions_admit_the_sizes_that_have_a_plan(kind, seed):
    found = solved(kind, seed)
    assert "bug" not in found.result.summary, found
    if found.result.verdict is Verdict.REFUTED:
        assert kind == "qnp", found
        if witness := found.result.witness:
            assert not found.numeric.has_plan(found.start_of(witness)), found
        else:
            assert not any(has_plan for s, has_plan in found.starts if holds(found.numeric.init, s))
    for start, has_plan in found.starts if found.is_proved else ():
        if found.saved.admits(start):
            assert has_plan, (start, found)
            assert found.saved.solves(start), (start, found)
        elif holds(found.saved.init, start) and has_plan:
            pairs = zip(found.conditions, found.result.conditions, strict=True)
            assert all(c.holds(start) for c, report in pairs if report.necessary), (start, found)


@tasks(SEEDS)
def test_the_file_has_the_conditions_and_none_is_redundant(kind, seed):
    if (found := solved(kind, seed)).is_proved:
        assert found.saved.file["version"] == (2 if found.conditions else 1)
        assert found.conditions == [Inequality.read(c.text) for c in found.result.conditions]
        assert found.given is None or found.saved.admits(found.given), found
        assert_none_is_redundant(found)


@tasks(SEEDS // 2)
def test_certify_agrees_and_refutes_each_weakening(kind, seed):
    if (found := solved(kind, seed)).conditions:
        again = verifybag.certify(*found.files, policy=found.result)
        assert (again.verdict, again.conditions) == (Verdict.PROVED, found.result.conditions), found
        assert_each_weakening_fails(found)


@pytest.mark.parametrize("kind", ["pddl", "qnp"])
def test_a_stronger_condition_is_proved_but_is_not_necessary(kind):
    """It may be left undecided, as the steps of a policy need not keep it."""
    verdicts = Counter()
    for seed in range(max(SEEDS, 10)):
        if not (found := solved(kind, seed)).conditions:
            continue
        number = seed % len(found.conditions)
        stronger = found.saved.changed(number, 1)
        starts = [found.given] if found.given else [start for start, _ in found.starts]
        if any(map(stronger.admits, starts)):
            result = found.certify(stronger)
            verdicts[result.verdict] += 1
            if found.saved.some_start(found.conditions, stronger.conditions[number]):
                claimed = [Inequality.read(c.text) for c in result.conditions if c.necessary]
                assert stronger.conditions[number] not in claimed, found
    assert verdicts.keys() <= {Verdict.PROVED, Verdict.UNKNOWN}
    assert verdicts[Verdict.PROVED] >= max(3, 3 * verdicts[Verdict.UNKNOWN])


def verdict_on(found, conditions):
    try:
        return found.certify(found.saved.under(conditions)).verdict
    except verifybag.InputError:
        return Verdict.ERROR


@tasks(SEEDS // 4)
def test_conditions_that_no_sizes_or_not_the_given_ones_meet_are_not_proved(kind, seed):
    if not (found := solved(kind, seed)).conditions:
        return
    first = found.conditions[0]
    opposite = Inequality({name: -w for name, w in first.weights.items()}, 1 - first.least)
    twice = {name: 2 * w for name, w in first.weights.items()}
    odd = Inequality(twice, 2 * first.least + 1)
    halves = [odd, Inequality({name: -w for name, w in twice.items()}, -odd.least)]
    for more in [[opposite], halves, *[[first.raised(1000)]] * bool(found.given)]:
        assert verdict_on(found, found.conditions + more) is not Verdict.PROVED, (more, found)


@pytest.mark.parametrize("seed", range(SEEDS // 2))
def test_plans_of_the_policy_are_valid_at_the_edge_of_the_conditions(seed):
    if not (found := solved("pddl", seed)).conditions:
        return
    admitted = [sizes for sizes in found.sizes if found.saved.admits(found.start(sizes))]
    tight = [s for s in admitted if not found.saved.changed(0, 1).admits(found.start(s))]
    for sizes in tight[:1] + tight[-1:]:
        result = verifybag.plan(found.files[0], found.task.problem(sizes), policy=found.result)
        assert result.verdict is Verdict.OK, (sizes, result.summary, found)
        assert found.task.accepts(sizes, result.output), (sizes, found)


@tasks(SEEDS // 4)
def test_cvc5_replays_the_obligations(kind, seed):
    found = solved(kind, seed)
    for obligation in found.result.obligations:
        if obligation.smtlib and obligation.verdict is Verdict.PROVED:
            assert assert_replays(obligation.smtlib) == "unsat", (obligation, found)


def test_necessary_conditions_are_found_often():
    count = max(SEEDS, 12)
    exact = {
        kind: [found for seed in range(count) if (found := solved(kind, seed)).is_exact]
        for kind in ("pddl", "qnp")
    }
    assert len(exact["pddl"]) >= count / 2
    assert len(exact["qnp"]) >= count / 4
    assert len({t for found in exact["pddl"] for t in found.task.traits}) >= len(TRAITS) - 2
    outcomes = Counter(
        has_plan
        for found in exact["pddl"] + exact["qnp"]
        for start, has_plan in found.starts
        if holds(found.saved.init, start)
    )
    assert min(outcomes[True], outcomes[False]) >= 5 * count


def test_a_policy_that_needs_no_condition_is_version_1():
    found = Solved(*example("gripper"))
    assert (found.is_proved, found.result.conditions, found.saved.file["version"]) == (True, (), 1)
    assert not {"conditions", "may_be_empty"} & found.saved.file.keys()


def assert_exact(found, *expected):
    """An expected condition is two tests of a counter's name: for the supply, and the demand."""
    assert found.is_exact, found
    bags = [f for f, counts in found.numeric.is_counter.items() if counts and found.given[f]]
    wanted = [
        Inequality({f: supply(f) - demand(f) for f in bags if supply(f) or demand(f)}, 0)
        for supply, demand in expected
    ]
    assert len(found.conditions) == len(wanted), found
    assert all(condition in found.conditions for condition in wanted), found
    assert_each_weakening_fails(found)


def named(start, part=""):
    return lambda counter: counter.startswith(start) and part in counter


@pytest.mark.parametrize(
    ("files", "supply", "demand"),
    [(case("one-use-keys"), "key", "chest"), (example("stamps"), "stamp", "letter")],
    ids=["one-use-keys", "stamps"],
)
def test_one_thing_is_used_up_for_each_goal(files, supply, demand):
    assert_exact(Solved(*files), (named(supply), named(demand)))


@needs_benchmarks
@pytest.mark.parametrize("generated", [False, True])
def test_spanner(generated):
    domain, problem = task(BENCHMARKS / "ipc" / "spanner")
    found = Solved(domain, problems.spanner(10, 12, 5, 0) if generated else problem)
    assert_exact(found, (named("spanner"), named("nut")))


@needs_benchmarks
def test_childsnack():
    everyone, allergic = named("child"), named("child[allergic")
    assert_exact(
        Solved(*task(BENCHMARKS / "ipc" / "childsnack")),
        *((named(supply), everyone) for supply in ("bread", "content", "sandwich")),
        *((named(supply, "no_gluten"), allergic) for supply in ("bread", "content")),
    )
