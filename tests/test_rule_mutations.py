"""Spoiling a rule policy, its assumptions or its domain costs it the proof."""

import pytest

import verifybag
from tests.rule_checks import assert_never_fails, assert_witness_fails, certify
from tests.rule_naive import Domain, Policy
from tests.support import BENCHMARKS, CASES, case, edited, needs_benchmarks, task, texts

PORTER, DELIVER = texts(CASES / "rules" / "porter" / n for n in ("domain.pddl", "good.policy"))

STUDIO = """(define (domain studio) (:requirements :strips :typing :negative-preconditions)
  (:types lamp socket scene)
  (:predicates (wired ?l - lamp ?s - socket) (spare ?s - socket) (lit ?l - lamp)
               (suits ?l - lamp ?c - scene) (shot ?c - scene))
  (:action switch-on :parameters (?l - lamp ?s - socket)
    :precondition (and (wired ?l ?s) (spare ?s)) :effect (and (lit ?l) (not (spare ?s))))
  (:action switch-off :parameters (?l - lamp ?s - socket)
    :precondition (and (wired ?l ?s) (lit ?l)) :effect (and (not (lit ?l)) (spare ?s)))
  (:action shoot :parameters (?l - lamp ?c - scene)
    :precondition (and (lit ?l) (suits ?l ?c)) :effect (shot ?c)))"""
SHOOT = """(define (policy shoot) (:domain studio)
  (:rule :goal (shot ?c) :steps ((switch-on ?l ?s) (shoot ?l ?c) (switch-off ?l ?s))))"""

POST = """(define (domain post) (:requirements :strips :typing :negative-preconditions)
  (:types van town letter)
  (:predicates (at ?v - van ?t - town) (road ?v - van ?a ?b - town) (fuelled ?v - van)
               (for ?l - letter ?t - town) (delivered ?l - letter))
  (:action drive :parameters (?v - van ?a ?b - town)
    :precondition (and (at ?v ?a) (road ?v ?a ?b) (fuelled ?v))
    :effect (and (not (at ?v ?a)) (at ?v ?b)))
  (:action drain :parameters (?v - van) :precondition (fuelled ?v) :effect (not (fuelled ?v)))
  (:action hand-over :parameters (?v - van ?l - letter ?t - town)
    :precondition (and (at ?v ?t) (for ?l ?t)) :effect (delivered ?l)))"""
ROUND = "(:rule :goal (delivered ?l) :steps ((:go (at ?v ?t)) (hand-over ?v ?l ?t)))"
PARK = "(:rule :goal (at ?v ?t) :steps ((:go (at ?v ?t))))"
DRAIN = "(:rule :goal (not (fuelled ?v)) :steps ((drain ?v)))"

RELAY = """(define (domain relay) (:requirements :strips :typing) (:types van town)
  (:predicates (at ?v - van ?t - town) (road ?v - van ?a ?b - town) (on-duty ?v - van)
               (seen ?t - town))
  (:action drive :parameters (?v - van ?a ?b - town)
    :precondition (and (at ?v ?a) (road ?v ?a ?b)) :effect (and (not (at ?v ?a)) (at ?v ?b)))
  (:action pass :parameters (?v ?w - van ?t - town)
    :precondition (and (at ?v ?t) (at ?w ?t) (on-duty ?v))
    :effect (and (seen ?t) (not (on-duty ?v)) (on-duty ?w))))"""

STONES = """(define (domain stones) (:requirements :strips :typing)
  (:types stone - object gem flint - stone) (:predicates (shiny ?s - stone))
  (:action cut :parameters (?g - gem) :effect (shiny ?g))
  (:action rub :parameters (?s - stone ?f - flint) :effect (and (shiny ?s) (not (shiny ?f)))))"""

