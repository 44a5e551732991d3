"""A numeric problem seen as a STRIPS task, in which each bag holds one object or none.

There are two facts for each of the n features: bit i says that it is positive or true, bit n + i
that it is zero or false. A state has neither for a feature that is unknown.

There can be very many actions, each about a few of thousands of features. So they are indexed by
the numbers of their features, and only those that a search tries become bit masks.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial

from verifybag._core.limits import timed
from verifybag._counters.model import (
    FeatureSet,
    Literals,
    NumericAction,
    NumericProblem,
    bits,
    mask_of,
)
from verifybag._counters.signs import Signs, Transition, transition
from verifybag._search.counters.object_flow import (
    Features,
    Flows,
    carriers,
    flows,
    object_states,
    reached_alone,
)
from verifybag._search.counters.on_demand import OnDemand
from verifybag._search.counters.space import FactSet, Landmark, Operator, Space, operator_set

_WORTH_A_NEW_INDEX = 8


class StripsView:
    def __init__(
        self, problem: NumericProblem, actions: Iterable[NumericAction] | None = None
    ) -> None:
        """The `actions`, if they are given, must not have contradictory preconditions."""
        self.problem = problem
        self.width = len(problem.features)
        self.counters = problem.counter_set
        if actions is None:
            actions = filter(_can_apply, timed(problem.actions.values()))
        self._actions = list(actions)
        self.transitions: Sequence[Transition] = OnDemand(
            partial(transition, problem), self._actions
        )
        true, false = problem.masks(problem.goal)
        self.goal = self.facts(true, false)
        self.unwanted = false & self.counters
        """The counters that the goal wants empty."""
        self._unwanted = set(self._counters_in(problem.goal, False))
        self._visited: dict[int, FeatureSet] = {}
        self._is_carrier: dict[int, bool] = {}

    def within(self, counters: FeatureSet) -> "StripsView":
        """Without the transitions that need an object of any other counter.

        A new view has to be indexed anew, which pays only if it is much smaller.
        """
        allowed = set(bits(counters))
        groups = (some for needed, some in self._by_need.items() if allowed.issuperset(needed))
        numbers = sorted(number for some in groups for number in some)
        if _WORTH_A_NEW_INDEX * len(numbers) >= len(self._actions):
            return self
        return StripsView(self.problem, [self._actions[number] for number in numbers])

    def facts(self, true: FeatureSet, false: FeatureSet) -> FactSet:
        """The facts that say that these features are true, and those false."""
        return true | false << self.width

    def state(self, signs: Signs) -> FactSet:
        """The state in which these features are true, and all others false."""
        return self.facts(signs, self.problem.all_but(signs))

    def false_in(self, facts: FactSet) -> FeatureSet:
        return facts >> self.width

    def operator(self, step: Transition, of_one: FeatureSet = 0) -> Operator:
        return _operator(self.width, of_one, step)

    @cached_property
    def space(self) -> Space:
        return self.space_with(self.unwanted)

    def space_with(self, of_one: FeatureSet) -> Space:
        """All the operators, where the counters `of_one` hold at most one object."""
        operators = OnDemand(partial(_operator, self.width, of_one), self.transitions)
        return Space(operators, self._needs_and_adds(set(bits(of_one))))

    def counters_visited(self, counter: int) -> FeatureSet:
        """A guess at the counters that an object of this one moves among."""
        if counter not in self._visited:
            self._visited[counter] = mask_of(object_states(counter, self._flows, self._unwanted))
        return self._visited[counter]

    @cached_property
    def has_carriers(self) -> bool:
        """Whether some step takes objects out of two bags at once."""
        return any(len(takes) > 1 for takes, _ in self._by_move)

    def is_carrier(self, counter: int) -> bool:
        """Whether an object of the counter can reach its goal unaided, and also move others."""
        if counter not in self._is_carrier:
            states = reached_alone({counter}, self._flows, set())
            moves = (move for state in states for move in self._flows.get(state, ()))
            helps = any(len(takes) > 1 for takes, _ in moves)
            self._is_carrier[counter] = helps and not states <= self._unwanted
        return self._is_carrier[counter]

    def carriers(self, own: FeatureSet) -> FeatureSet:
        """The counters of the objects, such as robots, that are needed to move those of `own`."""
        return mask_of(carriers(set(bits(own)), self._flows))

    def landmark(self, counter: int) -> Landmark:
        """An object of the counter has to leave the unwanted counters that it moves among."""
        unwanted = self.counters_visited(counter) & self.unwanted
        states = set(bits(unwanted))
        moves = (move for state in states for move in self._flows.get(state, ()))
        ends = (n for move in moves if states.isdisjoint(move[1]) for n in self._by_move[move])
        return Landmark(unwanted, operator_set(ends))

    @cached_property
    def distance(self) -> Mapping[int, int]:
        """For each unwanted counter, how many moves take an object of it to where it may stay."""
        found: dict[int, int] = {}
        left = set(self._unwanted)
        while arrived := [
            counter
            for counter in timed(sorted(left))
            if any(left.isdisjoint(gives) for _, gives in self._flows.get(counter, ()))
        ]:
            found |= dict.fromkeys(arrived, 1 + max(found.values(), default=0))
            left.difference_update(arrived)
        return found

    @cached_property
    def _by_need(self) -> Mapping[Features, list[int]]:
        """The numbers of the transitions, by the counters that they need to be positive."""
        found: dict[Features, list[int]] = {}
        for number, action in enumerate(timed(self._actions)):
            found.setdefault(self._counters_in(action.precondition, True), []).append(number)
        return found

    @cached_property
    def _by_move(self) -> Mapping[tuple[Features, Features], list[int]]:
        """The numbers of the transitions that lower counters, by those they lower and raise."""
        found: dict[tuple[Features, Features], list[int]] = {}
        for number, action in enumerate(timed(self._actions)):
            if takes := self._counters_in(action.effect, False):
                found.setdefault((takes, self._counters_in(action.effect, True)), []).append(number)
        return found

    @cached_property
    def _flows(self) -> Flows:
        return flows(self._by_move)

    def _counters_in(self, literals: Literals, sign: bool) -> Features:
        index, count = self.problem.index, len(self.problem.counters)
        return tuple([index[name] for name, own in literals if own == sign and index[name] < count])

    def _needs_and_adds(self, of_one: set[int]) -> Iterator[tuple[list[int], list[int]]]:
        """The numbers of the facts that each operator needs and adds."""
        index, width = self.problem.index, self.width
        for _, precondition, effect in self._actions:
            needs = [index[name] if sign else index[name] + width for name, sign in precondition]
            adds = [index[name] if sign else index[name] + width for name, sign in effect]
            needs += [fact + width for fact in adds if fact in of_one]
            yield needs, adds


def _can_apply(action: NumericAction) -> bool:
    """Whether its precondition asks for no feature both ways."""
    return len(dict(action.precondition)) == len(set(action.precondition))


def _operator(width: int, of_one: FeatureSet, step: Transition) -> Operator:
    """The step, where lowering empties a counter. Those `of_one` are raised only from zero."""
    up, down = step.raises | step.sets, step.lowers | step.clears
    needs = step.needs | (step.needs_not | step.raises & of_one) << width
    return Operator(needs, up | down << width, down | up << width)
