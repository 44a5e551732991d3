"""Types for an untyped domain, from the static one-place predicates that guard its parameters."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from verifybag._limits import checkpoint
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Action, Domain, Problem

_Signatures = dict[str, list[set[str]]]


def infer_types(
    domain: Domain, problem: Problem | None, constants: Mapping[str, str]
) -> tuple[Domain, Mapping[str, str]] | None:
    """The typed domain and the sort of each object, or None if no predicate acts as a type.

    With a problem, the types hold in every reachable state: the signatures cover the initial facts
    and whatever an action can add. With a domain alone they are an assumption.
    """
    members: dict[str, set[str]] = {name: set() for name in _guards(domain)}
    for fact in problem.init if problem else ():
        if fact[0] in members:
            members[fact[0]].add(fact[1])
    types = _disjoint(domain, members)
    if not types:
        return None
    objects = dict.fromkeys(problem.objects if problem else (), ROOT_TYPE)
    objects |= {name: kind for kind in types for name in members[kind]}
    objects |= constants
    below = {
        kind: frozenset(
            [kind, *(sort for name, sort in constants.items() if not problem or name in names)]
        )
        for kind, names in members.items()
        if kind in types
    }
    everything = frozenset([ROOT_TYPE, *below, *constants.values()])

    signatures: _Signatures = {p: [set() for _ in s] for p, s in domain.predicates.items()}
    for fact in [*problem.init, *(atom for atom, _ in problem.goal)] if problem else ():
        for admitted, name in zip(signatures[fact[0]], fact[1:], strict=True):
            admitted.add(objects[name])
    flow = _Flow(domain, signatures, below, everything, constants)
    flow.seed(assume_the_rest=problem is None)
    actions = flow.close()
    predicates = {name: tuple(map(frozenset, found)) for name, found in signatures.items()}
    typed = replace(
        domain,
        types={ROOT_TYPE: everything, **{k: below[k] for k in domain.predicates if k in below}},
        constants=constants,
        predicates=predicates,
        actions=actions,
    )
    return typed, objects


def _guards_of(domain: Domain, action: Action, variable: str) -> list[str]:
    atoms = (atom for atom in action.requires if atom[1:] == (variable,))
    return [atom[0] for atom in atoms if atom[0] not in domain.changed_predicates]


def _guards(domain: Domain) -> list[str]:
    """The predicates that guard a parameter, the most used first."""
    uses = Counter(
        guard
        for action in domain.actions.values()
        for variable in action.parameters
        for guard in _guards_of(domain, action, variable)
        if guard != ROOT_TYPE
    )
    return [guard for guard, _ in uses.most_common()]


def _disjoint(domain: Domain, members: Mapping[str, set[str]]) -> list[str]:
    """Guards that share no object and no parameter. The others are attributes, like `airport`."""
    together = [
        set(_guards_of(domain, action, variable))
        for action in domain.actions.values()
        for variable in action.parameters
    ]
    chosen: list[str] = []
    for guard, names in members.items():
        checkpoint()
        if names and any(names < others for others in members.values()):
            continue
        overlaps = any(not names.isdisjoint(members[other]) for other in chosen)
        if not overlaps and not any(guard in g and not g.isdisjoint(chosen) for g in together):
            chosen.append(guard)
    return chosen


class _Flow:
    """Lets sorts flow from guards and facts to parameters, and from there to added atoms."""

    def __init__(
        self,
        domain: Domain,
        signatures: _Signatures,
        below: Mapping[str, frozenset[str]],
        everything: frozenset[str],
        constants: Mapping[str, str],
    ) -> None:
        self._domain = domain
        self._signatures = signatures
        self._below = below
        self._everything = everything
        self._constants = {name: frozenset([sort]) for name, sort in constants.items()}

    def seed(self, assume_the_rest: bool) -> None:
        """Give each position the sorts of the guarded parameters that stand in it."""
        for action in self._domain.actions.values():
            guarded = {v: s for v in action.parameters if (s := self._guarded(action, v))}
            self._spread(action.atoms, guarded)
        if not assume_the_rest:
            return
        grew = True
        while grew:
            grew = False
            for action in self._domain.actions.values():
                known = {v: self._sorts(action, v, seeded_only=True) for v in action.parameters}
                known = {v: sorts for v, sorts in known.items() if sorts != self._everything}
                grew |= self._spread(action.atoms, known, empty_only=True)
        for signature in self._signatures.values():
            for admitted in signature:
                admitted.update(() if admitted else [ROOT_TYPE])

    def close(self) -> dict[str, Action]:
        """Grow the signatures until no action adds an atom outside them."""
        while True:
            checkpoint()
            grew, actions = False, {}
            for name, action in self._domain.actions.items():
                parameters = {v: self._sorts(action, v) for v in action.parameters}
                actions[name] = replace(action, parameters=parameters)
                grew |= self._spread(action.adds, parameters)
            if not grew:
                return actions

    def _guarded(self, action: Action, variable: str) -> frozenset[str] | None:
        guards = _guards_of(self._domain, action, variable)
        return next((self._below[guard] for guard in guards if guard in self._below), None)

    def _sorts(self, action: Action, variable: str, seeded_only: bool = False) -> frozenset[str]:
        sorts = self._guarded(action, variable) or self._everything
        for atom in action.requires:
            for position in range(1, len(atom)):
                if atom[0] != EQUALS and atom[position] == variable:
                    admitted = self._signatures[atom[0]][position - 1]
                    if admitted or not seeded_only:
                        sorts &= admitted
        return sorts

    def _spread(
        self,
        atoms: tuple[tuple[str, ...], ...],
        variables: Mapping[str, frozenset[str]],
        empty_only: bool = False,
    ) -> bool:
        grew = False
        for atom in atoms:
            for admitted, term in zip(self._signatures.get(atom[0], ()), atom[1:], strict=False):
                sorts = variables.get(term) or self._constants.get(term, frozenset())
                if not sorts <= admitted and not (empty_only and admitted):
                    admitted |= sorts
                    grew = True
        return grew
