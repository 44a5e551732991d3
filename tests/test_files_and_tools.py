"""Pairing files, writing them, and what other tools make of them."""

import json
import shutil
import subprocess
from itertools import permutations
from random import Random

import pytest

import verifybag
from tests.support import CASES, COMMAND, ROOT, case, edited, policy_text, task, texts
from verifybag._report.proofs import remove_old_proofs

PUSH = case("push")
SAME = CASES / "faults" / "same-name-domains"


def pairs(output):
    return sorted(tuple(part["files"]) for part in output.json["parts"])


def test_problems_pair_by_name_in_any_order(cli):
    wanted = [(str(SAME / f"p0{n}-domain.pddl"), str(SAME / f"p0{n}.pddl")) for n in (1, 2)]
    for files in list(permutations(sorted(SAME.iterdir())))[::5]:
        output = cli("check", *files, "--format", "json")
        assert (output.code, pairs(output)) == (1, wanted)


@pytest.mark.parametrize("command", ["lint", "check"])
def test_a_folder_stands_for_its_pddl_files(cli, write, tmp_path, monkeypatch, command):
    domain, problem = texts(PUSH)
    problems = ["a/deep/p.PDDL", "a/p1.pddl", "a/p2.pddl", "b.pddl/p.pddl"]
    for name in reversed(problems):
        write(name, problem)
    write("domain.pddl", domain)
    for name in [".git/p.pddl", "a/.old/p.pddl", "a/._p1.pddl", "a/notes.txt"]:
        write(name, "junk")
    (tmp_path / "a" / "loop").symlink_to(tmp_path)
    monkeypatch.chdir(tmp_path)
    wanted = [["domain.pddl", name] for name in problems]
    output = cli(command, ".", "--format", "json")
    assert (output.code, [part["files"] for part in output.json["parts"]]) == (0, wanted)
    assert [list(part.files) for part in getattr(verifybag, command)(".").parts] == wanted
    assert "a file name is empty" in cli(command, "").err


def test_an_empty_folder_or_a_broken_link_is_an_error_that_hides_nothing(cli, tmp_path):
    with pytest.raises(verifybag.InputError, match=r"no `\*.pddl` file in this folder"):
        verifybag.lint(tmp_path)
    assert "2 tasks: 1 error, 1 proved" in cli("lint", tmp_path, *PUSH).text
    (tmp_path / "self.pddl").symlink_to("self.pddl")
    output = cli("lint", tmp_path, *PUSH)
    assert (output.code, "self.pddl:1:1: error: cannot read" in output.text) == (2, True)


def test_a_tie_is_an_error_but_a_repeat_is_not(cli, write):
    problem = write("p.pddl", (SAME / "p01.pddl").read_text())
    output = cli("check", SAME / "p01-domain.pddl", SAME / "p02-domain.pddl", problem)
    assert output.code == 2
    assert "equally well" in output.text
    assert cli("check", PUSH[0], *PUSH).code == 0


@pytest.mark.parametrize("broken", ["", "(define (domain push) (:oops))"])
def test_an_unreadable_domain_keeps_its_problem(cli, write, broken):
    domain, problem = texts(PUSH)
    files = write("domain_p1.pddl", broken), write("domain.pddl", domain), write("p1.pddl", problem)
    assert "domain_p1.pddl`, cannot be read" in cli("check", *files).text


def test_action_names_have_no_spaces_and_old_ones_still_match():
    saved = ROOT / "tests" / "saved" / "version-1"
    new = verifybag.abstract(*task(saved)).output
    assert not any(" " in name for name in new.splitlines()[5::3])
    old_policy = (saved / "policy.json").read_text()
    rules = [(rule["if"], rule["do"]) for rule in json.loads(old_policy)["rules"]]
    old = new
    for _, name in rules:
        old = old.replace(name.replace(" ", ""), name)
    new_policy = policy_text(*((c, name.replace(" ", "")) for c, name in rules))
    for problem, policy in ((new, old_policy), (old, old_policy), (old, new_policy)):
        assert verifybag.certify(problem, policy=policy).verdict == "proved"


def test_exact_action_names_come_first():
    problem = "p\n1 n 1\n1 n 1\n1 n 0\n2\na b\n1 n 1\n1 n 0\nab\n1 n 1\n0\n"
    for name, verdict in (("a b", "proved"), ("ab", "refuted")):
        assert verifybag.certify(problem, policy=policy_text(({}, name))).verdict == verdict


@pytest.mark.parametrize("options", [("--bag", "nothing"), ("--timeout", "1e-9")])
def test_every_sarif_result_has_a_location(cli, options):
    output = cli("check", *PUSH, *case("stamp-held"), *options, "--format", "sarif")
    assert {len(result["locations"]) for result in output.json["runs"][0]["results"]} == {1}


def test_only_our_old_proofs_are_removed(cli, write, tmp_path):
    cli("check", *PUSH, *case("stamp-held"), "--proofs", tmp_path)
    ours = next(tmp_path.glob("1-*/mutex-push.smt2")).read_text()
    kept = {write("mutex-push-copy.smt2", ours), write("goal.smt2", "(check-sat)")}
    kept.add(write("mine/mutex-push.smt2", ours))
    assert cli("check", tmp_path / "missing.pddl", "--proofs", tmp_path).code == 2
    assert set(tmp_path.rglob("*")) == {*kept, tmp_path / "mine"}


