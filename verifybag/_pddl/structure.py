"""An order on predicates that depends on how a domain uses them, not on how it is written.

Guesses break their ties by it, so that reordering or renaming a file changes no verdict.
"""

from collections.abc import Mapping
from typing import Any

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Action, Atom, Domain, once_per_domain

_ROUNDS = 3


@once_per_domain
def predicate_ranks(domain: Domain) -> Mapping[str, int]:
    """Colour refinement: two predicates keep one colour while actions use them alike."""
    colours = _numbered({p: tuple(map(len, s)) for p, s in domain.predicates.items()})
    for _ in range(_ROUNDS):
        checkpoint()
        uses = {name: _uses(action, colours) for name, action in domain.actions.items()}
        actions = _numbered({name: tuple(sorted(use for _, use in uses[name])) for name in uses})
        seen: dict[str, list[Any]] = {predicate: [] for predicate in colours}
        for name, found in uses.items():
            for predicate, use in found:
                seen.get(predicate, []).append((actions[name], use))
        colours = _numbered({p: (colours[p], *sorted(seen[p])) for p in colours})
    return {p: rank for rank, p in enumerate(sorted(colours, key=lambda p: (colours[p], p)))}


def _uses(action: Action, colours: Mapping[str, int]) -> list[tuple[str, Any]]:
    """Each atom's predicate, with its part in the action and the other places of its terms."""
    parts = (action.requires, action.forbids, action.adds, action.deletes)
    if not action.is_strips:
        parts = (action.requires, action.conditions, action.adds, action.effects)
    atoms = [(part, atom) for part, some in enumerate(parts) for atom in some]
    places: dict[str, list[tuple[int, int, int]]] = {}
    for part, atom in atoms:
        for position, term in enumerate(atom[1:]):
            place = (part, colours[atom[0]], position) if atom[0] in colours else (part, -1, 0)
            places.setdefault(term, []).append(place)
    terms = _numbered({term: (term[0] == "?", *sorted(found)) for term, found in places.items()})

    def arguments(atom: Atom) -> tuple[int, ...]:
        return tuple(terms[term] for term in atom[1:]) if atom[0] in colours else ()

    return [(atom[0], (part, colours.get(atom[0], -1), arguments(atom))) for part, atom in atoms]


def _numbered(descriptions: Mapping[str, Any]) -> dict[str, int]:
    number = {text: n for n, text in enumerate(sorted(set(descriptions.values())))}
    return {name: number[text] for name, text in descriptions.items()}
