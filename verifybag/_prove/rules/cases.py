"""The cases that a rule's step can fail in, and the query for each.

Each case is about two goals: the one that a rule is used for, and any other.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from verifybag._pddl.evaluation import Binding
from verifybag._pddl.rules.macros import Macro
from verifybag._pddl.rules.policy import Goal, goal_text
from verifybag._prove import smt
from verifybag._prove.domain.groups import Group, Key
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.query import START, Query


@dataclass(frozen=True)
class Case:
    obligation: Literal["non-empty", "progress", "keeps"]
    macro: Macro
    kind: tuple[Macro, ...] = ()
    """The rules for the other goal."""
    support: Macro | None = None
    """The one of them that applies before the step. Without one, the other goal is met."""

    def claim(self, family: Family) -> smt.Claim:
        def name(macro: Macro) -> str:
            return f"rule {family.macros.index(macro) + 1}"

        used, place = name(self.macro), self.macro.rule.location
        if not self.kind:
            return smt.Claim(self.obligation, used, f"{used} never applies", place)
        goal = f"a goal like {goal_text(self.kind[0].rule.goal)}"
        if self.obligation == "progress":
            return smt.Claim(self.obligation, used, f"{used} does not undo {goal}", place)
        before = f"that {name(self.support)} applied to" if self.support else "that was met"
        words = f"after {used}, {goal} {before} is met or has a rule that applies"
        return smt.Claim(self.obligation, used, words, place)


def cases_of(family: Family) -> Iterator[Case]:
    """A rule is used only when the goals of earlier kinds are met."""
    for number, own in enumerate(family.kinds):
        for macro, (position, kind) in ((m, k) for m in own for k in enumerate(family.kinds)):
            if position == number or _may_touch(macro, kind[0].rule.goal):
                yield Case("progress" if position <= number else "keeps", macro, tuple(kind))
            for support in kind if position >= number else ():
                yield Case("keeps", macro, tuple(kind), support)


def _may_touch(macro: Macro, goal: Goal) -> bool:
    effects = (atom for stage in macro.stages for atom in stage.adds + stage.deletes)
    return any(atom[0] == goal[0][0] for atom in effects)


@dataclass
class Lemmas:
    """The consequences of the family, and of the failure, that a query has been found to need."""

    groups: list[Group] = field(default_factory=list)
    apart: list[Group] = field(default_factory=list)
    facts: list[tuple[Group, Key]] = field(default_factory=list)
    """Instances of exactly-one groups."""
    rules: list[tuple[Macro, Binding]] = field(default_factory=list)
    """Instances of "no rule applies afterwards"."""


class Question:
    """Whether the case can happen, as far as the lemmas tell."""

    def __init__(self, family: Family, case: Case, lemmas: Lemmas) -> None:
        self.query = query = Query(family.domain, lemmas.groups)
        self.binding = query.any_objects(case.macro, "used")
        self.supporting = query.any_objects(case.support, "other") if case.support else {}
        self.goals = [query.goal_of(case.macro, self.binding)]
        applies, after = query.run(case.macro, self.binding, START)
        query.assume("The rule applies to an unmet goal.", applies)
        query.assume(
            "The rule applies to an unmet goal.", smt.negation(query.is_met(self.goals[0], START))
        )
        if case.kind:
            self.goals.append(other := self._other_goal(case))
            query.assume(
                "The goals lie in no one group.",
                query.are_apart(self.goals[0], other, lemmas.apart),
            )
        for group, key in lemmas.facts:
            query.assume("Exactly-one groups have a fact.", query.has_a_fact(group, key))
        for macro, binding in lemmas.rules:
            is_its = smt.equal(query.goal_of(macro, binding)[0], other[0])
            applies = smt.all_of([is_its, query.run(macro, binding, after)[0]])
            query.assume("Afterwards, no rule applies to the other goal.", smt.negation(applies))
        failure = smt.negation(query.is_met(other, after)) if case.kind else smt.TRUE
        self.atoms: Sequence[tuple[str, ...]] = list(query.encoding.atoms)
        self.script = next(query.encoding.scripts([failure], 1))

    def _other_goal(self, case: Case) -> Goal:
        query, title = self.query, "The other goal is met, or else has a rule that applies."
        if case.support:
            goal = query.goal_of(case.support, self.supporting)
            query.assume(title, query.run(case.support, self.supporting, START)[0])
            query.assume(title, smt.negation(query.is_met(goal, START)))
            return goal
        (predicate, *_), sign = case.kind[0].rule.goal
        signature = enumerate(query.encoding.domain.predicates[predicate], 1)
        terms = [query.fresh("other", f"{predicate}{n}", sorts) for n, sorts in signature]
        fits = []
        for macro in case.kind:
            static = [query.holds((mark, terms[place - 1]), START) for mark, place in macro.marks]
            fits.append(smt.all_of([*map(query.encoding.is_a, terms, macro.goal_types), *static]))
        query.assume(title, smt.any_of(fits))
        query.assume(title, query.is_met(goal := ((predicate, *terms), sign), START))
        return goal