def test_every_kind_of_proof_is_recognised(tmp_path):
    for folder in shutil.copytree(ROOT / "proofs", tmp_path / "proofs").iterdir():
        remove_old_proofs(folder)
    assert list(tmp_path.rglob("*.smt2")) == []


@pytest.mark.parametrize("name", ["-", "/dev/stdout"])
def test_standard_output_gets_the_file_alone(write, name):
    log = write("log", "before\n")
    command = [*COMMAND, "abstract", *PUSH, "-o", name, "--format", "json"]
    with log.open("a") as file:
        done = subprocess.run(command, stdout=file, stderr=subprocess.PIPE, check=True)
    assert log.read_text() == "before\n" + json.loads(done.stderr)["output"]


def test_unwritable_places_are_bad_input(cli, write, tmp_path):
    locked, loop = write("locked", "mine"), tmp_path / "loop"
    locked.chmod(0o444)
    loop.symlink_to(loop)
    for path in (locked, loop, loop / "x", locked / "x", tmp_path / ("x" * 300)):
        assert cli("abstract", *PUSH, "-o", path).code == 2
        assert cli("check", *PUSH, "--proofs", path).code == 2
        assert cli("example", "gripper", path).code == 2
    assert locked.read_text() == "mine"


def test_names_may_hold_an_at_sign():
    domain = """(define (domain @d) (:types @t) (:predicates (@p ?@x - @t) (q@ ?@x - @t))
      (:action @a :parameters (?@x - @t) :precondition (@p ?@x)
        :effect (and (q@ ?@x) (not (@p ?@x)))))"""
    problem = "(define (problem p) (:domain @d) (:objects @o - @t) (:init (@p @o)) (:goal (q@ @o)))"
    assert verifybag.solve(domain, problem).verdict == "proved"
    assert verifybag.plan(domain, problem).output == "(@a @o)\n"


def test_a_thousand_types_are_within_the_limit(cli, write):
    for count, over in ((1000, False), (1001, True)):
        types = " ".join(f"t{n}" for n in range(count))
        file = write("d.pddl", f"(define (domain d) (:types {types}) (:predicates (p ?x - no)))")
        assert ("more types" in cli("check", file).text) == over


def test_conflicting_repeats_are_errors():
    domain = edited(PUSH[0].read_text(), "(:predicates", "(:predicates (at ?b - ball)")
    with pytest.raises(verifybag.InputError, match="declared twice"):
        verifybag.check(domain)


@pytest.mark.parametrize("command", ["check", "solve", "plan"])
def test_a_delete_that_is_required_through_an_equality(cli, command):
    assert cli(command, *case("faults/equality-crash")).code == 0


def equality_task(random):
    def room():
        return random.choice(["?r", "?s", "?t", "hall"])

    def maybe_not(atom):
        return random.choice([atom, atom, f"(not {atom})"])

    source, alias = room(), room()
    extras = [f"(= {room()} {room()})", f"(robot {room()})", f"(robot {room()})", "(= ?b ?b)"]
    conditions = " ".join(map(maybe_not, random.sample(extras, random.randint(0, 3))))
    added = random.choice(["(held ?b)", f"(at ?b {room()})"])
    domain = f"""(define (domain d) (:types ball room) (:constants hall - room)
      (:predicates (at ?b - ball ?r - room) (held ?b - ball) (robot ?r - room))
      (:action a :parameters (?b - ball ?r ?s ?t - room)
        :precondition (and (at ?b {source}) (= {source} {alias}) {conditions})
        :effect (and {added} (not (at ?b {alias})) {maybe_not(f"(robot {room()})")})))"""
    return (
        domain,
        """(define (problem p) (:domain d) (:objects b1 b2 - ball yard - room)
      (:init (at b1 hall) (at b2 yard) (robot yard)) (:goal (held b1)))""",
    )


def test_random_equalities_leave_the_abstraction_sound():
    results = [verifybag.check(*equality_task(Random(seed))) for seed in range(30)]
    built = [result for result in results if result.sizes]
    assert len(built) > 10
    assert {result.verdict for result in built} == {"proved"}


def test_no_plan_never_rests_on_a_narrowed_parameter():
    result = verifybag.plan(*case("faults/narrowed-parameter"))
    assert result.verdict == "unknown"
    assert "`?x` of `lift` was narrowed to leave out box" in result.summary


def test_the_family_names_absent_static_facts():
    assert "the ball is not heavy" in verifybag.solve(*case("faults/family-wording")).family[1]


@pytest.mark.parametrize("seed", range(3))
def test_plan_accepts_samples_of_a_goal_with_links(seed):
    domain, problem = case("faults/link-goal")
    sample = verifybag.sample(domain, problem, seed=seed).output
    result = verifybag.plan(domain, sample, policy=verifybag.solve(domain, problem))
    assert (result.verdict, result.findings) == ("ok", ())
    assert result.output.count("close") == sample.count("(open")


def test_a_feature_without_a_start_gets_a_note(cli):
    output = cli("solve", CASES / "faults" / "partial-start" / "problem.qnp")
    assert "`broken` may start either way" in output.text
