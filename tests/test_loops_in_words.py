"""The `loops` lines are a claim about runs: here they are read against validated plans."""

import re

import pytest

import verifybag
from tests.support import CASES, case, edited, example, subject_of, texts

WAREHOUSE = texts(case("faults/warehouse"))
RELAY = CASES / "faults/warehouse/relay.json"
TWO_ROBOTS = (
    WAREHOUSE[0],
    edited(
        edited(WAREHOUSE[1], "r1 - robot", "r1 r2 - robot"),
        "(free r1)",
        "(free r1) (free r2) (robot-at r2 dock)",
    ),
)
_PHRASE = re.compile(r"(\S+).*?(?: (?:to|at) (\S+))?(?: \((\d+) steps\))?")


def pattern_of(line):
    """One round, as a regular expression on a plan."""
    body = re.sub(r" \([a-z ]+\)$", "", line.rpartition(": ")[2])
    pattern = ""
    for phrase in body.split(", "):
        verb, place, steps = _PHRASE.fullmatch(phrase).groups()
        pattern += rf"\({verb}\b.*\n" * (int(steps or 1) - 1)
        pattern += rf"\({verb}\b.* {place}\b.*\n" if place else rf"\({verb}\b.*\n"
    return pattern


def steps_outside(loops, plan):
    """Each loop must run several times, and after the one before it."""
    outside = 0
    for line in (line for line in loops if line.startswith("while ")):
        found = re.search(f"(?:{pattern_of(line)}){{3,}}", plan)
        assert found, line
        outside, plan = outside + plan[: found.start()].count("\n"), plan[found.end() :]
    return outside + plan.count("\n")


@pytest.mark.parametrize(
    ("task", "policy"),
    [
        (example("ferry"), None),
        (example("gripper"), None),
        (example("transport"), None),
        (case("push"), None),
        (WAREHOUSE, RELAY),
        (TWO_ROBOTS, RELAY),
    ],
    ids=["ferry", "gripper", "transport", "push", "warehouse", "two robots"],
)
def test_the_loops_are_run_in_their_order_and_are_all_that_grows(task, policy):
    proved = verifybag.certify(*task, policy=policy) if policy else verifybag.solve(*task)
    subject, outside = subject_of(*task), []
    given = subject.bagged.abstraction.sizes
    for size in (10, 16):
        sizes = {bag: size if (bag, False) in subject.problem.goal else given[bag] for bag in given}
        larger = subject.witness(sizes).problem
        plan = verifybag.plan(task[0], larger, policy=policy or proved).output
        outside.append(steps_outside(proved.policy.loops, plan))
    assert outside[0] == outside[1]


def test_a_last_round_that_differs_and_more_helpers_are_remarked_on():
    """The last box from the shelf is not left in the aisle, and several robots move in step."""
    assert verifybag.certify(*WAREHOUSE, policy=RELAY).policy.loops == (
        "while some box bound for dock is box-at shelf: pick at shelf, move to aisle, "
        "drop at aisle, move to shelf (the last round differs)",
        "while some box bound for dock is box-at aisle: pick at aisle, move to dock, "
        "drop at dock, move to aisle",
        "with more robots than this problem has, the loops may differ",
    )
