"""Formulas and conditional effects in the commands that bag objects."""

import re
from dataclasses import replace
from itertools import product
from random import Random

import pytest

import verifybag
from tests.support import case, edited, example, rules_of, texts
from tests.test_plans import val  # noqa: F401
from verifybag import InputError, UnsupportedError, Verdict
from verifybag._commands.inputs import load_pddl
from verifybag._core.errors import Location
from verifybag._pddl.goals import expand
from verifybag._pddl.logic import And, Effect, Exists, Not, either, for_all
from verifybag._pddl.model import Action, Domain, Problem
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._pddl.split import original_step, split_domain

SPLIT = ["conditional-push", "either-tool", "toggle"]
TYPES = {
    "object": frozenset(["object", "a", "b", "c"]),
    "a": frozenset("ab"),
    "b": frozenset("b"),
    "c": frozenset("c"),
}
ANY = TYPES["object"]
PREDICATES = {"n": (), "p": (ANY,), "q": (TYPES["a"],), "r": (ANY, ANY), "s": (ANY, TYPES["a"])}


def domain_with(action):
    return Domain("d", TYPES, {"k": "a"}, PREDICATES, {action.name: action}, (), (), Location("d"))


def random_atom(random, terms, names):
    name = random.choice(names)
    return (name, *random.choices(terms, k=len(PREDICATES.get(name, "=="))))


def random_formula(random, terms, depth, signs, positive=True):
    """`exists` stands only where its sign is among `signs`."""

    def part(positive=positive, terms=terms):
        return random_formula(random, terms, depth - 1, signs, positive)

    kind = random.choice(["atom", "not", "and", "or", "imply", "exists", "forall"])
    if depth and kind == "not":
        return Not(part(not positive))
    if depth and kind == "imply":
        return either(Not(part(not positive)), part())
    if depth and kind in ("and", "or"):
        parts = [part() for _ in range(random.choice([0, 2, 2, 2, 3]))]
        return And(tuple(parts)) if kind == "and" else either(*parts)
    if depth and kind != "atom" and (positive == (kind == "exists")) in signs:
        names = [f"?v{len(terms) + n}" for n in range(random.choice([1, 1, 2]))]
        variables = tuple((name, random.choice([*TYPES.values()])) for name in names)
        return (Exists if kind == "exists" else for_all)(variables, part(terms=terms + names * 2))
    return random_atom(random, terms, [*PREDICATES, "="])


def random_objects(random):
    return {"k": "a"} | {f"o{n}": random.choice("abc") for n in range(random.randint(0, 2))}


def tuples(objects, types):
    return product(*([name for name in objects if objects[name] in kinds] for kinds in types))


def random_state(random, objects, names=PREDICATES):
    atoms = [(name, *row) for name in names for row in tuples(objects, PREDICATES[name])]
    density = random.choice([0.2, 0.5, 0.8])
    return {atom for atom in atoms if random.random() < density}


def ground(atom, binding):
    return tuple(binding.get(term, term) for term in atom)


def holds(formula, objects, state, binding):
    if isinstance(formula, Not):
        return not holds(formula.part, objects, state, binding)
    if isinstance(formula, And):
        return all(holds(part, objects, state, binding) for part in formula.parts)
    if isinstance(formula, Exists):
        names, types = zip(*formula.variables, strict=True)
        rows = (dict(zip(names, row, strict=True)) for row in tuples(objects, types))
        return any(holds(formula.body, objects, state, binding | row) for row in rows)
    atom = ground(formula, binding)
    return atom[1] == atom[2] if atom[0] == "=" else atom in state


