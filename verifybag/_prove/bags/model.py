"""The abstraction: a numeric problem, and what each of its parts means in the task."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import NamedTuple

from verifybag._counters import model as qnp
from verifybag._pddl.model import Atom, Problem, Step
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.groups import Group


def variable(sort: str) -> str:
    """What stands for a bag's object of this sort. A bag has at most one of each."""
    return f"?{sort}"


class GoalLiteral(NamedTuple):
    """A goal literal of every object in a subtype."""

    atom: Atom
    positive: bool
    partners: tuple[int, ...]
    """The subtypes of the other bagged objects in the atom."""


@dataclass(frozen=True)
class Subtype:
    """The objects of one sort that have the same goals."""

    number: int
    sort: str = field(compare=False)
    goal: tuple[GoalLiteral, ...] = field(compare=False)
    objects: tuple[str, ...] = field(compare=False)


@dataclass(frozen=True)
class Bag:
    """The tuples of objects, one of each subtype, about which exactly these facts are true.

    Facts that link the objects connect them all, and mention no bagged object outside the tuple.
    """

    subtypes: tuple[Subtype, ...]
    facts: frozenset[Atom]

    @cached_property
    def variables(self) -> tuple[str, ...]:
        return tuple(variable(subtype.sort) for subtype in self.subtypes)


class Refinement(NamedTuple):
    """Take any tuple from each counter's bag, and do the step with those objects."""

    step: Step
    counters: tuple[str, ...]


@dataclass(frozen=True)
class BagMapping:
    """A numeric problem and what it is said to mean. This is all that a search hands over."""

    subtypes: tuple[Subtype, ...]
    numeric: qnp.NumericProblem
    bags: Mapping[str, Bag]
    """What each counter counts."""
    atoms: Mapping[str, Atom]
    """What each boolean stands for."""
    refinements: Mapping[str, Refinement]
    contents: Mapping[str, list[tuple[str, ...]]]
    """The tuples of each bag that is not empty at the start."""


@dataclass(frozen=True)
class Abstraction(BagMapping):
    task: Task
    problem: Problem
    groups: Mapping[str, tuple[Group, ...]]
    """For each bagged sort, the groups that partition its changing positions."""

    @staticmethod
    def of(task: Task, groups: Mapping[str, tuple[Group, ...]], guess: BagMapping) -> "Abstraction":
        assert task.problem
        parts = {part.name: getattr(guess, part.name) for part in fields(BagMapping)}
        return Abstraction(task=task, problem=task.problem, groups=groups, **parts)

    @cached_property
    def named(self) -> Mapping[str, str]:
        """The objects that are not bagged, and their sorts."""
        return {n: sort for n, sort in self.problem.objects.items() if sort not in self.groups}

    @cached_property
    def named_facts(self) -> tuple[Atom, ...]:
        """The initial facts about named objects alone."""
        named = set(self.named)
        return tuple(fact for fact in self.problem.init if named.issuperset(fact[1:]))

    @cached_property
    def named_goal(self) -> tuple[tuple[Atom, bool], ...]:
        named = set(self.named)
        return tuple(goal for goal in self.problem.goal if named.issuperset(goal[0][1:]))

    @cached_property
    def sizes(self) -> Mapping[str, int]:
        return {counter: len(tuples) for counter, tuples in self.contents.items()}
