"""The step that a warning shows."""

from verifybag._pddl.model import Action
from verifybag._prove.groups.example import Wanted
from verifybag._prove.groups.groups import lumped
from verifybag._prove.groups.vacuity import never_applies
from verifybag._search.groups.examples import smallest_step
from verifybag._search.groups.invariants import Invariants


def step_of(known: Invariants, action: Action) -> tuple[tuple[str, str], ...]:
    """A step of the action, in a state that keeps the groups; nothing if there is none."""
    domain = known.domain
    groups = tuple(g for g in known.groups if any(a[0] in g.by_predicate for a in action.atoms))
    if never_applies(domain, action, groups):
        return ()
    example = smallest_step(Wanted(domain, lumped(domain, action, groups), action))
    return example.details if example else ()