def random_action(random):
    parameters = {name: random.choice([*TYPES.values()]) for name in ["?x", "?y"]}
    terms = [*parameters, "k"]

    def atoms(most=2):
        return tuple(random_atom(random, terms, "npr") for _ in range(random.randint(0, most)))

    whens = [
        Effect((), random_formula(random, terms, 2, ()), atoms(), atoms())
        for _ in range(random.randint(0, 3))
    ]
    formulas = (random_formula(random, terms, 3, [True]),)
    strips = Action("act", parameters, atoms(1), atoms(1), atoms(), atoms(), Location("d"))
    return replace(strips, formulas=formulas, conditional=tuple(whens))


def naive_successors(action, objects, state):
    precondition = And((*action.requires, *map(Not, action.forbids), *action.formulas))
    for row in tuples(objects, action.parameters.values()):
        binding = dict(zip(action.parameters, row, strict=True))
        if holds(precondition, objects, state, binding):
            fired = [e for e in action.conditional if holds(e.condition, objects, state, binding)]
            deleted = {ground(atom, binding) for e in [action, *fired] for atom in e.deletes}
            added = {ground(atom, binding) for e in [action, *fired] for atom in e.adds}
            yield (action.name, *row), frozenset(state - deleted | added)


def split_successors(domain, objects, state):
    for variant in domain.actions.values():
        assert variant.is_strips
        for row in tuples(objects, variant.parameters.values()):
            world, step = World(domain, objects, state), (variant.name, *row)
            try:
                world.apply(step)
            except InvalidStepError:
                continue
            yield original_step(domain, step), frozenset(world.facts)


def test_variants_give_exactly_the_successors_of_the_action():
    steps = 0
    for seed in range(600):
        random = Random(seed)
        action = random_action(random)
        domain = split_domain(domain_with(action))
        for _ in range(4):
            objects = random_objects(random)
            state = random_state(random, objects)
            expected = set(naive_successors(action, objects, state))
            assert set(split_successors(domain, objects, state)) == expected, seed
            steps += len(expected)
    assert steps > 500


def test_an_expanded_goal_means_what_the_formula_means():
    changes = (("n",), ("p", "k"), ("q", "k"))
    domain = domain_with(Action("act", {}, (), (), changes, (), Location("d")))
    kinds = set()
    for seed in range(3000):
        random = Random(seed)
        objects = random_objects(random)
        static = random_state(random, objects, "rs")
        formula = random_formula(random, [*objects], 4, [True, False])
        problem = Problem("p", "d", objects, dict.fromkeys(sorted(static)), ())
        goal = expand(domain, replace(problem, goal_formulas=(formula,)))
        kinds.add((goal.exact, goal.impossible, bool(goal.literals)))
        for _ in range(6):
            state = static | random_state(random, objects, "npq")
            met = not goal.impossible and all((a in state) == sign for a, sign in goal.literals)
            really = holds(formula, objects, state, {})
            assert really == met if goal.exact else really <= met, seed
    assert len(kinds) >= 6


def test_a_goal_is_joined_with_its_static_facts_and_not_tried_on_every_pair():
    domain = domain_with(Action("act", {}, (), (), (("r", "k", "k"),), (), Location("d")))
    pairs = [(f"x{n}", f"y{n}") for n in range(3000)]
    objects = {name: "a" for pair in pairs for name in pair}
    body = either(Not(("s", "?x", "?y")), ("r", "?x", "?y"))
    formula = for_all((("?x", ANY),), for_all((("?y", ANY),), body))
    init = {("s", *pair): None for pair in pairs}
    goal = expand(domain, Problem("p", "d", objects, init, (), goal_formulas=(formula,)))
    assert goal.literals == tuple((("r", *pair), True) for pair in pairs)


def test_a_strips_task_is_left_as_it_is():
    pddl, _ = load_pddl(*example("gripper"))
    assert pddl.strips.domain is pddl.domain
    assert pddl.strips.problem is pddl.problem


def test_variants_are_named_unlike_any_action():
    strips = Action("act/1", {}, (), (), (("n",),), (), Location("d"))
    action = replace(strips, name="act", formulas=(either(("p", "k"), ("q", "k")),))
    domain = replace(domain_with(action), actions={"act": action, "act/1": strips})
    assert list(split_domain(domain).actions) == ["act//1", "act//2", "act/1"]


