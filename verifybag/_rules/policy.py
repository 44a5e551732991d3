"""A policy for a whole domain: rules with variables.

In version 1 of the format each rule achieves one goal. In version 2 they are ordered, with guards.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from verifybag._core.errors import Location
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Atom, Pin, Step, show
from verifybag._rules.statements import Statement

GO = ":go"

Goal = tuple[Atom, bool]
"""A fact, and whether it is wanted true."""


@dataclass(frozen=True)
class Rule:
    """It applies to an unmet goal if some objects let all its steps run, and the goal then hold."""

    goal: Goal
    steps: tuple[Step, ...]
    """`("lift", "?c", "?r")` is an action; `(GO, "porter-in", "?r")` makes a fact true by moves."""
    requires: tuple[Atom, ...] = ()
    """With `forbids`, its `:if`, which is read before the first step."""
    forbids: tuple[Atom, ...] = ()
    location: Location | None = field(default=None, compare=False)


@dataclass(frozen=True)
class RulePolicy:
    name: str
    domain: str
    assumes: tuple[Pin, ...]
    rules: tuple[Rule, ...]
    location: Location | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Written:
    """An assumption or a guard, with its text as a file has it."""

    statement: Statement
    text: str = field(compare=False)
    location: Location | None = field(default=None, compare=False)


@dataclass(frozen=True)
class OrderedRule:
    """It applies if some objects meet its guard and let all its steps run."""

    name: str
    parameters: Variables
    """Those that only the steps name too."""
    guard: Written | None
    steps: tuple[Step, ...]
    location: Location | None = field(default=None, compare=False)
    declaration: str = field(default="()", compare=False)
    """Its `:parameters`, as the file has them."""


@dataclass(frozen=True)
class OrderedPolicy:
    """Until the goal holds, the first rule that applies is used, with any objects."""

    name: str
    domain: str
    assumptions: tuple[Written, ...]
    rules: tuple[OrderedRule, ...]
    goal_kinds: tuple[tuple[str, bool], ...]
    """The predicate and the sign of each `(:goal ...)` in the file."""
    location: Location | None = field(default=None, compare=False)


def step_text(step: Step) -> str:
    return f"({GO} {show(step[1:])})" if step[0] == GO else show(step)


def renamed(rule: Rule, names: Mapping[str, str]) -> Rule:
    """With other terms for its variables."""

    def each(atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
        return tuple(tuple(names.get(t, t) if t[0] == "?" else t for t in atom) for atom in atoms)

    goal = (each((rule.goal[0],))[0], rule.goal[1])
    return Rule(goal, each(rule.steps), each(rule.requires), each(rule.forbids), rule.location)
