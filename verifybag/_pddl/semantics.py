"""What actions do to real objects. Nothing here knows of bags."""

from collections.abc import Callable, Collection, Iterable, Mapping

from verifybag._limits import timed
from verifybag._pddl.model import (
    EQUALS,
    Action,
    Atom,
    Domain,
    Problem,
    Step,
    once_per_domain,
    picker,
    show,
)


class InvalidStepError(Exception):
    """The step is no action of the task, or does not apply."""


class Schema:
    """An action whose atoms are picked out of `step + words` by position, for speed."""

    def __init__(self, action: Action) -> None:
        terms = (term for atom in action.atoms for term in atom)
        self.words = tuple(dict.fromkeys(t for t in terms if t not in action.parameters))
        arguments = (term for atom in action.atoms for term in atom[1:])
        self.constants = tuple(dict.fromkeys(t for t in arguments if t not in action.parameters))
        place = {word: i for i, word in enumerate((*action.parameters, *self.words), 1)}

        def pickers(atoms: tuple[Atom, ...]) -> list[Callable[[Step], Atom]]:
            return [picker([place[term] for term in atom]) for atom in atoms]

        self.types = tuple(action.parameters.values())
        self.requires, self.forbids = pickers(action.requires), pickers(action.forbids)
        self.adds, self.deletes = pickers(action.adds), pickers(action.deletes)
        self.every_atom = pickers(tuple(dict.fromkeys(action.atoms)))


@once_per_domain
def _schemas(domain: Domain) -> Mapping[str, Schema]:
    return {name: Schema(action) for name, action in domain.actions.items()}


class World:
    """A state that steps change in place, in time that does not depend on its size."""

    def __init__(self, domain: Domain, objects: Mapping[str, str], facts: Iterable[Atom]) -> None:
        self.objects = objects
        self.facts = set(facts)
        self._schemas = _schemas(domain)

    def effects(self, step: Step) -> tuple[list[Atom], list[Atom]]:
        """What an applicable step deletes, and what it then adds."""
        schema = self._schemas.get(step[0])
        if schema is None or len(step) != len(schema.types) + 1:
            raise InvalidStepError(f"{show(step)} is not an action of the domain")
        for index, admitted in enumerate(schema.types, 1):
            if self.objects.get(step[index]) not in admitted:
                raise InvalidStepError(f"{show(step)}: {step[index]} is no object of that type")
        words, facts = step + schema.words, self.facts
        for pick in schema.requires:
            atom: Atom = pick(words)
            if atom not in facts and not (atom[0] == EQUALS and atom[1] == atom[2]):
                raise InvalidStepError(f"{show(step)} needs {show(atom)}")
        for pick in schema.forbids:
            atom = pick(words)
            if atom in facts or (atom[0] == EQUALS and atom[1] == atom[2]):
                raise InvalidStepError(f"{show(step)} needs (not {show(atom)})")
        return [pick(words) for pick in schema.deletes], [pick(words) for pick in schema.adds]

    def apply(self, step: Step) -> list[Atom]:
        """Delete, then add. Returns the atoms that the effect names."""
        deleted, added = self.effects(step)
        self.facts.difference_update(deleted)
        self.facts.update(added)
        return deleted + added


def unmet(goal: Iterable[tuple[Atom, bool]], facts: Collection[Atom]) -> str | None:
    """A goal literal that is false, if there is one."""
    for atom, positive in goal:
        if (atom in facts) != positive:
            return show(atom) if positive else f"(not {show(atom)})"
    return None


def validate(domain: Domain, problem: Problem, plan: Iterable[Step]) -> str | None:
    """Why the plan does not solve the problem, or None if it does."""
    world = World(domain, problem.objects, problem.init)
    for number, step in enumerate(timed(plan), 1):
        try:
            world.apply(step)
        except InvalidStepError as error:
            return f"step {number}: {error}"
    literal = unmet(problem.goal, world.facts)
    return f"the goal {literal} does not hold at the end" if literal else None
