"""Reports name places, and each dead end names something to try."""

import json
import re

import pytest

import verifybag
from tests.support import CASES, EXAMPLES, case, edited, example, policy_text
from verifybag import InputError, Verdict
from verifybag._commands.inputs import read_domain, read_problem
from verifybag._core.files import from_text

KEYS = case("one-use-keys")
GREEDY = CASES / "one-use-keys" / "greedy.policy"


def advice(result):
    return "\n".join(text for f in result.findings for label, text in f.details if label == "help")


@pytest.mark.parametrize(
    ("name", "steps"),
    [
        ("ferry", "roll-on at mainland, sail to island, roll-off at island, sail to mainland"),
        ("garden", "water at bed, walk to well, fill at well, walk to bed"),
    ],
)
def test_a_loop_has_its_places(name, steps):
    assert verifybag.solve(*example(name)).policy.loops[0].endswith(f": {steps}")


def test_a_level_is_no_place_and_moves_in_a_row_are_told_once():
    loops = "\n".join(verifybag.solve(*example("transport")).policy.loops)
    assert "is at mill: load at mill, drive " in loops
    assert " to farm (2 steps), unload at farm, " in loops


@pytest.mark.parametrize(
    ("run", "words"),
    [
        (lambda: verifybag.solve(*KEYS), "solve --conditional"),
        (lambda: verifybag.generalize(*case("slips/goal-never-added")), "verifybag lint"),
        (lambda: verifybag.check(*case("slips/self-stack")[:1]), "verifybag generalize"),
        (lambda: verifybag.check(example("ferry")[0], bag=["port"]), "--bag"),
        (lambda: verifybag.lint(*case("bad-init")), ":init"),
        (lambda: verifybag.certify(KEYS[0], policy=GREEDY), "solve --conditional"),
        (lambda: verifybag.certify(*example("ferry"), policy=policy_text()), "verifybag solve"),
        (lambda: verifybag.plan(*example("ferry"), policy=policy_text()), "without `--policy`"),
    ],
)
def test_a_dead_end_has_help(run, words):
    result = run()
    assert result.verdict.exit_code in (1, 3)
    assert words in advice(result)


def test_a_time_out_says_what_to_try():
    summary = verifybag.solve(*example("transport"), timeout=1e-9).summary
    assert summary.startswith("timed out")
    assert "a longer `--timeout`" in summary


def test_the_verdict_says_what_failed():
    result = verifybag.lint(case("forgotten-delete")[0])
    assert result.summary.startswith("1 obligation failed (mutex): `load` breaks ")


def test_rule_commands_warn_of_a_narrowed_parameter():
    result = verifybag.generalize(*case("faults/narrowed-parameter"))
    assert any("narrowed to ball" in f.message for f in result.findings if f.severity == "warning")


def test_the_witness_that_is_shown_is_the_witness():
    result = verifybag.certify(KEYS[0], policy=GREEDY)
    [shown] = [dict(f.details)["problem"] for f in result.findings if f.rule == "witness"]
    assert shown.split() == result.witness.problem.split()
    assert len(shown.splitlines()) == 5
    domain = read_domain(from_text("domain", KEYS[0].read_text()))
    assert len(read_problem(from_text("shown", shown), domain).goal) == 2


def test_no_plan_is_claimed_only_of_necessary_conditions(cli, tmp_path):
    files, saved = example("stamps"), tmp_path / "policy.json"
    assert "otherwise no plan exists" in cli("solve", *files, "--conditional", "-o", saved).out
    saved.write_text(edited(saved.read_text(), " >= letter", " >= 1 + letter"))
    problem = edited(files[1].read_text(), "(:init", "(:init (unused spare)")
    (tmp_path / "p.pddl").write_text(edited(problem, "(:objects", "(:objects spare - stamp"))
    report = cli("certify", files[0], tmp_path / "p.pddl", "--policy", saved)
    assert report.code == 0
    assert "not proved necessary" in report.out
    assert "no plan exists" not in report.out


def test_the_page_leads_with_a_warning(cli, write):
    text = (EXAMPLES / "ferry" / "domain.pddl").read_text()
    page = cli(
        "lint", write("d.pddl", edited(text, "(not (moored ?from))", "")), "--format", "html"
    )
    assert "Proved, with 1 warning" in page.out
    assert page.out.index("<mark>(moored p2)</mark>") < page.out.index("<h2>Obligations")


