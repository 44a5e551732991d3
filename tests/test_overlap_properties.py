"""`lint` on random temporal domains, against an exhaustive search that VAL referees.

`VERIFYBAG_SEEDS=300 pytest -s` runs it widely, and shows the counts.
"""

import re
from collections import Counter
from random import Random

import verifybag
from tests import temporal_naive as naive
from tests.support import seed_count
from tests.test_plans import val  # noqa: F401
from verifybag import Verdict


def facts_in(line):
    return {tuple(atom.split()) for atom in re.findall(r"\(([^()]+)\)", line)} - {("no", "facts")}


def test_what_is_proved_holds_in_every_small_schedule():
    counts = Counter()
    for seed in range(seed_count(30)):
        pin, actions, init, timed = naive.random_task(Random(seed))
        result = verifybag.lint(naive.domain_text(pin, actions), naive.problem_text(init, timed))
        states, used = naive.Schedules(actions, init, timed).explore()
        assumed = "".join(line for line in result.assumptions if "do not overlap" in line)
        for invariant in result.invariants:
            if '"{}"'.format(invariant.claim.partition('; given "')[0]) in assumed:
                counts["pins assumed"] += invariant.pinned
                broken = any(naive.breaks(invariant, state) for state in states)
                counts["pins assumed, and false"] += invariant.pinned and broken
                continue
            assert not any(naive.breaks(invariant, state) for state in states), seed
            counts["pins proved" if invariant.pinned else "inferred groups proved"] += 1
        for finding in result.findings:
            if (finding.rule, finding.severity) == ("dead-action", "warning"):
                assert re.search(r"act\d", finding.message)[0] not in used, seed
                counts["dead actions"] += 1
        counts[result.verdict.value] += 1
        counts["states"] += len(states)
    print(dict(counts))
    assert counts["pins proved"]
    assert counts[Verdict.REFUTED]


def test_val_accepts_each_schedule_that_is_shown(val, write):  # noqa: F811
    shown = 0
    for seed in range(seed_count(12)):
        pin, actions, init, timed = naive.random_task(Random(seed))
        domain = naive.domain_text(pin, actions)
        for finding in verifybag.lint(domain, naive.problem_text(init, timed)).findings:
            if "schedule" in (details := dict(finding.details)):
                before, after = facts_in(details["before"]), facts_in(details.get("after", ""))
                objects = {o for f in before | facts_in(details["schedule"]) for o in f[1:]}
                clock = timed if "timed literals" in finding.message else []
                # VAL stops at the plan's last event, and so may not reach the literals.
                goal = [] if clock else [(fact, True) for fact in after]
                problem = naive.problem_text(
                    before, clock, goal, sorted({*objects, *naive.OBJECTS})
                )
                assert val(write("d.pddl", domain), problem, details["schedule"] + "\n"), seed
                shown += 1
    print({"schedules": shown})
    assert shown


def test_val_agrees_with_the_exhaustive_search(val, write):  # noqa: F811
    counts = Counter()
    atoms = [*(("at", name) for name in naive.OBJECTS), naive.HELD, naive.FREE, naive.BUSY]
    for seed in range(seed_count(40)):
        pin, actions, init, timed = naive.random_task(random := Random(seed))
        plan, facts = naive.Schedules(actions, init, timed).random_run(random)
        if plan:
            goal = [(atom, atom in facts) for atom in atoms] if facts is not None else []
            domain = write("d.pddl", naive.domain_text(pin, actions))
            accepted = val(domain, naive.problem_text(init, timed, goal), plan)
            assert accepted == (facts is not None), seed
            counts["valid" if accepted else "invalid"] += 1
    print(dict(counts))
    assert counts["valid"]
    assert counts["invalid"]
