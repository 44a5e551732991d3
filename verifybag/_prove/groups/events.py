"""A temporal domain as one of instantaneous events, which others may come between.

The start of an action makes a fact "this copy of it is running, on these objects", and its end
needs and deletes that fact. Copies are objects of a sort of their own, so an action may overlap
itself. Events at one instant do not interfere, so they can be taken one at a time: ends first.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from verifybag._pddl.model import Action, Atom, Domain, once_per_domain
from verifybag._pddl.sorts import sorts_of

COPY = "running copy"
"""The sort. It has a space in it, as each name made here does, so no file can have it."""


@dataclass(frozen=True)
class Events:
    domain: Domain
    """Its actions are the starts, the ends and the actions that take no time."""
    running: dict[str, Atom]
    """For each durative action: its parameters, the constants in its effects, and the copy."""


def may_overlap(domain: Domain) -> bool:
    return not domain.no_overlap and any(action.end for action in domain.actions.values())


def start_name(action: str) -> str:
    return f"start of {action}"


def end_name(action: str) -> str:
    return f"end of {action}"


@once_per_domain
def events_of(domain: Domain) -> Events:
    """What never changes is needed by both events, whenever the action asks for it."""
    changing = domain.changed_predicates | domain.clocked
    actions, predicates, running = {}, dict(domain.predicates), {}

    def fixed(atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(atom for atom in atoms if atom[0] not in changing)

    for name, action in domain.actions.items():
        if not (action.end and action.at_end):
            assert not action.end
            actions[name] = action
            continue
        constants = sorted({t for atom in action.effects for t in atom[1:] if t[0] != "?"})
        terms = (*action.parameters, *constants)
        running[name] = fact = (f"running {name}", *terms, f"?{COPY}")
        predicates[fact[0]] = (*(sorts_of(action, term) for term in terms), frozenset([COPY]))
        parameters = {**action.parameters, fact[-1]: frozenset([COPY])}
        requires = fixed(action.requires + action.end.requires)
        forbids = fixed(action.forbids + action.end.forbids)
        actions[start_name(name)] = Action(
            start_name(name),
            parameters,
            (*action.requires, *requires),
            (*action.forbids, *forbids, fact),
            (*action.adds, fact),
            action.deletes,
            action.location,
            formulas=action.formulas,
            conditional=action.conditional,
        )
        end = action.at_end
        actions[end_name(name)] = replace(
            end,
            name=end_name(name),
            parameters=parameters,
            requires=(*end.requires, *requires, fact),
            forbids=(*end.forbids, *forbids),
            deletes=(*end.deletes, fact),
        )
    types = {**domain.types, COPY: frozenset([COPY])}
    snapped = replace(
        domain, types=types, predicates=predicates, actions=actions, clocked=frozenset()
    )
    return Events(snapped, running)
