"""Types for an untyped domain, from the predicates that guard its parameters, and from usage."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Action, ArgumentPosition, Atom, Domain, Problem
from verifybag._pddl.outline import outlined, outlines, with_axiom_types, with_types
from verifybag._pddl.structure import predicate_ranks
from verifybag._pddl.usage import merged, usage_types

_Signatures = dict[str, list[set[str]]]


def infer_types(
    domain: Domain,
    problem: Problem | None,
    constants: Mapping[str, str],
    by_usage: bool,
    preferred: Collection[str],
) -> tuple[Domain, Mapping[str, str]] | None:
    """The typed domain and the sort of each object, or None if all objects are of one type.

    With a problem, the types hold in every reachable state: the signatures cover the initial facts
    and whatever an action can add. With a domain alone they are an assumption. Of two predicates
    that would serve alike as a type, a `preferred` one does.
    """
    later = [literal.atom for literal in problem.timed] if problem else []
    changing = {atom[0] for atom in later}
    guards = sorted(_guards(domain), key=lambda guard: guard not in preferred)
    members: dict[str, set[str]] = {name: set() for name in guards if name not in changing}
    for fact in problem.init if problem else ():
        if fact[0] in members:
            members[fact[0]].add(fact[1])
    types = _disjoint(domain, members)
    used = usage_types(domain, types) if by_usage else {}
    if not types and not used:
        return None
    facts = [*problem.init, *later, *(atom for atom, _ in problem.goal)] if problem else []
    objects = dict.fromkeys(problem.objects if problem else (), ROOT_TYPE) | _by_usage(used, facts)
    objects |= {name: kind for kind in types for name in members[kind]}
    objects |= constants
    below = {
        kind: frozenset(
            [kind, *(sort for name, sort in constants.items() if not problem or name in names)]
        )
        for kind, names in members.items()
        if kind in types
    }
    everything = frozenset([ROOT_TYPE, *below, *used, *constants.values()])

    signatures: _Signatures = {p: [set() for _ in s] for p, s in domain.predicates.items()}
    for kind, positions in used.items():
        for predicate, index in positions:
            signatures[predicate][index - 1].add(kind)
    for fact in facts:
        for admitted, name in zip(signatures[fact[0]], fact[1:], strict=True):
            admitted.add(objects[name])
    flow = _SortFlow(domain, signatures, below, everything, constants)
    flow.seed(assume_the_rest=problem is None)
    actions = flow.close()
    predicates = {name: tuple(map(frozenset, found)) for name, found in signatures.items()}
    kinds = {name: below[name] for name in domain.predicates if name in below}
    for kind, positions in used.items():
        admitted = {
            sort for predicate, index in positions for sort in predicates[predicate][index - 1]
        }
        kinds[kind] = frozenset([kind, *admitted.intersection(constants.values())])
    typed = replace(
        with_axiom_types(domain, lambda _: everything),
        types={ROOT_TYPE: everything, **kinds},
        constants=constants,
        predicates=predicates,
        actions=actions,
        untyped=True,
        type_predicates=frozenset(below),
    )
    return typed, objects


def _by_usage(
    used: Mapping[str, frozenset[ArgumentPosition]], facts: Iterable[Atom]
) -> dict[str, str]:
    """An object that facts put in several classes goes to the one that has it most often."""
    kind_of = {position: kind for kind, positions in used.items() for position in positions}
    uses = Counter(
        (fact[index], kind_of[fact[0], index])
        for fact in (facts if used else ())
        for index in range(1, len(fact))
        if (fact[0], index) in kind_of
    )
    order = list(used)
    return dict(sorted(uses, key=lambda use: (uses[use], order.index(use[1]))))


def _guards_of(domain: Domain, action: Action, variable: str) -> list[str]:
    atoms = (atom for atom in action.requires if atom[1:] == (variable,))
    return [atom[0] for atom in atoms if atom[0] not in domain.changed_predicates]


def _guards(domain: Domain) -> list[str]:
    """The predicates that guard a parameter, the most used first."""
    uses = Counter(
        guard
        for action in outlined(domain).actions.values()
        for variable in action.parameters
        for guard in _guards_of(domain, action, variable)
        if guard != ROOT_TYPE
    )
    rank = predicate_ranks(domain)
    return sorted(uses, key=lambda guard: (-uses[guard], rank[guard]))


def _same_objects(action: Action) -> list[frozenset[str]]:
    """The parameters, grouped by the equalities that the action requires."""
    equal = ({*atom[1:]} & {*action.parameters} for atom in action.requires if atom[0] == EQUALS)
    return merged([*({variable} for variable in action.parameters), *equal])


def _disjoint(domain: Domain, members: Mapping[str, set[str]]) -> list[str]:
    """Guards that share no object and no parameter. The others are attributes, like `airport`."""
    together = [
        {guard for variable in variables for guard in _guards_of(domain, action, variable)}
        for action in outlined(domain).actions.values()
        for variables in _same_objects(action)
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


class _SortFlow:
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
        self._named = frozenset(constants.values())
        self._constants = {name: frozenset([sort]) for name, sort in constants.items()}

    def seed(self, assume_the_rest: bool) -> None:
        """Give each position the sorts of the guarded parameters that stand in it."""
        for action in self._domain.actions.values():
            for part in [action] if action.is_strips else outlines(self._domain, action):
                guarded = {v: s for v in part.parameters if (s := self._guarded(part, v))}
                self._spread(action.atoms, guarded)
        while assume_the_rest and self._guess():
            checkpoint()
        if assume_the_rest:
            self._admit_pins()

    def _admit_pins(self) -> None:
        """Where no guard types a position, a pin does: a guess must never rule its facts out."""
        guarded = frozenset(self._below)
        for pin in self._domain.pins:
            for variable, names in pin.parameters:
                sorts = {sort for name in names for sort in self._below.get(name, ())}
                places = self._positions(pin.atoms, frozenset([variable]))
                sorts = sorts or set().union(*places)
                for admitted in places:
                    if admitted.isdisjoint(guarded):
                        admitted |= sorts

    def _guess(self) -> bool:
        """One round of guesses, all made at once so that the order of actions plays no part.

        A position with no sort takes those of its variables. If a variable's positions have no sort
        in common, each takes the others' too: a guess must never rule an action out.
        """
        guesses: list[tuple[set[str], set[str]]] = []
        for action in outlined(self._domain).actions.values():
            for variables in _same_objects(action):
                required = self._positions(action.requires, variables)
                known = [admitted for admitted in required if admitted - self._named]
                known += [set(s) for v in variables if (s := self._guarded(action, v))]
                if not known:
                    others = self._positions(action.atoms, variables)
                    guesses += [(place, set().union(*others) - self._named) for place in required]
                elif common := set.intersection(*known):
                    places = [
                        p for p in self._positions(action.atoms, variables) if not p - self._named
                    ]
                    guesses += [(place, common) for place in places]
                else:
                    guesses += [(place, set().union(*known)) for place in required]
        if not (guesses := [(place, sorts) for place, sorts in guesses if not sorts <= place]):
            everywhere = (place for signature in self._signatures.values() for place in signature)
            rest = {ROOT_TYPE} if self._domain.is_strips else set(self._everything)
            guesses = [(place, rest) for place in everywhere if not place - self._named]
        grew = any(not sorts <= place for place, sorts in guesses)
        for place, sorts in guesses:
            place |= sorts
        return grew

    def _positions(self, atoms: tuple[Atom, ...], variables: frozenset[str]) -> list[set[str]]:
        return [
            admitted
            for atom in atoms
            for admitted, term in zip(self._signatures.get(atom[0], ()), atom[1:], strict=False)
            if term in variables
        ]

    def close(self) -> dict[str, Action]:
        """Grow the signatures until no action adds an atom outside them."""
        while True:
            checkpoint()
            grew, actions = False, {}
            for name, action in self._domain.actions.items():
                parameters = {v: self._sorts(action, v) for v in action.parameters}
                actions[name] = with_types(action, parameters, lambda _: self._everything)
                for part in [action] if action.is_strips else outlines(self._domain, action):
                    grew |= self._spread(
                        part.adds, {v: self._sorts(part, v) for v in part.parameters}
                    )
            if not grew:
                return actions

    def _guarded(self, action: Action, variable: str) -> frozenset[str] | None:
        guards = _guards_of(self._domain, action, variable)
        return next((self._below[guard] for guard in guards if guard in self._below), None)

    def _sorts(self, action: Action, variable: str) -> frozenset[str]:
        sorts = self._guarded(action, variable) or self._everything
        for atom in action.requires:
            for index in range(1, len(atom)):
                if atom[0] != EQUALS and atom[index] == variable:
                    sorts &= self._signatures[atom[0]][index - 1]
        return sorts

    def _spread(
        self,
        atoms: tuple[Atom, ...],
        variables: Mapping[str, frozenset[str]],
    ) -> bool:
        grew = False
        for atom in atoms:
            for admitted, term in zip(self._signatures.get(atom[0], ()), atom[1:], strict=False):
                sorts = variables.get(term) or self._constants.get(term, frozenset())
                if not sorts <= admitted:
                    admitted |= sorts
                    grew = True
        return grew
