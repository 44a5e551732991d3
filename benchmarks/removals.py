"""Slips made on purpose: a task's text less start facts, one way of a link, or an add effect."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, zip_longest
from random import Random

from benchmarks.mutants import effect_literals, end_of, parts_of


@dataclass(frozen=True)
class Removal:
    kind: str
    atoms: tuple[str, ...]
    domain: str
    problem: str
    action: str = ""


def removals(domain: str, problem: str, random: Random) -> Iterator[Removal]:
    """The kinds take turns. The texts must be in lower case, and have no comments."""
    init = re.search(r"\(\s*:init", problem)
    assert init
    spans = [(start, end_of(problem, start)) for start in parts_of(problem, init.start())]
    facts = {_plain(problem[start:end]): (start, end) for start, end in spans}
    facts = {fact: span for fact, span in facts.items() if not fact.startswith(("(=", "(not "))}

    def without(kind: str, *atoms: str) -> Removal:
        text = problem
        for atom in atoms:
            text = _blanked(text, *facts[atom], "")
        return Removal(kind, atoms, domain, text)

    links = [fact for fact in facts if _reverse(fact) != fact and _reverse(fact) in facts]
    adds = list(_adds(domain, problem))
    kinds = (
        [without("one fact", fact) for fact in facts],
        [without("two facts", *random.sample(list(facts), 2)) for _ in facts],
        [without("one way of a link", fact) for fact in links],
        adds,
    )
    shuffled = (random.sample(some, len(some)) for some in kinds)
    return filter(None, chain.from_iterable(zip_longest(*shuffled)))


def _adds(domain: str, problem: str) -> Iterator[Removal]:
    for action in re.finditer(r"\(\s*:action\s+([^\s(]+)", domain):
        end = end_of(domain, action.start())
        effect = re.compile(r":effect\s*\(").search(domain, action.start(), end)
        for first, last in effect_literals(domain, effect.end() - 1) if effect else ():
            if (atom := _plain(domain[first:last])).count("(") == 1:
                text = _blanked(domain, first, last, "(and)")
                yield Removal("an add effect", (atom,), text, problem, action[1])


def _plain(form: str) -> str:
    return f"({' '.join(form[1:-1].split())})"


def _reverse(fact: str) -> str:
    words = fact[1:-1].split()
    return f"({' '.join([words[0], *words[2:0:-1], *words[3:]])})" if len(words) > 2 else fact


def _blanked(text: str, start: int, end: int, filler: str) -> str:
    return text[:start] + filler.ljust(end - start) + text[end:]
