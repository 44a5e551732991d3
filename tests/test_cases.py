"""Small inputs with their right answers."""

import pytest

import verifybag
from tests.support import CASES, EXAMPLES, bagged, case, edited, example, rules_of, texts
from verifybag import Verdict

SPELLINGS = sorted(path.name for path in (CASES / "spellings").iterdir())


@pytest.mark.parametrize(
    ("name", "options", "domain_alone", "with_problem", "solved"),
    [
        ("push", [], 0, 0, 0),
        ("bad-init", [], 0, 1, 1),
        ("stamp-anywhere", [], 1, 1, 1),
        ("stamp-anywhere", ["--bag", "parcel"], 0, 0, 0),
        ("stamp-held", [], 1, 1, 0),
        ("two-links", [], 1, 1, 1),
        ("two-links", ["--bag", "parcel"], 0, 0, 0),
        ("goal-pairs", [], 0, 0, 1),
        ("one-use-keys", [], 0, 0, 1),
        ("named-constant", [], 0, 0, 0),
        ("untyped", [], 0, 0, 0),
    ],
)
def test_exit_codes(cli, name, options, domain_alone, with_problem, solved):
    domain, problem = case(name)
    assert cli("check", domain, *options).code == domain_alone
    assert cli("check", problem, domain, *options).code == with_problem
    assert cli("solve", domain, problem, *options).code == solved


@pytest.mark.parametrize(
    ("name", "checked", "solved"),
    [("gripper", 0, 0), ("ferry", 0, 0), ("transport", 0, 0), ("improper", 1, 1), ("stamps", 0, 1)],
)
def test_examples(cli, tmp_path, name, checked, solved):
    policy = tmp_path / "policy.json"
    assert cli("check", *example(name)).code == checked
    assert cli("solve", *example(name), "-o", policy).code == solved
    assert policy.exists() == (solved == 0)
    for command in ("certify", "simulate", "plan") if policy.exists() else ():
        assert cli(command, *example(name), "--policy", policy).code == 0


def test_the_qnp_example(cli):
    assert (
        "while laps > 0: start a lap, run" in cli("solve", EXAMPLES / "countdown/problem.qnp").out
    )


@pytest.mark.parametrize("name", ["push", *(f"spellings/{name}" for name in SPELLINGS)])
def test_push_however_it_is_spelt(name):
    assert verifybag.check(*case(name)).verdict is Verdict.PROVED
    result = verifybag.solve(*case(name))
    assert (result.sizes.counters, result.sizes.actions, len(result.policy.rules)) == (6, 12, 2)
    assert result.verdict is Verdict.PROVED


def test_a_broken_pin_reads_like_a_compiler_error(cli):
    domain = CASES / "forgotten-delete/domain.pddl"
    output = cli("check", domain)
    assert output.code == 1
    assert (
        f'{domain}:7:3: mutex: `load` breaks "each parcel is in exactly one of: at, holds"\n'
        "  before  (at p1 s1) (idle d1)\n"
        "  action  (load p1 d1 s1)\n"
        "  after   (at p1 s1) (holds d1 p1)\n"
        "  help    the effect adds (holds ?d ?p) but does not delete (at ?p ?s)\n"
    ) in output.out


def test_without_the_pin_it_is_a_warning():
    text = edited((CASES / "forgotten-delete/domain.pddl").read_text(), "; verifybag:", ";")
    result = verifybag.check(text)
    assert (result.verdict, bagged(result)) == (Verdict.PROVED, ["drone"])
    [warning] = result.findings
    assert warning.severity == "warning"
    assert warning.message == '`load` breaks "each parcel is in exactly one of: at, holds"'


@pytest.mark.parametrize(
    ("old", "new", "hint"),
    [
        ("(deck-clear) (at ?c ?p))", "(deck-clear))", "deletes (aboard ?c) but adds none of"),
        ("(moored ?p) (aboard ?c))", "(moored ?p))", "the precondition does not rule out (at c1"),
        ("(not (at ?c ?p))", "", "adds (aboard ?c) but does not delete (at ?c ?p)"),
    ],
)
def test_each_kind_of_slip_gets_its_hint(old, new, hint):
    text = edited(example("ferry")[0].read_text(), old, new)
    [finding] = [
        f for f in verifybag.check(text, mutex="car:at,aboard").findings if f.rule == "mutex"
    ]
    assert hint in dict(finding.details)["help"]


def test_atomicity_is_sufficient_and_unit_change_necessary():
    held, anywhere = (case(name)[0] for name in ("stamp-held", "stamp-anywhere"))
    assert rules_of(verifybag.check(held)) == ["atomic"]
    allowed = verifybag.check(held, allow_non_atomic=True)
    assert (allowed.verdict, rules_of(allowed, "warning")) == (Verdict.PROVED, ["atomic"])
    assert rules_of(verifybag.check(anywhere, allow_non_atomic=True)) == ["unit-change"]