TOOLS = """(define (domain tools) (:requirements :strips :typing)
  (:types spot tool bolt)
  (:predicates (here ?s - spot) (path ?a ?b - spot) (lies ?t - tool ?s - spot) (has ?t - tool)
               (sharp ?t - tool) (fixed-at ?b - bolt ?s - spot) (tight ?b - bolt))
  (:action step :parameters (?a ?b - spot)
    :precondition (and (here ?a) (path ?a ?b)) :effect (and (not (here ?a)) (here ?b)))
  (:action take :parameters (?t - tool ?s - spot)
    :precondition (and (here ?s) (lies ?t ?s)) :effect (and (not (lies ?t ?s)) (has ?t)))
  (:action turn :parameters (?t - tool ?b - bolt ?s - spot)
    :precondition (and (here ?s) (fixed-at ?b ?s) (has ?t) (sharp ?t))
    :effect (and (not (sharp ?t)) (tight ?b))))"""
ONE_BOLT = """(define (problem one) (:domain tools) (:objects shed gate - spot t - tool b - bolt)
  (:init (here shed) (path shed gate) (path gate shed) (lies t shed) (sharp t) (fixed-at b gate))
  (:goal (tight b)))"""
TIGHTEN = """(define (policy tighten) (:domain tools)
  (:rule :goal (tight ?b) :steps ((:go (here ?s)) (turn ?t ?b ?s)))
  (:rule :goal (tight ?b) :steps ((:go (here ?r)) (take ?t ?r) (:go (here ?s)) (turn ?t ?b ?s))))"""


def post(*parts):
    return f"(define (policy post) (:domain post) {' '.join(parts)})"


def assuming(policy, *groups):
    return policy.replace("(:rule", f"(:assume {' '.join(groups)}) (:rule", 1)


def verdict(domain, policy):
    """After brute force has agreed."""
    result, naive = certify(domain, policy), Policy.read(Domain(domain), policy)
    if result.verdict == "proved":
        assert assert_never_fails(naive, result, worlds=8)
    elif result.witness:
        assert_witness_fails(naive, result)
        return "fails"
    return result.verdict


@pytest.mark.parametrize(
    ("domain", "policy"),
    [(PORTER, DELIVER), (STUDIO, SHOOT), (POST, post(ROUND)), (POST, post(ROUND, PARK, DRAIN))],
    ids=["porter", "studio", "post", "post-in-order"],
)
def test_the_originals_are_proved(domain, policy):
    assert verdict(domain, policy) == "proved"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("((rest) ", "("),
        ("(:go (porter-in ?to))", "(walk ?from ?to)"),
        ("(:go (porter-in ?from))", ""),
        ("(:go (porter-in ?to))", "(walk ?from ?by) (:go (porter-in ?to))"),
        (":steps ((rest)", ":if (porter-in ?from) :steps ((rest)"),
        (":steps ((rest)", ":if (not (porter-in ?from)) :steps ((rest)"),
        ("(set-down ?c ?to)", "(set-down ?c ?to) (rest) (lift ?other ?to)"),
        ("(set-down ?c ?to)", "(set-down ?c ?to) (walk ?to ?away)"),
    ],
)
def test_spoiled_rules_are_refuted(old, new):
    assert verdict(PORTER, edited(DELIVER, old, new)) == "fails"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(hands-free) (not (fresh))", "(not (fresh))"),
        ("(not (fresh)) (tired)", "(not (fresh))"),
        ("(at ?c ?r) (hands-free) (not", "(at ?c ?r) (not (porter-in ?r)) (hands-free) (not"),
    ],
    ids=["hands-stay-full", "cannot-rest", "porter-leaves"],
)
def test_a_spoiled_domain_is_refuted(old, new):
    assert verdict(edited(PORTER, old, new), DELIVER) == "fails"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(not (porter-in ?a)) ", ""),
        ("(porter-in ?b)))", "(porter-in ?b) (not (fresh))))"),
        ("(porter-in ?b)))", "(porter-in ?b) (not (corridor ?a ?b))))"),
        ("(not (hands-free))", "(not (hands-free)) (not (corridor ?r ?r))"),
        ("(corridor ?a ?b))", "(corridor ?a ?b) (forall (?c - case) (not (at ?c ?b))))"),
    ],
    ids=["no-delete", "tiring", "caves-in", "corridors-change", "needs-room"],
)
def test_a_spoiled_walk_is_no_move(old, new):
    with pytest.raises(verifybag.InputError):
        verifybag.certify(edited(PORTER, old, new), policy=DELIVER)


