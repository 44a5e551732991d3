"""On random domains, what Z3 says of any number of objects agrees with brute force on a few.

VERIFYBAG_SEEDS sets how many random domains each property sees.
"""

from collections import Counter
from itertools import combinations, product
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

import verifybag
from tests.random_domains import PLACES, is_link, random_domain, tuples
from tests.support import seed_count, subject_of
from verifybag import Verdict
from verifybag._core.files import from_text
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem
from verifybag._pddl.sorts import sort_task
from verifybag._pddl.successors import has_plan
from verifybag._prove.bags.counting import (
    prove_atomic,
    prove_partition,
    prove_separate,
    prove_unit_change,
)
from verifybag._prove.bags.links import Bagging
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import prove_mutex
from verifybag._search.groups.examples import small_example

seeds = st.integers(0, 2**32)


def has_twins(names):
    return len({name[0] for name in names}) < len(names)


def not_atomic(domain, changed):
    """The paper's definition: two changed atoms of one bag, no type in common, no link changed."""
    links = [p for p, signature in domain.signatures.items() if is_link(signature)]

    def kinds(predicate):
        return set(domain.signatures[predicate]) - {"place"}

    for size in (1, 2):
        for shape in combinations(links, size):
            members = set().union(*map(kinds, shape))
            if any(len(set(shape) & set(predicates)) > 1 for _, predicates, _ in domain.groups):
                continue
            parts = set(shape) | {
                p
                for kind, predicates, _ in domain.groups
                if kind in members and not set(shape) & set(predicates)
                for p in predicates
                if p not in links
            }
            for one, two in combinations(parts & changed, 2):
                between = [k for k in shape if kinds(k) & kinds(one) and kinds(k) & kinds(two)]
                if not kinds(one) & kinds(two) and not changed & set(between):
                    return True
    return False


def failures_by_enumeration(domain, count):
    objects = domain.objects(count)
    names = [name for kind in objects for name in objects[kind]]
    firsts = {kind: objects[kind][:1] for kind in objects}  # the others are symmetric
    found = set()
    for state in domain.states(objects):
        before = tuples(names, state)
        if any(has_twins(members) for members, _ in before):
            found.add(("partition", ""))
        for schema in domain.schemas:
            for binding in schema.bindings(firsts):
                outside = {
                    tuple(binding.get(t, t) for t in a)
                    for a in schema.requires
                    if a[0] in ("lit", "red")
                }
                if (after := schema.successor(state | outside, binding)) is None:
                    continue
                after = frozenset(atom for atom in after if atom[0] not in ("lit", "red"))
                later = tuples(names, after) if after != state else before
                involved = [
                    n for members, _ in before if members & set(binding.values()) for n in members
                ]
                checks = {
                    "mutex": after != state and not domain.keeps_groups(objects, after),
                    "unit-change": any(
                        len({bag for _, bag in moved}) < len(moved)
                        for moved in (before - later, later - before)
                    ),
                    "atomic": after != state
                    and not_atomic(domain, {atom[0] for atom in state ^ after}),
                    "coverage": has_twins(involved),
                }
                found |= {(kind, schema.name) for kind, failed in checks.items() if failed}
    return found


@settings(max_examples=seed_count(16))
@given(seeds)
def test_verdicts_agree_with_enumeration(seed):
    domain = random_domain(Random(seed))
    domain.spelling = "typed"
    task = sort_task(read_domain(from_text("random", domain.text())), None)
    by_sort = dict.fromkeys(domain.types, ())
    for kind, predicates, exact in domain.groups:
        slots = tuple((p, domain.signatures[p].index(kind) + 1) for p in predicates)
        by_sort[kind] += (Group.of_positions(task.domain, kind, slots, exact),)
    bagging = Bagging(task, by_sort)
    obligations = [prove_partition(bagging, small_example)]
    for action in task.domain.actions.values():
        mutex = prove_mutex(task.domain, action, tuple(bagging.groups), small_example)
        obligations += [mutex, prove_atomic(bagging, action, small_example)]
        if obligations[0].verdict is mutex.verdict is Verdict.PROVED:
            obligations += [
                prove_unit_change(bagging, action, small_example),
                prove_separate(bagging, action, small_example),
            ]
    expected = failures_by_enumeration(domain, 3 if len(domain.types) == 1 else 2)
    for obligation in obligations:
        wrong = (obligation.kind, obligation.subject) in expected
        assert obligation.verdict is (Verdict.REFUTED if wrong else Verdict.PROVED), (
            obligation,
            domain.text(),
        )


