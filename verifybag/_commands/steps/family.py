"""The family of instances that a policy is certified for: in words, and as a record to compare."""

import hashlib
from collections.abc import Iterator, Mapping

from verifybag._bags.collective import collective
from verifybag._bags.words import meaning
from verifybag._pddl.model import show
from verifybag._prove.abstraction.model import Abstraction, Bag, variable
from verifybag._qnp import model as qnp
from verifybag._qnp.cells import initial_cell
from verifybag._qnp.conditions import Condition
from verifybag._qnp.policy_file import open_counters
from verifybag._results import PROVISO

_SHOWN = 4

_DIFFERENCES = {
    "objects": ("has the named object", "lacks the named object"),
    "bags": ("starts with objects in the bag", "starts with no object in the bag"),
    "facts": ("starts with the fact", "does not start with the fact"),
    "goal": ("has the goal", "lacks the goal"),
}


def family_in_words(
    abstraction: Abstraction, problem: qnp.Problem | None = None
) -> tuple[str, ...]:
    """`problem` is the abstraction's numeric problem under conditions, if there are any."""
    problem = problem or abstraction.numeric
    bags = [_bag_in_words(abstraction, abstraction.bags[c]) for c in abstraction.contents]
    empty = set(open_counters(problem))
    least = [int(counter not in empty) for counter in abstraction.contents]
    amount = f", {min(least, default=1)} or more of each"
    if len(set(least)) > 1:
        amount, bags = "", [f"{n} or more: {bag}" for n, bag in zip(least, bags, strict=True)]
    provisos = [PROVISO + condition_in_words(abstraction, c) for c in problem.conditions]
    sentence = (
        "every problem that differs from this one only in the number of objects "
        f"just like these{amount}:"
    )
    return (sentence if bags else "this problem alone", *bags, *provisos)


def condition_in_words(abstraction: Abstraction, condition: Condition) -> str:
    more, fewer = (_terms(abstraction, condition, sign) for sign in (1, -1))
    least = condition.least
    if all(abs(weight) == 1 for _, weight in condition.weights):
        many, few = (" plus ".join(terms) for terms in (more, fewer))
        if more and fewer and least in (0, 1):
            shape = "more {} than {}" if least else "at least as many {} as {}"
            return "there are " + shape.format(many, few)
        if not more or not fewer:
            bound = f"at least {least}" if more else f"at most {-least}"
            return f"the number of {many or few} is {bound}"
    left = " + ".join([*more, *[str(-least)] * (least < 0)]) or "0"
    right = " + ".join([*fewer, *[str(least)] * (least > 0)]) or "0"
    return f"{left} >= {right}"


def _terms(abstraction: Abstraction, condition: Condition, sign: int) -> list[str]:
    """One side of a condition, with the bags of equal weight named together."""
    alike: dict[int, list[str]] = {}
    for name, weight in condition.weights:
        if sign * weight > 0:
            alike.setdefault(sign * weight, []).append(name)
    return [
        phrase if weight == 1 else f"{weight} * {phrase}"
        for weight, names in alike.items()
        for phrase in collective(abstraction, names)
    ]


def _bag_in_words(abstraction: Abstraction, bag: Bag) -> str:
    clauses = [meaning(abstraction, bag)]
    for subtype in bag.subtypes:
        if absent := list(_absent(abstraction, subtype.sort)):
            clauses.append(f"the {subtype.sort} is not {' or '.join(absent)}")
    if any(w.positive and w.partners for subtype in bag.subtypes for w in subtype.goal):
        clauses.append("the goal links the objects that start together")
    return "; ".join(clauses)


def _absent(abstraction: Abstraction, sort: str) -> Iterator[str]:
    """The static properties that actions test, and that no line of the family would mention."""
    task = abstraction.task
    tested = {atom[0] for a in task.domain.actions.values() for atom in a.requires + a.forbids}
    grouped = {predicate for group in abstraction.groups[sort] for predicate in group.predicates}
    facts = (fact for counter in abstraction.contents for fact in abstraction.bags[counter].facts)
    held = {fact[0] for fact in facts if variable(sort) in fact}
    for predicate in sorted(tested - grouped - held - task.type_predicates):
        signature = task.domain.predicates.get(predicate, ())
        if len(signature) == 1 and sort in signature[0]:
            yield predicate


def numeric_family(problem: qnp.Problem, semantics: qnp.Semantics) -> tuple[str, ...]:
    amount = "by one" if semantics == "bqnp" else "by any amount"
    start = initial_cell(problem).words(problem, -1) or "any values"
    provisos = (f"{PROVISO}{condition}" for condition in problem.conditions)
    return (f"every start with {start}; counters change {amount}", *provisos)


def family_record(
    abstraction: Abstraction, problem: qnp.Problem | None = None
) -> dict[str, object]:
    """Static facts can be many, so only a digest of each predicate's is kept."""
    changing = set(abstraction.atoms.values())
    static: dict[str, list[str]] = {}
    for fact in abstraction.named_facts:
        if fact not in changing:
            static.setdefault(fact[0], []).append(show(fact))
    problem = problem or abstraction.numeric
    sizes = {
        "may_be_empty": sorted(open_counters(problem)),
        "conditions": {str(c): condition_in_words(abstraction, c) for c in problem.conditions},
    }
    return {
        "domain": abstraction.task.domain.name,
        "objects": sorted(f"{name} - {sort}" for name, sort in abstraction.named.items()),
        "bags": sorted(abstraction.contents),
        **{key: value for key, value in sizes.items() if value},
        "facts": sorted(show(fact) for fact in abstraction.named_facts if fact in changing),
        "goal": sorted(
            show(a) if sign else f"(not {show(a)})" for a, sign in abstraction.named_goal
        ),
        "static": {predicate: _digest(facts) for predicate, facts in sorted(static.items())},
    }


def _digest(facts: list[str]) -> str:
    return hashlib.sha256("".join(sorted(facts)).encode(errors="replace")).hexdigest()[:16]


def differences(abstraction: Abstraction, saved: Mapping[str, object]) -> Iterator[str]:
    """How the problem departs from a saved family. Parts that are amiss are skipped."""
    record = family_record(abstraction)
    for key, wordings in _DIFFERENCES.items():
        ours, theirs = record[key], saved.get(key)
        if isinstance(ours, list) and isinstance(theirs, list):
            one, other = set(ours), set(map(str, theirs))
            if key == "bags" and isinstance(empty := saved.get("may_be_empty"), list):
                other -= set(map(str, empty)) - one
            for wording, odd in zip(
                wordings, (sorted(one - other), sorted(other - one)), strict=True
            ):
                yield from (f"it {wording} {name}" for name in odd[:_SHOWN])
                if len(odd) > _SHOWN:
                    yield f"and {len(odd) - _SHOWN} more like that"
    ours, theirs = record["static"], saved.get("static")
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for predicate in sorted(ours.keys() | theirs.keys()):
            if ours.get(predicate) != theirs.get(predicate):
                yield f"it has other `{predicate}` facts about the named objects"
