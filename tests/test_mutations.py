"""Each check can fail: corrupt one thing, and the right obligation refutes it."""

from dataclasses import replace
from random import Random

import pytest

import verifybag
from tests.support import CASES, case, example, subject_of
from verifybag import Verdict
from verifybag._commands import certify as certifying
from verifybag._core.files import from_text
from verifybag._counters.policy_file import read_policy
from verifybag._counters.run import Controller
from verifybag._prove import solver
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.coverage import prove_coverage
from verifybag._prove.bags.endpoints import prove_goal, prove_initial
from verifybag._prove.counters.certificate import GOAL, Linear, check_certificate
from verifybag._prove.counters.trial import run_trial
from verifybag._search.counters.abstract_steps import projected
from verifybag._search.counters.examine import examine

TASKS = {
    "gripper": example("gripper"),
    "ferry": example("ferry"),
    "untyped": case("untyped"),
    "constant": case("named-constant"),
}


def refuted(obligations):
    obligations = list(obligations)
    assert all(obligation.verdict is not Verdict.UNKNOWN for obligation in obligations)
    return {o.kind for o in obligations if o.verdict is Verdict.REFUTED}


def unproved(obligations):
    """A wrong abstraction is a wrong guess, which refutes nothing."""
    failed = [o for o in obligations if o.verdict is not Verdict.PROVED]
    assert all(obligation.verdict is Verdict.UNKNOWN for obligation in failed)
    return {obligation.kind for obligation in failed}


def corruptions(literals, features):
    """Each literal dropped, flipped, or moved to another feature; and one literal added."""
    for index, (name, sign) in enumerate(literals):
        rest = literals[:index] + literals[index + 1 :]
        yield rest
        yield (*rest, (name, not sign))
    for name in Random(0).sample(features, min(5, len(features))):
        if name not in dict(literals):
            yield from ((*literals, (name, sign)) for sign in (True, False))


def with_numeric(abstraction, **changes):
    return replace(abstraction, numeric=replace(abstraction.numeric, **changes))


def with_row(abstraction, row):
    return with_numeric(abstraction, actions={**abstraction.numeric.actions, row.name: row})


def changes_meaning(numeric, row, effect):
    """Giving a boolean the value that the precondition demands is no change."""
    implied = {literal for literal in row.precondition if not numeric.is_counter(literal[0])}
    return set(effect) - implied != set(row.effect) - implied


@pytest.mark.parametrize("name", TASKS)
def test_a_corrupt_row_is_caught_by_its_own_obligation(name):
    abstraction = subject_of(*TASKS[name]).bagged.abstraction
    numeric = abstraction.numeric
    assert not unproved(prove_abstract_actions(abstraction, numeric.actions))
    for row in list(numeric.actions.values())[::2]:
        for condition in corruptions(row.precondition, numeric.features):
            mutant = with_row(abstraction, row._replace(precondition=condition))
            assert unproved(prove_abstract_actions(mutant, [row.name])) == {"precondition"}
        for effect in corruptions(row.effect, numeric.features):
            mutant = with_row(abstraction, row._replace(effect=effect))
            expected = {"effect"} if changes_meaning(numeric, row, effect) else set()
            assert unproved(prove_abstract_actions(mutant, [row.name])) == expected


def test_a_corrupt_row_cannot_hide_among_rows_like_it():
    abstraction = subject_of(*example("transport")).bagged.abstraction
    numeric = abstraction.numeric
    loads = [row for row in numeric.actions.values() if row.name.startswith("load")]
    lowered, (raised, _), *booleans = loads[-1].effect
    for other in set(numeric.counters) - {raised, lowered[0]}:
        mutant = with_row(
            abstraction, loads[-1]._replace(effect=(lowered, (other, True), *booleans))
        )
        assert unproved(prove_abstract_actions(mutant, [row.name for row in loads])) == {"effect"}


def test_a_row_for_a_step_that_static_facts_forbid_is_unproved():
    abstraction = subject_of(*example("transport")).bagged.abstraction
    roads = {fact: None for fact in abstraction.problem.init if fact != ("road", "port", "farm")}
    mutant = replace(abstraction, problem=replace(abstraction.problem, init=roads))
    assert unproved(prove_abstract_actions(mutant, abstraction.numeric.actions)) == {"precondition"}


@pytest.mark.parametrize("name", TASKS)
def test_a_missing_row_is_found_by_coverage(name):
    abstraction = subject_of(*TASKS[name]).bagged.abstraction
    assert not unproved(prove_coverage(abstraction))
    for gone in list(abstraction.numeric.actions)[::3]:
        actions = {n: row for n, row in abstraction.numeric.actions.items() if n != gone}
        assert unproved(prove_coverage(with_numeric(abstraction, actions=actions))) == {"coverage"}