def random_task(random):
    domain = random_domain(random, slips=0.15)
    objects = domain.objects(3 if len(domain.types) == 1 else 2)
    extras = [("lit", place) for place in PLACES] + [("red", name) for name in objects["a"]]
    start = random.choice(list(domain.states(objects))) | {
        a for a in extras if random.random() < 0.6
    }
    end = start
    for _ in range(8):
        end = random.choice([after for _, _, after in real_steps(domain, objects, end)] or [end])
    wanted = [atom for atom in sorted(end) if random.random() < 0.4]
    unwanted = [atom for atom in sorted(start - end) if random.random() < 0.4]
    return domain, objects, start, domain.problem_text(objects, start, wanted, unwanted)


def real_steps(domain, objects, state):
    for schema in domain.schemas:
        for binding in schema.bindings(objects):
            if (after := schema.successor(state, binding)) is not None:
                yield schema.name, binding, after


def count_into_bags(abstraction, state):
    """The tuples of each counter, and the value of every feature."""
    subtype = {name: s.number for s in abstraction.subtypes for name in s.objects}
    contents = {counter: [] for counter in abstraction.bags}
    for members, description in tuples(list(subtype), state):
        facts = {atom for atom in description if len(atom) > 1}
        [counter] = [
            counter
            for counter, bag in abstraction.bags.items()
            if {s.number for s in bag.subtypes} == {subtype[name] for name in members}
            and {fact for fact in bag.facts if len(fact[0]) > 1} == facts
        ]
        contents[counter].append(members)
    values = Counter({counter: len(found) for counter, found in contents.items()})
    values.update({name: int(atom in state) for name, atom in abstraction.atoms.items()})
    return contents, values


@settings(max_examples=seed_count(20))
@given(seeds)
def test_abstract_and_real_transitions_agree_step_by_step(seed):
    random = Random(seed)
    domain, objects, state, problem = random_task(random)
    result = verifybag.check(domain.text(), problem, allow_non_atomic=True)
    assert result.verdict in (Verdict.PROVED, Verdict.REFUTED)
    kinds = {o.kind for o in result.obligations if o.verdict is not Verdict.PROVED}
    assert not kinds & {"mutex", "initial", "precondition", "effect"}
    if result.verdict is not Verdict.PROVED:
        return
    abstraction = subject_of(domain.text(), problem).bagged.abstraction
    numeric = abstraction.numeric
    for _ in range(6):
        contents, values = count_into_bags(abstraction, state)
        steps = {
            (name, *b.values()): after for name, b, after in real_steps(domain, objects, state)
        }
        refined = set()
        for row in numeric.actions.values():
            if all(bool(values[name]) == sign for name, sign in row.precondition):
                expected = values.copy()
                for name, up in row.effect:
                    expected[name] = (
                        values[name] + (1 if up else -1) if numeric.is_counter(name) else int(up)
                    )
                pattern, counters = abstraction.refinements[row.name]
                for chosen in product(*(contents[counter] for counter in counters)):
                    binding = {f"?{name[0]}": name for members in chosen for name in members}
                    step = tuple(binding.get(term, term) for term in pattern)
                    assert count_into_bags(abstraction, steps[step])[1] == expected
                    refined.add(step)
        if "coverage" not in kinds:
            assert {step for step, after in steps.items() if after != state} <= refined
        goal_holds = all((atom in state) == sign for atom, sign in abstraction.problem.goal)
        assert all(bool(values[name]) == sign for name, sign in numeric.goal) == goal_holds
        state = random.choice([*steps.values()] or [state])


@settings(max_examples=seed_count(20))
@given(seeds)
def test_a_solved_family_has_plans_and_a_witness_has_none(seed):
    domain, _, _, problem = random_task(Random(seed))
    result = verifybag.solve(domain.text(), problem, timeout=3)
    model = read_domain(from_text("domain", domain.text()))
    assert "bug" not in result.summary
    if result.verdict is Verdict.PROVED:
        assert (
            verifybag.simulate(domain.text(), problem, policy=result, seed=seed).verdict
            is Verdict.PASSED
        )
        assert verifybag.plan(domain.text(), problem, policy=result).verdict is Verdict.OK
    elif result.witness:
        witness = read_problem(from_text("witness", result.witness.problem), model)
        assert has_plan(model, witness, 2000) is not True