def test_a_long_rule_policy_is_cut_between_rules(cli, write):
    names = [f"{'long-' * 12}job{number}" for number in range(12)]
    facts = " ".join(f"({name} ?x)" for name in names)
    actions = (f"(:action do-{n} :parameters (?x) :effect ({n} ?x))" for n in names)
    domain = write("d.pddl", f"(define (domain d) (:predicates {facts}) {' '.join(actions)})")
    goal = facts.replace("?x", "a")
    problem = f"(define (problem p) (:domain d) (:objects a) (:init) (:goal (and {goal})))"
    report = cli("generalize", domain, write("p.pddl", problem)).out
    rules, family = report.split("\nfamily")
    assert len(rules.splitlines()) <= 20
    assert f"and {12 - report.count('(:rule')} more rules" in report
    assert report.count("(:rule") == report.count(":steps")
    assert "more; see" not in family


LAMPS = """(define (domain lamps) (:requirements :adl) (:types room lamp)
 (:predicates (at ?r - room) (in ?l - lamp ?r - room) (on ?l - lamp) (broken ?l - lamp))
 (:action walk :parameters (?a ?b - room) :precondition (at ?a) :effect (and (not (at ?a)) (at ?b)))
 (:action toggle :parameters (?l - lamp)
  :precondition (exists (?r - room) (and (at ?r) (in ?l ?r)))
  :effect (and (when (on ?l) (not (on ?l)))
               (when (and (not (on ?l)) (not (broken ?l))) (on ?l)))))"""
ALL_OFF = "(forall (?l - lamp) (not (on ?l)))"
ONE_OFF = "(exists (?l - lamp) (and (in ?l lab) (not (on ?l))))"

LAUNDRY = """(define (domain laundry) (:requirements :typing) (:types shirt pod)
 (:predicates (dirty ?s - shirt) (wet ?s - shirt) (dry ?s - shirt) (fresh ?p - pod))
 (:action load-washer :parameters (?s - shirt ?p - pod) :precondition (and (dirty ?s) (fresh ?p))
  :effect (and (wet ?s) (not (dirty ?s)) (not (fresh ?p))))
 (:action load-dryer :parameters (?s - shirt) :precondition (wet ?s)
  :effect (and (dry ?s) (not (wet ?s)))))"""
WASH = """(define (problem wash) (:domain laundry) (:objects a b - shirt p q r - pod)
 (:init (dirty a) (dirty b) (fresh p)) (:goal (and (dry a) (dry b))))"""
WASHER = "load-washer(shirt[dirty->dry],pod[fresh])"


def night(goal, more=""):
    return f"""(define (problem night) (:domain lamps) (:objects hall lab - room a b - lamp)
     (:init (at hall) (in a lab) (in b hall) (on a) {more}) (:goal {goal}))"""


def rules(domain, *bodies):
    return f"(define (policy p) (:domain {domain}) {' '.join(f'(:rule {b})' for b in bodies)})"


def mistake(*task, policy):
    with pytest.raises(InputError) as caught:
        verifybag.certify(*task, policy=policy)
    return caught.value.message


@pytest.mark.parametrize("recorded", [True, False])
@pytest.mark.parametrize(
    ("made_for", "goal"),
    [(ONE_OFF, ALL_OFF), (ALL_OFF, ONE_OFF), (ONE_OFF, ONE_OFF.replace("lab", "hall"))],
)
def test_another_goal_is_told_as_it_was_written(made_for, goal, recorded):
    saved = json.loads(verifybag.solve(LAMPS, night(made_for)).output)
    if not recorded:
        saved["family"].pop("choices", None)
    why = dict(verifybag.plan(LAMPS, night(goal), policy=json.dumps(saved)).findings[0].details)
    assert why["why"].startswith("its goal differs from the one that the policy was made for\n")
    assert not re.search("goal!|=|named object", why["why"])
    assert not recorded or ONE_OFF in why["why"]


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        ("(exists (?l - lamp) (and (broken ?l) (on ?l)))", "(exists (?l - lamp) (and (broken ?l)"),
        (f"(and (on b) {ONE_OFF})", "(on b)"),
    ],
)
def test_why_there_is_no_plan_names_no_action_for_the_goal(goal, cause):
    details = dict(verifybag.plan(LAMPS, night(goal, "(broken b)")).findings[-1].details)
    assert details["cause"].startswith(cause)
    assert "goal!" not in str(details)


def test_a_renamed_variable_is_the_same_goal():
    policy = verifybag.solve(LAMPS, night(ONE_OFF))
    assert not verifybag.plan(LAMPS, night(ONE_OFF.replace("?l", "?x")), policy=policy).findings


