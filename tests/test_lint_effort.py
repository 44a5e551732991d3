"""Inference asks few and short questions of domains with many constants."""

import verifybag
from verifybag import Verdict
from verifybag._prove import solver

RESOURCES = ["wood", "clay", "iron", "salt", "wool"]


def levels_domain(constants):
    """Each resource has a level, which a static table counts down."""
    levels = " ".join(f"n{n}" for n in range(constants))
    spend = " ".join(
        f"(forall (?a ?b - level) (when (and ({r} ?p ?a) (less ?a n1 ?b))"
        f" (and (not ({r} ?p ?a)) ({r} ?p ?b))))"
        for r in RESOURCES
    )
    builds = " ".join(
        f"(:action build-{r} :parameters (?p - place) :precondition (idle ?p)"
        f" :effect (and (not (idle ?p)) (busy ?p) (has-{r} ?p) {spend}))"
        for r in RESOURCES
    )
    predicates = " ".join(f"({r} ?p - place ?l - level) (has-{r} ?p - place)" for r in RESOURCES)
    return f"""(define (domain levels) (:requirements :adl) (:types place level)
      (:constants {levels} - level)
      (:predicates {predicates} (less ?a ?b ?c - level) (idle ?p - place) (busy ?p - place))
      {builds})"""


def test_queries_do_not_grow_with_constants_that_no_action_names(monkeypatch):
    asked, decide = [], solver.decide
    monkeypatch.setattr(solver, "decide", lambda s, *rest: asked.append(len(s)) or decide(s, *rest))
    result = verifybag.lint(levels_domain(60))
    assert result.verdict is Verdict.PROVED
    assert "each place is in exactly one of: idle, busy" in [i.claim for i in result.invariants]
    assert len(asked) < 300
    assert sum(asked) < 3_000_000