def test_a_walk_that_sometimes_does_more_is_a_move_only_when_it_does_not():
    domain = edited(PORTER, "(porter-in ?b)))", "(porter-in ?b) (when (tired) (not (fresh)))))")
    assert verifybag.certify(domain, policy=DELIVER).verdict == "proved"
    domain = edited(domain, "(and (not (tired)) (fresh))", "(fresh)")
    assert verifybag.certify(domain, policy=DELIVER).verdict == "refuted"


def test_a_door_that_locks_behind_the_porter():
    domain = edited(PORTER, "(corridor ?a ?b)) :effect", "(corridor ?a ?b) (unlocked)) :effect")
    domain = edited(
        domain, "(hands-free) (fresh) (tired))", "(hands-free) (fresh) (tired) (unlocked))"
    )
    assert verdict(domain, DELIVER) == "proved"
    locking = edited(domain, "(not (fresh)) (tired)", "(not (fresh)) (tired) (not (unlocked))")
    assert verdict(locking, DELIVER) == "fails"


def test_the_order_of_kinds_matters():
    assert verdict(POST, post(DRAIN, ROUND)) == "fails"
    assert verdict(POST, post(ROUND, DRAIN, PARK)) == "fails"


def test_a_policy_that_undoes_goals_and_yet_always_ends_is_not_refuted():
    assert verdict(POST, post(PARK, ROUND)) == "unknown"


def test_a_variable_may_stand_for_another_object_than_its_author_meant():
    loose = edited(SHOOT, "(switch-off ?l ?s)", "(switch-off ?l ?other)")
    assert verdict(STUDIO, loose) == "fails"
    one_socket = "(at-most-one (?l - lamp) (wired ?l *))"
    assert verdict(STUDIO, assuming(loose, one_socket)) == "proved"
    for useless in "(at-most-one (?c - scene) (suits * ?c))", "(mutex (?l - lamp) (suits ?l *))":
        assert verdict(STUDIO, assuming(loose, useless)) == "fails"


def test_an_assumption_that_a_rule_breaks_proves_nothing():
    careless = edited(SHOOT, " (switch-off ?l ?s)", "")
    assert verdict(STUDIO, careless) == "fails"
    assert verdict(STUDIO, assuming(careless, "(mutex () (spare *))")) in ("fails", "refuted")


def test_an_assumption_that_any_action_breaks_is_refuted():
    result = certify(PORTER, assuming(DELIVER, "(at-most-one (?r - room) (at * ?r))"))
    assert result.verdict == "refuted"
    assert [o.subject for o in result.obligations if o.failure] == ["set-down"]


def test_a_mover_that_can_be_in_two_places_leaves_doubt():
    action = "(:action hire :parameters (?r - room) :effect (porter-in ?r))"
    assert verdict(edited(PORTER, "(:action rest", f"{action} (:action rest"), DELIVER) == "unknown"


def test_one_movers_zones_are_not_anothers():
    relay = """(define (policy relay) (:domain relay)
      (:rule :goal (seen ?t) :steps ((:go (at ?v ?t)) (:go (at ?w ?t)) (pass ?v ?w ?t))))"""
    assert verdict(RELAY, relay) == "fails"
    shared = edited(edited(RELAY, "(road ?v ?a", "(road ?a"), "(road ?v - van", "(road")
    assert verdict(shared, relay) == "proved"


def test_a_kind_takes_in_the_goals_of_all_its_rules():
    rules = (
        "(:rule :goal (shiny ?g) :steps ((cut ?g))) (:rule :goal (shiny ?s) :steps ((rub ?s ?f)))"
    )
    assert verdict(STONES, f"(define (policy p) (:domain stones) {rules})") == "fails"


