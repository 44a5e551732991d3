"""Exported proofs are current, self-contained, and accepted by a second solver."""

import re

import cvc5
import pytest

import verifybag
from tests.shipped_proofs import PROOFS, current_proofs
from tests.support import CASES, case, example, texts


def cvc5_answer(text):
    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("strict-parsing", "true")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, text, "proof")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return output.strip()


def assert_replays(text):
    assert text.startswith("; Claim (")
    assert len(re.findall(r"^\(check-sat\)$", text, re.MULTILINE)) == 1
    [status] = re.findall(r"^\(set-info :status (\w+)\)$", text, re.MULTILINE)
    assert cvc5_answer(text) == status
    return status


def test_the_shipped_proofs_are_current():
    shipped = {path: path.read_text() for path in PROOFS.glob("*/*.smt2")}
    assert shipped == current_proofs(), "run `make proofs`"


def test_cvc5_agrees_with_each_shipped_proof():
    failed = {
        f"{p.parent.name}/{p.stem}"
        for p in PROOFS.glob("*/*.smt2")
        if assert_replays(p.read_text()) == "sat"
    }
    assert failed == {"improper/atomic-fill", "improper/unit-change-fill"}


@pytest.mark.parametrize(
    ("arguments", "kinds"),
    [
        (
            ["check", *case("untyped"), *case("named-constant")],
            {"mutex", "atomic", "coverage", "effect"},
        ),
        (["lint", *case("slips/correct-crates")], {"mutex", "initial"}),
        (["solve", *case("goal-pairs")], {"mutex", "no", "coverage", "goal"}),
        (["solve", *example("transport")], {"precondition", "closed", "terminates"}),
        (
            [
                "certify",
                CASES / "two-down-one-up/problem.qnp",
                "--policy",
                CASES / "two-down-one-up/policy.json",
            ],
            {"closed", "terminates"},
        ),
        (["solve", CASES / "see-saw/problem.qnp", "--semantics", "qnp"], {"closed", "terminates"}),
    ],
)
def test_the_proofs_option(cli, tmp_path, arguments, kinds):
    cli(*arguments, "--proofs", tmp_path / "new" / "folder")
    files = list(tmp_path.rglob("*.smt2"))
    assert {re.match("[a-z]+", path.name)[0] for path in files} >= kinds
    assert {assert_replays(path.read_text()) for path in files} == {"unsat"}


def test_names_stay_text_in_proofs():
    name = 'x|y\\z);(assert-false)"%7C'
    qnp = (
        f"odd\n2 {name} 1 é 0\n1 {name} 1\n1 {name} 0\n1\n) (assert false) ; |\n0\n2 {name} 0 é 1\n"
    )
    words = [re.sub(r"(?<![\w:])(at|ball|s)\b", "größe.1", text) for text in texts(case("push"))]
    for result in (verifybag.solve(qnp), verifybag.check(*words)):
        assert {assert_replays(obligation.smtlib) for obligation in result.obligations} == {"unsat"}
