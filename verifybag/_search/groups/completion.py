"""Giving a few facts whatever else the exactly-one groups ask for, to make a whole state."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import islice, product

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import COUNTED, Atom, Domain
from verifybag._pddl.sorts import is_constant_sort, is_leaf
from verifybag._prove.groups.groups import Group, Key, breaches

_State = tuple[Mapping[str, str], frozenset[Atom]]
"""The sort of each object, and the true facts."""

_MAX_TRIES = 300
_MAX_OPTIONS = 12
"""For one atom of a group."""
_MAX_NEW_OBJECTS = 12


def complete(
    domain: Domain,
    groups: Sequence[Group],
    objects: Mapping[str, str],
    facts: frozenset[Atom],
    false: Collection[Atom] = (),
) -> _State | None:
    """A state with these objects and facts, and none of the `false` ones, that keeps the groups."""
    named = {s for group in groups if group.exact for sorts in group.sorts for s in sorts}
    objects = {**objects, **{s[1:]: s for s in sorted(named) if is_constant_sort(s)}}
    found = _search(domain, groups, (objects, facts), false, _MAX_NEW_OBJECTS)
    if found is None and any(group.exact and len(group.sorts) > 1 for group in groups):
        # A new object brings an instance for each of the others, so the search can run away.
        return _search(domain, groups, (objects, facts), false, 0)
    return found


def _search(
    domain: Domain, groups: Sequence[Group], start: _State, false: Collection[Atom], new: int
) -> _State | None:
    """Depth first, with at most so many `new` objects."""
    size = len(start[0])
    stack: list[Iterator[_State]] = [iter([start])]
    for _ in range(_MAX_TRIES + 4 * size * len(groups)):
        checkpoint()
        if (state := next(stack[-1], None)) is None:
            stack.pop()
            if not stack:
                break
        elif not (found := list(breaches(groups, *state))):
            return state
        elif not any(own for _, _, own in found):
            group, key, _ = min(found, key=lambda breach: len(breach[0].atoms))
            options = _with_a_fact(domain, groups, group, key, state)
            stack.append(s for s in options if len(s[0]) <= size + new and s[1].isdisjoint(false))
    return None


def _with_a_fact(
    domain: Domain, groups: Sequence[Group], group: Group, key: Key, state: _State
) -> Iterator[_State]:
    """Each way to give an instance its fact, those that concern fewer other groups first."""
    objects, facts = state

    def reach(atom: Atom) -> tuple[int, int]:
        return sum(atom[0] in other.by_predicate for other in groups), len(atom)

    for atom in sorted(group.instance(key), key=reach):
        choices = [
            _objects_for(domain, sorts, objects, position)
            if term == COUNTED
            else [(term, sort) for sort in [objects.get(term, f"={term}")] if sort in sorts]
            for position, (term, sorts) in enumerate(
                zip(atom[1:], domain.predicates[atom[0]], strict=True)
            )
        ]
        ways = sorted(islice(product(*choices), 20 * _MAX_OPTIONS), key=_newness(objects))
        for chosen in ways[: _MAX_OPTIONS - 1] + ways[_MAX_OPTIONS - 1 :][-1:]:
            yield {**objects, **dict(chosen)}, facts | {(atom[0], *(name for name, _ in chosen))}


def _newness(objects: Mapping[str, str]) -> Callable[[Sequence[tuple[str, str]]], int]:
    return lambda chosen: sum(name not in objects for name, _ in chosen)


def _objects_for(
    domain: Domain, sorts: frozenset[str], objects: Mapping[str, str], position: int
) -> list[tuple[str, str]]:
    """Those at hand, and then a new one of each sort."""
    found = {name: sort for name, sort in objects.items() if sort in sorts}
    for sort in sorted(sorts, key=lambda s: (is_constant_sort(s) or not is_leaf(domain, s), s)):
        name = sort[1:] if is_constant_sort(sort) else f"new!{len(objects)}!{position}!{sort}"
        found[name] = sort
    return list(found.items())
