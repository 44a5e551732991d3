"""Conditions on sizes, as the commands read, draw and report them."""

import json
from functools import cache

import pytest

import verifybag
from tests.support import EXAMPLES, case, edited, example, rules_of, subject_of
from verifybag import InputError, Location, Verdict
from verifybag._counters.read_conditions import read_condition

STAMPS = example("stamps")
S, L = "stamp[unused]", "letter[->posted]"
RULES = [{"if": {}, "do": f"post({L},{S})"}]


def written(conditions, empty=(), version=2):
    """The first condition is on line 5."""
    head = {"format": "verifybag-policy", "version": version}
    keys = {"conditions": conditions, "may_be_empty": empty, "rules": RULES}
    return json.dumps(head | keys, indent=1)


@cache
def solved():
    return verifybag.solve(*STAMPS, conditional=True)


def post_office(stamps, letters):
    objects = [f"s{n} - stamp" for n in range(stamps)] + [f"l{n} - letter" for n in range(letters)]
    init = " ".join(f"(unused s{n})" for n in range(stamps))
    goal = " ".join(f"(posted l{n})" for n in range(letters))
    return f"""(define (problem p) (:domain stamps) (:objects {" ".join(objects)})
        (:init {init}) (:goal (and {goal})))"""


@pytest.mark.parametrize(
    ("text", "normal"),
    [
        ("a >= b", ["a >= b"]),
        ("a > b", ["a >= b + 1"]),
        ("a <= b + 2", ["b + 2 >= a"]),
        ("a * 3 < 7", ["6 >= 3 * a"]),
        ("a = 2 * b", ["a >= 2 * b", "2 * b >= a"]),
        ("- a + 1 - 2 * b >= -3 - a + a + a", ["4 >= 2 * a + 2 * b"]),
        ("x[->y]+z[a-b] >= 1", ["x[->y]+z[a-b] >= 1"]),
    ],
)
def test_a_condition_is_read_and_its_text_reads_back(text, normal):
    conditions = read_condition(text, Location("f"))
    assert list(map(str, conditions)) == normal
    assert all(read_condition(str(c), Location("f")) == (c,) for c in conditions)


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        (f"{S}>={L}", "spaces between"),
        (f"1 <= {S} <= 3", "just one of"),
        (f"{S} >=", "missing"),
        (f"{S} + >= 1", "missing"),
        (f"{S} * {L} >= 1", "NUMBER"),
        (f"2 {S} >= 1", "NUMBER"),
        (f"{S} >= {S}", "depends on no counter"),
        (f"{S} >= {'9' * 5000}", "limit"),
        (f"stamp[unsued] >= {L}", r"did you mean `stamp\[unused\]`"),
        ("stamp[] >= 1", "empty at the start"),
        (3, "is a string"),
        ({"a": 1}, "is a string"),
    ],
)
def test_a_bad_condition_is_located(condition, message):
    with pytest.raises(InputError, match=message) as caught:
        verifybag.certify(*STAMPS, policy=written([f"{S} >= 1", condition]))
    assert caught.value.location.line == 6


def test_version_1_gives_conditions_no_authority():
    result = verifybag.certify(*STAMPS, policy=written([f"{S} >= {L}"], version=1))
    assert (result.verdict, result.conditions) == (Verdict.REFUTED, ())
    [warning] = [finding for finding in result.findings if finding.severity == "warning"]
    assert '"version": 2' in warning.message
    assert warning.location.line == 4


def test_only_a_policy_with_conditions_is_version_2():
    saved = json.loads(solved().output)
    assert (saved["version"], saved["conditions"]) == (2, [f"{S} >= {L}"])
    assert sorted(saved["may_be_empty"]) == [L, S]
    plain = json.loads(verifybag.solve(*example("ferry"), conditional=True).output)
    assert (plain["version"], "conditions" in plain) == (1, False)


def test_conditions_are_not_for_steps_of_any_amount():
    numeric = verifybag.abstract(*STAMPS).output
    assert verifybag.certify(numeric, policy=solved()).verdict is Verdict.PROVED
    with pytest.raises(InputError, match="semantics qnp"):
        verifybag.certify(numeric, policy=solved(), semantics="qnp")


def test_no_bag_may_be_empty_where_the_goal_links_objects():
    counter = next(iter(subject_of(*case("goal-pairs")).bagged.abstraction.contents))
    policy = {"format": "verifybag-policy", "version": 2, "may_be_empty": [counter], "rules": []}
    with pytest.raises(InputError, match="goal links"):
        verifybag.certify(*case("goal-pairs"), policy=json.dumps(policy))


