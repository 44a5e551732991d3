"""Runs of rule policies that undo goals, that have many guards, or that are very large."""

from random import Random

import pytest

import verifybag
from tests.rule_domains import random_state
from tests.rule_naive import Domain, Policy, Runs
from tests.support import CASES, edited
from tests.test_rule_plans import VANS, deliveries, load, vans_policy
from verifybag import Verdict
from verifybag._pddl.facts import Facts
from verifybag._pddl.semantics import World
from verifybag._search.rules.follow import follow
from verifybag._search.rules.history import History


def fault(name):
    files = ("domain.pddl", "problem.pddl", "x.policy")
    return [(CASES / "faults" / name / file).read_text() for file in files]


YARD, BOTH, SHUT_THEN_FEED = fault("plan-undo")
SEE_SAW = edited(YARD, ":effect (shut))", ":effect (and (shut) (not (fed))))")


def test_rules_that_undo_a_goal_go_on_to_a_plan():
    result = verifybag.plan(YARD, BOTH, policy=SHUT_THEN_FEED)
    assert (result.verdict, result.output) == (Verdict.OK, "(shut)\n(feed)\n(shut)\n")
    assert verifybag.simulate(YARD, BOTH, policy=SHUT_THEN_FEED).verdict is Verdict.PASSED
    assert verifybag.certify(YARD, policy=SHUT_THEN_FEED).verdict is not Verdict.PROVED


def test_a_run_that_comes_back_to_a_state_is_refuted():
    result = verifybag.plan(SEE_SAW, BOTH, policy=SHUT_THEN_FEED)
    assert result.verdict is Verdict.REFUTED
    assert result.findings[-1].message == (
        "after 3 steps, the run loops: the state is as it was after step 1, "
        "with the goal (fed) unmet"
    )
    result = verifybag.simulate(SEE_SAW, BOTH, policy=SHUT_THEN_FEED)
    assert result.verdict is Verdict.REFUTED
    assert "the run loops" in result.findings[-1].message


def test_plan_passes_over_a_rule_that_would_close_a_loop():
    more = """(:predicates (shut) (fed) (oiled))
      (:action oil :parameters () :effect (oiled))
      (:action ease :parameters () :precondition (oiled) :effect (and (fed) (shut)))"""
    domain = edited(SEE_SAW, "(:predicates (shut) (fed))", more)
    rules = """(define (policy x) (:domain yard)
      (:rule :goal (shut) :steps ((shut)))
      (:rule :goal (shut) :if (fed) :steps ((oil) (shut)))
      (:rule :goal (fed) :steps ((feed)))
      (:rule :goal (fed) :steps ((ease))))"""
    assert verifybag.plan(domain, BOTH, policy=rules).output.split()[-1] == "(ease)"


def test_states_with_one_hash_are_told_apart(monkeypatch):
    monkeypatch.setattr(History, "_hash_after", lambda *_: 0)
    state = Facts([("a",)])
    history = History(state, 4)
    history.append({("b",): True}, 5)
    state.change({("b",): True})
    assert history.visit({("a",): False}) is None
    assert history.visit({("a",): True, ("b",): False}) == 4


def naive_choices(runs, goals, state):
    """The states that one rule for a goal that is due can lead to; None if all goals are met."""
    if not (unmet := [goal for goal in goals if (goal[0] in state) != goal[1]]):
        return None
    first = min(runs.kind(goal, state) for goal in unmet)
    due = (goal for goal in unmet if runs.kind(goal, state) == first)
    return {after for goal in due for after in runs.outcomes(goal, state)}


def naive_reach(runs, goals, starts):
    reached, queue = set(starts), list(starts)
    for state in queue:
        queue += (new := (naive_choices(runs, goals, state) or set()) - reached)
        reached |= new
    return reached


def careless_policy(random):
    """Two actions for each predicate, each with a rule and with random needs and side effects."""

    def literals(names, count):
        atoms = [f"({name} {random.choice(['?x', '?y'])})" for name in random.sample(names, count)]
        return " ".join(f"(not {atom})" if random.random() < 0.7 else atom for atom in atoms)

    actions, rules = [], []
    for number, name in enumerate(random.sample("ppqqrr", 6)):
        others = [other for other in "pqr" if other != name]
        actions.append(f"""(:action a{number} :parameters (?x ?y)
          :precondition (and {literals(others, random.randint(0, 1))})
          :effect (and ({name} ?x) {literals(others, random.randint(1, 2))}))""")
        rules.append(f"(:rule :goal ({name} ?x) :steps ((a{number} ?x ?y)))")
    domain = Domain(f"""(define (domain d) (:requirements :strips :negative-preconditions)
      (:predicates (p ?x) (q ?x) (r ?x)) {" ".join(actions)})""")
    return Policy.read(domain, f"(define (policy x) (:domain d) {' '.join(rules)})")