@pytest.mark.parametrize(
    ("condition", "action", "offer"),
    [
        ({}, "load-washer", f"did you mean `{WASHER}`?"),
        ({}, "(load-washer ?s ?p)", f"did you mean `{WASHER}`?"),
        ({}, "load-wahser", f"did you mean `{WASHER}`?"),
        ({}, "load-washer(shirt[wet->dry])", f"did you mean `{WASHER}`?"),
        ({}, "iron", "another task?"),
        ({"wet": ">0"}, WASHER, "did you mean `shirt[wet->dry]`?"),
        ({"shirt[wet]": ">0"}, WASHER, "it has `shirt[wet->dry]`, "),
    ],
)
def test_an_unknown_name_is_offered_those_of_its_action_or_type(condition, action, offer):
    message = mistake(LAUNDRY, WASH, policy=policy_text((condition, action)))
    assert offer in message
    assert "`verifybag abstract DOMAIN PROBLEM -o" in message


def test_a_policy_on_counters_needs_a_problem():
    assert "a policy on counters needs a problem" in mistake(LAUNDRY, policy=policy_text())


def test_past_an_upper_bound_is_too_many():
    problem = night("(forall (?l - lamp) (on ?l))", "(broken b)")
    result = verifybag.solve(LAMPS, problem, conditional=True)
    assert result.findings[-1].message.endswith("is at most 0: it is 1 too many")


@pytest.mark.parametrize("name", ["toggle", "toggle/4"])
def test_variants_are_told_apart(name):
    policy = rules("lamps", f":goal (on ?l) :steps (({name} ?l))")
    message = mistake(LAMPS, policy=policy)
    assert message.startswith("`toggle` has 3 variants")
    assert "(toggle/1 ?l ?r) where (on ?l); (toggle/2 ?l ?r) where (not (on ?l)) (not (b" in message


def test_many_variants_are_cut():
    facts = [f"(p{number})" for number in range(12)]
    choices = " ".join(f"(or {a} {b})" for a, b in zip(facts[:6], facts[6:], strict=True))
    domain = f"""(define (domain d) (:predicates (done) {" ".join(facts)})
     (:action act :parameters () :precondition (and {choices}) :effect (done)))"""
    message = mistake(domain, policy=rules("d", ":goal (done) :steps ((act))"))
    assert message.endswith("...; and 58 more")
    assert len(message) < 500


def test_a_negative_goal_comes_after_the_state():
    result = verifybag.solve(LAMPS, night(ALL_OFF))
    assert result.policy.loops[0].startswith("while some lamp (in lab) is on (goal: not on): ")
    assert "lamp (in hall) that is not on (goal: not on)" in "\n".join(result.family)


def test_only_a_rule_that_matched_is_to_be_corrected():
    assert "correct" not in advice(verifybag.certify(LAUNDRY, WASH, policy=policy_text()))
    wrong = policy_text(({}, "load-dryer(shirt[wet->dry])"))
    assert "correct this rule" in advice(verifybag.certify(LAUNDRY, WASH, policy=wrong))


def test_a_problem_with_no_plan_is_told_what_it_lacks():
    result = verifybag.plan(LAUNDRY, WASH)
    assert set(result.witness.summary.split(", ")) == {
        "2 shirts",
        "1 pod (fresh)",
        "2 pods (not fresh)",
    }
    assert "as many pods (fresh) as shirts (dirty): it is 1 short" in advice(result)
    assert "--conditional" not in advice(result)


DRY = ":goal (dry ?s) :steps ((load-dryer ?s))"
WASH_AND_DRY = ":goal (dry ?s) :steps ((load-washer ?s ?p) (load-dryer ?s))"


def is_odd(problem):
    start = problem.partition("(:init")[2].partition("(:goal")[0]
    shirts = re.findall(r"\((?:dirty|wet|dry) (\S+?)\)", start)
    return len(set(shirts)) < len(shirts)


@pytest.mark.parametrize("seed", range(5))
def test_samples_keep_the_mutex_groups_first(seed):
    policy = rules("laundry", DRY, WASH_AND_DRY)
    assert not is_odd(verifybag.sample(LAUNDRY, policy=policy, seed=seed).output)
    run = verifybag.simulate(LAUNDRY, policy=policy, samples=100, seed=seed)
    assert not is_odd(run.witness.problem)


def test_a_start_that_must_break_a_group_is_drawn_and_explained():
    policy = rules("laundry", edited(WASH_AND_DRY, ":steps", ":if (wet ?s) :steps"))
    drawn, run = (c(LAUNDRY, policy=policy) for c in (verifybag.sample, verifybag.simulate))
    assert is_odd(drawn.output)
    assert "which the family allows" in drawn.findings[0].message
    assert run.verdict is Verdict.REFUTED
    assert "which the family allows" in dict(run.findings[0].details)["note"]


def test_simulate_says_whose_family_it_reports():
    policy = rules("laundry", DRY)
    proved, run = (c(LAUNDRY, policy=policy) for c in (verifybag.certify, verifybag.simulate))
    assert run.family[0] == f"the one sampled from, which `certify` may widen: {proved.family[0]}"
    assert set(proved.family[1:]) <= set(run.family[1:])
