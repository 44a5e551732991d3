"""Inferred groups for the pins to lean on, where the pins alone are not kept."""

from collections.abc import Sequence
from dataclasses import replace

from verifybag._pddl.model import Action, Domain, Problem
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups, keeps
from verifybag._prove.groups.vacuity import is_harmless
from verifybag._search.groups.examples import small_example
from verifybag._search.groups.invariants import Invariants
from verifybag._search.groups.typical import typical_form


def support_for(
    domain: Domain, problem: Problem | None, pinned: Groups, typical_only: bool
) -> Groups:
    """As few as will do, that are kept along with the pins and disable no action.

    With `typical_only`, they are what a typical problem starts with.
    """
    broken = [action for action in domain.actions.values() if not keeps(domain, action, pinned)]
    if not broken:
        return ()
    offered = [i for i in Invariants(domain, problem, pinned).found if not i.incidental]
    if typical_only:
        offered = [replace(i, group=g) for i in offered if (g := typical_form(domain, i.group))]
    if not _mended(domain, broken, pinned, [invariant.group for invariant in offered]):
        return ()
    usable: list[Group] = []
    for invariant in offered:
        group = invariant.group
        grounded = set(invariant.given) <= {*usable, *pinned}
        if (
            group not in (*pinned, *usable)
            and grounded
            and is_harmless(domain, (*usable, group), pinned, small_example)
        ):
            usable.append(group)
    mended = _mended(domain, broken, pinned, usable)
    for group in reversed(list(usable)):
        fewer = [other for other in usable if other != group]
        needed = any(group in i.given for i in offered if i.group in fewer)
        if not needed and _mended(domain, mended, pinned, fewer) == mended:
            usable = fewer
    return tuple(usable)


def _mended(
    domain: Domain, actions: Sequence[Action], pinned: Groups, given: Sequence[Group]
) -> list[Action]:
    return [action for action in actions if keeps(domain, action, pinned, tuple(given))]
