"""The planner engine, and their problems as inputs. Their own validator judges the plans."""

import io

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.engines import SequentialPlanValidator
from unified_planning.exceptions import UPUsageError
from unified_planning.io import PDDLReader

import verifybag
from tests.support import EXAMPLES, case, edited, example
from verifybag.up import Planner

FERRY, GARDEN = example("ferry"), example("garden")


def problem_of(domain, problem):
    texts = (each if isinstance(each, str) else each.read_text() for each in (domain, problem))
    return PDDLReader().parse_problem_string(*texts)


def is_valid(problem, result):
    verdict = SequentialPlanValidator().validate(problem, result.plan).status.name
    return (result.status, verdict) == (Status.SOLVED_SATISFICING, "VALID")


def rooms(count, start=0):
    """With names that are no PDDL, a fact that is true by default, and costs."""
    room = up.UserType("A Room")
    here, dark = up.Fluent("I'm in", place=room), up.Fluent("not", place=room)
    go, light = up.InstantaneousAction("Go!", a=room, b=room), up.InstantaneousAction("1", a=room)
    go.add_precondition(here(go.a))
    go.add_effect(here(go.a), False)
    go.add_effect(here(go.b), True)
    light.add_precondition(here(light.a))
    light.add_effect(dark(light.a), False)
    problem = up.Problem(f"{count} rooms")
    problem.add_fluent(here, default_initial_value=False)
    problem.add_fluent(dark, default_initial_value=True)
    problem.add_actions([go, light])
    problem.add_objects(places := [up.Object(f"Room #{n}", room) for n in range(count)])
    if start is not None:
        problem.set_initial_value(here(places[start]), True)
    problem.add_goal(up.And(up.Not(dark(place)) for place in places))
    problem.add_quality_metric(up.MinimizeActionCosts({go: 2, light: 1}))
    return problem


@pytest.mark.parametrize(
    "task", [FERRY, GARDEN, case("adl/conditional-push"), case("learning/three-moves")]
)
def test_their_validator_accepts_the_plan(task):
    problem = problem_of(*task)
    assert is_valid(problem, Planner().solve(problem))


def test_the_engine_is_made_by_their_factory():
    up.get_environment().factory.add_engine("verifybag", "verifybag.up", "Planner")
    policy, said = EXAMPLES / "garden/garden.policy", io.StringIO()
    problem = problem_of(GARDEN[0], EXAMPLES / "garden/terraces.pddl")
    with up.OneshotPlanner(name="verifybag", params={"policy": policy}) as planner:
        assert is_valid(problem, planner.solve(problem, output_stream=said))
    assert "steps" in said.getvalue()


def test_a_policy_on_counters_is_followed():
    problem = problem_of(*FERRY)
    assert is_valid(problem, Planner(verifybag.solve(*FERRY)).solve(problem))


def test_their_problems_are_examples():
    learnt = verifybag.generalize(rooms(2), rooms(3))
    assert learnt.summary.endswith("including all 2 that were given")
    assert is_valid(rooms(9, 4), Planner(learnt).solve(rooms(9, 4)))
    assert verifybag.generalize(FERRY[0], problem_of(*FERRY)).verdict == "proved"
    assert verifybag.generalize(problem_of(*FERRY)).verdict == "proved"
    with pytest.raises(verifybag.InputError, match="differ in their domains"):
        verifybag.generalize(rooms(2), problem_of(*FERRY))


def test_lint_takes_each_problem_with_its_own_domain():
    forgetful = edited(FERRY[0].read_text(), "(not (moored ?from)) ", "")
    result = verifybag.lint(problem_of(*FERRY), problem_of(forgetful, FERRY[1]), rooms(2, None))
    serious = [{f.rule for f in part.findings if f.severity != "note"} for part in result.parts]
    assert serious[:2] == [set(), {"forgotten-delete"}]
    assert "impossible-goal" in serious[2]


def test_unsolvable_is_said_only_where_it_is_proved():
    domain, problem = case("one-use-keys")
    too_few = edited(problem.read_text(), "(whole k2) (whole k3)", "")
    for each in (problem_of(domain, too_few), rooms(2, None)):
        assert Planner().solve(each).status is Status.UNSOLVABLE_PROVEN
    stuck = Planner(
        "(define (policy p) (:domain ferry) (:rule r :if (deck-clear) :steps ((roll-on ?c ?p))))"
    )
    result = stuck.solve(problem_of(*FERRY))
    assert (result.status, result.plan) == (Status.UNSOLVABLE_INCOMPLETELY, None)


def test_a_time_out_and_a_wrong_policy_have_their_statuses():
    assert Planner().solve(problem_of(*FERRY), timeout=1e-6).status is Status.TIMEOUT
    result = Planner(EXAMPLES / "garden/garden.policy").solve(problem_of(*FERRY))
    assert result.status is Status.INTERNAL_ERROR
    assert "garden.policy" in result.log_messages[0].message


def test_numbers_are_not_supported():
    problem, fuel = rooms(2), up.Fluent("fuel", up.IntType())
    problem.add_fluent(fuel, default_initial_value=3)
    problem.clear_quality_metrics()
    problem.action("Go!").add_decrease_effect(fuel, 1)
    planner = Planner()
    with pytest.raises(UPUsageError):
        planner.solve(problem)
    planner.skip_checks = True
    assert planner.solve(problem).status is Status.UNSUPPORTED_PROBLEM
    assert verifybag.lint(problem).verdict == "proved"


def test_effects_that_pddl_would_lose_are_refused():
    problem = rooms(2)
    light = problem.action("1")
    light.set_simulated_effect(
        up.SimulatedEffect([problem.fluent("I'm in")(light.a)], lambda *_: [up.FALSE()])
    )
    with pytest.raises(verifybag.UnsupportedError, match="simulated"):
        verifybag.lint(problem)
