"""Policies of ordered rules, through the commands."""

from functools import cache

import pytest

import verifybag
from tests.ordered_naive import parse, unparse
from tests.support import EXAMPLES, ROOT, case, edited
from tests.test_proofs import assert_replays
from verifybag import InputError, Verdict

FLATPACK = EXAMPLES / "flatpack"
DOMAIN, PROBLEM = FLATPACK / "domain.pddl", FLATPACK / "problem.pddl"
POLICY, DRAFT = ((FLATPACK / f"{name}.policy").read_text() for name in ("flatpack", "draft"))
SAVED = ROOT / "tests/saved/rules-version-2"


def with_parts(policy, change):
    form = parse(policy)
    change(form)
    return unparse(form)


def help_of(result):
    return dict(result.findings[-1].details)["help"]


@cache
def found(name):
    domain, problem = case(name)
    return verifybag.generalize(domain, problem, rules=domain.with_name("rules.policy"))


def test_the_saved_file_is_read_whole_and_proved_and_cvc5_agrees():
    result = verifybag.certify(SAVED / "domain.pddl", policy=SAVED / "keepers.policy")
    assert result.verdict is Verdict.PROVED
    assert parse(result.policy.text) == parse((SAVED / "keepers.policy").read_text())
    assert {o.kind for o in result.obligations} == {"move", "covers", "keeps", "terminates"}
    assert {assert_replays(o.smtlib) for o in result.obligations} == {"unsat"}
    assert "(and (:goal (lit ?r)) (not (lit ?r)))" in result.policy.loops[0]


@pytest.mark.parametrize("name", ["shuttle", "rail-yard"])
def test_assumptions_are_found_and_the_file_stands_alone(name):
    assert found(name).verdict is Verdict.PROVED
    again = verifybag.certify(*case(name), policy=found(name).output)
    assert (again.verdict, again.family) == (Verdict.PROVED, found(name).family)
    assert {assert_replays(o.smtlib) for o in again.obligations} == {"unsat"}
    assert verifybag.plan(*case(name), policy=found(name)).verdict is Verdict.OK


def test_a_supply_is_counted_for_each_kind_and_by_how_much_a_goal_takes():
    domain, problem = case("rail-yard")
    short = edited(problem.read_text(), "(holds d4 oil)", "(holds d4 tar)")
    result = verifybag.certify(domain, short, policy=found("rail-yard"))
    assert result.verdict is Verdict.REFUTED
    assert "breaks the assumption (forall (?k - cargo) (>= " in result.findings[0].message


def test_the_authors_text_is_kept_and_a_false_assumption_is_replaced():
    draft = edited(DRAFT, "  (:rule short", "  (:assume (not (hand-empty)))\n  (:rule short")
    written = verifybag.generalize(DOMAIN, PROBLEM, rules=draft).output
    assert written.startswith("; Long screws")
    assert written.endswith(DRAFT[DRAFT.index("  (:rule short") :])
    assert "(:assume (hand-empty)\n" in written


def test_a_kind_of_goal_that_nothing_else_names_is_named():
    domain, problem = case("shuttle")
    rules = edited(domain.with_name("rules.policy").read_text(), "(:goal (home ?r))", "")
    result = verifybag.generalize(domain, problem, rules=rules)
    assert result.verdict is Verdict.PROVED
    assert "whose goals are all like (home _)" in result.family[0]


def test_rules_that_fail_on_an_example_are_refuted_with_the_run(cli, tmp_path):
    (rules := tmp_path / "r.policy").write_text(with_parts(DRAFT, lambda form: form.pop()))
    result = verifybag.generalize(DOMAIN, PROBLEM, rules=rules)
    assert (result.verdict, result.output) == (Verdict.REFUTED, None)
    assert result.summary == "the policy does not solve the example bookcase"
    assert cli("generalize", DOMAIN, PROBLEM, "--rules", rules, "-o", rules).code == 2
    assert "short-screw" in rules.read_text()


