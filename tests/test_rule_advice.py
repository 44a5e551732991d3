"""What `certify` says of rule policies as people write them, and of very large ones."""

import inspect
import re
import sys

import pytest

import verifybag
from tests.support import ROOT

CASES = ROOT / "tests/cases"
WAREHOUSE = CASES / "faults/warehouse"
DOMAIN = WAREHOUSE / "domain.pddl"


def error_of(result):
    [error] = [finding for finding in result.findings if finding.severity == "error"]
    return error


def help_of(result):
    return dict(error_of(result).details)["help"]


def carrying(steps, condition="()"):
    rule = f"(:rule :goal (box-at ?b ?to) :if {condition} :steps ({steps}))"
    return f"(define (policy p) (:domain warehouse) {rule})"


def test_a_forgotten_go_is_named_and_the_advice_works():
    policy = (WAREHOUSE / "forgets-to-go.policy").read_text()
    result = verifybag.certify(DOMAIN, policy=policy)
    assert result.verdict == "refuted"
    assert "step 3, (drop ?r ?b ?to), needs (robot-at ?r ?to)" in result.summary
    go = re.fullmatch("put (.*) before that step", help_of(result))[1]
    assert (
        verifybag.certify(DOMAIN, policy=policy.replace("(drop", f"{go} (drop")).verdict == "proved"
    )


@pytest.mark.parametrize(
    ("policy", "why"),
    [
        (carrying("(pick ?r ?b ?l) (pick ?r ?c ?l)"), "step 2, (pick ?r ?c ?l), needs (free ?r)"),
        (carrying("(drop ?r ?b ?to) (drop ?r ?b ?to)"), "step 2, (drop ?r ?b ?to), needs (holding"),
        (carrying("(pick ?r ?b ?l)"), "its steps never achieve its goal"),
        (carrying("(drop ?r ?b ?to)", "(box-at ?b ?to)"), "its `:if` needs (box-at ?b ?to)"),
    ],
)
def test_the_first_need_that_cannot_be_met(policy, why):
    result = verifybag.certify(DOMAIN, policy=policy)
    assert result.verdict == "refuted"
    assert all(why in finding.message for finding in result.findings)
    assert ":go" not in help_of(result)


@pytest.mark.parametrize(
    ("domain", "policy"),
    [
        (DOMAIN, (WAREHOUSE / "single-moves.policy").read_text()),
        (DOMAIN, carrying("(pick ?r ?b ?from) (move ?r ?from ?to) (drop ?r ?b ?to)")),
    ],
)
def test_single_moves_get_steps_that_are_proved(domain, policy):
    result = verifybag.certify(domain, policy=policy)
    assert result.verdict == "refuted"
    assert "--conditional" not in help_of(result)
    steps = re.search(r"in rule 1, (:steps .*:go.*)", help_of(result))[1]
    mended = policy[: policy.index(":steps")] + f"{steps}))"
    assert verifybag.certify(domain, policy=mended).verdict == "proved"


def test_no_go_is_advised_where_it_would_not_do():
    """The hand is never freed, and `rest` could free it, so nothing is used up either."""
    domain = DOMAIN.read_text().replace("(box-at ?b ?l) (free ?r) (not", "(box-at ?b ?l) (not")
    rest = "(:action rest :parameters (?r - robot) :effect (free ?r)) (:action move"
    policy = WAREHOUSE / "single-moves.policy"
    result = verifybag.certify(domain.replace("(:action move", rest), policy=policy)
    assert result.verdict == "refuted"
    assert not re.search(":go|--conditional", help_of(result))


def test_counting_is_advised_where_something_is_used_up():
    keys = CASES / "one-use-keys"
    result = verifybag.certify(keys / "domain.pddl", policy=keys / "greedy.policy")
    assert "solve --conditional" in help_of(result)


def test_rules_that_undo_a_goal_and_restore_it_are_neither_proved_nor_refuted():
    folder = CASES / "faults/plan-undo"
    assert (
        verifybag.certify(folder / "domain.pddl", policy=folder / "x.policy").verdict == "unknown"
    )


def test_a_crew_is_found_without_trying_every_four_hands():
    folder = CASES / "faults/guards-hang"
    files = folder / "domain.pddl", folder / "problem.pddl"
    assert verifybag.certify(*files, policy=folder / "x.policy", timeout=60).verdict == "proved"


@pytest.mark.parametrize(("rules", "steps"), [(3000, 1), (1, 1200)])
def test_a_very_large_policy_is_proved(rules, steps):
    rule = f"(:rule :goal (fixed ?p) :steps ({'(fix ?p)' * steps}))"
    policy = f"(define (policy x) (:domain shop) {rule * rules})"
    domain = CASES / "faults/family-goal/domain.pddl"
    assert verifybag.certify(domain, policy=policy).verdict == "proved"


def test_the_stack_does_not_grow_with_the_variables_of_a_rule():
    steps = " ".join(f"(fix ?p{number})" for number in range(120))
    policy = f"(define (policy x) (:domain shop) (:rule :goal (fixed ?p0) :steps ({steps})))"
    domain = CASES / "faults/family-goal/domain.pddl"
    verifybag.certify(domain, policy=domain.with_name("x.policy"))  # imports need a deep stack
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 100)
    try:
        result = verifybag.certify(domain, policy=policy)
    finally:
        sys.setrecursionlimit(limit)
    assert result.verdict == "proved"


def test_a_failure_that_needs_a_pin_broken_gets_the_assumption_that_proves_the_policy():
    domain = (CASES / "faults/witness-breaks-pin/domain.pddl").read_text()
    domain = domain.replace("(:action store", "(:action clear :effect (space)) (:action store")
    policy = "(define (policy x) (:domain hand) {} (:rule :goal (stored ?b) :steps ((store ?b))))"
    result = verifybag.certify(domain, policy=policy.format(""))
    assert (result.verdict, "breaks a pin" in help_of(result)) == ("refuted", True)
    assumption = re.search(r"\(:assume.*", help_of(result))[0]
    assert verifybag.certify(domain, policy=policy.format(assumption)).verdict == "proved"