@pytest.mark.parametrize(
    ("name", "rule"), [("stamp-anywhere", "unit-change"), ("two-links", "partition")]
)
@pytest.mark.parametrize("command", [verifybag.solve, verifybag.plan])
def test_a_failure_names_a_choice_that_works(command, name, rule):
    result = command(*case(name))
    assert rules_of(result) == [rule]
    assert "`--bag parcel` works" in result.findings[-1].message


def test_a_policy_remembers_the_choice_of_bags():
    solved = verifybag.solve(*case("two-links"), bag=["parcel"])
    assert verifybag.certify(*case("two-links"), policy=solved).verdict is Verdict.PROVED


def test_a_step_with_no_abstract_action_is_a_warning():
    domain, problem = texts(case("stamp-anywhere"))
    domain = edited(domain, " (dry ?d) (not (inked ?d))", "")
    result = verifybag.check(domain, problem)
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, ["coverage"])


def test_an_action_that_contradicts_the_groups_is_called_dead():
    text = edited(
        example("ferry")[0].read_text(), "(at ?c ?p) (deck-clear))\n", "(at ?c ?p) (aboard ?c))\n"
    )
    result = verifybag.check(text)
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.PROVED, ["dead-action"])


def test_a_group_that_holds_only_by_disabling_actions_is_not_inferred():
    domain = """(define (domain d) (:types cup) (:predicates (clean ?c - cup) (empty ?c - cup))
      (:action soil :parameters (?c - cup) :precondition (and (clean ?c) (empty ?c)) :effect (not (clean ?c)))
      (:action fill :parameters (?c - cup) :precondition (and (clean ?c) (empty ?c)) :effect (not (empty ?c)))
      (:action swap :parameters (?c - cup) :precondition (clean ?c) :effect (and (not (clean ?c)) (empty ?c))))"""
    result = verifybag.check(domain)
    assert [group.predicates for group in result.types[0].groups] == [("clean",), ("empty",)]
    assert not result.findings


def test_a_constant_is_not_one_crate_among_others():
    result = verifybag.abstract(*case("named-constant"))
    assert [bag.size for bag in result.bags if bag.size] == [3]
    assert "sealed(master)" in [entry.name for entry in result.mapping if entry.kind == "boolean"]


def test_only_groups_that_hold_at_the_start_count():
    domain, problem = texts(example("ferry"))
    nowhere = verifybag.check(domain, edited(problem, "(at c3 mainland)", ""))
    assert not nowhere.types[0].groups[0].exactly_one
    twice = verifybag.check(
        domain, edited(problem, "(at c3 mainland)", "(at c3 mainland) (at c3 island)")
    )
    assert twice.verdict is Verdict.REFUTED
    assert "the initial state" in twice.types[0].reason


def test_an_implied_value_is_bagged_only_if_the_domain_stays_proper():
    domain, _ = texts(case("stamp-held"))
    domain = edited(edited(domain, " (dry ?d) (not", " (not"), "(dry ?d)\n", "(not (inked ?d))\n")
    result = verifybag.check(edited(domain, " (not (dry ?d))", ""))
    assert (result.verdict, bagged(result)) == (Verdict.PROVED, ["parcel"])
    assert "implied value" in result.types[1].reason


def test_of_two_types_that_a_static_fact_ties_one_stays_named():
    domain, problem = texts(case("one-use-keys"))
    domain = edited(domain, "(:predicates", "(:predicates (fits ?k - key ?c - chest)")
    domain = edited(domain, "(and (whole ?k)", "(and (fits ?k ?c) (whole ?k)")
    result = verifybag.solve(domain, edited(problem, "(:init", "(:init (fits k1 c1) (fits k2 c2)"))
    assert (result.verdict, bagged(result)) == (Verdict.PROVED, ["key"])


def test_an_untyped_domain_states_its_assumption_and_a_problem_checks_it():
    domain, problem = texts(case("untyped"))
    assert "assuming that they are disjoint" in verifybag.check(domain).findings[0].message
    overlapping = verifybag.check(domain, edited(problem, "(sock s1)", "(sock s1) (place s1)"))
    assert "`sock` overlaps another type" in overlapping.findings[0].message
    assert sum(bag.size for bag in overlapping.bags) == 2


def test_pairs_in_the_goal_are_never_met_by_counting_alone():
    domain, problem = texts(case("goal-pairs"))
    paired = edited(problem, "(holds d1 p2) (holds d2 p1)", "(holds d1 p1) (holds d2 p2)")
    assert verifybag.solve(domain, paired).verdict is Verdict.PROVED
    domain = edited(domain, "(:predicates", "(:predicates (rested ?d - drone)")
    domain = edited(domain, "(at ?p ?s) (idle ?d) (not", "(rested ?d) (at ?p ?s) (idle ?d) (not")
    result = verifybag.solve(domain, edited(paired, "(:goal (and", "(:goal (and (rested d1)"))
    assert result.verdict is Verdict.UNKNOWN
