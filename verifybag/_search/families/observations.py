"""The states between rules, in runs on the examples. Every assumption has to hold in them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Problem
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Counterexample
from verifybag._prove.ordered.runs import OrderedRun
from verifybag._rules.structure import Structure
from verifybag._search.ordered.running import Runner

_FACTS_KEPT = 25_000
_FACTS_OF_ONE_RUN = 2_500
_FACTS_OF_A_MODEL = 60


@dataclass
class Observations:
    starts: list[Structure] = field(default_factory=list)
    """Of all the examples."""
    states: list[Structure] = field(default_factory=list)
    """Each has an unmet goal, or is a start."""
    followed: list[int] = field(default_factory=list)
    """The numbers of the states from which one rule led to the next in the list."""
    uses: list[tuple[Variables, Counterexample]] = field(default_factory=list)
    """Small states, with the objects that a rule was used on."""


@dataclass(frozen=True)
class FailedExample:
    number: int
    run: OrderedRun


def observe(
    family: OrderedFamily, examples: Sequence[Problem], least_runs: int = 30
) -> Observations | FailedExample:
    """The choice of objects is random. A few examples are run many times, the smallest first."""
    seen, random = Observations([Structure.at_start(each) for each in examples]), Random(0)
    order = sorted(range(len(examples)), key=lambda number: len(seen.starts[number].facts))
    rounds = -(-least_runs // max(1, len(order)))
    share = min(_FACTS_OF_ONE_RUN, _FACTS_KEPT // max(1, rounds * len(order)))
    for turn in range(rounds):
        for number in order:
            if not turn or len(seen.starts[number].facts) <= share:
                run = _watched(family, examples[number], random, seen, share)
                if run.ending != "goal":
                    return FailedExample(number, run)
    return seen


def _watched(
    family: OrderedFamily, problem: Problem, random: Random, seen: Observations, room: int
) -> OrderedRun:
    runner, first = Runner(family, problem, random), len(seen.states)
    while not runner.ending:
        choice = runner.choose()
        if (room := room - len(runner.state.facts)) >= 0 or len(seen.states) == first:
            seen.followed += [len(seen.states) - 1] * (len(seen.states) > first)
            seen.states.append(state := Structure(problem.objects, runner.state.facts))
            if choice and len(state.facts) <= _FACTS_OF_A_MODEL:
                use = family.use(choice[0])
                objects = {name: choice[1][own] for own, name in use.names.items()}
                seen.uses.append((use.objects, Counterexample(state, objects)))
        runner.make(choice)
    return runner.run
