"""Enumerating ground actions, and with them the states of a small instance."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import product

from verifybag._limits import checkpoint
from verifybag._pddl.evaluation import Universe
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Problem, Step
from verifybag._pddl.semantics import InvalidStepError, World, unmet


class Matcher:
    """Finds the steps whose positive preconditions are among some facts, by backtracking."""

    def __init__(self, objects: Mapping[str, str], facts: Iterable[Atom]) -> None:
        self._objects = objects
        self._facts: dict[tuple[str | int, ...], list[Atom]] = {}
        self._universe = Universe(objects)
        for fact in facts:
            self._facts.setdefault((fact[0],), []).append(fact)
            for position in range(1, len(fact)):
                self._facts.setdefault((fact[0], position, fact[position]), []).append(fact)

    def steps(self, action: Action) -> Iterator[Step]:
        atoms = [atom for atom in action.requires if atom[0] != EQUALS]
        stack: list[tuple[list[Atom], dict[str, str]]] = [(atoms, {})]
        while stack:
            checkpoint()
            waiting, binding = stack.pop()
            if not waiting:
                choices = [
                    [binding[name]] if name in binding else self._universe.of(types)
                    for name, types in action.parameters.items()
                ]
                yield from ((action.name, *arguments) for arguments in product(*choices))
                continue
            facts, atom = min(
                ((self._candidates(atom, binding), atom) for atom in waiting),
                key=lambda option: len(option[0]),
            )
            rest = [other for other in waiting if other is not atom]
            for fact in facts:
                if (extended := self._unify(action, atom, fact, binding)) is not None:
                    stack.append((rest, extended))

    def _candidates(self, atom: Atom, binding: dict[str, str]) -> list[Atom]:
        best = self._facts.get((atom[0],), [])
        for position in range(1, len(atom)):
            term = binding.get(atom[position], atom[position])
            if term[0] != "?":
                best = min(best, self._facts.get((atom[0], position, term), []), key=len)
        return best

    def _unify(
        self, action: Action, atom: Atom, fact: Atom, binding: dict[str, str]
    ) -> dict[str, str] | None:
        extended = dict(binding)
        for term, name in zip(atom[1:], fact[1:], strict=True):
            if term[0] == "?" and self._objects[name] in action.parameters[term]:
                term = extended.setdefault(term, name)
            if term != name:
                return None
        return extended


def has_plan(domain: Domain, problem: Problem, max_states: int) -> bool | None:
    """Decide by visiting every reachable state; None if there are too many."""
    world = World(domain, problem.objects, ())
    static = frozenset(fact for fact in problem.init if fact[0] not in domain.changed_predicates)
    stack = [frozenset(problem.init) - static]
    seen = set(stack)
    while stack:
        state = stack.pop()
        world.facts = set(state | static)
        if unmet(problem.goal, world.facts) is None:
            return True
        matcher = Matcher(problem.objects, sorted(world.facts))
        for step in (step for action in domain.actions.values() for step in matcher.steps(action)):
            try:
                deleted, added = world.effects(step)
            except InvalidStepError:
                continue
            if (after := state.difference(deleted).union(added)) not in seen:
                seen.add(after)
                stack.append(after)
        if len(seen) > max_states:
            return None
    return False