def test_rules_that_nothing_proves_are_unknown_and_no_file_is_written():
    domain = """(define (domain coin) (:predicates (up) (down) (done))
      (:action flip :parameters () :precondition (up) :effect (and (down) (not (up))))
      (:action flop :parameters () :precondition (down) :effect (and (up) (not (down)))))"""
    problem = "(define (problem p) (:domain coin) (:init (done)) (:goal (done)))"
    rules = "(define (policy p) (:domain coin) (:rule a :steps ((flip))) (:rule b :steps ((flop))))"
    result = verifybag.generalize(domain, problem, rules=rules)
    assert (result.verdict, result.output) == (Verdict.UNKNOWN, None)


def test_rules_of_version_1_are_not_taken_for_ordered_ones():
    garden = EXAMPLES / "garden"
    with pytest.raises(InputError, match="each with a name"):
        verifybag.generalize(
            garden / "domain.pddl", garden / "problem.pddl", rules=garden / "garden.policy"
        )


def test_rules_in_the_wrong_order_are_refuted_and_put_right():
    result = verifybag.certify(DOMAIN, policy=with_parts(POLICY, lambda f: f.append(f.pop(-2))))
    assert result.verdict is Verdict.REFUTED
    assert verifybag.certify(DOMAIN, result.witness.problem, policy=POLICY).verdict == "proved"
    assert help_of(result).endswith("in this order: `short-screw` and `any-screw`")


def test_an_assumption_that_is_not_kept_is_unknown_with_the_state_and_the_rule():
    policy = edited(POLICY, "(hand-empty)", "(hand-empty) (forall (?p - part) (not (fitted ?p)))")
    result = verifybag.certify(DOMAIN, policy=policy)
    assert result.verdict is Verdict.UNKNOWN
    assert {"state", "rule"} < dict(result.findings[-1].details).keys()
    assert help_of(result).endswith("without the assumption (forall (?p - part) (not (fitted ?p)))")


def test_an_empty_family_is_refuted():
    policy = edited(POLICY, "(hand-empty)", "(hand-empty) (forall (?p - part) (rests-on ?p ?p))")
    result = verifybag.certify(DOMAIN, policy=policy)
    assert (result.verdict, result.findings[-1].rule) == (Verdict.REFUTED, "non-empty")


def test_a_sample_is_in_the_family_and_is_solved():
    drawn = verifybag.sample(DOMAIN, policy=POLICY, max_size=6).output
    assert verifybag.certify(DOMAIN, drawn, policy=POLICY).verdict is Verdict.PROVED
    assert verifybag.simulate(DOMAIN, drawn, policy=POLICY, samples=3).verdict is Verdict.PASSED


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("(not (long ?s))", "(not (lonng ?s))", 12, "did you mean `long`"),
        ("(not (long ?s))", "(not (long ?t))", 12, "`?t`"),
        ("(not (long ?s))", "(mutex () (long *))", 12, "it belongs in `:assume`"),
        ("(:acyclic (?p ?q", "(acyclic (?p ?q", 4, "did you mean `:acyclic`"),
        ("(hand-empty)", "(:count (?s) (long ?s))", 3, "a count is a number"),
        ("any-screw", "short-screw", 14, "two rules are named"),
        ("(hand-empty)", "(not " * 40 + "(hand-empty)" + ")" * 40, 3, "nested deeper"),
    ],
    ids=range(7),
)
def test_a_mistake_has_its_line(old, new, line, words):
    with pytest.raises(InputError) as caught:
        verifybag.certify(DOMAIN, policy=edited(POLICY, old, new))
    assert words in caught.value.message
    assert caught.value.location.line == line


def test_rules_that_name_no_goal_still_give_a_plan():
    policy = "(define (policy p) (:domain one-use-keys) (:rule r :steps ((unlock ?k ?c))))"
    result = verifybag.plan(*case("one-use-keys"), policy=policy)
    assert (result.verdict, len(result.output.splitlines())) == ("ok", 2)
