"""Reports name places, and each dead end names something to try."""

import pytest

import verifybag
from tests.support import CASES, EXAMPLES, case, edited, example, policy_text
from verifybag._files import from_text
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem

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
        (lambda: verifybag.generalize(*KEYS), "solve --conditional"),
        (lambda: verifybag.generalize(*case("slips/goal-never-added")), "verifybag lint"),
        (lambda: verifybag.check(*case("slips/self-stack")[:1]), "verifybag generalize"),
        (lambda: verifybag.check(example("ferry")[0], bag=["port"]), "--bag"),
        (lambda: verifybag.lint(*case("bad-init")), ":init"),
        (lambda: verifybag.certify(KEYS[0], policy=GREEDY), ":if"),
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
    assert len(report.splitlines()) <= 30
    assert f"and {12 - report.count('(:rule')} more rules" in report
    assert report.count("(:rule") == report.count(":steps")
    assert "more; see --format html" in report
