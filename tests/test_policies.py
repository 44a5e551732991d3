"""Certifying, simulating and saving policies."""

import json
import re

import pytest

import verifybag
from tests.support import CASES, ROOT, case, edited, example, policy_text, rules_of, task
from verifybag import Verdict

TWO_DOWN, SEE_SAW = (CASES / name for name in ("two-down-one-up", "see-saw"))
PUSH_A = ({"ball[at:s->at:a]": ">0"}, "push(ball[at:s->at:a],s,a)")
PUSH_B = ({"ball[at:s->at:b]": ">0"}, "push(ball[at:s->at:b],s,b)")


def test_two_down_one_up_needs_unit_steps(cli):
    problem, policy = TWO_DOWN / "problem.qnp", TWO_DOWN / "policy.json"
    for command in (["solve", problem], ["certify", problem, "--policy", policy]):
        unit, any_amount = cli(*command), cli(*command, "--semantics", "qnp")
        assert (unit.code, any_amount.code) == (0, 1)
        assert "under bqnp semantics" in unit.out
    assert not verifybag.sieve(problem, policy=policy)
    assert verifybag.termination_test(problem, policy=policy)


def test_see_saw_has_a_policy_but_not_this_one():
    assert verifybag.solve(SEE_SAW / "problem.qnp").verdict is Verdict.PROVED
    result = verifybag.certify(SEE_SAW / "problem.qnp", policy=SEE_SAW / "policy.json")
    assert (result.verdict, rules_of(result)) == (Verdict.REFUTED, ["terminates"])
    assert (result.witness.summary, result.witness.run) == ("X = 1", ("shift", "shift-back"))
    assert not verifybag.termination_test(SEE_SAW / "problem.qnp", policy=SEE_SAW / "policy.json")


def test_three_keys_suffice_for_a_policy():
    result = verifybag.certify(*case("push"), policy=policy_text(PUSH_A, PUSH_B))
    assert result.verdict is Verdict.PROVED
    assert result.policy.loops[0] == "while some ball bound for a is at s: push to a"
    assert {o.kind for o in result.obligations} >= {
        "mutex",
        "effect",
        "goal",
        "closed",
        "terminates",
    }


def test_a_refuted_policy_comes_with_the_smallest_sizes_and_the_run():
    once = ({**PUSH_A[0], "ball[at:a->at:a]": "=0"}, PUSH_A[1])
    result = verifybag.certify(*case("push"), policy=policy_text(once, PUSH_B))
    assert rules_of(result) == ["closed"]
    assert dict(result.witness.values) == {"ball[at:s->at:a]": 2, "ball[at:s->at:b]": 1}
    assert result.witness.run == (PUSH_A[1], PUSH_B[1])
    assert (
        verifybag.plan(
            case("push")[0], result.witness.problem, policy=policy_text(once, PUSH_B)
        ).verdict
        is Verdict.REFUTED
    )


def test_an_action_that_does_not_apply_is_located_at_its_rule():
    policy = policy_text(PUSH_A, ({}, PUSH_A[1])).replace('{"if"', '\n{"if"')
    [finding] = verifybag.certify(*case("push"), policy=policy).findings
    assert (finding.location.line, "does not apply" in finding.message) == (3, True)


def test_precision_rises_until_the_counts_are_exact():
    effects = [1, 1, 1, 0, 0, 0]
    booleans = " ".join(f"s{n} 0" for n in range(1, 7))
    lines = ["up and down", f"8 X 1 s0 0 {booleans}", f"8 X 0 s0 1 {booleans}", "2 X 0 s6 1", "6"]
    for n, up in enumerate(effects):
        lines += [f"a{n}", f"1 s{n} 1", f"3 X {up} s{n} 0 s{n + 1} 1"]
    policy = policy_text(*(({f"s{n}": True}, f"a{n}") for n in range(6)))
    assert verifybag.certify("\n".join(lines), policy=policy).verdict is Verdict.PROVED
    assert (
        verifybag.certify("\n".join(lines), policy=policy, semantics="qnp").verdict
        is Verdict.REFUTED
    )


