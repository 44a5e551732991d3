"""`generalize`, and `certify` and `simulate` on rule policies, as a user meets them."""

import pytest

import verifybag
from tests.support import CASES, EXAMPLES, case, edited, example, rules_of, texts
from verifybag._commands import certify_rules
from verifybag._commands import generalize as generalizing
from verifybag._commands.rule_inputs import load_rule_task
from verifybag._core.files import read
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.runs import RuleRun
from verifybag._search.learning import held_out
from verifybag._search.rules.learn import LearntRules

PORTER = CASES / "rules/porter"
DOMAIN, PROBLEM = case("rules/porter")
GOOD = PORTER / "good.policy"
GARDEN, YARD = example("garden")
ROUND = EXAMPLES / "garden/garden.policy"


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("rules/porter/good", 0),
        ("rules/porter/never-rests", 1),
        ("rules/porter/single-steps", 1),
        ("one-use-keys/greedy", 1),
    ],
)
def test_the_cases(cli, name, code):
    policy = CASES / f"{name}.policy"
    arguments = (policy.with_name("domain.pddl"), "--policy", policy)
    report = cli("certify", *arguments, "--format", "json")
    assert (report.code, cli("simulate", *arguments).code) == (code, code)
    if code:
        problem = report.json["witness"]["problem"]
        assert problem.splitlines()[0] in cli("certify", *arguments).out
        task = load_rule_task(Ledger("test"), arguments[0], [problem])
        assert Family.of(task.domain, task.read(read(policy))).outside(task.problems[0]) is None


@pytest.mark.parametrize("seed", range(12))
def test_samples_run_short_of_a_supply_whatever_the_seed(seed):
    folder = CASES / "one-use-keys"
    run = verifybag.simulate(folder / "domain.pddl", policy=folder / "greedy.policy", seed=seed)
    assert run.verdict == "refuted"


def test_what_is_learnt_from_one_map_holds_on_another(cli, tmp_path):
    policy = tmp_path / "learnt.policy"
    learnt = cli("generalize", DOMAIN, PROBLEM, "-o", policy, "--proofs", tmp_path / "proofs")
    assert (learnt.code, "(:rule :goal (at " in learnt.out) == (0, True)
    assert policy.read_text().startswith("; This policy solves every problem of porter")
    assert list(tmp_path.glob("proofs/keeps*.smt2"))
    for command in ("certify", "simulate"):
        assert cli(command, DOMAIN, PORTER / "other.pddl", "--policy", policy).code == 0


def test_the_result_of_generalize_is_a_policy():
    learnt = verifybag.generalize(GARDEN, YARD, EXAMPLES / "garden/terraces.pddl")
    assert (learnt.verdict, len(learnt.trials) > 2) == ("proved", True)
    assert verifybag.certify(GARDEN, policy=learnt).verdict == "proved"
    assert verifybag.show(learnt).policy == learnt.policy


def test_what_stood_in_the_way_is_shown(cli, tmp_path):
    task = case("slips/goal-never-added")
    report = cli("generalize", *task, "-o", tmp_path / "p", "--format", "json")
    assert (report.code, (tmp_path / "p").exists()) == (3, False)
    assert report.json["witness"]["problem"].startswith("(define (problem")


@pytest.mark.parametrize(("name", "rule"), [("never-rests", "keeps"), ("good", "family")])
def test_the_learner_is_not_trusted(monkeypatch, name, rule):
    """The first policy is wrong; the second is right, but not for a porter with full hands."""
    task = load_rule_task(Ledger("test"), DOMAIN, [])
    rules = task.read(read(PORTER / f"{name}.policy")).rules
    learnt = held_out.Tested(LearntRules(rules, ()))
    monkeypatch.setattr(generalizing, "learn_goal_rules", lambda *_: learnt)
    result = verifybag.generalize(DOMAIN, edited(PROBLEM.read_text(), "(hands-free)", ""))
    assert (result.verdict, result.output, rules_of(result)) == ("unknown", None, [rule])


