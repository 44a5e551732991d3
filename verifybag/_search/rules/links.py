"""The causal links of a plan: which step gives the fact that a later one needs."""

from collections.abc import Iterator, Mapping
from itertools import combinations

from verifybag._pddl.model import COUNTED, EQUALS, Atom, Domain, picker, substitute
from verifybag._rules.policy import GO, Goal, Rule
from verifybag._rules.schemas import StepSchema, schema_of


class Links:
    """Plays the rule with its objects, and joins the terms of atoms that must be one fact."""

    def __init__(self, domain: Domain, rule: Rule, objects: Mapping[str, str]) -> None:
        self._objects, self._parents = objects, dict[str, str]()
        self._given: dict[Goal, Atom] = {}
        """For each literal that a step has brought about, the atom that did so."""
        self._found: dict[Atom, list[Atom]] = {}
        """For each fact of the start, the atoms that need it."""
        self._unused: set[Atom] = set()
        for op in schema_of(domain, rule).operators:
            (self._go if op.step[:1] == (GO,) else self._act)(op)
        self._need(*rule.goal)
        self._join_repeats(domain)

    def names(self) -> dict[str, str]:
        return {term: self._root(term) for term in list(self._parents)}

    def _need(self, atom: Atom, sign: bool) -> None:
        fact = substitute(atom, self._objects)
        self._unused.discard(fact)
        if atom[0] == EQUALS and sign:
            self._join(atom[:2], (EQUALS, atom[2]))
        elif (fact, sign) in self._given:
            self._join(atom, self._given[fact, sign])
        elif sign:
            self._found.setdefault(fact, []).append(atom)

    def _give(self, atom: Atom, sign: bool) -> None:
        fact = substitute(atom, self._objects)
        self._given.pop((fact, not sign), None)
        self._given[fact, sign] = atom
        if sign:
            self._unused.add(fact)

    def _act(self, op: StepSchema) -> None:
        for atoms, sign in ((op.requires, True), (op.forbids, False)):
            for atom in atoms:
                self._need(atom, sign)
        for atoms, sign in ((op.deletes, False), (op.adds, True)):
            for atom in atoms:
                self._give(atom, sign)

    def _go(self, op: StepSchema) -> None:
        """A mover is joined with the steps that let it move, never by where it happens to be."""
        guards = (atom for option in op.options for atom in option.requires)
        added = [(f, giver) for (f, sign), giver in self._given.items() if sign and giver[0] != GO]
        for needed in (op.requires[0], *guards):
            pattern = tuple(t if t[0] != "?" else self._objects.get(t, COUNTED) for t in needed)
            known = picker([n for n, term in enumerate(pattern) if term != COUNTED])
            for fact, giver in added:
                if fact[0] == pattern[0] and known(fact) == known(pattern):
                    self._join(known(needed), known(giver))
        self._given[substitute(op.step[1:], self._objects), True] = (GO, *op.step[2:])

    def _join_repeats(self, domain: Domain) -> None:
        """A fact that is put back is the one that was taken; one needed twice is seldom two."""
        for fact in self._unused & self._found.keys():
            if giver := self._given.get((fact, True)):
                self._join(giver, self._found[fact][0])
        for _ in range(2):
            for one, other in self._pairs():
                shared = any(
                    self._root(a) == self._root(b) for a, b in zip(one[1:], other[1:], strict=True)
                )
                if shared or one[0] in domain.changed_predicates:
                    self._join(one, other)

    def _pairs(self) -> Iterator[tuple[Atom, Atom]]:
        return (pair for atoms in self._found.values() for pair in combinations(atoms, 2))

    def _join(self, one: Atom, other: Atom) -> None:
        for pair in zip(one[1:], other[1:], strict=True):
            root, child = sorted(map(self._root, pair), key=lambda term: term[0] == "?")
            if root != child:
                self._parents[child] = root

    def _root(self, term: str) -> str:
        while term in self._parents:
            term = self._parents[term]
        return term