@pytest.mark.parametrize("files", [*TASKS.values(), case("goal-pairs")])
def test_a_corrupt_goal_or_initial_value_is_unproved(files):
    abstraction = subject_of(*files).bagged.abstraction
    numeric = abstraction.numeric
    assert not unproved([prove_goal(abstraction), prove_initial(abstraction)])
    for goal in corruptions(numeric.goal, numeric.features):
        assert unproved([prove_goal(with_numeric(abstraction, goal=goal))]) == {"goal"}
    for flipped in numeric.features:
        init = tuple((feature, sign != (feature == flipped)) for feature, sign in numeric.init)
        assert unproved([prove_initial(with_numeric(abstraction, init=init))]) == {"initial"}


def test_a_corrupt_mapping_is_unproved():
    abstraction = subject_of(*example("gripper")).bagged.abstraction
    (first, some), (second, others), *_ = abstraction.contents.items()
    for contents in ({first: some[1:]}, {first: some + some[:1]}, {first: others, second: some}):
        assert unproved(
            [prove_initial(replace(abstraction, contents=abstraction.contents | contents))]
        ) == {"initial"}
    twins = replace(
        abstraction, bags=abstraction.bags | {list(abstraction.bags)[-1]: abstraction.bags[first]}
    )
    assert unproved([prove_initial(twins)]) == {"initial"}
    greedier = replace(
        abstraction.problem, goal=(*abstraction.problem.goal, (("free", "left"), True))
    )
    assert unproved([prove_goal(replace(abstraction, problem=greedier))]) == {"goal"}


def certified(*files):
    subject = subject_of(*files)
    written = read_policy(from_text("policy", verifybag.solve(*files).output), {})
    policy = written.bind(subject.problem)
    return subject, policy, examine(subject.problem, policy, "bqnp")


def swapped(items, index, item):
    return (*items[:index], item, *items[index + 1 :])


@pytest.mark.parametrize(
    "files", [example("ferry"), example("gripper"), [CASES / "two-down-one-up/problem.qnp"]]
)
def test_a_corrupt_certificate_is_refuted(files):
    subject, policy, certificate = certified(*files)

    def verdict(**changes):
        return refuted(
            check_certificate(subject.problem, policy, replace(certificate, **changes), "bqnp")
        )

    assert not verdict()
    assert verdict(initial=()) == {"closed"}
    for node, targets in enumerate(certificate.successors):
        for target in targets:
            fewer = tuple(other for other in targets if other != target)
            assert verdict(successors=swapped(certificate.successors, node, fewer)) == {"closed"}
            if target not in (GOAL, node):
                above = (Linear(certificate.ranks[node][0].offset + 1),)
                assert verdict(ranks=swapped(certificate.ranks, target, above)) == {"terminates"}
        other_rule = (certificate.rules[node] + 1) % len(policy)
        assert "closed" in verdict(rules=swapped(certificate.rules, node, other_rule))
        cell = certificate.cells[node]
        for mutant in (projected(cell, 0), cell._replace(levels=(0,) * len(cell.levels))):
            assert verdict(cells=swapped(certificate.cells, node, mutant)) == {"closed"}
    for scale in (0, -1):
        ranks = [
            tuple(
                Linear(part.offset, tuple((name, scale * w) for name, w in part.weights))
                for part in rank
            )
            for rank in certificate.ranks
        ]
        assert verdict(ranks=tuple(ranks)) == {"terminates"}


def test_a_certificate_that_needs_unit_steps_fails_under_qnp():
    subject, policy, certificate = certified(CASES / "two-down-one-up/problem.qnp")
    assert "terminates" in refuted(check_certificate(subject.problem, policy, certificate, "qnp"))


def test_a_bad_certificate_leaves_the_policy_unknown(monkeypatch):
    monkeypatch.setattr(certifying, "examine", lambda *given: replace(examine(*given), initial=()))
    result = verifybag.certify(*example("ferry"), policy=verifybag.solve(*example("ferry")))
    assert result.verdict is Verdict.UNKNOWN


@pytest.mark.parametrize("name", TASKS)
def test_simulation_catches_wrong_effects_without_z3(monkeypatch, name):
    subject, policy, _ = certified(*TASKS[name])
    bagged, numeric = subject.bagged, subject.problem
    instance = bagged.instance(dict.fromkeys(numeric.counters, 2))
    monkeypatch.setattr(solver, "_run", None)

    def failure(abstraction):
        controller = Controller(abstraction.numeric, policy)
        return run_trial(
            bagged.pddl.domain, abstraction, controller, instance, Random(0), 1000
        ).failure

    assert failure(bagged.abstraction) is None
    for row in (numeric.actions[action] for action in {rule.action for rule in policy}):
        for effect in corruptions(row.effect, numeric.counters):
            if changes_meaning(numeric, row, effect):
                assert "is really" in failure(
                    with_row(bagged.abstraction, row._replace(effect=effect))
                )
