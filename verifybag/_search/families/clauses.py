"""What was true of each object, or of some object, in every state that was seen."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import combinations, product
from operator import and_, or_

from verifybag._core.limits import timed
from verifybag._search.families.vocabulary import (
    Concept,
    Population,
    Vocabulary,
    declared,
    for_every,
    joined,
    negated,
)

_MOST_CONCEPTS = 16
"""For a clause of more than two."""


def flags(words: Vocabulary) -> Iterator[str]:
    """About the facts that have no arguments."""
    everywhere = set(range(len(words.states)))
    known = [(r.text(), {n for n, _ in r.rows}) for r in words.relations if not r.types]
    known += [(negated(text), everywhere - states) for text, states in known]
    yield from (text for text, states in known if states == everywhere)
    for (one, these), (other, those) in combinations((k for k in known if k[1] != everywhere), 2):
        if these | those == everywhere and one != negated(other):
            yield joined("or", [one, other])


def groups(words: Vocabulary) -> Iterator[str]:
    """As large as can be, each within the state or within the goal."""
    yield from (text for text, _ in _groups(words))
    for relation in (r for r in words.relations if r.types and r.aspect == "fluent"):
        if set(Counter(number for number, _ in relation.rows).values()) == {1}:
            yield f"(at-most-one () {relation.text(*'*' * len(relation.types))})"


def with_mutexes(words: Vocabulary, texts: Sequence[str]) -> list[str]:
    """That at most one fact of a group holds, and that at least one does, become one assumption."""
    exact = {text: cover for text, cover in _groups(words) if {text, cover} <= set(texts)}
    kept = (text for text in texts if text not in exact.values())
    return [text.replace("at-most-one", "mutex", 1) if text in exact else text for text in kept]


def _groups(words: Vocabulary) -> Iterator[tuple[str, str]]:
    """Each with the clause that one of its facts holds."""
    for population, aspect in product(words.populations, ("fluent", "goal", "static")):
        own = [c for c in population.concepts if c.aspect == aspect and c.group_atom and c.mask]
        for group in dict.fromkeys(_group_around(concept, own) for concept in own):
            atoms = " ".join(concept.group_atom or "" for concept in group)
            if group[1:] or "*" in atoms:
                text = f"(at-most-one ({population.declared('?x')}) {atoms})"
                yield text, _clause(population, (), group)


def _group_around(first: Concept, others: Sequence[Concept]) -> tuple[Concept, ...]:
    group, covered = {first}, first.mask
    for other in others:
        if not covered & other.mask:
            group, covered = group | {other}, covered | other.mask
    return tuple(each for each in others if each in group)


def parts_of_groups(words: Vocabulary) -> Iterator[str]:
    """For when a whole group is not kept."""
    for population in words.populations:
        for atom in (c.group_atom for c in population.concepts if c.group_atom and c.mask):
            yield from [f"(at-most-one ({population.declared('?x')}) {atom})"] * ("*" in atom)


def clauses(words: Vocabulary, shapes: Sequence[tuple[int, int]]) -> Iterator[str]:
    """A shape says how many concepts are given, and of how many one follows. None has a spare."""
    for (given, then), population in ((s, u) for s in shapes for u in words.populations):
        concepts = population.concepts[: _MOST_CONCEPTS if given + then > 2 else None]
        outcomes = [concept for concept in concepts if concept.aspect != "unmet"]
        for these in timed(combinations(concepts, given)):
            for those in combinations([c for c in outcomes if c not in these], then):
                if _is_prime(population, these, those):
                    yield _clause(population, these, those)


def _clause(population: Population, given: Sequence[Concept], then: Sequence[Concept]) -> str:
    if named := next((concept for concept in given if concept.constant), None):
        name = named.constant or ""
        denied = [negated(concept.text(name)) for concept in given if concept is not named]
        return joined("or", denied + [concept.text(name) for concept in then])
    texts = ([concept.text("?x") for concept in some] for some in (given, then))
    return for_every(population.declared("?x"), *texts)


def _is_prime(population: Population, given: Sequence[Concept], then: Sequence[Concept]) -> bool:
    def holds(spare: Concept | None) -> bool:
        inside = reduce(and_, (c.mask for c in given if c is not spare), population.mask)
        return not inside & ~reduce(or_, (c.mask for c in then if c is not spare), 0)

    return holds(None) and not any(map(holds, (*given, *then)))


def existence(words: Vocabulary, size: int, lasting: bool) -> Iterator[str]:
    """Of an object in so many concepts. It is `lasting` if there are as many in each state."""
    for population in words.populations:
        concepts = [c for c in population.concepts if c.aspect in ("static", "fluent")]
        for some in combinations(concepts[:_MOST_CONCEPTS], size):
            mask = reduce(and_, (concept.mask for concept in some), population.mask)
            counts = Counter(number for number, _ in words.members(mask))
            is_steady = all(counts[n] == counts[n + 1] for n in words.followed)
            if len(counts) == len(words.states) and is_steady == lasting:
                body = joined("and", [concept.text("?x") for concept in some])
                yield f"(exists ({population.declared('?x')}) {body})"


def uniqueness(words: Vocabulary) -> Iterator[str]:
    """These bound the size of a problem."""
    for population in words.populations:
        for concept in (None, *population.concepts):
            members = words.members(concept.mask if concept else population.mask)
            if set(Counter(number for number, _ in members).values()) == {1}:
                both = declared([("?x", population.type), ("?y", population.type)])
                given = [concept.text("?x"), concept.text("?y")] if concept else []
                yield for_every(both, given, ["(= ?x ?y)"])
