"""Running ordered rules on a real problem of any size. Nothing is ground."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Literal

from verifybag._core.limits import MAX_RUN_STEPS, checkpoint, within
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.model import Atom, Problem, Step, substitute
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.runs import OrderedRun, OrderedUse, take
from verifybag._rules.join_plans import join_plan
from verifybag._rules.moves import Move
from verifybag._rules.structure import Trial, facts_of
from verifybag._rules.transitions import RuleEffect
from verifybag._rules.travel import Journey
from verifybag._search.ordered.live import LiveState
from verifybag._search.rules.history import History
from verifybag._search.rules.zones import Zones, owner_of

Choice = tuple[int, Binding]
"""A rule's number, and objects for its variables."""


def run_ordered(
    family: OrderedFamily,
    problem: Problem,
    random: Random | None = None,
    first: Choice | None = None,
) -> OrderedRun:
    """With the objects that make journeys shortest; or with `random`, any."""
    runner = Runner(family, problem, random)
    while not runner.ending:
        runner.make(first or runner.choose())
        first = None
    return runner.run


class Runner:
    def __init__(self, family: OrderedFamily, problem: Problem, random: Random | None) -> None:
        self._family, self._random = family, random
        self.state = LiveState(problem.objects, facts_of(problem), random)
        self._world = World(family.domain, problem.objects, problem.init)
        self._zones = Zones(problem.objects, self.state)
        self._plans = [join_plan(effect.variables, effect.applies) for effect in family.effects]
        self._history, self.uses = History(self.state, 0), list[OrderedUse]()
        self._steps = self._loop_start = 0
        self.ending: Literal["goal", "stuck", "loop", "broken"] | None = None
        self._look_for_the_goal()

    @property
    def run(self) -> OrderedRun:
        assert self.ending
        return OrderedRun(self.uses, self.ending, self._loop_start)

    def choose(self) -> Choice | None:
        checkpoint()
        for number, plan in enumerate(self._plans):
            if self.state.meets(plan, trial := Trial()):
                effect = self._family.effects[number]
                return number, trial if self._random else self._nearer(effect, trial)
        return None

    def make(self, choice: Choice | None) -> None:
        if not choice:
            self.ending = "stuck"
            return
        effect, binding = self._family.effects[choice[0]], choice[1]
        before: dict[Atom, bool] = {}
        legs = []
        try:
            for number, step in enumerate(effect.rule.steps, 1):
                go = effect.journeys.get(number)
                legs.append(self._way(go, binding) if go else [substitute(step, binding)])
                for each in legs[-1]:
                    deleted, added = self._world.effects(each)
                    for fact in (*deleted, *added):
                        before.setdefault(fact, fact in self.state.facts)
                    take(self.state, self._world, each)
        except InvalidStepError:
            self.ending = "broken"
            return
        objects = tuple(binding[name] for name, _ in effect.variables)
        self.uses.append(OrderedUse(choice[0], objects, tuple(legs)))
        self._steps += sum(map(len, legs))
        within(self._steps, MAX_RUN_STEPS, "steps in the plan")
        # What would undo the use flips the same facts as the use did.
        if (start := self._history.visit(before)) is not None:
            self.ending, self._loop_start = "loop", start
        self._history.append(before, len(self.uses))
        self._look_for_the_goal()

    def _look_for_the_goal(self) -> None:
        if not self.state.satisfies(self._family.unmet):
            self.ending = "goal"

    def _way(self, go: Journey, binding: Binding) -> Sequence[Step]:
        start, end = (binding.get(place, place) for place in (go.origin, go.target))
        if start == end:
            return ()
        for move, own in self._moves(go, binding):
            return self._zones.path(move, own, start, end)
        raise InvalidStepError

    def _moves(self, go: Journey, binding: Binding) -> Iterator[tuple[Move, Binding]]:
        for option in go.options:
            plan = join_plan(tuple(option.hidden.items()), go.leads(option))
            if self.state.meets(plan, trial := dict(binding)):
                yield option.move, {name: trial.get(t, t) for name, t in option.terms.items()}

    def _nearer(self, effect: RuleEffect, found: Trial) -> Trial:
        """Objects for which the first journey, of the same mover, is as short as can be."""
        go = next(iter(effect.journeys.values()), None)
        if not go or go.target not in found or found[go.target] == found[go.origin]:
            return found
        kept = {term: found[term] for term in (*go.at(go.origin)[1:], go.target) if term in found}
        plan = join_plan(tuple(v for v in effect.variables if v[0] not in kept), effect.applies)
        sorts, places = dict(effect.variables)[go.target], iter([found[go.origin]])
        for move, own in self._moves(go, found):
            places = self._zones.by_distance(owner_of(move, own), found[go.origin])
        for place in places:
            if place == found[go.target]:
                break
            trial = kept | {go.target: place}
            if self.state.objects[place] in sorts and self.state.meets(plan, trial):
                return trial
        return found
