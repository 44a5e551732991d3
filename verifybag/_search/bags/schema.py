"""An action, once it is settled which of its parameters are bagged (`?`) and which named (`#`)."""

from collections.abc import Collection

from verifybag._pddl.model import EQUALS, Atom, picker


class Schema:
    """An action's atoms, split into those about bagged objects and those about named ones alone.

    The latter are picked by position out of a step's named objects followed by `words`.
    """

    def __init__(
        self,
        name: str,
        terms: tuple[str, ...],
        requires: list[Atom],
        forbids: list[Atom],
        adds: list[Atom],
        deletes: list[Atom],
        changing: Collection[str],
    ) -> None:
        conditions = [(atom, True) for atom in requires] + [(atom, False) for atom in forbids]
        effects = [(atom, False) for atom in deletes] + [(atom, True) for atom in adds]
        self.name = name
        self.terms = terms
        self.bagged = [term for term in terms if term[0] == "?"]
        self.named = [term for term in terms if term[0] == "#"]
        self.words = tuple(t for atom, _ in conditions + effects for t in atom if t not in terms)
        place = {word: index for index, word in enumerate([*self.named, *self.words])}
        self.equalities = [(a[1], a[2], sign) for a, sign in conditions if a[0] == EQUALS]
        self.named_conditions = [  # the join has seen to the static facts that must be true
            (picker([place[term] for term in atom]), positive)
            for atom, positive in conditions
            if atom[0] != EQUALS and is_named(atom) and (atom[0] in changing or not positive)
        ]
        self.named_effects = [
            (picker([place[term] for term in atom]), positive)
            for atom, positive in effects
            if is_named(atom)
        ]
        self.bagged_forbids = [a for a in forbids if a[0] != EQUALS and not is_named(a)]
        self.bagged_adds = [atom for atom in adds if not is_named(atom)]
        self.bagged_deletes = [atom for atom in deletes if not is_named(atom)]


def is_named(atom: Atom) -> bool:
    return not any(term[0] == "?" for term in atom)
