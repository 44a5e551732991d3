"""`lint` agrees with a naive encoding on groups of any shape, however they are ordered or named.

VERIFYBAG_SEEDS sets how many random domains each property sees.
"""

import re
from dataclasses import replace
from functools import cache
from random import Random

import pytest

import verifybag
from tests import naive
from tests.support import seed_count
from tests.test_gate_properties import atoms_in, inductive, mutex_errors
from tests.wide_domains import Group, Printer, shaped_domain, wide_objects, wide_problem
from verifybag import Verdict

SEEDS = seed_count(16)
each_seed = pytest.mark.parametrize("seed", range(SEEDS))
some_seeds = pytest.mark.parametrize("seed", range(SEEDS // 2))


def lint(*inputs):
    return verifybag.lint(*inputs, keep_going=True)


@cache
def linted(seed, pinned=True):
    domain = shaped_domain(Random(seed))
    domain = domain if pinned else replace(domain, pins=[])
    return domain, lint(Printer(domain).domain())


def group_of(domain, pin):
    """Reads a long pin. A type that the domain does not name is that of the parameter's places."""
    word, header, rest = re.search(r"(\S+) \(((?:[^()]|\([^()]*\))*)\)([^:]*)", pin).groups()
    atoms, parameters = tuple(atoms_in(rest)), []
    for variable, written in re.findall(r"(\?\S+)(?: - (\(.*?\)|\S+))?", header):
        kind = set(written.strip("()").split()) - {"either"}
        if not kind or not (domain.typed or kind <= set(domain.parents)):
            places = (zip(atom[1:], domain.predicates[atom[0]], strict=True) for atom in atoms)
            kind = {own for p in places for term, k in p if term == variable for own in k}
        parameters.append((variable, tuple(sorted(kind))))
    return Group(tuple(parameters), atoms, word == "mutex")


def assumed(domain, result):
    return [group_of(domain, s) for s in result.assumptions if not s.startswith("types: ")]


def is_hard_to_fill(group):
    """The search for a counterexample may find no whole state that keeps such a group."""
    twice = len({atom[0] for atom in group.atoms}) < len(group.atoms)
    return group.exact and len(group.parameters) > 1 and twice


def test_the_domains_have_pins_of_each_shape_both_kept_and_broken():
    def shapes(domain):
        yield "typed" if domain.typed else "untyped"
        for group in domain.pins:
            yield len(group.parameters)
            yield "mutex" if group.exact else "at-most-one"
            if any("*" in atom for atom in group.atoms):
                yield "counted"
            if len({atom[0] for atom in group.atoms}) < len(group.atoms):
                yield "twice"

    wanted = {"typed", "untyped", 0, 1, 2, "mutex", "at-most-one", "counted", "twice"}
    for verdict in (Verdict.PROVED, Verdict.REFUTED):
        domains = [domain for domain, r in map(linted, range(24)) if r.verdict is verdict]
        assert len(domains) >= 6
        assert {shape for domain in domains for shape in shapes(domain)} == wanted
    assert sum(len(linted(seed, False)[1].invariants) for seed in range(12)) >= 12


@each_seed
def test_pins_are_proved_if_kept_and_refuted_if_broken(seed):
    """In an untyped domain, a step may mix up the author's types, and a guard may be no type."""
    domain, result = linted(seed)
    groups, text = domain.pins + assumed(domain, result), Printer(domain).domain()
    if result.verdict is Verdict.ERROR:
        assert not domain.typed, f"{result.summary}\n{text}"
        assert "which is not a type" in result.summary, text
    elif not inductive(domain, groups):
        undecided = result.verdict is Verdict.UNKNOWN and any(map(is_hard_to_fill, groups))
        assert result.verdict is Verdict.REFUTED or undecided, text
    elif result.verdict is not Verdict.PROVED and domain.typed:
        possible = all(naive.satisfiable(domain, groups, own) for own in domain.parents)
        assert not possible or not inductive(domain, groups, 4), text


@each_seed
def test_counterexamples_replay(seed):
    """Bare parameters of an untyped domain need not range over the same objects in two pins."""
    domain, result = linted(seed)
    for details in (dict(finding.details) for finding in mutex_errors(result) if finding.details):
        before, after = (frozenset(atoms_in(details[key])) for key in ("before", "after"))
        (step,) = atoms_in(details["action"])
        groups = domain.pins + assumed(domain, result)
        claims = [groups] if domain.typed or not domain.bare_pins else [[g] for g in groups]
        assert any(naive.replays(domain, some, before, step, after) for some in claims), (
            f"{details}\n{Printer(domain).domain()}"
        )


@some_seeds
@pytest.mark.parametrize("pinned", [True, False])
def test_an_invariant_is_inductive_given_the_earlier_ones_that_it_names(seed, pinned):
    domain, result = linted(seed, pinned)
    earlier = {r.claim: group_of(domain, r.pin) for r in result.invariants if r.pinned}
    assert not earlier or inductive(domain, list(earlier.values())), Printer(domain).domain()
    for report in (report for report in result.invariants if not report.pinned):
        claim, *given = (part.strip('"') for part in report.claim.split("; given "))
        group = group_of(domain, report.pin)
        groups = [group, *(earlier[other] for other in given)]
        for action in domain.actions:
            assert naive.keeps(domain, action, [group], groups), (
                f"{report.claim}\n{Printer(domain).domain()}"
            )
        earlier[claim] = group


@some_seeds
def test_with_a_problem_invariants_hold_and_a_reached_goal_is_possible(seed):
    random, domain = Random(seed), linted(seed)[0]
    objects = wide_objects(random, domain)
    start = naive.some_state(random, domain, domain.pins, objects) or ()
    problem = wide_problem(random, domain, objects, start)
    states = list(naive.reachable(domain, problem))
    problem.goal = sorted(states[-1])
    printer = Printer(replace(domain, pins=[]))
    texts = printer.domain(), printer.problem(problem)
    result = lint(*texts)
    assert result.verdict is Verdict.PROVED, "\n".join([result.summary, *texts])
    groups = [group_of(domain, report.pin) for report in result.invariants if domain.typed]
    assert all(naive.holds(domain, groups, objects, state) for state in states), "\n".join(texts)


@some_seeds
def test_the_printed_pins_are_proved_once_pasted(seed):
    domain, result = linted(seed, False)
    text = "\n".join([*result.pins, Printer(domain).domain()])
    pasted = lint(text)
    assert pasted.verdict is Verdict.PROVED, f"{pasted.summary}\n{text}"
    assert set(result.pins) <= {report.pin for report in pasted.invariants if report.pinned}, text


@some_seeds
@pytest.mark.parametrize("change", ["order", "names"])
def test_order_and_names_change_no_outcome(seed, change):
    def outcome(result):
        rules = {finding.rule for finding in result.findings if finding.severity == "warning"}
        return result.verdict, sorted(report.incidental for report in result.invariants), rules

    domain, result = linted(seed, bool(seed % 2))
    other = Printer(domain, **{change: Random(seed)}).domain()
    assert outcome(lint(other)) == outcome(result), f"{Printer(domain).domain()}\n{other}"


LOOSE = """(define (domain loose)
  (:predicates (sent ?p ?c) (new ?c ?p) (packed ?c ?p) (post ?p) (card ?c))
  (:action pack :parameters (?c ?p) :precondition (and (new ?c ?p) (post ?p))
    :effect (and (packed ?c ?p) (not (new ?c ?p))))
  (:action send :parameters (?c ?p) :precondition (and (packed ?c ?p) (card ?c) (post ?p))
    :effect (and (sent ?p ?c) (not (packed ?c ?p)))))"""
MISMATCHED = """(define (domain mismatched) (:types a b)
  (:predicates (free ?y - b) (tied ?x - a ?y - b))
  (:action tie :parameters (?x - a ?y - b) :precondition (and (free ?y) (= ?x ?y))
    :effect (and (tied ?x ?y) (not (free ?y)))))"""


@pytest.mark.parametrize("text", [LOOSE, MISMATCHED], ids=["no type", "wrong type"])
def test_pins_read_back_where_types_are_odd(text):
    assert (pins := lint(text).pins)
    assert lint("\n".join([*pins, text])).verdict is Verdict.PROVED


def test_an_unguarded_parameter_takes_the_type_of_its_effects():
    assert "(new card post)" in lint(LOOSE).assumptions[0]


def test_an_assumption_names_the_types_that_an_argument_cannot_have():
    [sentence] = lint(LOOSE.replace("(and (packed ?c ?p) (not", "(and (not")).assumptions
    assert "(new (not (either post card)) post)" in sentence


def test_a_pin_on_pairs_is_refuted_without_ever_more_objects():
    text = """; verifybag: mutex (?x ?y - t) (p * ?y ?x) (q * ?y ?x) (p ?y ?x ?x)
      (define (domain pairs) (:types t) (:predicates (p ?a ?b ?c - t) (q ?a ?b ?c - t))
        (:action copy :parameters (?a ?b ?c ?d - t)
          :precondition (and (p ?c ?b ?a) (= ?a ?d) (not (p ?b ?b ?b))) :effect (q ?d ?b ?a)))"""
    assert lint(text).verdict is Verdict.REFUTED
