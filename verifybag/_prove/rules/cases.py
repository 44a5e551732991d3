"""The cases in which the use of a rule could spoil things.

Each case is about two goals: the one that a rule is used for, and any other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Literal

from verifybag._core.limits import timed
from verifybag._pddl.model import show_literal
from verifybag._prove import smt
from verifybag._prove.rules.family import Family
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import RuleSchema


@dataclass(frozen=True)
class Case:
    obligation: Literal["non-empty", "progress", "keeps"]
    schema: RuleSchema
    kind: tuple[RuleSchema, ...] = ()
    """The rules for the other goal."""
    support: RuleSchema | None = None
    """The one of them that applies before the step. Without one, the other goal is met."""
    first: int | None = None
    """To find why a rule never applies: only so many of its needs are asked for."""

    def claim(self, family: Family) -> smt.Claim:
        def name(schema: RuleSchema) -> str:
            return f"rule {family.numbers[schema]}"

        used, place = name(self.schema), self.schema.rule.location
        if not self.kind:
            return smt.Claim(self.obligation, used, f"{used} never applies", place)
        goal = f"a goal like {show_literal(self.kind[0].rule.goal)}"
        if self.obligation == "progress":
            return smt.Claim(self.obligation, used, f"{used} does not undo {goal}", place)
        before = f"that {name(self.support)} applied to" if self.support else "that was met"
        words = f"after {used}, {goal} {before} is met or has a rule that applies"
        return smt.Claim(self.obligation, used, words, place)


def cases_of(family: Family) -> Iterator[Case]:
    """A rule is used only when the goals of earlier kinds are met."""
    kinds = [tuple(dict.fromkeys(kind)) for kind in family.kinds]
    for number, own in enumerate(kinds):
        for schema, (position, kind) in timed(product(own, enumerate(kinds))):
            if position == number or _may_touch(schema, kind[0].rule.goal):
                yield Case("progress" if position <= number else "keeps", schema, kind)
            for support in kind if position >= number else ():
                yield Case("keeps", schema, kind, support)


def _may_touch(schema: RuleSchema, goal: Goal) -> bool:
    effects = (atom for op in schema.operators for atom in op.adds + op.deletes)
    return any(atom[0] == goal[0][0] for atom in effects)