def test_a_failure_that_needs_a_large_start_is_found():
    booleans = " ".join(f"s{n} 0" for n in range(1, 31))
    lines = ["far", f"32 X 1 s0 0 {booleans}", f"32 X 1 s0 1 {booleans}", "1 X 0", "30"]
    for n in range(30):
        lines += [f"a{n}", f"1 s{n} 1", f"3 X 0 s{n} 0 s{n + 1} 1"]
    policy = policy_text(*(({f"s{n}": True}, f"a{n}") for n in range(30)))
    assert verifybag.certify("\n".join(lines), policy=policy).witness.summary == "X = 31, s0"


def test_what_solve_adds_to_a_policy_is_never_trusted():
    saved = json.loads(verifybag.solve(*case("push")).output)
    assert (
        verifybag.certify(
            *case("push"), policy=json.dumps(saved | {"rules": saved["rules"][:1]})
        ).verdict
        is Verdict.REFUTED
    )
    nonsense = json.dumps(
        saved | {key: [[1]] for key in ["certificate", "family", "loops", "mapping", "bag"]}
    )
    assert verifybag.certify(*case("push"), policy=nonsense).verdict is Verdict.PROVED
    assert verifybag.show(nonsense).policy.nodes == ()


def test_simulation_starts_with_all_ones_and_lopsided_sizes():
    def trials(seed):
        return verifybag.simulate(
            *case("push"), policy=policy_text(PUSH_A, PUSH_B), samples=9, max_size=50, seed=seed
        ).trials

    assert [(trial.size, trial.steps) for trial in trials(1)[:2]] == [(2, 2), (51, 51)]
    assert (len(trials(1)), trials(1) == trials(1), trials(1) == trials(2)) == (9, True, False)


def test_a_failed_simulation_prints_the_seed_and_the_instance(cli, write):
    output = cli(
        "simulate", *case("push"), "--policy", write("p.json", policy_text(PUSH_A)), "--seed", 7
    )
    assert output.code == 1
    assert re.search(
        r"seed +7, sample 1.*\(define \(problem .*\(at ball2 s\)", output.out, re.DOTALL
    )


@pytest.mark.parametrize(("folder", "code"), [(TWO_DOWN, 0), (SEE_SAW, 1)])
def test_simulating_a_qnp(cli, folder, code):
    assert cli("simulate", folder / "problem.qnp", "--policy", folder / "policy.json").code == code


def test_names_do_not_depend_on_the_objects_or_their_order():
    domain, problem = example("gripper")
    other = edited(problem.read_text(), "r1 r2 r3 b1 b2 -", "b2 b1 r3 r2 r1 -").replace("r1", "zed")
    assert verifybag.abstract(domain, other).output == verifybag.abstract(domain, problem).output


def test_an_abstraction_reads_back_and_takes_the_same_policy():
    numeric = verifybag.abstract(*example("gripper")).output
    assert (
        verifybag.certify(numeric, policy=verifybag.solve(*example("gripper"))).verdict
        is Verdict.PROVED
    )
    assert (
        verifybag.certify(*example("gripper"), policy=verifybag.solve(numeric)).verdict
        is Verdict.PROVED
    )


@pytest.mark.parametrize(
    "folder", sorted((ROOT / "tests/saved").glob("version-*")), ids=lambda path: path.name
)
def test_a_policy_saved_by_any_release_opens_whole(folder):
    """These files are never regenerated. A new format version adds a folder."""
    policy = folder / "policy.json"
    saved, shown = json.loads(policy.read_text()), verifybag.show(policy).policy
    assert [{"if": dict(rule.condition), "do": rule.action} for rule in shown.rules] == saved[
        "rules"
    ]
    assert list(shown.loops) == saved["loops"]
    assert [list(node.rank) for node in shown.nodes] == [
        node["rank"] for node in saved["certificate"]["nodes"]
    ]
    assert verifybag.certify(*task(folder), policy=policy).verdict is Verdict.PROVED
    planned = verifybag.plan(*task(folder), policy=policy)
    assert (planned.verdict, planned.findings) == (Verdict.OK, ())
