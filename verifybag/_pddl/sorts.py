"""Sorts: the disjoint classes that objects fall into, whatever hierarchy their types form."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from verifybag._pddl.model import Action, ArgumentPosition, Domain, Problem, once_per_domain
from verifybag._pddl.outline import with_axiom_types, with_types
from verifybag._pddl.untyped import infer_types


@dataclass(frozen=True)
class Task:
    """A domain, and perhaps a problem, whose types are sorts.

    A sort is a declared type without its subtypes, or `=name` for a constant: an object that an
    action can name is like no other.
    """

    domain: Domain
    problem: Problem | None = None
    candidates: tuple[str, ...] = ()
    """The sorts that are worth asking about, in the order of declaration."""

    @property
    def type_predicates(self) -> frozenset[str]:
        return self.domain.type_predicates

    def sorts_of(self, action: Action, term: str) -> frozenset[str]:
        return sorts_of(action, term)

    def positions(self, sort: str) -> list[ArgumentPosition]:
        return [
            (predicate, position)
            for predicate, signature in self.domain.predicates.items()
            for position, admitted in enumerate(signature, 1)
            if sort in admitted
        ]

    def changing_positions(self, sort: str) -> list[ArgumentPosition]:
        """Where an effect can mention an object of the sort. Its other facts are attributes."""
        return [
            position for position in self.positions(sort) if sort in self._changed.get(position, ())
        ]

    @cached_property
    def _changed(self) -> Mapping[ArgumentPosition, frozenset[str]]:
        changed: dict[ArgumentPosition, frozenset[str]] = {}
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


def sort_task(
    domain: Domain, problem: Problem | None, by_usage: bool = True, preferred: Collection[str] = ()
) -> Task:
    """Tasks whose domains come out alike share one, and with it all that is proved of it."""
    known = domain.memo.setdefault(sort_task, [])
    clocked = problem and problem.timed_functions.union(t.atom[0] for t in problem.timed)
    if clocked and any(action.end for action in domain.actions.values()):
        domain = replace(domain, clocked=clocked)
    constants = {name: constant_sort(name) for name in domain.constants}
    objects = problem.objects if problem else {}
    is_untyped = len(domain.types) == 1
    if is_untyped and (inferred := infer_types(domain, problem, constants, by_usage, preferred)):
        domain, objects = inferred
    else:
        domain = _with_constant_sorts(domain, constants)
    if domain not in known:
        known.append(domain)
    domain = known[known.index(domain)]
    if problem:
        problem = replace(problem, objects={**objects, **constants})
        present = set(problem.objects.values())
        candidates = [name for name in domain.types if name in present]
    else:
        candidates = likely_sorts(domain)
    return Task(domain, problem, tuple(candidates))


def declared_task(domain: Domain, problem: Problem | None) -> Task:
    """With the declared types, and none inferred: that assumes nothing of a problem."""
    sorted_domain = _as_declared(domain)
    objects = {**problem.objects, **sorted_domain.constants} if problem else {}
    return Task(sorted_domain, problem and replace(problem, objects=objects))


@once_per_domain
def _as_declared(domain: Domain) -> Domain:
    return _with_constant_sorts(domain, {name: constant_sort(name) for name in domain.constants})


def is_leaf(domain: Domain, name: str) -> bool:
    """Whether the type has no subtype."""
    return all(sort == name or is_constant_sort(sort) for sort in domain.types[name])


def likely_sorts(domain: Domain) -> list[str]:
    """The types that problems will have objects of: the leaves, and those that actions ask for."""
    used = {sorts for action in domain.actions.values() for sorts in action.parameters.values()}
    return [name for name, below in domain.types.items() if below in used or is_leaf(domain, name)]


def sorts_of(action: Action, term: str) -> frozenset[str]:
    return action.variables[term] if term[0] == "?" else frozenset([constant_sort(term)])


def _with_constant_sorts(domain: Domain, constants: Mapping[str, str]) -> Domain:
    widened: dict[frozenset[str], frozenset[str]] = {}

    def widen(types: frozenset[str]) -> frozenset[str]:
        if types not in widened:
            named = (constants[name] for name, kind in domain.constants.items() if kind in types)
            widened[types] = types.union(named)
        return widened[types]

    actions = {
        name: with_types(action, {v: widen(t) for v, t in action.parameters.items()}, widen)
        for name, action in domain.actions.items()
    }
    return replace(
        with_axiom_types(domain, widen),
        types={name: widen(below) for name, below in domain.types.items()},
        constants=constants,
        predicates={name: tuple(map(widen, types)) for name, types in domain.predicates.items()},
        actions=actions,
    )


def type_name(domain: Domain, sorts: frozenset[str]) -> str:
    """The type, or the `either` of types, that takes in as many of the sorts as can be named."""
    inside = [name for name, below in domain.types.items() if name in sorts]
    widest = [n for n in inside if not any(n != m and n in domain.types[m] for m in inside)]
    widest = widest or sorted(sort.removeprefix("=") for sort in sorts)
    return widest[0] if len(widest) == 1 else f"(either {' '.join(widest)})"
