"""`lint`: invariants of any shape, and the slips of a domain."""

import pytest

import verifybag
from tests.support import CASES, case, edited, example, rules_of, texts
from verifybag import Verdict

FERRY = example("ferry")[0].read_text()
TOWERS = """(define (domain towers) (:types block)
  (:predicates (on ?x ?y - block) (grounded ?x - block) (clear ?x - block) (held ?x - block) (idle))
  (:action lift :parameters (?x ?y - block) :precondition (and (on ?x ?y) (clear ?x) (idle))
    :effect (and (held ?x) (clear ?y) (not (on ?x ?y)) (not (clear ?x)) (not (idle))))
  (:action place :parameters (?x ?y - block) :precondition (and (held ?x) (clear ?y))
    :effect (and (on ?x ?y) (clear ?x) (idle) (not (held ?x)) (not (clear ?y))))
  (:action ground :parameters (?x - block) :precondition (held ?x)
    :effect (and (grounded ?x) (clear ?x) (idle) (not (held ?x)))))"""


def pins(result):
    return {line.removeprefix("; verifybag: ") for line in result.pins}


def warnings(*inputs):
    return [f for f in verifybag.lint(*inputs).findings if f.severity == "warning"]


@pytest.mark.parametrize(
    ("name", "code", "rule", "words"),
    [
        ("forgotten-delete", 0, "forgotten-delete", "(parked v1 p1) (parked v1 p2)"),
        ("add-and-delete-same", 0, "cancelled-effect", "did you mean (not (parked ?v ?a))"),
        ("self-stack", 0, "one-object-twice", "add (not (= ?c ?to))"),
        ("goal-never-added", 1, "impossible-goal", "signed"),
        ("missing-init-fact", 1, "impossible-goal", "parked"),
        ("goal-breaks-mutex", 1, "impossible-goal", "(at p1 shop)"),
        ("untyped-swapped-init", 1, "odd-start", "(at shop p1)"),
        ("misleading-hint", 2, "input", "?l"),
    ],
)
def test_the_cases_of_slips(cli, name, code, rule, words):
    output = cli("lint", *case(f"slips/{name}"), "--format", "json")
    assert output.code == code
    [finding, *_] = [f for f in output.json["findings"] if f["rule"] == rule]
    assert words in str(finding)
    assert finding["location"]["line"] > 1


@pytest.mark.parametrize("folder", sorted(CASES.glob("slips/correct-*")), ids=lambda f: f.name)
def test_correct_cases_have_no_finding(folder):
    for files in ([folder / "domain.pddl"], folder.glob("*.pddl")):
        result = verifybag.lint(*files, strict=True)
        assert (result.verdict, result.findings) == (Verdict.PROVED, ())


def test_groups_of_any_shape_are_found_where_nothing_is_baggable():
    assert pins(verifybag.lint(TOWERS)) == {
        "mutex (?b - block) (on ?b *) (grounded ?b) (held ?b)",
        "mutex (?b - block) (on * ?b) (clear ?b) (held ?b)",
        "mutex () (held *) (idle)",
    }
    [finding] = verifybag.check(TOWERS).findings
    assert "no fault in the domain" in finding.message
    assert "exactly one of: (held *) (idle)" in dict(finding.details)["holds"]
    assert "verifybag lint" in dict(finding.details)["help"]


def test_groups_with_two_parameters_and_with_two_counted_arguments():
    domain = """(define (domain maze) (:types row column cell)
      (:predicates (me ?r - row ?c - column) (wall ?a ?b - cell) (door ?a ?b - cell))
      (:action jump :parameters (?r ?s - row ?c ?d - column) :precondition (me ?r ?c)
        :effect (and (not (me ?r ?c)) (me ?s ?d)))
      (:action knock :parameters (?a ?b - cell) :precondition (wall ?a ?b)
        :effect (and (not (wall ?a ?b)) (door ?a ?b))))"""
    assert pins(verifybag.lint(domain)) == {
        "mutex () (me * *)",
        "at-most-one (?c1 - cell ?c2 - cell) (wall ?c1 ?c2) (door ?c1 ?c2)",
    }


def test_a_group_with_one_predicate_twice():
    domain = """(define (domain dance) (:types guest) (:predicates (alone ?g - guest) (with ?a ?b - guest))
      (:action pair :parameters (?a ?b - guest) :precondition (and (alone ?a) (alone ?b) (not (= ?a ?b)))
        :effect (and (with ?a ?b) (not (alone ?a)) (not (alone ?b))))
      (:action part :parameters (?a ?b - guest) :precondition (with ?a ?b)
        :effect (and (not (with ?a ?b)) (alone ?a) (alone ?b))))"""
    assert "mutex (?g - guest) (alone ?g) (with ?g *) (with * ?g)" in pins(verifybag.lint(domain))


