"""The solver's work stays in proportion: loops with bagged carriers, a bounded game, few masks."""

from itertools import pairwise

import pytest

import verifybag
from tests.support import edited, example, subject_of
from verifybag import Verdict
from verifybag._counters.model import bits
from verifybag._counters.signs import transition
from verifybag._prove.counters.certificate import Certificate
from verifybag._search.counters import portfolio, strips
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.examine import examine
from verifybag._search.counters.game import build_arena, play
from verifybag._search.counters.loops import solve_by_loops
from verifybag._search.counters.space import Space
from verifybag._search.counters.strips import StripsView

WAREHOUSE = """(define (domain warehouse) (:types robot box place)
  (:predicates (robot-at ?r - robot ?p - place) (box-at ?b - box ?p - place)
               (holding ?r - robot ?b - box) (free ?r - robot) (adjacent ?a ?b - place))
  (:action move :parameters (?r - robot ?a ?b - place)
    :precondition (and (robot-at ?r ?a) (adjacent ?a ?b))
    :effect (and (not (robot-at ?r ?a)) (robot-at ?r ?b)))
  (:action pick :parameters (?r - robot ?b - box ?p - place)
    :precondition (and (robot-at ?r ?p) (box-at ?b ?p) (free ?r))
    :effect (and (holding ?r ?b) (not (box-at ?b ?p)) (not (free ?r))))
  (:action drop :parameters (?r - robot ?b - box ?p - place)
    :precondition (and (robot-at ?r ?p) (holding ?r ?b))
    :effect (and (box-at ?b ?p) (free ?r) (not (holding ?r ?b)))))"""


def corridor(length, jobs, robot_goal=""):
    """Places in a row, the robot at the first, and a box for each pair of a start and a goal."""
    places = [f"p{n}" for n in range(length)]
    boxes = " ".join(f"b{n}" for n in range(len(jobs)))
    init = [f"(adjacent {a} {b}) (adjacent {b} {a})" for a, b in pairwise(places)]
    init += [f"(box-at b{n} p{start})" for n, (start, _) in enumerate(jobs)]
    goal = [f"(box-at b{n} p{end})" for n, (_, end) in enumerate(jobs)]
    return f"""(define (problem p) (:domain warehouse)
      (:objects r - robot {boxes} - box {" ".join(places)} - place)
      (:init (robot-at r p0) (free r) {" ".join(init)})
      (:goal (and {" ".join(goal)} {robot_goal})))"""


THREE_BOXES = corridor(3, [(2, 0), (2, 0), (1, 0)])
FOUR_GOALS = corridor(4, [(0, 2), (1, 3), (2, 0), (3, 1)])


def view_of(problem):
    return StripsView(subject_of(WAREHOUSE, problem).problem)


def test_a_box_visits_the_counters_with_a_box_and_never_the_robot_alone():
    view = view_of(THREE_BOXES)
    with_a_box = {name for name in view.problem.counters if "box[" in name}
    for bag in bits(view.unwanted):
        if view.problem.counters[bag].startswith("box["):
            assert {
                view.problem.counters[n] for n in bits(view.counters_visited(bag))
            } == with_a_box


@pytest.mark.parametrize(
    "problem",
    [THREE_BOXES, FOUR_GOALS, corridor(3, [(0, 1)], "(robot-at r p2)")],
    ids=["three boxes", "four goals", "a goal for the robot"],
)
def test_loops_suffice_where_the_carrier_is_bagged(problem):
    view = view_of(problem)
    policy = solve_by_loops(view, Effort(800), thorough=False)
    assert isinstance(examine(view.problem, policy, "bqnp"), Certificate)
    assert verifybag.solve(WAREHOUSE, problem).verdict is Verdict.PROVED


def test_robots_that_start_apart_are_solved_before_the_game(monkeypatch):
    problem = edited(corridor(4, [(1, 0), (0, 0)]), "r - robot", "r s - robot")
    problem = edited(problem, "(free r)", "(free r) (free s) (robot-at s p2)")
    monkeypatch.setattr(portfolio, "build_arena", lambda *_: pytest.fail("the game was needed"))
    assert verifybag.solve(WAREHOUSE, problem).verdict is Verdict.PROVED


def test_a_game_on_a_small_arena_gives_way_when_its_effort_is_spent():
    view, effort = view_of(THREE_BOXES), Effort(100)
    arena = build_arena(view, Effort(800))
    assert play(view.problem, arena, effort) is None
    assert effort.ran_out


def test_loops_make_masks_only_of_the_actions_that_they_try(monkeypatch):
    made = set()

    def noted(problem, action):
        made.add(action.name)
        return transition(problem, action)

    monkeypatch.setattr(strips, "transition", noted)
    view = view_of(corridor(16, [(n, n + 1) for n in range(15)]))
    assert solve_by_loops(view, Effort(800), thorough=False)
    assert 0 < len(made) < len(view.transitions) / 4
    assert "space" not in vars(view)


@pytest.mark.parametrize("name", ["ferry", "gripper", "transport"])
def test_the_index_made_from_literals_is_that_of_the_masks(name):
    view = StripsView(subject_of(*example(name)).problem)
    from_masks = Space([view.operator(step, view.unwanted) for step in view.transitions])
    assert (view.space.needers, view.space.adders) == (from_masks.needers, from_masks.adders)
