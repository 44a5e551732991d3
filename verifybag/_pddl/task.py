"""A domain with a problem, as read, and the other forms of them that checkers take."""

from dataclasses import dataclass, replace
from functools import cached_property

from verifybag._pddl.choice import with_goal_step
from verifybag._pddl.model import Domain, Problem, Step
from verifybag._pddl.split import ground_goal, original_step, split_domain


@dataclass(frozen=True)
class PddlTask:
    """A task as its files have it."""

    domain: Domain
    problem: Problem
    written: "PddlTask | None" = None
    """The task of the files, if this one has its goal in another form."""

    @cached_property
    def with_goal_step(self) -> "PddlTask":
        """For counting, which needs a goal of literals."""
        changed = with_goal_step(self.domain, self.problem)
        return PddlTask(*changed, written=self) if changed else self

    @cached_property
    def strips(self) -> "PddlTask":
        """With its actions split and its goal ground. Of a STRIPS task, the very same objects."""
        return PddlTask(split_domain(self.domain), ground_goal(self.domain, self.problem))

    @property
    def at_this_size(self) -> "PddlTask":
        """For a plan: what its goal would mean with other objects is then of no account."""
        task = self.with_goal_step
        if not task.problem.goal_formulas:
            return task
        return PddlTask(
            task.domain, replace(task.strips.problem, expanded=()), task.written or task
        )

    def original_step(self, step: Step) -> Step:
        """The step that a step of `strips` stands for."""
        return original_step(self.strips.domain, step)
