"""Which sorts a quantified goal keeps from being bagged.

A family gives each object the goals of its bag. That is what `(forall (?c - car) (parked ?c))` says
at any size. But "no two cars share a spot" says nothing of one car, so its expansion for one
problem is no guide to the next.
"""

from collections.abc import Iterator, Mapping
from itertools import product

from verifybag._pddl.logic import And, Exists, Formula, Not, atoms_in, bound_in, conjuncts
from verifybag._pddl.model import EQUALS
from verifybag._pddl.sorts import Task

Conflict = frozenset[str]
"""One sort that cannot be bagged, or two that cannot both be."""

_Scope = Mapping[str, frozenset[str]]


def goal_conflicts(task: Task) -> set[Conflict]:
    formulas = task.problem.expanded if task.problem else ()
    return {found for formula in formulas for found in _conflicts(task, formula, True, {}, True)}


def _conflicts(
    task: Task, formula: Formula, positive: bool, outer: _Scope, due: bool
) -> Iterator[Conflict]:
    """A formula is `due` if the goal asks for it whatever else is true in the end."""
    match formula:
        case Not(part):
            yield from _conflicts(task, part, not positive, outer, due)
        case And(parts):
            alone = positive or sum(not _is_settled(task, part) for part in parts) < 2
            for part in parts:
                yield from _conflicts(task, part, positive, outer, due and alone)
        case Exists(variables, body):
            scope, for_each = dict(outer), due and not positive
            for name, types in variables:
                sorts = _sorts(task, name, types, body)
                if not (for_each and _is_about_each(task, name, body)):
                    yield from (frozenset([sort]) for sort in sorts)
                others = _named_sorts(task, body).union(*scope.values())
                yield from map(frozenset, product(sorts, others))
                scope[name] = sorts
            yield from _conflicts(task, body, positive, scope, for_each)


def _is_settled(task: Task, formula: Formula) -> bool:
    """Static facts decide it, whatever further objects there are."""
    changing = task.domain.changed_predicates
    return not any(bound_in(formula)) and all(a[0] not in changing for a in atoms_in(formula))


def _is_about_each(task: Task, variable: str, body: Formula) -> bool:
    """It asks for no change but to this object, and tells it from no other by name."""
    domain, atoms = task.domain, list(atoms_in(body))
    changes = (atom for atom in atoms if atom[0] in domain.changed_predicates)
    equalities = (atom for atom in atoms if atom[0] == EQUALS and variable in atom)
    return all(variable in atom for atom in changes) and all(
        domain.constants.keys() & atom[1:] for atom in equalities
    )


def _sorts(task: Task, variable: str, types: frozenset[str], body: Formula) -> frozenset[str]:
    """Those that fit its type, and the atoms that the body needs."""
    domain = task.domain
    sorts = frozenset(domain.types) if domain.untyped else types
    for atom in conjuncts(body):
        if isinstance(atom, tuple) and atom[0] != EQUALS:
            for term, admitted in zip(atom[1:], domain.predicates[atom[0]], strict=True):
                sorts &= admitted if term == variable else sorts
    return sorts


def _named_sorts(task: Task, body: Formula) -> frozenset[str]:
    assert task.problem
    terms = (term for atom in atoms_in(body) for term in atom[1:])
    return frozenset(task.problem.objects[term] for term in terms if term[0] != "?")
