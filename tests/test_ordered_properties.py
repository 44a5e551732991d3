"""`certify` on random policies of ordered rules, against brute force.

`VERIFYBAG_ORDERED=2000` tries that many cases, and `-s` shows the counts.
"""

import os
from collections import Counter
from random import Random

import pytest

import verifybag
from tests.ordered_cases import RIGHT, random_case, right_case
from tests.ordered_naive import MOST_STARTS, World, faults_on, parse, small_worlds, unparse
from verifybag import Verdict

CASES = int(os.environ.get("VERIFYBAG_ORDERED", "24"))
FIRST = int(os.environ.get("VERIFYBAG_ORDERED_FIRST", "0"))
FEATURES = (":count", ":acyclic", ":path", ":go ")


def judged(domain, policy, most_facts=30):
    """The verdict, what is wrong with it if anything, and how many problems were run."""
    result = verifybag.certify(unparse(domain), policy=unparse(policy), timeout=20)
    if result.verdict is Verdict.REFUTED and result.witness:
        faults = faults_on(domain, policy, parse(result.witness.problem))
        is_right = faults and faults & {"stuck", "loop"}
        return result.verdict, None if is_right else f"the witness has the faults {faults}", 1
    tried = 0
    for world in small_worlds(domain, policy):
        if result.verdict is not Verdict.UNKNOWN and len(world.facts) <= most_facts:
            starts, _ = world.starts(Random(0))
            tried += len(starts)
            if starts and result.verdict is Verdict.REFUTED:
                return result.verdict, f"the family has a problem of {world.objects}", tried
            if faults := world.faults(starts):
                return result.verdict, f"{faults} with {world.objects}", tried
    return result.verdict, "a bug" if "bug in verifybag" in result.summary else None, tried


@pytest.mark.parametrize("name", RIGHT)
def test_right_policies_are_proved(name):
    verdict, fault, tried = judged(*right_case(name), most_facts=18)
    assert (verdict, fault) == (Verdict.PROVED, None)
    assert tried > 20


@pytest.mark.parametrize(("dropped", "fault"), [([2], "stuck"), ([3, 2], "loop"), ([4], "stuck")])
def test_the_brute_force_sees_what_a_lost_assumption_lets_in(dropped, fault):
    domain, policy = right_case("corridor")
    for number in dropped:
        del policy[4][number]
    world = World(domain, policy, dict.fromkeys("xyz", "a"))
    starts, are_all = world.starts(Random(0))
    assert are_all == (len(starts) < MOST_STARTS)
    assert fault in world.faults(starts)


def test_no_verdict_on_a_random_policy_is_wrong():
    counts, faults, seed = Counter(), [], FIRST
    while counts["cases"] < CASES:
        kind, domain, policy = random_case(Random(seed := seed + 1))
        try:
            verdict, fault, tried = judged(domain, policy, 30 if CASES > 100 else 14)
        except verifybag.InputError:
            counts["not read"] += 1
            continue
        used = [feature for feature in FEATURES if feature in unparse(policy)]
        counts.update(["cases", *(f"{verdict.value} {each}" for each in ["", kind, *used])])
        counts["problems run"] += tried
        if fault:
            faults.append(f"seed {seed}: {verdict.value}, {fault}")
            print(faults[-1], unparse(domain), unparse(policy), sep="\n", flush=True)
    print(*(f"{key}: {count}" for key, count in sorted(counts.items())), sep="\n")
    assert not faults
    assert counts["proved "] >= CASES / 5
    assert counts["refuted "]
