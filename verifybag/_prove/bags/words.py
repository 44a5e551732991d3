"""Names for counters and booleans, and descriptions of bags in the domain's words."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from verifybag._core.errors import counted, listed
from verifybag._pddl.model import Atom
from verifybag._pddl.sorts import Task
from verifybag._prove.bags.collective import collective
from verifybag._prove.bags.model import Abstraction, Bag, Refinement, Subtype, variable

_BAGS_NAMED = 3
_PLACE = re.compile(r"(.*[-_])?at([-_].*)?")


def boolean_name(atom: Atom) -> str:
    return f"{atom[0]}({','.join(atom[1:])})" if len(atom) > 1 else atom[0]


def action_name(refinement: Refinement, bags: Mapping[str, Bag]) -> str:
    """The step, with each counter in place of the first argument that comes from its bag."""
    name, *arguments = refinement.step
    for counter in refinement.counters:
        own = bags[counter].variables
        for index, term in enumerate(arguments):
            if term in own:
                arguments[index] = counter
                break
    return f"{name}({','.join(arguments)})"


def counter_names(task: Task, bags: Iterable[Bag]) -> dict[str, Bag]:
    """`ball[at:rooma,white->at:roomb]`: the facts, then the goal. No PDDL name has `[:,>+#!]`."""
    seen: Counter[str] = Counter()
    named = {}
    for bag in bags:
        name = "+".join(_member_name(task, bag, subtype) for subtype in bag.subtypes)
        seen[name] += 1  # subtypes whose goals differ only in a bagged partner look alike
        named[name if seen[name] == 1 else f"{name}#{seen[name]}"] = bag
    return named


def _member_name(task: Task, bag: Bag, subtype: Subtype) -> str:
    own = variable(subtype.sort)
    facts = ",".join(":".join(_without(fact, own)) for fact in _facts(task, bag, subtype))
    goal = ",".join(
        ("" if literal.positive else "!") + ":".join(_without(literal.atom, own))
        for literal in subtype.goal
    )
    return f"{subtype.sort}[{facts}->{goal}]" if goal else f"{subtype.sort}[{facts}]"


def _facts(task: Task, bag: Bag, subtype: Subtype) -> list[Atom]:
    own = variable(subtype.sort)
    return sorted(fact for fact in bag.facts if own in fact and fact[0] not in task.type_predicates)


def _without(atom: Atom, own: str) -> list[str]:
    return [term for term in atom if term != own]


def describe(abstraction: Abstraction, bag: Bag) -> tuple[str, str]:
    """A subject and its state: "white ball bound for roomb" and "at rooma"."""
    first, *others = bag.subtypes
    subject, state = _member(abstraction, bag, first)
    links = sorted({fact[0] for fact in bag.facts if _partners(fact) > 1})
    partners = [" that is ".join(filter(None, _member(abstraction, bag, s))) for s in others]
    linked = f"linked by {listed(links)} to some {' and some '.join(partners)}" if others else ""
    return subject, " and ".join(filter(None, [state, linked]))


def meaning(abstraction: Abstraction, bag: Bag) -> str:
    return "{} that is {}".format(*describe(abstraction, bag))


def _partners(atom: Atom) -> int:
    return sum(term[0] == "?" for term in atom)


def _member(abstraction: Abstraction, bag: Bag, subtype: Subtype) -> tuple[str, str]:
    """What one object of a bag is, and its state apart from links.

    Negative goals come last: "lamp" and "on (goal: not on)".
    """
    own = variable(subtype.sort)
    facts = _facts(abstraction.task, bag, subtype)

    def phrase(atom: Atom) -> str:
        text = " ".join(term for term in atom if term[0] != "?")
        return f"linked by {text}" if _partners(atom) > 1 else text

    state = []
    for group in abstraction.groups[subtype.sort]:
        value = next((fact for fact in facts if fact[0] in group.predicates), None)
        facts = [fact for fact in facts if fact != value]
        if not value:
            state.append(f"not {' or '.join(group.predicates)}")
        elif _partners(value) == 1:
            state.append(phrase(value))
    words = [*(fact[0] for fact in facts if len(fact) == 2), subtype.sort]
    if attributes := [phrase(fact) for fact in facts if len(fact) > 2]:
        words.append(f"({', '.join(attributes)})")
    aims = [
        f"bound for {_without(literal.atom, own)[1]}"
        if len(literal.atom) == 3 and not literal.partners and _PLACE.fullmatch(literal.atom[0])
        else f"to be {phrase(literal.atom)}"
        for literal in subtype.goal
        if literal.positive
    ]
    if any(literal.partners for literal in subtype.goal):
        words.append(f"(like {subtype.objects[0]})")
    subject, now = " ".join([*words, " and ".join(aims)]).rstrip(), " and ".join(state)
    unwanted = [f"not {phrase(literal.atom)}" for literal in subtype.goal if not literal.positive]
    goal = f" (goal: {', '.join(unwanted)})" if unwanted else ""
    return (subject, now + goal) if now else (subject + goal, "")


def sizes_in_words(abstraction: Abstraction, sizes: Mapping[str, int]) -> str:
    """Such as: 1 key (bent), 3 keys (not bent), 2 chests."""
    bags: dict[str, dict[str, int]] = {sort: {} for sort in abstraction.groups}
    for counter, size in sizes.items():
        for subtype in abstraction.bags[counter].subtypes:
            bags[subtype.sort][counter] = size
    return ", ".join(_sizes_of(abstraction, sort, own) for sort, own in bags.items())


def _sizes_of(abstraction: Abstraction, sort: str, sizes: Mapping[str, int]) -> str:
    """Bag by bag, if there are a few that a few words tell apart; or else the total."""
    if 1 < len(sizes) <= _BAGS_NAMED and any(sizes.values()):
        plural = counted(2, sort).removeprefix("2 ")
        parts = [(n, *collective(abstraction, [c])[0].partition(" ")) for c, n in sizes.items()]
        if all(noun == plural for _, noun, _, _ in parts):
            return ", ".join(f"{counted(n, sort)} {traits}" for n, _, _, traits in parts if n)
    return counted(sum(sizes.values()), sort)
