"""What actions do to real objects. Nothing here knows of bags."""

from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction

from verifybag._core.limits import timed
from verifybag._pddl.evaluation import InvalidStepError as InvalidStepError
from verifybag._pddl.evaluation import State, Universe
from verifybag._pddl.logic import Fluent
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
    show_literal,
)


class CompiledAction:
    """An action whose atoms are picked out of `step + words` by position, for speed."""

    def __init__(self, action: Action) -> None:
        terms = (term for atom in action.atoms for term in atom)
        self.words = tuple(dict.fromkeys(t for t in terms if t not in action.parameters))
        arguments = (term for atom in action.atoms for term in atom[1:])
        self.constants = tuple(dict.fromkeys(t for t in arguments if t not in action.parameters))
        place = {word: i for i, word in enumerate((*action.parameters, *self.words), 1)}

        def pickers(atoms: tuple[Atom, ...]) -> list[Callable[[Step], Atom]]:
            return [picker([place[term] for term in atom]) for atom in atoms]

        self.rich = None if action.is_strips else action
        self.types = tuple(action.parameters.values())
        self.requires, self.forbids = pickers(action.requires), pickers(action.forbids)
        self.adds, self.deletes = pickers(action.adds), pickers(action.deletes)
        self.every_atom = pickers(tuple(dict.fromkeys(action.atoms)))


@once_per_domain
def _schemas(domain: Domain) -> Mapping[str, CompiledAction]:
    return {name: CompiledAction(action) for name, action in domain.actions.items()}


class World:
    """A state that steps change in place; a STRIPS step, in time that does not depend on its size.

    The `values` of fluents serve to replay one step, and are not carried on to the next.
    """

    def __init__(
        self,
        domain: Domain,
        objects: Mapping[str, str],
        facts: Iterable[Atom],
        values: dict[Fluent, Fraction] | None = None,
    ) -> None:
        self.objects = objects
        self.facts = set(facts)
        self._values = {} if values is None else values
        self._domain, self._universe = domain, Universe(objects)
        self._schemas = _schemas(domain)

    def effects(self, step: Step) -> tuple[list[Atom], list[Atom]]:
        """What an applicable step deletes, and what it then adds."""
        schema = self._schemas.get(step[0])
        if schema is None or len(step) != len(schema.types) + 1:
            raise InvalidStepError(f"{show(step)} is not an action of the domain")
        for index, admitted in enumerate(schema.types, 1):
            if self.objects.get(step[index]) not in admitted:
                raise InvalidStepError(f"{show(step)}: {step[index]} is no object of that type")
        if schema.rich:
            state = State(self._domain, self._universe, self.facts, self._values)
            binding = dict(zip(schema.rich.parameters, step[1:], strict=True))
            return state.outcome(schema.rich, binding)
        words, facts = step + schema.words, self.facts
        for pick in schema.requires:
            atom: Atom = pick(words)
            if atom not in facts and not (atom[0] == EQUALS and atom[1] == atom[2]):
                raise InvalidStepError(f"{show(step)} needs {show(atom)}")
        for pick in schema.forbids:
            atom = pick(words)
            if atom in facts or (atom[0] == EQUALS and atom[1] == atom[2]):
                raise InvalidStepError(f"{show(step)} needs {show_literal((atom, False))}")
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
            return show_literal((atom, positive))
    return None


def validate(domain: Domain, problem: Problem, plan: Iterable[Step]) -> str | None:
    """Why the plan does not solve the problem, or None if it does."""
    world = World(domain, problem.objects, problem.init)
    for number, step in enumerate(timed(plan), 1):
        try:
            world.apply(step)
        except InvalidStepError as error:
            return f"step {number}: {error}"
    return goal_failure(domain, problem, world.facts)


def goal_failure(domain: Domain, problem: Problem, facts: Collection[Atom]) -> str | None:
    """Why the state is no goal, or None if it is one."""
    if literal := unmet(problem.goal, facts):
        return f"the goal {literal} does not hold at the end"
    state = State(domain, Universe(problem.objects), facts, {})
    met = all(state.holds(formula, {}) for formula in problem.goal_formulas)
    return None if met else "the goal does not hold at the end"
