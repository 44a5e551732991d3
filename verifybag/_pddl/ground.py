"""A problem with its actions made ground. A set of literals is an int, with a bit for each."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from verifybag._core.limits import checkpoint, within
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.goals import Literal
from verifybag._pddl.join import Join
from verifybag._pddl.logic import (
    DURATION,
    Comparison,
    Fluent,
    Formula,
    Update,
    Variables,
    fluents_in,
    subformulas,
)
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Problem, substitute
from verifybag._pddl.read.functions import TOTAL_COST


class Metered(Universe):
    """The objects, with a bound on the work that is done over them."""

    def __init__(self, problem: Problem, steps: int) -> None:
        super().__init__(problem.objects)
        self._spent, self._steps = 0, steps

    def spend(self, steps: int = 1) -> None:
        checkpoint()
        self._spent += steps
        within(self._spent, self._steps, "steps")

    def bindings(self, variables: Variables, outer: Binding) -> Iterator[Binding]:
        for binding in super().bindings(variables, outer):
            self.spend()
            yield binding


@dataclass(frozen=True)
class GroundAction:
    """An action, or the start or the end of one, on some objects."""

    action: Action
    binding: Binding
    needs: int
    """Its `formulas` must hold besides."""
    gives: int
    """All that it may make true."""
    takes: int
    """What it is sure to make false, unless it gives that too."""
    end: "GroundAction | None" = None


def bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class GroundTask:
    """It has each step of any plan, if `facts` has each fact of any reachable state.

    The problem's goal literals must each be reachable. Static facts have no bit, and a negative
    literal has one only if a precondition or the goal names it. Raises `LimitError` if grounding
    takes more than `steps`.
    """

    def __init__(
        self, domain: Domain, problem: Problem, facts: Collection[Atom], steps: int
    ) -> None:
        self.domain, self.problem = domain, problem
        self.changing = domain.changed_predicates | {t.atom[0] for t in problem.timed}
        self.is_temporal = bool(problem.timed) or any(a.end for a in domain.actions.values())
        self.functions = _functions_that_matter(domain, problem)
        self.values = _initial_values(problem)
        self.free = self.functions & {
            TOTAL_COST,  # the reader drops its updates if no action reads it
            *problem.timed_functions,
            *domain.flowing,
            *(fluent[0] for fluent, values in self.values.items() if len(values) > 1),
        }
        """The functions that may have any value at any time."""

        universe = Metered(problem, steps)
        universe.spend(len(facts) // 8)
        known = sorted(fact for fact in facts if fact[0] in domain.predicates)
        universe.spend(sum(fact[0] in self.changing for fact in known))
        join = Join(problem.objects, known, universe.spend)
        ground = [
            (action, binding)
            for action in map(self._trimmed, domain.actions.values())
            for binding in join.bindings(
                [atom for phase in action.phases for atom in phase.requires], action.parameters
            )
            if all(self._fits(phase, binding) for phase in action.phases)
        ]
        denied = {substitute(atom, b) for a, b in ground for p in a.phases for atom in p.forbids}
        denied.update(atom for atom, positive in problem.goal if not positive)
        self.literals = [(fact, True) for fact in known if fact[0] in self.changing]
        self.literals += [(fact, False) for fact, _ in self.literals if fact in denied]
        self.index = {literal: number for number, literal in enumerate(self.literals)}
        self.init = self.mask(x for x in self.literals if (x[0] in problem.init) == x[1])
        self.goal = self.mask(problem.goal)
        self.operators = [self._operator(action, binding, universe) for action, binding in ground]

    def mask(self, literals: Iterable[Literal]) -> int:
        return sum({1 << self.index[literal] for literal in literals if literal in self.index})

    def literals_of(self, true: Iterable[Atom], false: Iterable[Atom]) -> int:
        return self.mask([*((atom, True) for atom in true), *((atom, False) for atom in false)])

    def over_all(self, start: GroundAction) -> int:
        """The literals that must hold while it runs."""
        if not (lasting := start.action.over_all):
            return 0
        true, false = (
            [substitute(atom, start.binding) for atom in atoms]
            for atoms in (lasting.requires, lasting.forbids)
        )
        return self.literals_of(true, false)

    def _fits(self, phase: Action, binding: Binding) -> bool:
        """Whether the equalities hold, and no static fact forbids it."""
        same = (substitute(atom, binding) for atom in phase.requires if atom[0] == EQUALS)
        false = (substitute(a, binding) for a in phase.forbids if a[0] not in self.changing)
        return all(atom[1] == atom[2] for atom in same) and not any(
            atom[1] == atom[2] if atom[0] == EQUALS else atom in self.problem.init for atom in false
        )

    def _trimmed(self, action: Action) -> Action:
        """Without the updates that no condition can notice, such as costs."""
        effects = (
            replace(e, updates=tuple(u for u in e.updates if u.fluent[0] in self.functions))
            for e in action.conditional
        )
        kept = tuple(e for e in effects if e.adds or e.deletes or e.updates)
        return replace(action, conditional=kept, end=action.end and self._trimmed(action.end))

    def _operator(self, action: Action, binding: Binding, universe: Metered) -> GroundAction:
        universe.spend(1 + len(action.effects) // 2)
        requires, forbids, adds, deletes = (
            [substitute(atom, binding) for atom in atoms]
            for atoms in (action.requires, action.forbids, action.adds, action.deletes)
        )
        gives = self.literals_of(adds, (atom for atom in deletes if atom not in adds))
        for effect in action.conditional:
            for inner in universe.bindings(effect.variables, binding):
                gives |= self.literals_of(
                    (substitute(atom, inner) for atom in effect.adds),
                    (substitute(atom, inner) for atom in effect.deletes),
                )
        needs, takes = self.literals_of(requires, forbids), self.literals_of(deletes, adds)
        end = self._operator(action.end, binding, universe) if action.end else None
        return GroundAction(action, binding, needs, gives, takes, end)


def updates_of(action: Action) -> Iterator[Update]:
    return (update for effect in action.conditional for update in effect.updates)


def _functions_that_matter(domain: Domain, problem: Problem) -> set[str]:
    """Those that a condition reads, or an update of one that matters."""
    phases = [phase for action in domain.actions.values() for phase in action.phases]
    formulas: list[Formula] = [*problem.goal_formulas, *(axiom.body for axiom in domain.axioms)]
    for phase in phases:
        formulas += (*phase.formulas, *(effect.condition for effect in phase.conditional))
    parts = (part for formula in formulas for part, _ in subformulas(formula))
    sides = [side for p in parts if isinstance(p, Comparison) for side in (p.left, p.right)]
    found: set[str] = set()
    while new := {fluent[0] for side in sides for fluent in fluents_in(side)} - found:
        found |= new
        sides = [u.value for phase in phases for u in updates_of(phase) if u.fluent[0] in new]
    return found - {DURATION[0]}


def _initial_values(problem: Problem) -> dict[Fluent, set[Fraction]]:
    values: dict[Fluent, set[Fraction]] = {}
    for text in problem.costs:
        _, *fluent, number = text.replace("(", " ").replace(")", " ").split()
        values.setdefault(tuple(fluent), set()).add(Fraction(number))
    return values