@pytest.mark.parametrize("name", SPLIT)
def test_checked_solved_certified_and_simulated(name):
    files = case(f"adl/{name}")
    for result in (verifybag.check(files[0]), verifybag.check(*files)):
        assert result.verdict is Verdict.PROVED
        assert not rules_of(result, "warning")
    solved = verifybag.solve(*files)
    assert solved.verdict is Verdict.PROVED
    assert solved.policy.loops
    assert "/" not in "".join(solved.policy.loops)
    assert verifybag.certify(*files, policy=solved).verdict is Verdict.PROVED
    assert verifybag.simulate(*files, policy=solved).verdict is Verdict.PASSED
    assert verifybag.abstract(*files).verdict is Verdict.OK


@pytest.mark.parametrize("name", SPLIT)
def test_val_accepts_plans_for_the_problem_and_for_a_sample(name, val):  # noqa: F811
    domain, problem = case(f"adl/{name}")
    for text in (problem.read_text(), verifybag.sample(domain, problem, seed=3).output):
        assert val(domain, text, verifybag.plan(domain, text).output)


def test_a_sample_has_the_goal_for_each_of_its_objects():
    text = verifybag.sample(*case("adl/toggle"), seed=3).output
    start, goal = text.split("(:goal")
    lamps, outdoor = (set(re.findall(rf"\({p} (\w+)", start)) for p in ("(?:lit|dark)", "outdoor"))
    assert len(lamps) > 4
    assert set(re.findall(r"\(lit (\w+)", goal)) == outdoor
    assert set(re.findall(r"\(dark (\w+)", goal)) == lamps - outdoor


@pytest.mark.parametrize(
    ("name", "construct"),
    [("derived-free", "derived"), ("patrol", "durative"), ("trolley", "forall")],
)
def test_what_only_lint_takes_is_named(name, construct):
    with pytest.raises(UnsupportedError, match=f"{construct}.*verifybag lint") as caught:
        verifybag.check(case(f"adl/{name}")[0])
    assert caught.value.location


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("(or (mains) (battery))", "(not (exists (?m - lamp) (lit ?m)))", "negated `exists`"),
        ("(when (lit ?l)", "(when (exists (?m - lamp) (lit ?m))", "`when` on `exists`"),
        (
            "(or (mains) (battery))",
            f"(and {'(or (mains) (exists (?m - lamp) (lit ?m)))' * 2}"
            f"{'(exists (?m - lamp) (or (lit ?m) (dark ?m)))' * 40})",
            "more than 256",
        ),
    ],
    ids=["negated", "when", "too many"],
)
def test_an_action_that_cannot_be_split_is_named(old, new, words):
    domain, problem = texts(case("adl/toggle"))
    with pytest.raises(UnsupportedError, match=f"`flick`.*{words}.*verifybag lint"):
        verifybag.solve(edited(domain, old, new), problem)


def toggle_with_goal(goal):
    domain, problem = texts(case("adl/toggle"))
    return domain, f"{problem.split('(:goal')[0]}(:goal {goal}))"


def test_goals_that_are_no_list_of_literals():
    assert verifybag.plan(*toggle_with_goal("(exists (?l - lamp) (lit ?l))")).output == ""
    with pytest.raises(UnsupportedError, match="choice"):
        verifybag.generalize(*toggle_with_goal("(exists (?l - lamp) (lit ?l))"))
    with pytest.raises(UnsupportedError, match="choice"):
        verifybag.plan(*toggle_with_goal("(forall (?l - lamp) (or (lit ?l) (mains)))"))
    with pytest.raises(InputError, match="can never hold"):
        verifybag.plan(*toggle_with_goal("(forall (?l - lamp) (= ?l desk))"))
    impossible = toggle_with_goal("(forall (?l - lamp) (and (lit ?l) (outdoor ?l)))")
    assert verifybag.plan(*impossible).verdict is Verdict.REFUTED


