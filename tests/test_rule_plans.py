"""Matching and running rules, sampling their families, and `plan` by rules."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random

import pytest

import verifybag
from tests.rule_domains import all_goals, random_case, random_objects, random_state
from tests.rule_naive import Runs
from tests.support import edited, example
from verifybag import InputError, Verdict
from verifybag._commands.inputs import source_of
from verifybag._commands.rule_inputs import load_rule_task
from verifybag._pddl.semantics import World, validate
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family
from verifybag._search.bags.estimate import abstract_actions
from verifybag._search.rules.follow import follow
from verifybag._search.rules.groups import with_goal_groups
from verifybag._search.rules.matching import Situation, ways_to
from verifybag._search.rules.reorder import shortened
from verifybag._search.samples.maps import sample_problem

PORTER = Path(__file__).parent / "cases" / "rules" / "porter"
DOMAIN, GOOD, OTHER = PORTER / "domain.pddl", PORTER / "good.policy", PORTER / "other.pddl"

VANS = """(define (domain vans) (:requirements :strips :typing) (:types van parcel town)
  (:predicates (in ?v - van ?t - town) (at ?p - parcel ?t - town) (on ?p - parcel ?v - van))
  (:action drive :parameters (?v - van ?a ?b - town)
    :precondition (in ?v ?a) :effect (and (not (in ?v ?a)) (in ?v ?b)))
  (:action load :parameters (?p - parcel ?v - van ?t - town)
    :precondition (and (in ?v ?t) (at ?p ?t)) :effect (and (not (at ?p ?t)) (on ?p ?v)))
  (:action unload :parameters (?p - parcel ?v - van ?t - town)
    :precondition (and (in ?v ?t) (on ?p ?v)) :effect (and (not (on ?p ?v)) (at ?p ?t))))"""
CARRY = """(:rule :goal (at ?p ?b)
  :steps ((:go (in ?v ?a)) (load ?p ?v ?a) (:go (in ?v ?b)) (unload ?p ?v ?b)))"""
PARK = "(:rule :goal (in ?v ?t) :steps ((:go (in ?v ?t))))"


def vans_policy(*rules):
    return f"(define (policy p) (:domain vans) {' '.join(rules)})"


def deliveries(trips, vans=(0,), more_goals=""):
    """A parcel for each pair of towns, and a van in each town of `vans`."""
    towns = dict.fromkeys([*vans, *(town for trip in trips for town in trip)])
    return f"""(define (problem p) (:domain vans)
      (:objects {" ".join(f"t{t}" for t in towns)} - town {" ".join(f"v{t}" for t in vans)} - van
                {" ".join(f"p{n}" for n in range(len(trips)))} - parcel)
      (:init {" ".join(f"(in v{t} t{t})" for t in vans)}
             {" ".join(f"(at p{n} t{a})" for n, (a, _) in enumerate(trips))})
      (:goal (and {" ".join(f"(at p{n} t{b})" for n, (_, b) in enumerate(trips))} {more_goals})))"""


def load(domain, problem, policy):
    task = load_rule_task(Ledger("plan"), domain, [problem])
    return Family.of(task.domain, task.read(source_of(policy, "policy"))), task.problems[0]


@pytest.mark.parametrize("seed", range(40))
def test_rules_apply_just_as_brute_force_says_and_their_steps_run(seed):
    policy, random = random_case(seed), Random(seed)
    runs = Runs(policy, random_objects(policy.domain, random))
    for state in (random_state(runs, random) for _ in range(4)):
        if not runs.keeps_groups(state):
            continue
        family, problem = load(policy.domain.text, runs.text(state, []), policy.text)
        situation = Situation(problem.objects, problem.init)
        for goal in all_goals(runs.world):
            ends = set()
            for way in ways_to(family, goal, situation):
                world, steps = World(family.domain, problem.objects, state), situation.steps(way)
                for step in steps:
                    world.apply(step)
                assert len(steps) == way.length
                assert world.facts == {f for f in {*state, *way.changes} if way.changes.get(f, 1)}
                ends.add(frozenset(world.facts))
            assert ends == runs.outcomes(goal, state)


def test_the_nearest_goal_and_van_are_taken():
    family, problem = load(VANS, deliveries([(2, 3), (1, 2), (0, 1)], (7, 0)), vans_policy(CARRY))
    steps = follow(family, problem).steps
    assert [step[1] for step in steps if step[0] == "load"] == ["p2", "p1", "p0"]
    assert len(steps) == 9


def test_a_run_names_the_goal_that_it_is_stuck_on():
    outcome = follow(*load(DOMAIN, OTHER, PORTER / "never-rests.policy"))
    assert (outcome.steps, outcome.stuck, outcome.undone) == (
        [],
        (("at", "a", "south"), True),
        False,
    )


def test_a_run_stops_when_an_earlier_kind_is_undone():
    problem = deliveries([(1, 2)], more_goals="(in v0 t0)")
    outcome = follow(*load(VANS, problem, vans_policy(PARK, CARRY)))
    assert (outcome.stuck, outcome.undone) == ((("in", "v0", "t0"), True), True)
    assert follow(*load(VANS, problem, vans_policy(CARRY, PARK))).stuck is None


def test_samples_vary_lie_in_the_family_and_are_solved():
    family = with_goal_groups(load(DOMAIN, OTHER, GOOD)[0])
    problems = [sample_problem(family, 5, Random(seed)) for seed in range(25)]
    for problem in problems:
        outcome = follow(family, problem, Random(0))
        assert family.outside(problem) is None
        assert outcome.steps
        assert validate(family.domain, problem, outcome.steps) is None
    assert len({len(problem.goal) for problem in problems}) > 2
    assert len({len(problem.objects) for problem in problems}) > 2
    edges = [{fact[1:] for fact in p.init if fact[0] == "corridor"} for p in problems]
    assert any(edge[::-1] not in some for some in edges for edge in some)


@pytest.mark.parametrize("name", ["", "two words", "Capital", "(", "?variable"])
def test_a_sample_with_a_name_that_does_not_read_back_is_no_member(name):
    family = load(DOMAIN, OTHER, GOOD)[0]
    problem = sample_problem(family, 2, Random(0))
    objects = {**problem.objects, name: [*problem.objects.values()][-1]}
    assert family.has(problem)
    assert not family.has(replace(problem, name=name))
    assert not family.has(replace(problem, objects=objects))


def test_parcels_share_a_journey_and_the_van_ends_where_it_must():
    problem = deliveries([(1, 2)] * 3, more_goals="(in v0 t0)")
    plan = verifybag.plan(VANS, problem, policy=vans_policy(CARRY, PARK)).output
    assert plan.count("(drive") == 3


@pytest.mark.parametrize("seed", range(40))
def test_a_shortened_plan_is_valid(seed):
    policy = random_case(seed) if seed % 2 else None
    domain, text = (policy.domain.text, policy.text) if policy else (VANS, vans_policy(CARRY, PARK))
    task = load_rule_task(Ledger("plan"), domain, [])
    family = Family.of(task.domain, task.read(source_of(text, "policy")))
    problem = sample_problem(family, 5, Random(seed))
    if problem and (outcome := follow(family, problem, Random(seed))).stuck is None:
        zones = Situation(problem.objects, problem.init).zones
        steps = shortened(family.domain, problem, zones, outcome.steps)
        assert len(steps) <= len(outcome.steps)
        assert validate(family.domain, problem, steps) is None


def test_a_problem_of_the_family_gets_a_plan_and_no_finding():
    result = verifybag.plan(DOMAIN, OTHER, policy=GOOD)
    assert (result.verdict, result.findings) == (Verdict.OK, ())
    assert result.output.startswith("(rest)")


@pytest.mark.parametrize(
    ("old", "new", "named", "verdict"),
    [
        ("(corridor west north)", "", "(at a south)", Verdict.REFUTED),
        ("(at c east))))", "(fresh))))", "(fresh)", Verdict.REFUTED),
        ("(porter-in west)", "(porter-in west) (porter-in east)", "porter-in", Verdict.OK),
    ],
)
def test_outside_the_family_it_names_the_cause(old, new, named, verdict):
    result = verifybag.plan(DOMAIN, edited(OTHER.read_text(), old, new), policy=GOOD)
    warning = result.findings[0]
    assert (warning.severity, warning.rule) == ("warning", "family")
    assert named in warning.message
    assert "examples" in dict(warning.details)["help"]
    assert (result.verdict, result.output is not None) == (verdict, verdict is Verdict.OK)


def test_bags_are_not_for_rules():
    with pytest.raises(InputError, match="not for a rule policy"):
        verifybag.plan(DOMAIN, OTHER, policy=GOOD, bag=["case"])


def test_a_plan_from_rules_needs_no_solver():
    script = (
        "import sys, verifybag; result = verifybag.plan(*sys.argv[1:3], policy=sys.argv[3]);"
        "print(result.verdict.value, {'z3', 'networkx'} & set(sys.modules))"
    )
    output = subprocess.check_output([sys.executable, "-c", script, DOMAIN, OTHER, GOOD], text=True)
    assert output == "ok set()\n"


MANY_TOWNS = deliveries([(n, (n * 7 + 1) % 80) for n in range(80)])


def test_many_places_are_planned_for_without_counters_but_many_like_parcels_are_counted():
    result = verifybag.plan(VANS, MANY_TOWNS)
    assert (result.verdict, result.sizes) == (Verdict.OK, None)
    assert verifybag.plan(VANS, deliveries([(1, 2)] * 200)).sizes
    family, problem = load(VANS, deliveries([(1, 2)] * 200), vans_policy(CARRY))
    assert abstract_actions(family.domain, problem) == 8


@pytest.mark.parametrize(
    ("pin", "verdict"), [("mutex parcel: at on", Verdict.OK), ("mutex parcel: at", Verdict.REFUTED)]
)
def test_pins_are_proved_before_rules_are_learnt(pin, verdict):
    result = verifybag.plan(f"; verifybag: {pin}\n{VANS}", MANY_TOWNS)
    assert (result.verdict, result.sizes) == (verdict, None)
    assert "mutex" in [obligation.kind for obligation in result.obligations]


def test_a_kind_of_goal_that_others_undo_is_learnt_to_come_last():
    problem = edited(MANY_TOWNS, "(:goal (and", "(:goal (and (in v0 t5)")
    result = verifybag.plan(VANS, problem)
    assert (result.verdict, result.sizes) == (Verdict.OK, None)


def test_rules_take_over_where_counters_give_up_unless_bags_are_asked_for(monkeypatch):
    monkeypatch.setattr("verifybag._search.bags.build.MAX_BOOLEANS", 0)
    assert verifybag.plan(*example("ferry")).verdict is Verdict.OK
    assert verifybag.plan(*example("ferry"), bag=["car"]).verdict is Verdict.UNKNOWN


def test_a_van_in_two_places_may_set_out_again_from_either():
    tour = "(:rule :goal (in ?v ?t) :steps ((:go (in ?v ?stop)) (:go (in ?v ?t))))"
    family, problem = load(VANS, deliveries([(1, 2)]), vans_policy(tour))
    situation, goal = Situation(problem.objects, problem.init), (("in", "v0", "t2"), True)
    assert len(list(ways_to(family, goal, situation))) == 3
    situation.change({("in", "v0", "t1"): True})
    assert len(list(ways_to(family, goal, situation))) == 2 * (2 + 1 + 2)
