"""One run of a policy on real objects, checked against the counters after each step."""

from dataclasses import dataclass, field
from random import Random

from verifybag._core.errors import quoted
from verifybag._counters.model import NumericAction
from verifybag._counters.run import ENDINGS, Controller, Run
from verifybag._pddl.evaluation import InvalidStepError
from verifybag._pddl.model import Domain, Step, show, substitute
from verifybag._pddl.semantics import World, unmet
from verifybag._pddl.split import original_step
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.counters.census import Census, MiscountError
from verifybag._prove.counters.instances import Instance


@dataclass
class TrialOutcome:
    plan: list[Step] = field(default_factory=list)
    failure: str | None = None
    miscounted: bool = False
    """Whether the failure is the abstraction's: the counters and the objects disagreed."""

    @property
    def blames_policy(self) -> bool:
        return self.failure not in (None, ENDINGS["too long"]) and not self.miscounted


def run_trial(
    domain: Domain,
    abstraction: Abstraction,
    controller: Controller,
    instance: Instance,
    random: Random,
    max_steps: int,
) -> TrialOutcome:
    """`domain` is the one that was read: the run relies on no inferred type and no variant."""
    outcome = TrialOutcome()
    try:
        outcome.failure = _Trial(domain, abstraction, controller, instance, max_steps).run(
            random, outcome.plan
        )
    except (InvalidStepError, MiscountError) as error:
        outcome.failure, outcome.miscounted = str(error), True
    return outcome


class _Trial:
    def __init__(
        self,
        domain: Domain,
        abstraction: Abstraction,
        controller: Controller,
        instance: Instance,
        max_steps: int,
    ) -> None:
        self._abstraction = abstraction
        self._init = controller.problem.init
        self._goal = instance.problem.goal
        self._world = World(domain, instance.problem.objects, instance.problem.init)
        self._census = Census(abstraction, instance.subtypes, instance.problem.init)
        self._boolean_of = {atom: name for name, atom in abstraction.atoms.items()}
        values = {name: self._real(name) for name in abstraction.numeric.features}
        self._run = Run(controller, values, max_steps)

    def run(self, random: Random, plan: list[Step]) -> str | None:
        for name, sign in self._init:
            if bool(self._real(name)) != sign:
                real = f"{quoted(name)} is {self._real(name)}"
                raise MiscountError(f"{real} at the start, unlike the abstraction")
        for action in self._run:
            self._step(action, random, plan)
        if self._run.ending != "goal":
            return ENDINGS[self._run.ending]
        literal = unmet(self._goal, self._world.facts)
        return literal and f"the abstract goal holds, but {literal} does not"

    def _step(self, action: NumericAction, random: Random, plan: list[Step]) -> None:
        pattern, counters = self._abstraction.refinements[action.name]
        binding: dict[str, str] = {}
        for counter in counters:
            if not self._census.contents[counter]:
                raise MiscountError(f"{quoted(action.name)} takes from the empty {quoted(counter)}")
            variables = self._abstraction.bags[counter].variables
            binding.update(zip(variables, self._census.pick(counter, random), strict=True))
        plan.append(original_step(self._abstraction.task.domain, substitute(pattern, binding)))
        atoms = self._world.apply(plan[-1])
        changed = self._census.update((atom, atom in self._world.facts) for atom in atoms)
        changed.update(self._boolean_of[atom] for atom in atoms if atom in self._boolean_of)
        for name in sorted(changed.union(name for name, _ in action.effect)):
            expected = self._run.values[self._abstraction.numeric.index[name]]
            if (real := self._real(name)) != expected:
                message = f"{quoted(name)} is really {real}, not {expected}"
                raise MiscountError(f"after {show(plan[-1])}, {message}")

    def _real(self, feature: str) -> int:
        if feature in self._abstraction.atoms:
            return int(self._abstraction.atoms[feature] in self._world.facts)
        return len(self._census.contents[feature])
