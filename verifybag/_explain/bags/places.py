"""Steps in a few words, with their places: "sail to island", "roll-off at island".

A place is an argument that one action replaces in a fact, and that another needs and leaves be.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from verifybag._pddl.model import Action, Atom, Domain, Step
from verifybag._pddl.split import original_step


class _Phrase(NamedTuple):
    doing: str
    preposition: str = ""
    place: str = ""


def steps_in_words(domain: Domain, steps: Sequence[Step]) -> str:
    """The steps are of a split domain, and have variables for their bagged objects."""
    places = _places(domain)
    phrases = (_phrase(domain, step, places) for step in steps)
    runs = groupby(phrases, lambda p: p._replace(place="") if p.preposition == "to" else p)
    return ", ".join(_run_in_words(list(run)) for _, run in runs)


def _run_in_words(run: Sequence[_Phrase]) -> str:
    """Of several consecutive moves, only the last place is told."""
    return " ".join(filter(None, run[-1])) + f" ({len(run)} steps)" * (len(run) > 1)


def _places(domain: Domain) -> set[tuple[str, int]]:
    """Each predicate that has a place, with the position of that argument."""
    actions = domain.actions.values()
    needed = {atom[0] for action in actions for atom in _kept(action)}
    return {(a[0], n) for action in actions for a, n in _replaced(action) if a[0] in needed}


def _kept(action: Action) -> Iterable[Atom]:
    return (atom for atom in action.requires if atom not in action.deletes)


def _replaced(action: Action) -> Iterator[tuple[Atom, int]]:
    """Each added atom that differs from a deleted one in a single argument, and in which."""
    for new in action.adds:
        for old in (atom for atom in action.deletes if atom[0] == new[0]):
            changed = [n for n in range(1, len(new)) if old[n] != new[n]]
            if len(changed) == 1:
                yield new, changed[0]


def _phrase(domain: Domain, step: Step, places: set[tuple[str, int]]) -> _Phrase:
    action, verb = domain.actions[step[0]], original_step(domain, step)[0]
    given = dict(zip(action.parameters, step[1:], strict=True))

    def named(terms: Iterable[str]) -> list[str]:
        return [name for term in terms if (name := given.get(term, term))[0] != "?"]

    def arrivals(replaced: Iterable[tuple[Atom, int]]) -> Iterator[_Phrase]:
        for atom, n in replaced:
            doing = " ".join([verb, *named(atom[1:n] + atom[n + 1 :])[:1]])
            yield from (_Phrase(doing, "to", place) for place in named([atom[n]]))

    replaced = list(_replaced(action))
    stays = named(a[n] for a in _kept(action) for n in range(len(a)) if (a[0], n) in places)
    candidates = [
        *arrivals((atom, n) for atom, n in replaced if (atom[0], n) in places),
        *(_Phrase(verb, "at", place) for place in stays),
        *arrivals(replaced),
        _Phrase(" ".join([verb, *named(step[1:])[:1]])),
    ]
    return candidates[0]