@pytest.mark.parametrize("delete", ["(not (on ?x ?y))", "(not (idle))", "(not (clear ?y))"])
def test_printed_pins_catch_a_lost_delete(cli, write, delete):
    pinned = cli("lint", write("domain.pddl", TOWERS), "--pin").out + TOWERS
    assert verifybag.lint(pinned).summary == "3 invariants, 3 pins kept, no warnings"
    assert rules_of(verifybag.lint(edited(pinned, delete, ""))) == ["mutex"]
    assert [f.rule for f in warnings(edited(TOWERS, delete, ""))] == ["forgotten-delete"]


def test_a_problem_settles_which_groups_hold():
    domain, problem = texts(example("ferry"))
    assert "mutex () (moored *)" in pins(verifybag.lint(domain, problem))
    two_ferries = edited(problem, "(moored island)", "(moored island) (moored mainland)")
    assert not [pin for pin in pins(verifybag.lint(domain, two_ferries)) if "moored" in pin]


def test_a_dead_action_shows_only_the_conditions_that_clash():
    text = edited(FERRY, "(at ?c ?p) (deck-clear))\n", "(at ?c ?p) (aboard ?c))\n")
    [finding] = warnings(text)
    assert (finding.rule, dict(finding.details)["needs"]) == (
        "dead-action",
        "(at ?c ?p) (aboard ?c)",
    )


def test_two_supplies_that_run_out_alike_make_no_dead_action():
    text = (CASES / "faults/pin-disabled-action/domain.pddl").read_text().replace("verifybag", "")
    assert "dead-action" not in [finding.rule for finding in warnings(text)]


def test_an_action_that_can_change_nothing():
    [finding] = warnings(edited(FERRY, "(and (not (moored ?from)) (moored ?to))", "(moored ?from)"))
    assert (finding.rule, finding.message) == ("cancelled-effect", "`sail` can change nothing")


def test_a_group_that_breaks_only_for_one_object_twice():
    domain = """(define (domain swap) (:types guest seat) (:predicates (sits ?g - guest ?s - seat))
      (:action move :parameters (?a ?b - guest ?s ?t ?u ?v - seat) :precondition (and (sits ?a ?s) (sits ?b ?t))
        :effect (and (not (sits ?a ?s)) (not (sits ?b ?t)) (sits ?a ?u) (sits ?b ?v))))"""
    [finding] = warnings(domain)
    assert dict(finding.details)["help"] == "add (not (= ?a ?b)) to the precondition"
    mended = edited(domain, "(and (sits ?a ?s)", "(and (not (= ?a ?b)) (sits ?a ?s)")
    assert not warnings(mended)


def test_strict_fails_on_a_warning_unless_it_is_allowed():
    domain = case("slips/forgotten-delete")[0].read_text()
    assert verifybag.lint(domain, strict=True).verdict is Verdict.REFUTED
    for old in ("(:action drive", "(:predicates"):
        allowed = edited(domain, old, f"{old} ; verifybag: allow forgotten-delete\n")
        assert verifybag.lint(allowed, strict=True).verdict is Verdict.PROVED
        assert not verifybag.check(allowed).findings
    elsewhere = edited(
        domain, "(:action load", "(:action load ; verifybag: allow forgotten-delete\n"
    )
    assert verifybag.lint(elsewhere, strict=True).verdict is Verdict.REFUTED


def test_check_shows_the_same_slips_and_keeps_its_exit_code():
    result = verifybag.check(*case("slips/goal-never-added"))
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, ["impossible-goal"])


def test_a_bag_pin_is_a_pin_too():
    assert verifybag.lint("; verifybag: bag car\n" + FERRY).verdict is Verdict.PROVED
    assert verifybag.lint("; verifybag: bag block\n" + TOWERS).summary == "cannot bag block"


def test_types_from_usage_serve_check_and_solve():
    files = case("slips/correct-untyped")
    assert verifybag.check(files[0]).assumptions[0].startswith("types: no object is two of")
    solved = verifybag.solve(*files)
    assert solved.verdict is Verdict.PROVED
    assert (
        verifybag.plan(files[0], verifybag.sample(*files).output, policy=solved).verdict
        is Verdict.OK
    )


@pytest.mark.parametrize("form", ["json", "sarif", "github", "html"])
def test_each_format_has_the_slip(cli, form):
    output = cli("lint", *case("slips/self-stack"), "--format", form)
    assert (output.code, "one-object-twice" in output.out) == (0, True)


def test_the_json_lists_the_invariants(cli):
    found = cli("lint", example("ferry")[0], "--format", "json").json["invariants"]
    assert {
        "claim": "each car is in exactly one of: at, aboard",
        "pin": "; verifybag: mutex (?c - car) (at ?c *) (aboard ?c)",
        "parameters": {"?c": "car"},
        "atoms": ["(at ?c *)", "(aboard ?c)"],
        "exactly_one": True,
        "pinned": False,
        "incidental": False,
    } in found