def test_the_family_says_which_bags_may_be_empty():
    result = verifybag.certify(*STAMPS, policy=written([f"{S} >= {L}"], [L]))
    assert result.family[1:] == (
        "1 or more: stamp that is unused",
        "0 or more: letter to be posted that is not posted",
        "provided that there are at least as many stamps (unused) as letters",
    )


PANTRY = """(define (domain pantry) (:requirements :strips :typing) (:types jar shelf)
  (:predicates (on ?j - jar ?s - shelf) (eaten ?j - jar) (sweet ?j - jar))
  (:action eat :parameters (?j - jar ?s - shelf) :precondition (and (on ?j ?s) (sweet ?j))
    :effect (and (eaten ?j) (not (on ?j ?s)))))"""
JARS = """(define (problem p) (:domain pantry) (:objects a b c d - jar top low - shelf)
  (:init (on a top) (on b top) (on c low) (on d low) (sweet a) (sweet c)) (:goal (and)))"""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("A + C >= B + D", "there are at least as many jars (sweet) as jars (not sweet)"),
        ("A + B > C + D", "there are more jars (on top) than jars (on low)"),
        ("A + B + C + D <= 5", "the number of jars is at most 5"),
        ("2 * A + 2 * C + 1 >= B", "2 * jars (sweet) + 1 >= jars (on top, not sweet)"),
        (
            "A + D >= 3",
            "the number of jars (on top, sweet) plus jars (on low, not sweet) is at least 3",
        ),
    ],
)
def test_bags_are_named_by_what_just_they_have_in_common(text, words):
    subject = subject_of(PANTRY, JARS)
    contents = subject.bagged.abstraction.contents
    counter = {tuples[0][0].upper(): name for name, tuples in contents.items()}
    text = " ".join(counter.get(token, token) for token in text.split())
    [condition] = read_condition(text, Location("f"))
    assert subject.condition_words(condition) == words


def test_samples_meet_the_conditions_and_some_only_just():
    policy = written([f"{S} >= {L} + 1"])
    problems = [verifybag.sample(*STAMPS, policy=policy, seed=seed).output for seed in range(10)]
    spare = {text.count("(unused") - text.count("(posted") for text in problems}
    assert min(spare) == 1 < max(spare)
    assert verifybag.sample(*STAMPS, policy=policy).output == problems[0]


def test_simulate_finds_conditions_that_are_too_weak():
    assert verifybag.simulate(*STAMPS, policy=solved()).verdict is Verdict.PASSED
    weak = verifybag.simulate(*STAMPS, policy=written([f"{S} + 1 >= {L}"]))
    assert (weak.verdict, weak.witness.summary) == (Verdict.REFUTED, "1 stamp, 2 letters")


@pytest.mark.parametrize("command", [verifybag.simulate, verifybag.sample])
def test_nothing_is_drawn_if_no_sizes_meet_the_conditions(command):
    result = command(*STAMPS, policy=written([f"{S} > {L}", f"{S} < {L}"]))
    assert (result.verdict, result.output) == (Verdict.UNKNOWN, None)


@pytest.mark.parametrize("stamps", range(3))
@pytest.mark.parametrize("letters", range(3))
@pytest.mark.parametrize("by_hand", [False, True])
def test_plan_solves_just_the_sizes_that_meet_the_condition(stamps, letters, by_hand):
    policy = written([f"{S} >= {L}"], [S, L]) if by_hand else solved()
    result = verifybag.plan(STAMPS[0], post_office(stamps, letters), policy=policy)
    if stamps >= letters:
        assert (result.verdict, result.output.count("(post ")) == (Verdict.OK, letters)
        assert "family" not in rules_of(result, "warning")
    else:
        assert result.verdict is Verdict.REFUTED
        [broken] = [finding for finding in result.findings if finding.rule == "conditions"]
        assert f"{stamps} >= {letters}" in dict(broken.details)["why"]


def test_plan_warns_of_a_broken_condition_that_the_rules_do_not_need():
    result = verifybag.plan(*STAMPS, policy=written([f"{S} >= 2 * {L}"]))
    assert (result.verdict, rules_of(result, "warning")) == (Verdict.OK, ["conditions"])


