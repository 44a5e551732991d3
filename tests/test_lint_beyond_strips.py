"""`lint` on quantifiers, derived predicates, numbers, durations and timed literals."""

import pytest

import verifybag
from tests.support import BENCHMARKS, CASES, edited, needs_benchmarks
from verifybag import InputError, Verdict, lint


def domain_of(name):
    return (CASES / "adl" / name / "domain.pddl").read_text()


def finding(result, rule):
    [found] = [f for f in result.findings if f.rule == rule]
    return found


MUTATIONS = [
    ("trolley", "(not (at ?b ?from))", "", "does not delete (at ?b ?from)"),
    ("patrol", "(at start (not (parked ?r ?a)))", "", "does not delete (parked ?r ?a)"),
    ("derived-free", "(free ?h))", ")", "does not rule out (hangs"),
]


@pytest.mark.parametrize(("name", "old", "new", "hint"), MUTATIONS)
def test_a_pin_holds_until_what_keeps_it_is_removed(name, old, new, hint):
    assert lint(domain_of(name), strict=True).verdict is Verdict.PROVED
    result = lint(edited(domain_of(name), old, new))
    assert result.verdict is Verdict.REFUTED
    assert hint in dict(finding(result, "mutex").details)["help"]


@pytest.mark.parametrize(("name", "old", "new", "hint"), MUTATIONS[:2])
def test_a_forgotten_delete_needs_no_pin(name, old, new, hint):
    result = lint(edited(domain_of(name), old, new).replace("; verifybag:", ";"))
    assert hint in dict(finding(result, "forgotten-delete").details)["help"]


def test_a_counterexample_shows_its_numbers_and_a_proof_its_assumptions():
    result = lint(edited(domain_of("patrol"), *MUTATIONS[1][1:3]))
    assert "(= (charge r1) 10)" in dict(finding(result, "mutex").details)["before"]
    assert [sentence.split()[0] for sentence in result.assumptions] == ["durative", "fluents"]


def test_an_invariant_is_inferred_through_a_derived_predicate():
    result = lint(domain_of("derived-free").replace("; verifybag:", ";"))
    assert "each hook is in at most one of: hangs" in [i.claim for i in result.invariants]


def test_a_derived_predicate_cannot_be_pinned():
    with pytest.raises(InputError, match="`free`, which is derived"):
        lint(edited(domain_of("derived-free"), "hook: hangs", "hook: hangs free"))


GAUGE = """; verifybag: at-most-one () (low) (high)
(define (domain gauge) (:predicates (low) (high)) (:functions (level) (rate))
  (:action read :precondition (and (not (low)) (not (high)))
    :effect (and (when %s (low)) (when %s (high)))))"""


@pytest.mark.parametrize(
    ("low", "high", "verdict"),
    [
        ("(< (level) 5)", "(>= (* 2 (level)) 10)", Verdict.PROVED),
        ("(<= (level) 5)", "(>= (* 2 (level)) 10)", Verdict.REFUTED),
        ("(> (* (level) (rate)) 5)", "(> (level) 1)", Verdict.REFUTED),
        ("(< (* (level) (level)) 0)", "(> (rate) 1)", Verdict.UNKNOWN),
    ],
)
def test_linear_conditions_are_decided_and_others_must_replay(low, high, verdict):
    assert lint(GAUGE % (low, high)).verdict is verdict


SHOP = """; verifybag: mutex (?s - shop) (open ?s) (shut ?s)
(define (domain shop) (:types shop) (:predicates (open ?s - shop) (shut ?s - shop) (been ?s - shop))
  (:durative-action visit :parameters (?s - shop) :duration (= ?duration 1)
    :condition (over all (open ?s)) :effect (at end (been ?s))))"""
DAY = """(define (problem day) (:domain shop) (:objects a - shop)
  (:init (shut a) %s) (:goal (been a)))"""


@pytest.mark.parametrize(
    ("timed", "rule"),
    [
        ("(at 9 (open a)) (at 9 (not (shut a)))", None),
        ("(at 9 (open a)) (at 10 (not (shut a)))", "initial"),
        ("", "impossible-goal"),
    ],
)
def test_timed_literals_reach_goals_and_can_break_pins(timed, rule):
    result = lint(SHOP, DAY % timed)
    assert [f.rule for f in result.findings if f.severity == "error"] == [rule] * bool(rule)


