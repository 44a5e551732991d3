"""Joining a guessed mapping to the reader's task, and the obligations of the result."""

from collections.abc import Iterator
from itertools import product
from typing import NoReturn

from verifybag._core.errors import counted
from verifybag._core.limits import timed
from verifybag._core.results import Verdict
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.choice import ProvedBags
from verifybag._prove.bags.coverage import prove_coverage
from verifybag._prove.bags.endpoints import prove_goal, prove_initial
from verifybag._prove.bags.family import family_in_words
from verifybag._prove.bags.model import Abstraction, BagMapping
from verifybag._prove.bags.words import action_name, boolean_name, counter_names
from verifybag._prove.groups.example import Finder
from verifybag._prove.ledger import Ledger


def checked_abstraction(ledger: Ledger, bags: ProvedBags, guess: BagMapping) -> Abstraction:
    """Well formed, and named as a policy file means it. Its obligations are yet to be proved."""
    abstraction = Abstraction.of(bags.task, bags.by_sort, guess)
    if not all(_features_fit(abstraction)) or not all(_actions_fit(abstraction)):
        ledger.give_up("the abstraction is malformed; this is a bug in verifybag")
    return abstraction


def check_abstraction(ledger: Ledger, abstraction: Abstraction, find: Finder) -> NoReturn:
    ledger.record([prove_initial(abstraction)])
    ledger.record(prove_abstract_actions(abstraction, abstraction.numeric.actions))
    ledger.record([prove_goal(abstraction)])
    ledger.require(prove_coverage(abstraction, find=find))
    ledger.claim(family=family_in_words(abstraction))
    actions = counted(len(abstraction.numeric.actions), "abstract action")
    summary = f"the abstraction, with its {actions}, is sound for bags of any size"
    ledger.conclude(Verdict.PROVED, summary)


def _features_fit(abstraction: Abstraction) -> Iterator[bool]:
    """Each test may take those before it for granted."""
    numeric, bags, subtypes = abstraction.numeric, abstraction.bags, abstraction.subtypes
    named, objects = set(abstraction.named), abstraction.problem.objects
    yield all(s.number == n and s.objects for n, s in enumerate(subtypes))
    members = sorted((name, subtype.sort) for subtype in subtypes for name in subtype.objects)
    yield members == sorted(item for item in objects.items() if item[0] not in named)
    partners = {number for s in subtypes for goal in s.goal for number in goal.partners}
    yield partners.issubset(range(len(subtypes)))
    for bag in timed(bags.values()):
        yield all(s.number < len(subtypes) and subtypes[s.number] is s for s in bag.subtypes)
        terms = {term for fact in bag.facts for term in fact[1:]}
        yield bool(bag.subtypes) and terms - named <= set(bag.variables)
    for counter, tuples in abstraction.contents.items():
        yield counter in bags and set(map(len, tuples)) == {len(bags[counter].subtypes)}
    yield numeric.counters == tuple(bags) == tuple(counter_names(abstraction.task, bags.values()))
    atoms = abstraction.atoms
    yield numeric.booleans == tuple(atoms) == tuple(map(boolean_name, atoms.values()))
    yield all(named.issuperset(atom[1:]) for atom in atoms.values())
    yield sorted(name for name, _ in numeric.init) == sorted(numeric.features)
    yield all(sign == (n in abstraction.contents) for n, sign in numeric.init if n in bags)
    yield numeric.name == abstraction.problem.name
    yield all(name in numeric.index for name, _ in numeric.goal) and not numeric.conditions


def _actions_fit(abstraction: Abstraction) -> Iterator[bool]:
    numeric, schemas = abstraction.numeric, abstraction.task.domain.actions
    literals = set(product(numeric.features, (True, False)))
    counters = set(numeric.counters)
    yield numeric.actions.keys() == abstraction.refinements.keys()
    for name, action in timed(numeric.actions.items()):
        step, chosen = refinement = abstraction.refinements[name]
        yield step[0] in schemas and len(step) == len(schemas[step[0]].parameters) + 1
        yield literals.issuperset(action.precondition + action.effect)
        yield counters.issuperset(chosen) and len(dict(action.effect)) == len(action.effect)
        yield name == action.name == action_name(refinement, abstraction.bags)