def test_plan_meets_a_named_goal_with_no_object_to_bag():
    domain = edited(STAMPS[0].read_text(), "(:predicates", "(:predicates (shut)")
    domain = edited(domain, "(:action post", "(:action close :effect (shut)) (:action post")
    some, none = (edited(post_office(n, n), "(and", "(and (shut)") for n in (1, 0))
    policy = verifybag.solve(domain, some, conditional=True)
    result = verifybag.plan(domain, none, policy=policy)
    assert (result.verdict, result.output.splitlines()[0]) == (Verdict.OK, "(close)")


def test_each_report_gives_the_conditions(cli, tmp_path):
    words = "there are at least as many stamps (unused) as letters"
    solve, file = ("solve", *STAMPS, "--conditional"), tmp_path / "policy.json"
    assert f"{words}\n        otherwise no plan exists" in cli(*solve, "-o", file).out
    assert cli(*solve, "--format", "json").json["conditions"] == [
        {"text": f"{S} >= {L}", "words": words, "necessary": True}
    ]
    page = cli(*solve, "--format", "html").out
    assert all(text in page for text in (words, "proved necessary", "letter[-&gt;posted]"))
    assert words in cli("show", file).out
    file.write_text(edited(file.read_text(), f"{S} >= {L}", f"{S} > {L}"))
    shown = cli("show", file).out
    assert (words in shown, f"{S} >= {L} + 1" in shown) == (False, True)


def test_sample_draws_from_the_family_of_a_rule_policy(cli):
    domain, policy = EXAMPLES / "garden/domain.pddl", EXAMPLES / "garden/garden.policy"
    drawn = cli("sample", domain, "--policy", policy, "--max-size", 3)
    planned = verifybag.plan(domain, drawn.out, policy=policy)
    assert (drawn.code, planned.verdict, planned.findings) == (0, Verdict.OK, ())
    assert cli("sample", domain).code == 2


CHORES = """(define (domain chores) (:types job key can)
  (:predicates (todo ?j - job) (whole ?k - key) (full ?c - can) (drained ?c - can) (locked))
  (:action work :parameters (?j - job ?k - key ?c - can) :precondition (and (todo ?j) (whole ?k) (full ?c))
    :effect (and (not (todo ?j)) (not (whole ?k)) (not (full ?c)) (drained ?c)))
  (:action refill :parameters (?c - can ?k - key) :precondition (and (drained ?c) (whole ?k))
    :effect (and (not (drained ?c)) (not (whole ?k)) (full ?c)))
  (:action lock :parameters (?k - key) :precondition (whole ?k) :effect (and (not (whole ?k)) (locked))))"""
SOME = """(define (problem some) (:domain chores) (:objects j - job k1 k2 - key c - can)
  (:init (todo j) (whole k1) (whole k2) (full c)) (:goal (and (not (todo j)) %s)))"""


@pytest.mark.parametrize(("goal", "least"), [("", "0"), ("(locked)", "1")])
def test_a_key_may_stand_in_for_a_can_and_be_kept_for_a_last_goal(goal, least):
    result = verifybag.solve(CHORES, SOME % goal, conditional=True)
    assert result.verdict is Verdict.PROVED
    assert [condition.necessary for condition in result.conditions] == [True, True]
    assert {condition.text.endswith("+ 1") for condition in result.conditions} == {least == "1"}


def test_a_problem_with_only_the_bag_that_may_not_be_empty_is_in_the_family():
    policy = verifybag.solve(CHORES, SOME % "", conditional=True)
    idle = (
        "(define (problem idle) (:domain chores) (:objects c - can) (:init (full c)) (:goal (and)))"
    )
    result = verifybag.plan(CHORES, idle, policy=policy)
    assert (result.verdict, result.findings) == (Verdict.OK, ())


@pytest.mark.parametrize(
    ("condition", "summary"),
    [
        ("ticket >= 1", "the policy of 1 rule solves every start"),
        ("ticket <= 1", "the policy gets stuck"),
        ("ticket >= 2", "the policy's family is empty"),
    ],
)
def test_a_condition_may_name_a_boolean_that_the_start_leaves_open(condition, summary):
    task = "gate\n2 ticket 0 in 0\n1 in 0\n1 in 1\n1\nenter\n1 ticket 1\n2 ticket 0 in 1\n"
    policy = json.loads(written([condition])) | {"rules": [{"if": {}, "do": "enter"}]}
    assert verifybag.certify(task, policy=json.dumps(policy)).summary.startswith(summary)
