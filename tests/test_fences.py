"""Policies in Markdown, as language models give them."""

import json

import pytest

import verifybag
from tests.support import CASES, case, edited
from verifybag import InputError, Verdict

WAREHOUSE = CASES / "faults" / "warehouse"
RULES = (WAREHOUSE / "good.policy").read_text()
COUNTDOWN = CASES / "two-down-one-up"

WRAPPINGS = [
    "Here it is:\n\n```pddl\n{}\n```\n\nIt works (I think).\n",
    "(See below.)\n~~~\n{}\n~~~",
    "1. The policy:\n   ````lisp\n{}\n   ````\n",
    "Run this:\n```sh\nverifybag certify\n```\non this:\n```\n{}\n```\n",
    "```\n{}",
]


def test_the_fenced_case(cli):
    policy = WAREHOUSE / "fenced.policy"
    assert cli("certify", WAREHOUSE / "domain.pddl", "--policy", policy).code == 0


@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_either_kind_is_read(wrapping):
    assert verifybag.show(wrapping.format(RULES)).policy == verifybag.show(RULES).policy
    policy = wrapping.format((COUNTDOWN / "policy.json").read_text())
    assert verifybag.certify(COUNTDOWN / "problem.qnp", policy=policy).verdict is Verdict.PROVED


def test_a_mistake_keeps_its_place():
    wrong = edited(RULES, "(pick ", "(pluck ")
    places = []
    for text in (wrong, WRAPPINGS[0].format(wrong)):
        with pytest.raises(InputError, match="pluck") as caught:
            verifybag.certify(WAREHOUSE / "domain.pddl", policy=text)
        places.append(caught.value.location)
    assert (places[1].line, places[1].column) == (places[0].line + 3, places[0].column)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"```\n{RULES}\n```\nor\n```\n{RULES}\n```", "second fenced policy"),
        ("```\nls\n```\n```\npwd\n```", "no code fence holds"),
        ("Sorry:\n```", "no code fence holds"),
    ],
)
def test_there_must_be_one(text, message):
    with pytest.raises(InputError, match=message):
        verifybag.show(text)


def test_sarif_doubles_braces(cli, write):
    domain = edited(case("push")[0].read_text(), "(:predicates", "(:predicates ({0})")
    output = cli("lint", write("domain.pddl", domain), "--format", "sarif")
    assert "`{{0}}`" in json.loads(output.out)["runs"][0]["results"][0]["message"]["text"]
