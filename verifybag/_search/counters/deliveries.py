"""Plans for one delivery that spend nothing scarce, and leave nothing behind for good."""

from collections.abc import Mapping, Sequence
from functools import cache

from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import FeatureSet, NumericAction, NumericProblem, bits, mask_of
from verifybag._counters.signs import Signs, Transition
from verifybag._search.counters.abstract_steps import union
from verifybag._search.counters.bounds import heavier
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.monotone_sums import monotone_sums, usable_from
from verifybag._search.counters.search import find_path
from verifybag._search.counters.space import Operator, Space
from verifybag._search.counters.strips import StripsView

_EFFORT = 5000


class DeliveryPlanner:
    def __init__(
        self,
        problem: NumericProblem,
        sums: Sequence[SizeCondition],
        order: Sequence[int],
        budget: Effort,
    ) -> None:
        self.problem, self.order, self.budget = problem, order, budget
        known = monotone_sums(problem)
        self._counters = problem.counter_set & known.live
        self._unwanted = mask_of(order)
        self._valued = (
            problem.masks((n, w > 0) for p in sums for n, w in p.weights)[0] | self._unwanted
        )
        """The bags that must not be left behind: scarce supplies, and those to be emptied."""
        steps = (way for step in known.steps for way in _without_waste(problem, step, sums))
        self._view = StripsView(
            problem, (_as_action(problem, s) for s in steps if self._is_no_setback(s))
        )
        self._empty_before: dict[str, FeatureSet] = {}
        """For each irreversible step, the bags that must be emptied before it."""
        self._raised = union(step.raises for step in known.steps)
        self._delivered = 1 << 2 * self._view.width
        """A fact beyond the problem's own, which each delivery adds."""
        self._within_reach, self._space = cache(self._reach), cache(self._operators)

    def plan(
        self, signs: Signs, plenty: FeatureSet, turn: int, read: FeatureSet
    ) -> tuple[list[Transition], Signs] | None:
        """Steps that deliver one object of the bag whose `turn` it is, and the signs after them.

        A bag of `plenty` is not expected to run out. Booleans that no rule has `read` are
        overlooked at first: a second tray only adds states.
        """
        unread = signs & self.problem.boolean_set & ~read
        for hidden in dict.fromkeys([unread if read else 0, 0]):
            while found := self._search(signs, hidden, plenty, turn):
                if not self._note_lost_bags(signs, found[0]):
                    return found
        return None

    def _search(
        self, signs: Signs, hidden: FeatureSet, plenty: FeatureSet, turn: int
    ) -> tuple[list[Transition], Signs] | None:
        view, final = self._view, turn == len(self.order)
        spent = self._counters & ~signs & ~self._raised  # no step can lower these
        steps, space = self._space(
            (plenty | spent) & ~self._unwanted, 0 if final else 1 << self.order[turn]
        )
        state, goal = view.state(signs), view.goal if final else self._delivered
        effort = Effort(min(_EFFORT, self.budget.limit))
        path = find_path(space, state & ~hidden, goal, (), effort)
        self.budget.charge(1 + effort.spent)
        for number in path or ():
            state = space.operators[number].apply(state)
        return (
            ([steps[number] for number in path], state & self.problem.feature_set) if path else None
        )

    def _operators(self, plenty: FeatureSet, bag: FeatureSet) -> tuple[list[Transition], Space]:
        """A step is expected to empty a bag, unless that has plenty and nothing needs it empty."""
        steps = [
            step._replace(needs_not=step.needs_not | self._empty_before.get(step.name, 0))
            for step in self._view.transitions
        ]
        lasting = plenty & ~(self._unwanted | union(step.needs_not for step in steps))

        def operator(step: Transition) -> Operator:
            own = self._view.operator(step._replace(lowers=step.lowers & ~lasting), 0)
            return own._replace(adds=own.adds | self._delivered) if step.lowers & bag else own

        return steps, Space(list(map(operator, steps)))

    def _is_no_setback(self, step: Transition) -> bool:
        """It adds to an unwanted bag only by taking from one that is emptied later."""
        turns = [self.order.index(bag) for bag in bits(step.raises & self._unwanted)]
        later = (self.order.index(bag) for bag in bits(step.lowers & self._unwanted))
        return not turns or max(later, default=-1) > max(turns)

    def _note_lost_bags(self, signs: Signs, plan: Sequence[Transition]) -> bool:
        """Note the bags that a step of the plan puts out of reach. True if any is news."""
        learnt, after = False, signs & self.problem.boolean_set
        for step in plan:
            before, after = after, (after | step.sets) & ~step.clears
            lost = self._within_reach(before) & ~self._within_reach(after) & ~step.lowers
            if step.clears and (new := lost & self._valued & ~step.needs_not & ~step.needs):
                self._empty_before[step.name] = self._empty_before.get(step.name, 0) | new
                self._space.cache_clear()
                learnt = True
        return learnt

    def _reach(self, booleans: FeatureSet) -> FeatureSet:
        """The bags that can still be drawn on."""
        return union(
            s.lowers for s in usable_from(self._view.transitions, booleans | self._counters)
        )


def _as_action(problem: NumericProblem, step: Transition) -> NumericAction:
    effect = problem.literals(step.raises | step.sets, step.lowers | step.clears)
    return NumericAction(step.name, problem.literals(step.needs, step.needs_not), effect)


def _without_waste(
    problem: NumericProblem, step: Transition, sums: Sequence[SizeCondition]
) -> list[Transition]:
    """The step, with preconditions that keep it from wasting a scarce supply; several ways.

    A step that lowers one of the sums may be taken once the goals in that sum are met, or once
    another sum, which it does not lower, is the tighter of the two.
    """
    goal_true, goal_false = problem.masks(problem.goal)
    weights = [{problem.index[name]: w for name, w in p.weights} for p in sums]
    weighed = union(map(mask_of, weights))
    step = step._replace(needs_not=step.needs_not | step.sets & weighed & ~step.needs & goal_true)
    up, down = step.raises | step.sets & ~step.needs, step.lowers | step.clears & ~step.needs_not

    def loses(own: Mapping[int, int]) -> bool:
        return sum(own.get(f, 0) for f in bits(up)) < sum(own.get(f, 0) for f in bits(down))

    lost = list(filter(loses, weights))
    named = union(map(mask_of, lost))
    ways = [(goal_true & named, goal_false & named)]
    for kept in (own for own in weights if lost and not loses(own)):
        ways.append((0, union(heavier(kept, own) for own in lost)))
    variants = (
        step._replace(needs=step.needs | true, needs_not=step.needs_not | false)
        for true, false in ways
    )
    return [variant for variant in dict.fromkeys(variants) if not variant.needs & variant.needs_not]