def endings(seed):
    """How some runs of a random policy end, each held against the naive runner."""
    random, found = Random(seed), set()
    policy = careless_policy(random)
    runs = Runs(policy, {"o1": "object", "o2": "object"})
    for state in (random_state(runs, random) for _ in range(2)):
        goals = [(fact, True) for fact in random.sample(sorted(runs.world.facts), 4)]
        family, problem = load(policy.domain.text, runs.text(state, goals), policy.text)
        for chooser in (None, seed):
            outcome = follow(family, problem, chooser and Random(chooser), past_undoing=True)
            world, states = World(family.domain, problem.objects, state), [state]
            for step in outcome.steps:
                world.apply(step)
                states.append(frozenset(world.facts))
            assert states[-1] in naive_reach(runs, goals, [state])
            choices = naive_choices(runs, goals, states[-1])
            if outcome.loop_start is not None:
                assert states[-1] == states[:-1][outcome.loop_start]
                assert states[-1] in naive_reach(runs, goals, choices)
                found.add("loop")
            elif outcome.stuck:
                assert choices == set()
                found.add("stuck")
            else:
                assert choices is None
                undid = follow(family, problem, chooser and Random(chooser)).undone
                found.add("plan after undoing" if undid else "plan")
    return found


def test_a_run_fails_only_where_a_naive_one_is_stuck_or_loops():
    seen = set().union(*map(endings, range(1, 61)))
    assert seen == {"plan", "plan after undoing", "stuck", "loop"}


BOAT, CROWD, ROW = fault("guards-hang")
ALL_ABOARD = " ".join(f"(aboard h{n})" for n in range(300))
DIFFERENT = "(not (= ?h ?i)) (not (= ?i ?j)) (not (= ?j ?k)) (not (= ?h ?k))"


@pytest.mark.parametrize(
    ("guards", "aboard", "verdict"),
    [
        ("", "(aboard h0)", Verdict.OK),
        ("", "(aboard h299)", Verdict.OK),
        ("", ALL_ABOARD, Verdict.OK),
        ("", "", Verdict.REFUTED),
        (DIFFERENT, ALL_ABOARD, Verdict.OK),
        (DIFFERENT, "(aboard h7)", Verdict.REFUTED),
        (f"{DIFFERENT} (not (aboard ?k))", ALL_ABOARD, Verdict.REFUTED),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("boarding", [":effect (aboard ?h)", ":effect (and)"], ids=["", "static"])
def test_the_guards_of_a_move_are_joined(guards, aboard, verdict, boarding):
    domain = edited(BOAT, "(aboard ?k)", f"(aboard ?k) {guards}")
    domain = edited(domain, ":effect (aboard ?h)", boarding)
    problem = edited(CROWD, "(aboard h0)", aboard)
    assert verifybag.plan(domain, problem, policy=ROW, timeout=20).verdict is verdict


def test_static_conditions_on_the_ends_are_joined_too():
    knows = "(knows ?h ?b) (knows ?i ?b) (knows ?j ?a) (knows ?k ?a)"
    domain = edited(
        BOAT, "(link ?a ?b - place)", "(link ?a ?b - place) (knows ?h - hand ?p - place)"
    )
    domain = edited(domain, "(aboard ?h) (aboard ?i) (aboard ?j) (aboard ?k)", knows)
    known = " ".join(f"(knows h{n} {place})" for n in range(300) for place in "ab")
    result = verifybag.plan(domain, edited(CROWD, "(aboard h0)", known), policy=ROW, timeout=20)
    assert result.output.startswith("(row a b")


def test_a_guard_may_be_met_by_an_earlier_step():
    rule = edited(ROW, "((:go", "((board ?anyone) (:go")
    plan = verifybag.plan(BOAT, edited(CROWD, "(aboard h0)", ""), policy=rule).output
    assert plan == "(board h0)\n(row a b h0 h0 h0 h0)\n"


def test_each_map_that_the_guards_allow_is_tried():
    domain = edited(
        BOAT, "(link ?a ?b - place)", "(link ?a ?b - place) (knows ?h - hand ?p - place)"
    )
    domain = edited(domain, "(aboard ?k)", "(aboard ?k) (knows ?k ?b)")
    problem = edited(CROWD, "(aboard h0)", f"{ALL_ABOARD} (knows h3 b) (knows h9 a) (knows h9 b)")
    assert verifybag.plan(domain, problem, policy=ROW, timeout=20).output.endswith(" h9)\n")


def test_a_step_that_cannot_run_is_not_tried_with_every_choice_of_unrelated_objects():
    domain = edited(BOAT, "(aboard ?k)", "(not (aboard ?k))")
    rule = edited(ROW, "(:go (at ?p))", "(row ?q ?p ?h ?i ?j ?k)")
    problem = edited(CROWD, "(aboard h0)", ALL_ABOARD)
    assert verifybag.plan(domain, problem, policy=rule, timeout=20).verdict is Verdict.REFUTED


def test_a_rule_may_have_more_variables_than_python_has_stack():
    steps = " ".join(f"(drive ?v ?t{n} ?t{n + 1})" for n in range(1_200))
    policy = vans_policy(f"(:rule :goal (in ?v ?t1200) :steps ({steps}))")
    problem = edited(deliveries([(1, 2)]), "(at p0 t2)", "(in v0 t2)")
    assert verifybag.plan(VANS, problem, policy=policy).output.count("(drive") == 1_200
