"""That a run of ordered rules fails: it is replayed, a use of a rule at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from verifybag._core.errors import counted, quoted
from verifybag._core.limits import timed
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.model import Problem, Step, substitute
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._rules.moves import FROM, TO
from verifybag._rules.structure import Structure
from verifybag._rules.travel import Journey


@dataclass(frozen=True, slots=True)
class OrderedUse:
    rule: int
    objects: tuple[str, ...]
    """For the variables of its effect."""
    legs: tuple[Sequence[Step], ...]
    """For each step of the rule, the actions that it came to."""


@dataclass(frozen=True)
class OrderedRun:
    """What a search says that a policy did."""

    uses: Sequence[OrderedUse]
    ending: Literal["goal", "stuck", "loop", "broken"]
    """`broken`: what was done on the way of a `:go` kept a later step from being taken."""
    loop_start: int = 0
    """The state at the end is the one that there was after this many uses."""

    @property
    def steps(self) -> list[Step]:
        return [step for use in self.uses for leg in use.legs for step in leg]

    def failure(self, family: OrderedFamily) -> str:
        """Nothing, if the goal was met."""
        names = [quoted(family.policy.rules[use.rule].name) for use in self.uses]
        if self.ending == "loop":
            repeated = names[self.loop_start :]
            shown = ", ".join(repeated[:8]) + ", ..." * (len(repeated) > 8)
            return f"the run loops: it comes back to the same state by {shown}"
        when = f"after {counted(len(self.steps), 'step')}" if names else "at the start"
        last = f", the last by {names[-1]}" if names else ""
        if self.ending == "broken":
            return f"{when}{last}, a rule applies but one of its steps cannot be taken"
        return f"{when}{last}, the goal is unmet and no rule applies" * (self.ending == "stuck")


@dataclass(frozen=True)
class Refutation:
    problem: Problem
    run: OrderedRun


def run_fails(family: OrderedFamily, problem: Problem, run: OrderedRun) -> bool:
    """Whether the policy allows the run, which ends where it has been or where no rule applies."""
    state, world = Structure.at_start(problem), World(family.domain, problem.objects, problem.init)
    earlier = None
    for number, use in enumerate(timed(run.uses)):
        earlier = set(world.facts) if number == run.loop_start else earlier
        try:
            if not _follows(family, state, world, use):
                return False
        except InvalidStepError:
            return False
    if run.ending == "loop":
        return earlier == world.facts
    can_go_on = (state.satisfies(family.can_apply(n)) for n in range(len(family.effects)))
    return run.ending == "stuck" and state.satisfies(family.unmet) and not any(can_go_on)


def take(state: Structure, world: World, step: Step) -> None:
    state.change({fact: fact in world.facts for fact in world.apply(step or ("",))})


def _follows(family: OrderedFamily, state: Structure, world: World, use: OrderedUse) -> bool:
    """Whether the policy allows the use. If so, it is made."""
    if use.rule not in range(len(family.effects)) or not state.satisfies(family.unmet):
        return False
    effect = family.effects[use.rule]
    if (len(use.objects), len(use.legs)) != (len(effect.variables), len(effect.rule.steps)):
        return False
    binding = dict(zip(dict(effect.variables), use.objects, strict=True))
    if any(state.objects.get(binding[name]) not in sorts for name, sorts in effect.variables):
        return False
    is_passed_over = (state.satisfies(family.can_apply(number)) for number in range(use.rule))
    if any(is_passed_over) or not state.satisfies(effect.applies, binding):
        return False
    for number, (step, leg) in enumerate(zip(effect.rule.steps, use.legs, strict=True), 1):
        if go := effect.journeys.get(number):
            if not any(_is_a_way(go, binding, leg)):
                return False
        elif list(leg) != [substitute(step, binding)]:
            return False
        for each in leg:
            take(state, world, each)
    return True


def _is_a_way(go: Journey, binding: Binding, leg: Sequence[Step]) -> Iterator[bool]:
    """For each move: whether the steps are its, from the origin to the target, with no detour."""
    origin, target = (binding.get(end, end) for end in (go.origin, go.target))
    for option in go.options:
        edges = {way.action.name: list(way.edge.parameters) for way in option.move.ways}
        movers = {v: binding.get(t := option.terms[v], t) for v, _ in option.move.movers}
        places = [origin]
        for name, *objects in (step or ("",) for step in leg):
            own = dict(zip(edges.get(name, ()), objects, strict=False))
            if not (own.items() >= {**movers, FROM: places[-1]}.items() and TO in own):
                break
            places.append(own[TO])
        else:
            yield places[-1] == target and len(set(places)) == len(places)
