"""Sorts: the disjoint classes that objects fall into, whatever hierarchy their types form."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from verifybag._pddl.model import ROOT_TYPE, Action, Domain, Problem
from verifybag._pddl.untyped import infer_types

Slot = tuple[str, int]
"""A predicate, and a position in its atoms counted from 1."""


@dataclass(frozen=True)
class Task:
    """A domain, and perhaps a problem, whose types are sorts.

    A sort is a declared type without its subtypes, or `=name` for a constant: an object that an
    action can name is like no other.
    """

    domain: Domain
    problem: Problem | None
    candidates: tuple[str, ...]
    """The sorts that are worth asking about, in the order of declaration."""
    type_predicates: frozenset[str]
    """In an untyped domain, the predicates that stand for types."""

    def sorts_of(self, action: Action, term: str) -> frozenset[str]:
        return action.parameters.get(term, frozenset([constant_sort(term)]))

    def slots(self, sort: str) -> list[Slot]:
        return [
            (predicate, position)
            for predicate, signature in self.domain.predicates.items()
            for position, admitted in enumerate(signature, 1)
            if sort in admitted
        ]

    def changing_slots(self, sort: str) -> list[Slot]:
        """Where an effect can mention an object of the sort. Its other facts are attributes."""
        return [slot for slot in self.slots(sort) if sort in self._changed.get(slot, ())]

    @cached_property
    def _changed(self) -> Mapping[Slot, frozenset[str]]:
        changed: dict[Slot, frozenset[str]] = {}
        for action in self.domain.actions.values():
            for atom in action.effects:
                for position in range(1, len(atom)):
                    known = changed.get((atom[0], position), frozenset())
                    changed[atom[0], position] = known | self.sorts_of(action, atom[position])
        return changed


def constant_sort(name: str) -> str:
    return f"={name}"


def is_constant_sort(sort: str) -> bool:
    return sort.startswith("=")


def sort_task(domain: Domain, problem: Problem | None) -> Task:
    constants = {name: constant_sort(name) for name in domain.constants}
    type_predicates: frozenset[str] = frozenset()
    objects = problem.objects if problem else {}
    if len(domain.types) == 1 and (inferred := infer_types(domain, problem, constants)):
        domain, objects = inferred
        type_predicates = frozenset(domain.types) - {ROOT_TYPE}
    else:
        domain = _with_constant_sorts(domain, constants)
    if problem:
        problem = replace(problem, objects={**objects, **constants})
        present = set(problem.objects.values())
        candidates = [name for name in domain.types if name in present]
    else:
        used = {sorts for action in domain.actions.values() for sorts in action.parameters.values()}
        candidates = [
            name
            for name, below in domain.types.items()
            if below in used or all(sort == name or is_constant_sort(sort) for sort in below)
        ]
    return Task(domain, problem, tuple(candidates), type_predicates)


def _with_constant_sorts(domain: Domain, constants: Mapping[str, str]) -> Domain:
    widened: dict[frozenset[str], frozenset[str]] = {}

    def widen(types: frozenset[str]) -> frozenset[str]:
        if types not in widened:
            named = (constants[name] for name, kind in domain.constants.items() if kind in types)
            widened[types] = types.union(named)
        return widened[types]

    actions = {
        name: replace(action, parameters={v: widen(t) for v, t in action.parameters.items()})
        for name, action in domain.actions.items()
    }
    return replace(
        domain,
        types={name: widen(below) for name, below in domain.types.items()},
        constants=constants,
        predicates={name: tuple(map(widen, types)) for name, types in domain.predicates.items()},
        actions=actions,
    )
