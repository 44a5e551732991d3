"""False pins that are easy to prove by mistake are refused, in every order of the actions."""

import re
from itertools import permutations

import pytest

import verifybag
from tests.support import CASES, case, rules_of, texts

EXIT_CODES = {
    "pin-two-positions": {1},
    "untyped-vacuous": {1},
    "pin-empty-group": {1, 2},
    "pin-disabled-action": {1},
    "pin-absent-subtype": {1},
    "pin-same-line": {1, 2},
}


def in_every_order(domain):
    """The actions come last in these files. Comments that are not pins are dropped."""
    text = re.sub(r";(?! verifybag).*", "", domain).rstrip().removesuffix(")")
    head, *actions = re.split(r"(?=\(:action)", text)
    return [f"{head}{''.join(order)})" for order in permutations(actions)]


@pytest.mark.parametrize("with_problem", [False, True], ids=["alone", "with-problem"])
@pytest.mark.parametrize("name", EXIT_CODES)
def test_a_false_pin_is_refused(name, with_problem):
    domain, problem = texts(case(f"faults/{name}"))
    for text in in_every_order(domain):
        result = verifybag.check(text, *[problem] * with_problem, keep_going=True)
        assert result.verdict.exit_code in EXIT_CODES[name], text
        assert 2 in EXIT_CODES[name] or "mutex" in rules_of(result), text


def test_a_type_with_many_statuses_is_proved():
    result = verifybag.check(CASES / "faults" / "many-statuses" / "domain.pddl")
    assert result.verdict is verifybag.Verdict.PROVED


@pytest.mark.parametrize("command", [verifybag.solve, verifybag.plan])
def test_no_plan_never_rests_on_a_narrowed_parameter(command):
    result = command(*case("faults/narrowed-parameter"))
    assert result.verdict is verifybag.Verdict.UNKNOWN
    assert "narrowed" in result.summary
