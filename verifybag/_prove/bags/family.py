"""The family of instances that a policy is certified for, in words."""

from collections.abc import Collection, Iterator

from verifybag._core.results import PROVISO
from verifybag._counters import model as qnp
from verifybag._counters.conditions import SizeCondition
from verifybag._prove.bags.collective import collective
from verifybag._prove.bags.model import Abstraction, Bag, variable
from verifybag._prove.bags.words import meaning


def family_in_words(
    abstraction: Abstraction,
    problem: qnp.NumericProblem | None = None,
    pinned: Collection[str] = (),
) -> tuple[str, ...]:
    """`problem` is the abstraction's, under any conditions. A `pinned` bag holds one at most."""
    problem = problem or abstraction.numeric
    bags = [_bag_in_words(abstraction, abstraction.bags[c]) for c in abstraction.contents]
    empty = set(problem.open_counters)
    amounts = [_amount(counter in empty, counter in pinned) for counter in abstraction.contents]
    if len(set(amounts)) == 1 and not any(counter in pinned for counter in abstraction.contents):
        amount = f", {amounts[0]} of each"
    else:
        amount, bags = "", [f"{n}: {bag}" for n, bag in zip(amounts, bags, strict=True)]
    provisos = [PROVISO + condition_in_words(abstraction, c) for c in problem.conditions]
    sentence = (
        "every problem that differs from this one only in the number of objects "
        f"just like these{amount}:"
    )
    return (sentence if bags else "this problem alone", *bags, *provisos)


def _amount(may_be_empty: bool, is_pinned: bool) -> str:
    if is_pinned:
        return f"{'at most' if may_be_empty else 'exactly'} 1, to keep the pins"
    return f"{0 if may_be_empty else 1} or more"


def condition_in_words(abstraction: Abstraction, condition: SizeCondition) -> str:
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


def _terms(abstraction: Abstraction, condition: SizeCondition, sign: int) -> list[str]:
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
    if any(g.positive and g.partners for subtype in bag.subtypes for g in subtype.goal):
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


def numeric_family(problem: qnp.NumericProblem, semantics: qnp.Semantics) -> tuple[str, ...]:
    from verifybag._counters.cells import initial_cell

    amount = "by one" if semantics == "bqnp" else "by any amount"
    start = initial_cell(problem).words(problem, -1) or "any values"
    provisos = (f"{PROVISO}{condition}" for condition in problem.conditions)
    return (f"every start with {start}; counters change {amount}", *provisos)
