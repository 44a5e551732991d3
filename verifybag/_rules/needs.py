"""When a rule applies: all that it needs, read in the state before its first step.

The proof's queries, the search for a rule's objects and the printed family are all made from this.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Atom
from verifybag._rules.schemas import Option, RuleSchema, StepSchema

Effect = tuple[Atom, bool]
"""An atom, and whether it is added."""


class Condition(NamedTuple):
    """That an atom is true, or false, after some steps.

    The latest effect that is the same fact decides. If none is, the state before the steps does.
    """

    atom: Atom
    sign: bool
    effects: Sequence[Effect]
    """Those of the steps that can be the atom, latest first."""

    @staticmethod
    def after(
        atom: Atom, sign: bool, effects: Iterable[Effect], may_equal: Callable[[Atom, Atom], bool]
    ) -> "Condition":
        """Of the effects, which come latest first, it keeps those that can decide."""
        checkpoint()
        relevant: dict[Atom, bool] = {}
        for other, is_added in effects:
            if other[0] == atom[0] and other not in relevant and may_equal(atom, other):
                relevant[other] = is_added
                if other == atom:
                    break
        return Condition(atom, sign, tuple(relevant.items()))

    @property
    def terms(self) -> set[str]:
        atoms = (self.atom, *(atom for atom, _ in self.effects))
        return {term for atom in atoms for term in atom[1:]}

    @property
    def is_given(self) -> bool:
        """The steps see to it, whatever the objects."""
        signs = {sign for _, sign in self.effects}
        return signs == {self.sign} and self.effects[-1][0] == self.atom


class CanGo(NamedTuple):
    """That a `:go` is at its target, or has a move whose guards hold and whose zone has both ends.

    A move is for objects of its own types. Some objects must exist for its hidden variables.
    """

    options: Sequence[tuple[Option, Sequence[Condition]]]
    """Each with its guards."""
    ends: tuple[str, str]

    @property
    def terms(self) -> set[str]:
        terms = set(self.ends)
        for option, guards in self.options:
            terms.update(option.terms.values(), *(guard.terms for guard in guards))
        return terms


class Crossing(NamedTuple):
    """That a move fits its mover, and has both ends in one zone."""

    option: Option
    ends: tuple[str, str]

    @property
    def terms(self) -> set[str]:
        move = self.option.move
        names = (*dict(move.movers), *move.owners)
        return {*self.ends, *(self.option.terms[name] for name in names)}


class Need(NamedTuple):
    op: StepSchema | None
    """The step that needs it. None needs the rule's goal to hold at the end."""
    what: Condition | CanGo


@lru_cache(maxsize=1024)
def needs_of(schema: RuleSchema) -> Sequence[Need]:
    """In the order of the steps. The rule applies if objects of its variables' types meet them."""
    effects: list[Effect] = []

    def conditions(part: StepSchema | Option) -> list[Condition]:
        signed = [*((a, True) for a in part.requires), *((a, False) for a in part.forbids)]
        return [Condition.after(*each, reversed(effects), schema.may_equal) for each in signed]

    needs = []
    for op in schema.operators:
        needs += [Need(op, condition) for condition in conditions(op)]
        if op.origin:
            options = [(each, conditions(each)) for each in op.options]
            needs.append(Need(op, CanGo(options, (op.origin, op.target))))
        effects += op.effects
    goal = Condition.after(*schema.rule.goal, reversed(effects), schema.may_equal)
    return [*needs, Need(None, goal)]
