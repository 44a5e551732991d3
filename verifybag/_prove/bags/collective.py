"""Words for several bags at once, by what they have in common: "spanners (usable)"."""

from collections.abc import Collection, Iterable, Sequence

from verifybag._core.errors import counted
from verifybag._prove.bags.model import Abstraction, Bag, variable

_MAX_TRAITS = 4


def collective(abstraction: Abstraction, counters: Iterable[str]) -> list[str]:
    """Phrases that between them count each of these bags once, and no other starting bag."""
    left = dict.fromkeys(counters)
    phrases = []
    while left:
        sorts = [subtype.sort for subtype in abstraction.bags[next(iter(left))].subtypes]
        sort = max(sorts, key=lambda sort: len(_holding(abstraction, sort, left)))
        members = _holding(abstraction, sort, left)
        if together := _phrase(abstraction, sort, members):
            phrases.append(together)
        else:
            phrases += [_phrase(abstraction, sort, [name]) or name for name in members]
        left = {name: None for name in left if name not in members}
    return phrases


def _holding(abstraction: Abstraction, sort: str, counters: Iterable[str]) -> list[str]:
    return [name for name in counters if variable(sort) in abstraction.bags[name].variables]


def _phrase(abstraction: Abstraction, sort: str, members: Collection[str]) -> str | None:
    """None if no few traits set the members apart from the other starting bags of the sort."""
    starting = _holding(abstraction, sort, abstraction.contents)
    traits = {name: _traits(abstraction, abstraction.bags[name], sort) for name in starting}
    inside = [traits[name] for name in members]
    outside = [traits[name] for name in starting if name not in members]
    shown = _separating(inside, outside)
    if shown is None:
        return None
    shown = shown or sorted(t for t in set.intersection(*inside) if " " not in t)[:_MAX_TRAITS]
    return counted(2, sort).removeprefix("2 ") + (f" ({', '.join(shown)})" if shown else "")


def _separating(inside: Sequence[set[str]], outside: Sequence[set[str]]) -> list[str] | None:
    """Traits that all those inside have, or all lack, chosen greedily to leave out the others."""
    shared = [(trait, True) for trait in sorted(set.intersection(*inside))]
    lacked = [(trait, False) for trait in sorted(set().union(*outside).difference(*inside))]
    chosen: list[str] = []
    while outside:
        kept = {(t, has): [o for o in outside if (t in o) == has] for t, has in shared + lacked}
        best = min(kept, key=lambda test: len(kept[test]), default=None)
        if best is None or len(kept[best]) == len(outside) or len(chosen) == _MAX_TRAITS:
            return None
        chosen.append(best[0] if best[1] else f"not {best[0]}")
        outside = kept[best]
    return chosen


def _traits(abstraction: Abstraction, bag: Bag, sort: str) -> set[str]:
    """The facts and goals of a bag; those of a partner name its sort."""
    own = variable(sort)

    def words(atom: Sequence[str]) -> str:
        text = " ".join(t if t[0] != "?" else f"a {t[1:]}" for t in atom if t != own)
        return text if own in atom else f"with {text}"

    facts = {words(fact) for fact in bag.facts if fact[0] not in abstraction.task.type_predicates}
    literals = (literal for subtype in bag.subtypes for literal in subtype.goal)
    return facts | {f"{'to be' if g.positive else 'to end not'} {words(g.atom)}" for g in literals}
