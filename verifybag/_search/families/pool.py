"""The assumptions to choose from: true in all that was seen, the most natural first."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice

from verifybag._core.errors import InputError
from verifybag._core.limits import timed
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._rules.policy import Written
from verifybag._rules.read_ordered import read_assumption
from verifybag._rules.structure import Structure
from verifybag._search.families import clauses, links
from verifybag._search.families.observations import Observations
from verifybag._search.families.supplies import supplies
from verifybag._search.families.vocabulary import Vocabulary

_MOST_IN_A_TIER = 200


class Pool:
    """The file's own assumptions come first. Later tiers are made only when they are needed."""

    def __init__(self, family: OrderedFamily, seen: Observations) -> None:
        self._original, self._seen = family.original, seen
        own = (each.text for each in family.policy.assumptions)
        self._words = Vocabulary(family, seen.states, seen.followed)
        self._unread = chain([own], _tiers(self._words))
        self._tiers: list[list[Written]] = []
        self.rank: dict[Written, int] = {}
        self._is_met: dict[Written, bool] = {}

    def broken_by(self, state: Structure) -> Iterator[list[Written]]:
        """Tier by tier."""
        for tier in self._all():
            broken = (each for each in timed(tier) if not state.satisfies(each.statement))
            yield list(filter(self._is_usable, broken))

    def texts(self, chosen: Iterable[Written]) -> list[str]:
        """For a file."""
        texts = [each.text for each in sorted(chosen, key=self.rank.__getitem__)]
        return clauses.with_mutexes(self._words, texts)

    def drop(self, assumption: Written) -> None:
        self._is_met[assumption] = False

    def _is_usable(self, each: Written) -> bool:
        if each not in self._is_met:
            states = self._seen.starts + (self._seen.states if each in self._tiers[0] else [])
            self._is_met[each] = all(state.satisfies(each.statement) for state in timed(states))
        return self._is_met[each]

    def _all(self) -> Iterator[Sequence[Written]]:
        yield from list(self._tiers)
        for texts in self._unread:
            self._tiers.append(list(islice(self._new(texts), _MOST_IN_A_TIER)))
            yield self._tiers[-1]

    def _new(self, texts: Iterable[str]) -> Iterator[Written]:
        for text in timed(texts):
            with suppress(InputError):
                if (each := read_assumption(text, self._original)) not in self.rank:
                    self.rank[each] = len(self.rank)
                    yield each


def _tiers(words: Vocabulary) -> Iterator[Iterable[str]]:
    yield chain(clauses.flags(words), clauses.groups(words), links.orders(words))
    yield chain(
        clauses.clauses(words, [(1, 0), (0, 1), (0, 2), (1, 1), (0, 3)]),
        clauses.existence(words, 0, lasting=True),
        clauses.existence(words, 1, lasting=True),
    )
    yield supplies(words, stages=1)
    yield chain(clauses.clauses(words, [(1, 2), (2, 0)]), links.connections(words))
    yield chain(clauses.parts_of_groups(words), links.inclusions(words))
    yield chain(supplies(words, stages=2), links.rules_for_goals(words))
    yield clauses.uniqueness(words)
    yield chain(clauses.clauses(words, [(2, 1), (1, 3), (0, 4)]), links.roles(words))
    yield chain(
        supplies(words, stages=3),
        clauses.existence(words, 2, lasting=True),
        clauses.existence(words, 1, lasting=False),
    )