def test_a_run_that_contradicts_the_proof_makes_it_unknown(monkeypatch):
    monkeypatch.setattr(certify_rules, "follow", lambda *_: RuleRun([]))
    result = verifybag.certify(DOMAIN, PROBLEM, policy=GOOD)
    assert (result.verdict, rules_of(result)) == ("unknown", ["simulation"])


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("(path bed well)", "", 7, "no rule applies to the goal (watered bean)"),
        ("(tap well)", "(tap well) (gardener-at bed)", 4, "breaks the assumption"),
        ("(watered leek)", "(gardener-at bed)", 7, "lie in one group"),
        ("(watered leek)", "(not (watered bean))", 7, "contradict each other"),
        ("(watered leek)", "(can-full)", 7, "no rule for a goal such as (can-full)"),
    ],
)
def test_a_problem_outside_the_family(old, new, line, words):
    result = verifybag.certify(GARDEN, edited(YARD.read_text(), old, new), policy=ROUND)
    [finding] = [f for f in result.findings if f.severity == "error"]
    assert (result.verdict, finding.location.line) == ("refuted", line)
    assert words in finding.message


def test_simulate_runs_a_problem_that_is_outside():
    result = verifybag.simulate(GARDEN, edited(YARD.read_text(), "(tap well)", ""), policy=ROUND)
    assert (result.verdict, rules_of(result, "warning")) == ("refuted", ["family"])


def test_a_rule_that_never_applies_is_a_warning():
    idle = "(:rule :goal (watered ?p) :steps ((fill ?s) (fill ?s) (water ?p ?s)))"
    text = edited(ROUND.read_text(), "(:version 1)", idle)
    result = verifybag.certify(GARDEN, policy=text)
    assert (result.verdict, rules_of(result, "warning")) == ("proved", ["idle-rule"])


@pytest.mark.parametrize("option", ["--bag=case", "--mutex=case:at,carried", "--semantics=qnp"])
@pytest.mark.parametrize("command", ["certify", "simulate"])
def test_options_for_counters_are_refused(cli, command, option):
    refused = cli(command, DOMAIN, "--policy", GOOD, option)
    assert (refused.code, "rule policy" in refused.err) == (2, True)


def test_bad_input_and_time(cli):
    assert cli("generalize", DOMAIN).code == 2
    assert cli("generalize", DOMAIN, PROBLEM, YARD).code == 2
    assert cli("generalize", DOMAIN, PROBLEM, "--timeout", "1e-9").code == 3
    with pytest.raises(verifybag.InputError, match="example"):
        verifybag.generalize(DOMAIN)
    with pytest.raises(verifybag.InputError, match="not a rule policy"):
        verifybag.sieve(EXAMPLES / "countdown/problem.qnp", policy=GOOD)


def test_the_page_has_the_rules_and_the_family_as_text(cli, write):
    domain, policy = texts([GARDEN, ROUND])
    page = cli(
        "certify", write("<b>.pddl", domain), "--policy", write("p", policy), "--format=html"
    )
    assert ">(shut ?frame ?spot)</code>" in page.out
    assert "(:zone walk ?a ?b)" in page.out
    assert "&lt;b&gt;.pddl" in page.out
    assert "<b>.pddl" not in page.out


def test_too_large_an_abstraction_names_generalize(monkeypatch):
    monkeypatch.setattr("verifybag._search.bags.actions.MAX_ACTIONS", 1)
    assert "`verifybag generalize`" in verifybag.solve(*example("ferry")).summary
    assert "generalize" not in verifybag.abstract(*example("ferry")).summary


def test_rules_in_the_wrong_order_are_told_so():
    policy = """(define (policy backwards) (:domain garden)
      (:rule :goal (gardener-at ?spot) :steps ((:go (gardener-at ?spot))))
      (:rule :goal (not (open ?f)) :steps ((:go (gardener-at ?spot)) (shut ?f ?spot))))"""
    result = verifybag.certify(GARDEN, policy=policy)
    advice = [dict(finding.details)["help"] for finding in result.findings]
    assert result.verdict == "unknown"
    assert advice == ["put the rules for (gardener-at ?spot) after this one"]
