"""A domain and its problems as the reader read them, in the form that rules speak of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from verifybag._core.files import Source
from verifybag._core.results import Witness
from verifybag._pddl.model import Domain, Problem, Step, show
from verifybag._pddl.sorts import declared_task
from verifybag._pddl.split import original_step, split_domain
from verifybag._pddl.task import PddlTask
from verifybag._pddl.write import problem_text
from verifybag._prove.groups.pins import group_of
from verifybag._rules.policy import RulePolicy
from verifybag._rules.read import read_rules


@dataclass(frozen=True)
class RuleTask:
    original: Domain
    given: Sequence[PddlTask]

    @cached_property
    def domain(self) -> Domain:
        """STRIPS, with its declared types as sorts."""
        return declared_task(split_domain(self.original), None).domain

    @cached_property
    def problems(self) -> Sequence[Problem]:
        """The given ones, for `domain`."""
        tasks = (declared_task(pddl.strips.domain, pddl.strips.problem) for pddl in self.given)
        return [task.problem for task in tasks if task.problem]

    def read(self, policy: Source) -> RulePolicy:
        return read_rules(policy, self.domain, partial(group_of, self.domain))

    def declared(self, problem: Problem) -> Problem:
        """A problem that was made up for `domain`, in the types that the author declared."""
        return replace(problem, objects={**problem.objects, **self.original.constants})

    def plan(self, steps: Sequence[Step]) -> Sequence[Step]:
        """In the actions that the author wrote."""
        if self.original.is_strips:
            return steps
        split = split_domain(self.original)
        return [original_step(split, s) if s and s[0] in split.actions else s for s in steps]

    def witness(self, summary: str, problem: Problem, steps: Sequence[Step] = ()) -> Witness:
        run = tuple(map(show, self.plan(steps)))
        return Witness(summary, (), run, problem_text(self.original, problem))