def test_a_rule_for_one_goal_does_not_serve_another():
    domain = """(define (domain doors) (:constants front) (:predicates (open ?d) (charged))
      (:action buzz :parameters (?d) :precondition (charged) :effect (and (open ?d) (not (charged))))
      (:action push :parameters (?d) :precondition (= ?d front) :effect (open ?d)))"""
    rules = "(:rule :goal (open ?d) :steps ((buzz ?d))) (:rule :goal (open front) :steps ((push front)))"
    assert verdict(domain, f"(define (policy p) (:domain doors) {rules})") == "fails"


def test_assumptions_that_leave_no_way_back_leave_no_family():
    one_way = "(at-most-one (?t - town) (road * ?t *) (road * * ?t))"
    assert verdict(POST, post(PARK)) == "proved"
    assert certify(POST, assuming(post(PARK), one_way)).verdict != "proved"


def test_a_rule_for_places_that_no_edge_enters_leaves_no_family():
    domain = edited(POST, "(road ?v ?a ?b)", "(road ?v ?a ?b) (paved ?b)")
    domain = edited(domain, "(:predicates", "(:predicates (paved ?t - town)")
    unpaved = edited(PARK, ":steps", ":if (not (paved ?t)) :steps")
    assert certify(domain, post(unpaved)).verdict != "proved"


def test_a_problem_whose_goal_is_met_does_not_show_that_the_family_has_work():
    domain = """(define (domain moor) (:requirements :strips :typing :negative-preconditions)
      (:types town) (:predicates (at ?t - town) (road ?a ?b - town) (paved ?t - town) (day) (night))
      (:action drive :parameters (?a ?b - town)
        :precondition (and (at ?a) (road ?a ?b) (paved ?b)) :effect (and (not (at ?a)) (at ?b)))
      (:action camp :parameters (?t - town)
        :precondition (and (at ?t) (not (paved ?t))) :effect (and (day) (not (night)))))"""
    policy = """(define (policy p) (:domain moor) (:assume (mutex () (day) (night)))
      (:rule :goal (day) :if (not (at ?t)) :steps ((:go (at ?t)) (camp ?t))))"""
    assert certify(domain, policy).verdict != "proved"


def test_a_zone_is_made_of_whichever_action_can_make_one():
    downhill = """(:action roll :parameters (?v - van ?a ?b - town)
      :precondition (and (at ?v ?a) (high ?a) (not (high ?b)) (fuelled ?v))
      :effect (and (not (at ?v ?a)) (at ?v ?b)))"""
    domain = edited(POST, "(:action drive", f"{downhill} (:action drive")
    domain = edited(domain, "(:predicates", "(:predicates (high ?t - town)")
    assert verdict(domain, post(PARK)) == "proved"


def test_type_predicates_tell_kinds_apart_only_if_that_is_assumed():
    domain = """(define (domain yard) (:predicates (box ?x) (cart ?x) (done ?x))
      (:action load :parameters (?b ?c)
        :precondition (and (box ?b) (cart ?c)) :effect (and (done ?b) (not (done ?c))))
      (:action park :parameters (?c) :precondition (cart ?c) :effect (done ?c)))"""
    policy = """(define (policy p) (:domain yard)
      (:rule :goal (done ?b) :steps ((load ?b ?c))) (:rule :goal (done ?c) :steps ((park ?c))))"""
    assert verdict(domain, assuming(policy, "(at-most-one (?x) (box ?x) (cart ?x))")) == "proved"
    assert verdict(domain, policy) != "proved"


@pytest.mark.parametrize(
    "policy",
    [
        "(define (policy none) (:domain studio))",
        assuming(SHOOT, "(at-most-one (?l - lamp) (suits ?l *) (wired ?l *))"),
        assuming(
            SHOOT,
            "(mutex () (suits * *))",
            "(mutex () (wired * *))",
            "(at-most-one () (suits * *) (wired * *))",
        ),
        edited(SHOOT, ":steps", ":if (not (spare ?s)) :steps"),
        edited(SHOOT, ":steps", ":if (shot ?c) :steps"),
        edited(SHOOT, "(shoot ?l ?c)", "(switch-on ?l ?s) (shoot ?l ?c)"),
        edited(SHOOT, "(shoot ?l ?c)", ""),
    ],
)
def test_an_empty_family_is_never_proved(policy):
    assert verifybag.certify(STUDIO, policy=policy).verdict != "proved"


