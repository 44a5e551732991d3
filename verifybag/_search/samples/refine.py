"""Turning abstract actions into steps on the problem's own objects, in constant time each."""

from collections.abc import Callable, Iterable, Iterator

from verifybag._pddl.model import Step, picker
from verifybag._prove.bags.model import Abstraction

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

        def pick(terms: tuple[str, ...]) -> Callable[[Step], Step]:
            return picker([line.index(term) for term in terms])

        self.sources = [contents[counter] for counter in chosen]
        self.targets = [(contents[c], pick(abstraction.bags[c].variables)) for c in ends]
        self.step = pick(step)
