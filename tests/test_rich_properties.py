"""`lint` agrees with brute force on quantifiers, conditional effects, axioms, numbers and durations.

VERIFYBAG_SEEDS sets how many random domains each property sees.
"""

import os
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from random import Random

import pytest

import verifybag
from tests.rich_domains import FAMILIES, SIGNATURES, rich_domain, rich_problem
from tests.rich_naive import Domain, World, parse, reachable, typed
from verifybag import Verdict

SEEDS = int(os.environ.get("VERIFYBAG_SEEDS", "40"))
each_seed = pytest.mark.parametrize("seed", range(SEEDS))
some_seeds = pytest.mark.parametrize("seed", range(SEEDS // 2))
VALUES = [Fraction(n, 2) for n in (-2, 0, 1, 2, 2, 4, 6)]
GUARDS = ("item", "place")


def lint(*inputs):
    return verifybag.lint(*inputs, keep_going=True)


def family_of(seed):
    return FAMILIES[seed % len(FAMILIES)]


@cache
def linted(seed):
    text = rich_domain(Random(seed), family_of(seed))
    return Domain(text), lint(text)


def group_of(pin):
    """(exact, parameters, atoms) of a long pin."""
    word, rest = re.search(r"(mutex|at-most-one) (\([^:;]*)", pin).groups()
    header, *atoms = parse(rest)
    return word == "mutex", typed(header), atoms


def pins_of(domain):
    return [group_of(line) for line in domain.text.splitlines() if line.startswith(";")]


def assumed(result):
    return [group_of(s) for s in result.assumptions if re.match(r"(mutex|at-most-one) \(", s)]


class Sample:
    """Well-typed states of a domain. If it is untyped, the types are the ones its author means."""

    def __init__(self, domain, objects):
        self.world = World(domain, objects)
        signatures = domain.predicates if domain.parents else SIGNATURES
        self.facts = [f for f in self._ground(signatures) if f[0] not in GUARDS]
        self.fluents = self._ground(domain.functions)
        self._guards = set() if domain.parents else {(t, o) for o, t in objects.items()}

    def _ground(self, signatures):
        return [
            (name, *names)
            for name, kinds in signatures.items()
            for names in product(*map(self.world.members, kinds))
        ]

    def instances(self, groups):
        """(exact, the facts that count), with a fact twice if it fits two atoms."""
        return [
            (exact, [f for atom in atoms for f in self.facts if _fits(atom, binding, f)])
            for exact, parameters, atoms in groups
            for owners in product(*(self._owners(v, kind, atoms) for v, kind in parameters))
            for binding in [dict(zip((v for v, _ in parameters), owners, strict=True))]
        ]

    def _owners(self, variable, kind, atoms):
        if self.world.domain.parents or set(kind) <= set(GUARDS):
            return self.world.members(kind)
        places = [(atom[0], n) for atom in atoms for n, t in enumerate(atom) if t == variable]
        return sorted({f[n] for f in self.facts for name, n in places if f[0] == name})

    def state(self, random, instances):
        """A random state, mended until it keeps the instances; None if that fails."""
        density = random.choice([0.1, 0.5, 0.9])
        facts = {fact for fact in self.facts if random.random() < density}
        for _ in range(8):
            for exact, members in random.sample(instances, len(instances)):
                if members and not keeps([(exact, members)], facts):
                    facts -= set(members)
                    facts |= {random.choice(members)} if exact or random.random() < 0.6 else set()
            if keeps(instances, facts):
                values = {("=", fluent, random.choice(VALUES)) for fluent in self.fluents}
                return frozenset(facts | values | self._guards)
        return None


def _fits(atom, binding, fact):
    return atom[0] == fact[0] and all(
        term == "*" or binding.get(term, term) == name
        for term, name in zip(atom, fact, strict=True)
    )


def keeps(instances, state):
    return all(exact <= sum(f in state for f in members) <= 1 for exact, members in instances)


def some_objects(random, domain):
    counts = {"item": random.choice([1, 2, 2, 3]), "place": random.choice([1, 2, 2, 3])}
    if domain.parents:
        counts = {
            "item": random.randint(0, 2),
            "box": random.randint(0, 2),
            "place": random.randint(0, 2),
        }
    return {f"{own}{n}": own for own, count in counts.items() for n in range(count)}


def a_break(domain, groups, given, states):
    """A step that breaks the groups, from a random state that keeps them and those that are given."""
    random = Random(0)
    for _ in range(6):
        sample = Sample(domain, some_objects(random, domain))
        claims, steps = sample.instances(groups), sample.world.steps()
        instances = claims + sample.instances(given)
        for before in filter(None, (sample.state(random, instances) for _ in range(states // 6))):
            for step in random.sample(steps, min(len(steps), 30)):
                after = sample.world.successor(before, step)
                if after is not None and not keeps(claims, after):
                    return before, step, after
    return None


@each_seed
def test_no_step_breaks_pins_that_are_proved(seed):
    domain, result = linted(seed)
    assert result.verdict is not Verdict.ERROR, f"{result.summary}\n{domain.text}"
    if result.verdict is Verdict.PROVED:
        assert not a_break(domain, pins_of(domain), assumed(result), 180), domain.text


@some_seeds
def test_no_step_breaks_an_invariant_given_the_ones_that_it_names(seed):
    text = re.sub(r";.*\n", "", linted(seed)[0].text) if seed % 2 else linted(seed)[0].text
    domain, result = Domain(text), lint(text) if seed % 2 else linted(seed)[1]
    known = {r.claim.split("; given ")[0]: group_of(r.pin) for r in result.invariants}
    for report in (report for report in result.invariants if not report.pinned):
        given = [known[part.strip('"')] for part in report.claim.split("; given ")[1:]]
        found = a_break(domain, [group_of(report.pin)], given + assumed(result), 36)
        assert not found, f"{report.claim}\n{found}\n{text}"


def state_of(text):
    facts = parse(re.sub(r"\(/ (\S+) (\d+)\)", r"\1/\2", text))
    return frozenset(f for f in facts if f != ("no", "facts") and f[1:2] != ("?duration",))


def typings(domain, state, step):
    """The ways to type the objects that are shown, with up to two more that are in no fact."""
    parameters = [kind for _, kind in typed(domain.actions[step[0]][":parameters"])]
    uses = list(zip(step[1:], parameters, strict=True))
    for atom in (fact[1] if fact[0] == "=" else fact for fact in state):
        uses += zip(atom[1:], (domain.predicates | domain.functions)[atom[0]], strict=True)
    names = sorted({name for name, _ in uses} - set(domain.constants))
    if not domain.parents:
        yield {n: next((g for g in GUARDS if (g, n) in state), "object") for n in names}
        return
    choices = [
        [t for t in domain.parents if all(domain.is_a(t, k) for n, k in uses if n == name)]
        for name in names
    ]
    for more in range(3):
        for types in product(*choices, *[domain.parents] * more):
            yield dict(zip([*names, *range(more)], types, strict=True))


def replays(domain, objects, before, step, after):
    """A fluent whose value is not shown must not matter. `after` shows no values."""
    sample = Sample(domain, objects)
    sample.facts = [fact for fact in before | after if fact[0] != "="]
    shown = {fact[1] for fact in before if fact[0] == "="}
    rest = {("=", f, Fraction(0)) for f in sample.fluents if f not in shown}
    reached, pins = sample.world.successor(before | rest, step), sample.instances(pins_of(domain))
    facts = reached is not None and {fact for fact in reached if fact[0] != "="}
    return facts == after and keeps(pins, before) and not keeps(pins, after)


@each_seed
def test_counterexamples_replay(seed):
    domain, result = linted(seed)
    errors = [
        dict(f.details) for f in result.findings if (f.severity, f.rule) == ("error", "mutex")
    ]
    shown = [details for details in errors if "before" in details]
    assert shown or result.verdict is not Verdict.REFUTED, domain.text
    for details in shown:
        before, after = (state_of(details[key]) for key in ("before", "after"))
        step = parse(details["action"])[0]
        options = typings(domain, before | after, step)
        assert any(replays(domain, objects, before, step, after) for objects in options), (
            f"{details}\n{domain.text}"
        )


def test_each_construct_both_keeps_and_breaks_pins_and_few_are_undecided():
    seeds = range(max(SEEDS, 40))
    verdicts = Counter((family_of(seed), linted(seed)[1].verdict) for seed in seeds)
    assert all(verdicts[f, v] for f in FAMILIES for v in (Verdict.PROVED, Verdict.REFUTED)), (
        verdicts
    )
    assert sum(verdicts[f, Verdict.UNKNOWN] for f in FAMILIES) <= len(seeds) / 10, verdicts


@cache
def with_a_problem(seed):
    """The goal is a state that the search has reached, with actions that overlap."""
    random, pinned = Random(seed), linted(seed)[0]
    domain = Domain(re.sub(r";.*\n", "", pinned.text))
    sample = Sample(domain, {"item9": "item", "place9": "place"} | some_objects(random, domain))
    init = sample.state(random, sample.instances(pins_of(pinned))) or sample.state(random, [])
    chosen = [f for f in sample.facts if f"({f[0]} " in domain.text.split("action", 1)[1]]
    facts = random.sample(chosen, min(len(chosen), random.choice([0, 0, 1, 3])))
    timed = [("not", fact) if fact in init else fact for fact in facts]
    runs = list(reachable(sample.world, init, timed, overlap=True))
    end = max((state for state, _ in runs), key=lambda state: len(state ^ init))
    goal = [f if f in end else ("not", f) for f in sample.facts if f in end | init]
    texts = domain.text, rich_problem(sample.world, init, timed, goal)
    states = [state for state, _ in reachable(sample.world, init, timed)]
    return sample, states, {step[0] for _, steps in runs for step in steps}, texts, lint(*texts)


@some_seeds
def test_with_a_problem_invariants_hold_in_each_reachable_state(seed):
    sample, states, _, texts, result = with_a_problem(seed)
    for report in result.invariants:
        instances = sample.instances([group_of(report.pin)])
        assert all(keeps(instances, state) for state in states), "\n".join([report.pin, *texts])


@some_seeds
def test_a_goal_that_is_reached_is_possible_and_an_action_that_is_taken_is_alive(seed):
    _, _, taken, texts, result = with_a_problem(seed)
    assert result.verdict is Verdict.PROVED, "\n".join([result.summary, *texts])
    for finding in result.findings:
        if finding.rule == "dead-action" and "in this problem" in finding.message:
            assert not taken & set(re.findall(r"act\d", finding.message)), "\n".join(texts)


def test_a_pin_counts_the_facts_of_a_predicate_that_no_action_types():
    text = """; verifybag: at-most-one (?i - item) (held ?i) (lost ?i)
      (define (domain bare) (:predicates (item ?i) (held ?i) (lost ?i))
        (:action take :parameters (?i) :precondition (item ?i) :effect (held ?i)))"""
    assert lint(text).verdict is Verdict.REFUTED


@pytest.mark.parametrize("guard", ["(item ?i)", "()"])
def test_a_pin_shows_that_two_positions_take_the_same_objects(guard):
    text = f"""; verifybag: at-most-one (?x) (held ?x) (lost ?x)
      (define (domain bare) (:predicates (item ?i) (held ?i) (lost ?i))
        (:action take :parameters (?i) :precondition {guard} :effect (held ?i))
        (:action find :parameters (?j) :precondition (lost ?j) :effect (not (lost ?j))))"""
    assert lint(text).verdict is Verdict.REFUTED
