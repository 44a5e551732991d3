"""Turning abstract actions into steps on the problem's own objects, in constant time each."""

from collections.abc import Iterable, Iterator
from operator import itemgetter
from typing import Any

from verifybag._bags.model import Abstraction
from verifybag._strips.model import Step

_Stack = list[tuple[str, ...]]


def refine(abstraction: Abstraction, actions: Iterable[str]) -> Iterator[Step]:
    """This trusts the table of abstract actions, so the plan is to be validated."""
    contents = {c: list(reversed(abstraction.contents.get(c, ()))) for c in abstraction.bags}
    moves: dict[str, _Move] = {}
    for name in actions:
        if name not in moves:
            moves[name] = _Move(abstraction, name, contents)
        move = moves[name]
        words = move.words
        for stack in move.sources:
            words += stack.pop()
        for stack, pick in move.targets:
            stack.append(pick(words))
        yield move.step(words)


class _Move:
    """Takes a tuple off each chosen bag, lines the objects up after `words`, and deals them out."""

    def __init__(self, abstraction: Abstraction, name: str, contents: dict[str, _Stack]) -> None:
        step, chosen = abstraction.refinements[name]
        effect = [e for e in abstraction.numeric.actions[name].effect if e[0] in abstraction.bags]
        ends = [c for c in chosen if (c, False) not in effect] + [c for c, up in effect if up]
        self.words = tuple(term for term in step if term[0] != "?")
        line = [
            *self.words,
            *(v for counter in chosen for v in abstraction.bags[counter].variables),
        ]

        def picker(terms: tuple[str, ...]) -> "itemgetter[Any]":
            places = [line.index(term) for term in terms]
            return (
                itemgetter(*places)
                if len(places) > 1
                else itemgetter(slice(places[0], places[0] + 1))
            )

        self.sources = [contents[counter] for counter in chosen]
        self.targets = [(contents[c], picker(abstraction.bags[c].variables)) for c in ends]
        self.step = picker(step)
