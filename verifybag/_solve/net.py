"""A numeric problem seen as a Petri net, and its moves of a single object as STRIPS operators.

There are two facts for each of the n features: bit i says that it is positive or true, bit n + i
that it is zero or false. A state has neither for a feature that is unknown.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property

from verifybag._limits import timed
from verifybag._qnp.model import FeatureSet, Problem, bits, mask_of
from verifybag._qnp.signs import Signs, Transition, transition
from verifybag._solve.space import FactSet, Landmark, Operator, Space, operator_set

_SHRINKAGE = 8

Flows = Mapping[int, Sequence[tuple[FeatureSet, FeatureSet]]]
"""For each feature, what each transition that takes from it takes and gives."""


class Net:
    def __init__(self, problem: Problem, steps: Iterable[Transition] | None = None) -> None:
        self.problem = problem
        self.width = len(problem.features)
        self.counters = problem.counter_set
        if steps is None:
            steps = (transition(problem, action) for action in timed(problem.actions.values()))
        self.transitions = [step for step in steps if not step.needs & step.needs_not]
        true, false = problem.masks(problem.goal)
        self.goal = self.facts(true, false)
        self.unwanted = false & self.counters
        """The counters that the goal wants empty."""
        self._movers = [(n, step) for n, step in enumerate(self.transitions) if step.lowers]
        self._flows = flows((step.lowers, step.raises) for _, step in self._movers)
        self.chain = cache(self._chain)

    def alone(self, counter: int) -> "Net":
        """Without the transitions that need any object but one of this counter's chain.

        A new net has to be indexed anew, which pays only if it is much smaller.
        """
        others = self.counters & ~self.chain(counter)
        steps = [step for step in self.transitions if not step.needs & others]
        return Net(self.problem, steps) if _SHRINKAGE * len(steps) < len(self.transitions) else self

    def facts(self, true: FeatureSet, false: FeatureSet) -> FactSet:
        """The facts that say that these features are true, and those false."""
        return true | false << self.width

    def state(self, signs: Signs) -> FactSet:
        """The state in which these features are true, and all others false."""
        return self.facts(signs, self.problem.all_but(signs))

    def true_in(self, facts: FactSet) -> FeatureSet:
        return facts & self.problem.feature_set

    def false_in(self, facts: FactSet) -> FeatureSet:
        return facts >> self.width

    def true_booleans(self, facts: FactSet) -> FeatureSet:
        return facts & self.problem.boolean_set

    def opposites(self, facts: FactSet) -> FactSet:
        return self.facts(self.false_in(facts), self.true_in(facts))

    def operator(self, step: Transition, vacant: FeatureSet) -> Operator:
        """The step, where lowering empties a counter. A `vacant` one is raised only from zero."""
        up, down = step.raises | step.sets, step.lowers | step.clears
        needs = self.facts(step.needs, step.needs_not | step.raises & vacant)
        return Operator(needs, self.facts(up, down), self.facts(down, up))

    @cached_property
    def space(self) -> Space:
        return Space([self.operator(step, self.unwanted) for step in timed(self.transitions)])

    def landmark(self, counter: int) -> Landmark:
        """An object of the counter has to leave the unwanted counters of its chain."""
        unwanted = self.chain(counter) & self.unwanted
        ends = (n for n, s in self._movers if s.lowers & unwanted and not s.raises & unwanted)
        return Landmark(unwanted, operator_set(ends))

    @cached_property
    def distance(self) -> Mapping[int, int]:
        """For each unwanted counter, how many moves take an object of it to where it may stay."""
        found: dict[int, int] = {}
        left = self.unwanted
        while arrived := [
            counter
            for counter in bits(left)
            if any(not gives & left for _, gives in self._flows.get(counter, ()))
        ]:
            found |= dict.fromkeys(arrived, 1 + max(found.values(), default=0))
            left &= ~mask_of(arrived)
        return found

    def _chain(self, counter: int) -> FeatureSet:
        return chain(counter, self._flows, self.unwanted)


def flows(moves: Iterable[tuple[FeatureSet, FeatureSet]]) -> Flows:
    found: dict[int, list[tuple[FeatureSet, FeatureSet]]] = {}
    for takes, gives in dict.fromkeys(moves):
        for feature in bits(takes):
            found.setdefault(feature, []).append((takes, gives))
    return found


def chain(start: int, moves: Flows, preferred: FeatureSet = 0) -> FeatureSet:
    """A guess at the places that one token moves among.

    `pick` takes from "ball in the hall" and "gripper free", and gives to "ball held". Starting from
    the first, "gripper free" is taken alongside, so it is another token's place, and "ball held"
    is the ball's. If `drop` then gives to "gripper free" and "ball in the garden", only the latter
    is left for the ball. Where several places are left, a `preferred` one is chosen.
    """
    own, foreign = 1 << start, 0
    fresh = [start]
    undecided: list[int] = []
    while fresh:
        for feature in fresh:
            for takes, gives in moves.get(feature, ()):
                foreign |= takes & ~own
                undecided.append(gives)
        fresh, waiting, undecided = [], undecided, []
        for gives in waiting:
            foreign |= gives & ~own if gives & own else 0
        for gives in waiting:
            options = 0 if gives & own else gives & ~foreign
            if options.bit_count() == 1:
                own |= options
                fresh += bits(options)
            elif options:
                undecided.append(gives)
        if undecided and not fresh:
            options = undecided.pop(0) & ~foreign
            fresh = [next(bits(options & preferred or options))]
            own |= 1 << fresh[0]
    return own
