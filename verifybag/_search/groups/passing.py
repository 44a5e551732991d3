"""Groups of a passing state: a lamp that is off, but on while an action runs."""

from collections.abc import Iterator
from itertools import product

from verifybag._pddl.model import Domain, substitute
from verifybag._prove.groups.groups import Group, parameter


def passing_groups(domain: Domain) -> Iterator[Group]:
    """The action as a whole changes neither fact, so nothing else suggests the group."""
    for action in domain.actions.values():
        if not action.end:
            continue
        resting = (a for a in action.deletes if a in action.requires and a in action.end.adds)
        passing = (a for a in action.adds if a in action.end.deletes)
        for rest, run in product(resting, passing):
            variables = [term for term in action.parameters if term in rest]
            if rest[0] != run[0] and {*rest[1:]} == {*run[1:]}:
                names = {variable: parameter(n) for n, variable in enumerate(variables)}
                sorts = tuple(action.parameters[variable] for variable in variables)
                atoms = (substitute(rest, names), substitute(run, names))
                yield from (Group.of(domain, sorts, atoms, exact) for exact in (True, False))
