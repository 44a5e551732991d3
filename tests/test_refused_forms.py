"""A file with a mistake is refused, even if nothing explains the mistake."""

import pytest

from verifybag import InputError
from verifybag._core.files import from_text
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem, read_task

DOMAIN = """(define (domain d) (:types a b) (:predicates (p ?x - a)) (:functions (f))
  (:action go :parameters (?x - a ?y - b)
    :precondition (and (p ?x) (> (f) 0) (exists (?z - a) (p ?z))) :effect (not (p ?x)))
  (:durative-action wait :parameters (?x - a) :duration (= ?duration 1)
    :condition (at start (p ?x)) :effect (at end (p ?x))))"""
PROBLEM = """(define (problem q) (:domain d) (:objects one - a two - b)
  (:init (p one) (= (f) 1)) (:goal (not (p one))))"""

MISTAKES = [
    ("(and (p ?x)", "(and (q ?x)"),
    ("(and (p ?x)", "(and (p ?y)"),
    ("(and (p ?x)", "(and (p ?x ?x)"),
    ("(not (p ?x))", "(not (p ?w))"),
    ("(not (p ?x))", "(oneof (p ?x))"),
    ("(> (f) 0)", "(> (g) 0)"),
    ("(> (f) 0)", "(> (f ?x) 0)"),
    ("(?z - a)", "?z - a"),
    (":precondition", ":pre"),
    ("(= ?duration 1)", "1"),
    ("(= ?duration 1)", "(f)"),
    ("(at start (p ?x))", "(p ?x)"),
    ("(at end (p ?x))", "(at end (increase (f) (* #t 2)))"),
    ("(:init (p one)", "(:init (p two)"),
    ("(= (f) 1)", "(= (f) 1,5)"),
    ("(not (p one))", "(not (p three))"),
]


def say_nothing(*_):
    pass


def read(domain, problem, explain):
    model = read_domain(from_text("domain", domain), explain)
    return read_problem(from_text("problem", problem), model, explain)


@pytest.mark.parametrize("explain", [None, say_nothing])
@pytest.mark.parametrize(("right", "wrong"), MISTAKES)
def test_a_mistake_needs_no_explanation(right, wrong, explain):
    assert list(read(DOMAIN, PROBLEM, explain).init) == [("p", "one")]
    with pytest.raises(InputError, match="this is no valid"):
        read(DOMAIN.replace(right, wrong), PROBLEM.replace(right, wrong), explain)


def test_a_problem_is_never_read_against_a_domain_that_it_does_not_name():
    other = read_domain(from_text("other", DOMAIN.replace("(domain d)", "(domain other)")))
    with pytest.raises(InputError, match="the problem is for the domain `d`, not `other`"):
        read_task(from_text("problem", PROBLEM), lambda _: other, None)