def test_a_broken_pin_is_one_finding_about_the_action_as_written():
    domain, problem = texts(case("adl/either-tool"))
    domain = edited(domain, "(and (not (shut ?c)) (open ?c))", "(open ?c)")
    result = verifybag.check(domain, problem, mutex=["crate:shut,open"])
    [error] = [finding for finding in result.findings if finding.severity == "error"]
    assert (error.rule, dict(error.details)["action"]) == ("mutex", "(prise c1)")
    assert "prise/" not in repr((result.findings, result.types, result.summary))


def test_variants_that_fail_alike_give_the_one_finding_of_the_plain_action():
    plain = case("stamp-held")[0].read_text()
    choice = "(or (day) (exists (?w - weather) (fine ?w)))"
    domain = re.sub(r":precondition\s*\(and", rf"\g<0> {choice}", plain)
    domain = edited(domain, "(:predicates", "(:predicates (day) (fine ?w - weather)")
    domain = edited(domain, "(:types", "(:types weather")
    results = [verifybag.check(text) for text in (plain, domain)]
    [before], [after] = ([f for f in r.findings if f.severity == "error"] for r in results)
    assert (after.rule, after.message) == ("atomic", before.message)
    assert dict(after.details)["action"] == dict(before.details)["action"]
    assert sum(o.verdict is Verdict.REFUTED for o in results[1].obligations) == 2


def test_an_untyped_domain_is_split_too(val, write):  # noqa: F811
    domain = """(define (domain d) (:requirements :adl)
      (:predicates (ball ?b) (room ?r) (at ?b ?r) (lit ?r) (torch))
      (:action find :parameters () :precondition (and) :effect (torch))
      (:action push :parameters (?b ?from ?to)
        :precondition (and (ball ?b) (room ?from) (room ?to) (at ?b ?from) (or (lit ?to) (torch)))
        :effect (and (not (at ?b ?from)) (at ?b ?to))))"""
    problem = """(define (problem p) (:domain d) (:objects b1 b2 hall den)
      (:init (ball b1) (ball b2) (room hall) (room den) (at b1 hall) (at b2 hall))
      (:goal (forall (?b) (imply (ball ?b) (at ?b den)))))"""
    assert verifybag.solve(domain, problem).verdict is Verdict.PROVED
    assert val(write("d.pddl", domain), problem, verifybag.plan(domain, problem).output)


@pytest.mark.parametrize("bag", [[], ["lamp"]])
def test_a_variant_that_never_applies_counts_against_no_group(bag):
    (lamp,) = verifybag.check(case("adl/toggle")[0], bag=bag).types
    assert [(set(g.predicates), g.exactly_one) for g in lamp.groups] == [({"lit", "dark"}, True)]


@pytest.mark.parametrize(
    "goal",
    [
        "(exists (?c - crate) (and (nailed ?c) (open ?c)))",
        "(and (or (open c1) (open c2)) (forall (?c - crate) (imply (not (nailed ?c)) (open ?c))))",
    ],
)
def test_a_goal_may_leave_a_choice(goal):
    domain, problem = (path.read_text() for path in case("adl/either-tool"))
    problem = problem.replace("(forall (?c - crate) (open ?c))", goal)
    checked = verifybag.check(domain, problem)
    assert (checked.verdict, checked.findings) == (Verdict.PROVED, ())
    policy = verifybag.solve(domain, problem)
    assert policy.verdict is Verdict.PROVED
    assert "goal!" not in verifybag.plan(domain, problem).output
    larger = verifybag.sample(domain, problem, max_size=4).output
    assert "goal!" not in larger
    plan = verifybag.plan(domain, larger, policy=policy)
    assert (plan.verdict, plan.findings) == (Verdict.OK, ())
    assert "(prise " in plan.output