@pytest.mark.parametrize(
    "groups",
    [
        [],
        ["(at-most-one (?t - tool) (lies ?t *) (has ?t))"],
        ["(mutex (?b - bolt) (fixed-at ?b *))"],
    ],
)
def test_tools_that_wear_out_are_refuted(groups):
    assert verdict(TOOLS, assuming(TIGHTEN, *groups) if groups else TIGHTEN) == "fails"


def test_tools_that_last_are_proved():
    assert verdict(edited(TOOLS, "(not (sharp ?t)) ", ""), TIGHTEN) == "proved"


@pytest.mark.parametrize("condition", ["", ":if (and (whole ?spare) (not (= ?spare ?k)))"])
def test_keys_that_snap_are_refuted(condition):
    policy = (CASES / "one-use-keys" / "greedy.policy").read_text()
    policy = edited(policy, ":steps", f"{condition} :steps")
    assert verdict(case("one-use-keys")[0].read_text(), policy) == "fails"


def test_generalize_counts_where_things_run_out():
    two_bolts = edited(ONE_BOLT, "t - tool b", "t u - tool b c")
    two_bolts = edited(
        two_bolts, "(sharp t)", "(sharp t) (sharp u) (lies u gate) (fixed-at c shed)"
    )
    two_bolts = edited(two_bolts, "(tight b)", "(and (tight b) (tight c))")
    for task_files in (case("one-use-keys"), (TOOLS, two_bolts)):
        result = verifybag.generalize(*task_files)
        assert (result.verdict, "(:count " in result.output) == ("proved", True)


@needs_benchmarks
@pytest.mark.parametrize(
    "steps",
    [
        "(:go (at ?m ?l)) (tighten_nut ?l ?s ?m ?n)",
        "(:go (at ?m ?k)) (pickup_spanner ?k ?s ?m) (:go (at ?m ?l)) (tighten_nut ?l ?s ?m ?n)",
        "(pickup_spanner ?k ?s ?m) (walk ?k ?l ?m) (tighten_nut ?l ?s ?m ?n)",
    ],
)
def test_rules_for_spanner_are_refuted(steps):
    policy = f"(define (policy p) (:domain spanner) (:rule :goal (tightened ?n) :steps ({steps})))"
    assert verdict((BENCHMARKS / "ipc" / "spanner" / "domain.pddl").read_text(), policy) == "fails"


@needs_benchmarks
def test_generalize_counts_spanners():
    assert "(:count " in verifybag.generalize(*task(BENCHMARKS / "ipc" / "spanner")).output


def test_marks_that_are_assumed_apart_for_a_subtype_alone_do_not_tell_kinds_apart():
    """A `thing` that is no `object` may be both a box and a cart."""
    domain = """(define (domain yard) (:types object - thing)
      (:predicates (box ?x - thing) (cart ?x - thing) (done ?x - thing))
      (:action load :parameters (?b ?c - thing)
        :precondition (and (box ?b) (cart ?c)) :effect (and (done ?b) (not (done ?c))))
      (:action park :parameters (?c - thing) :precondition (cart ?c) :effect (done ?c)))"""
    policy = """(define (policy p) (:domain yard)
      (:rule :goal (done ?b) :steps ((load ?b ?c))) (:rule :goal (done ?c) :steps ((park ?c))))"""
    apart = "(at-most-one (?x - %s) (box ?x) (cart ?x))"
    assert certify(domain, assuming(policy, apart % "thing")).verdict == "proved"
    assert certify(domain, assuming(policy, apart % "object")).verdict != "proved"