def kiln(pin, condition, effect):
    return f"""; verifybag: mutex () {pin}
      (define (domain kiln) (:predicates (night) (raw) (fired) (sold))
        (:durative-action fire :parameters () :duration (= ?duration 10)
          :condition (and (at start (raw)) {condition}) :effect (and (at end (fired)) {effect})))"""


def firing(timed):
    return f"(define (problem p) (:domain kiln) (:init (raw) {timed}) (:goal (fired)))"


@pytest.mark.parametrize(
    ("domain", "timed", "verdict"),
    [
        (
            kiln(
                "(raw) (fired)",
                "(at start (not (night)))",
                "(when (at end (not (night))) (at end (not (raw))))",
            ),
            "(at 5 (night))",
            Verdict.UNKNOWN,
        ),
        (
            kiln("(raw) (fired) (sold)", "", "(at end (not (raw)))"),
            "(at 5 (not (raw))) (at 5 (not (fired))) (at 5 (sold))",
            Verdict.REFUTED,
        ),
    ],
)
def test_a_timed_literal_may_break_a_pin_while_an_action_runs(domain, timed, verdict):
    assert lint(domain, firing("")).verdict is Verdict.PROVED
    assert lint(domain, firing(timed)).verdict is verdict


def test_an_action_may_wait_for_a_timed_literal():
    waits = "(at start (not (night))) (at end (night))"
    domain = kiln("(raw) (fired)", waits, "(at end (not (raw)))")
    assert lint(domain, firing("(at 5 (night))"), strict=True).verdict is Verdict.PROVED


def test_an_action_that_needs_an_overlap_is_no_slip_and_its_goal_is_not_impossible():
    domain = """(define (domain cellar) (:predicates (match) (light) (mended))
      (:durative-action strike :parameters () :duration (= ?duration 5) :condition (at start (match))
        :effect (and (at start (not (match))) (at start (light)) (at end (not (light)))))
      (:durative-action mend :parameters () :duration (= ?duration 2) :condition (over all (light))
        :effect (at end (mended))))"""
    problem = "(define (problem fuse) (:domain cellar) (:init (match)) (:goal (mended)))"
    assert lint(domain, problem, strict=True).verdict is Verdict.PROVED


@needs_benchmarks
@pytest.mark.parametrize("name", ["adl/airport-adl", "ipc/psr-middle", "ipc/miconic-fulladl"])
def test_competition_domains_pass(name):
    files = sorted((BENCHMARKS / name).glob("*.pddl"))
    assert verifybag.lint(*files, strict=True).verdict is Verdict.PROVED


def test_a_bag_pin_is_proved_on_variants_or_refused():
    assert lint("; verifybag: bag lamp\n" + domain_of("toggle")).verdict is Verdict.PROVED
    with pytest.raises(verifybag.UnsupportedError, match="`bag` pin"):
        lint("; verifybag: bag box\n" + domain_of("trolley"))


@pytest.mark.parametrize(
    ("goal", "words"),
    [
        ("(forall (?l - lamp) (and (lit ?l) (dark ?l)))", "asks for (lit"),
        ("(forall (?l - lamp) (outdoor ?l))", "(outdoor desk) can never hold"),
        ("(forall (?l - lamp) (= ?l desk))", "the goal is false"),
    ],
)
def test_a_quantified_goal_can_be_impossible(goal, words):
    problem = f"""(define (problem p) (:domain toggle) (:objects porch desk - lamp)
      (:init (outdoor porch) (dark porch) (lit desk)) (:goal {goal}))"""
    messages = [f.message for f in lint(domain_of("toggle"), problem).findings]
    assert any(words in message for message in messages)


def test_a_timed_value_may_break_a_pin_while_an_action_runs():
    domain = kiln(
        "(raw) (fired)",
        "(at start (> (heat) 0))",
        "(when (at end (> (heat) 0)) (at end (not (raw))))",
    ).replace("(sold))", "(sold)) (:functions (heat))")
    assert lint(domain, firing("(= (heat) 1)"), strict=True).verdict is Verdict.PROVED
    assert lint(domain, firing("(= (heat) 1) (at 5 (= (heat) 0))")).verdict is Verdict.UNKNOWN
    assert (
        "reads (heat), which never"
        in finding(
            lint(domain, firing("").replace("(:goal (fired))", "(:goal (raw))")), "odd-start"
        ).message
    )


def test_an_action_that_deletes_what_it_goes_on_needing_is_told_so():
    domain = kiln("(raw) (fired)", "(over all (raw))", "(at start (not (raw)))")
    assert "deletes (raw) `at start`" in finding(lint(domain), "dead-action").message
