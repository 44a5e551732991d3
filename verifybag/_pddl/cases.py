"""The ways in which an action can apply, each a conjunction of literals with its effects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from verifybag._core.errors import UnsupportedError, quoted
from verifybag._core.limits import MAX_VARIANTS, checkpoint
from verifybag._pddl.goals import Literal
from verifybag._pddl.logic import And, Effect, Exists, Formula, Not, Variables
from verifybag._pddl.model import EQUALS, Action, Atom, substitute


@dataclass(frozen=True)
class ActionCase:
    """For some objects as the variables the literals hold, and then these effects happen."""

    literals: tuple[Literal, ...] = ()
    variables: Variables = ()
    effects: tuple[Effect, ...] = ()

    def __add__(self, other: "ActionCase") -> "ActionCase":
        literals = tuple(dict.fromkeys(self.literals + other.literals))
        return ActionCase(literals, self.variables + other.variables, self.effects + other.effects)

    def atoms(self, sign: bool) -> tuple[Atom, ...]:
        return tuple(atom for atom, positive in self.literals if positive == sign)

    @property
    def is_possible(self) -> bool:
        return set(self.atoms(True)).isdisjoint(self.atoms(False))

    def implies(self, other: "ActionCase") -> bool:
        return not other.variables and set(other.literals) <= set(self.literals)


def cases_of(action: Action) -> list[ActionCase]:
    """The action has no number, and no quantifier but `exists` in its precondition."""
    return _Splitter(action).cases()


class _Splitter:
    """Disjunctive normal form. Each product is counted before it is built."""

    def __init__(self, action: Action) -> None:
        self._action = action
        self._taken = set(action.parameters)

    def cases(self) -> list[ActionCase]:
        action = self._action
        given = [Not(atom) for atom in action.forbids]
        cases = self._of(And((*action.requires, *given, *action.formulas)), True, {})
        for effect in action.conditional:
            fires = [
                c + ActionCase(effects=(effect,)) for c in self._of(effect.condition, True, {})
            ]
            cases = self._product(cases, fires + self._of(effect.condition, False, {}))
        return cases

    def _of(self, formula: Formula, positive: bool, names: Mapping[str, str]) -> list[ActionCase]:
        match formula:
            case Not(part):
                return self._of(part, not positive, names)
            case And(parts) if positive:
                cases = [ActionCase()]
                for part in parts:
                    cases = self._product(cases, self._of(part, True, names))
                return cases
            case And(parts):
                cases = [case for part in parts for case in self._of(part, False, names)]
                self._admit(len(cases))
                return cases
            case Exists(variables, body):
                assert positive
                names = {**names, **{name: self._fresh(name) for name, _ in variables}}
                bound = ActionCase(
                    variables=tuple((names[name], types) for name, types in variables)
                )
                return [bound + case for case in self._of(body, True, names)]
        assert isinstance(formula, tuple)
        atom = substitute(formula, names)
        if atom[0] == EQUALS and atom[1] == atom[2]:
            return [ActionCase()] if positive else []
        return [ActionCase(((atom, positive),))]

    def _product(self, left: Sequence[ActionCase], right: Sequence[ActionCase]) -> list[ActionCase]:
        """A case that settles the choice by itself is not split."""
        checkpoint()
        options = [[other for other in right if case.implies(other)][:1] or right for case in left]
        self._admit(sum(map(len, options)))
        both = (case + other for case, some in zip(left, options, strict=True) for other in some)
        return list(dict.fromkeys(case for case in both if case.is_possible))

    def _fresh(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _admit(self, count: int) -> None:
        if count > MAX_VARIANTS:
            raise UnsupportedError(
                f"{quoted(self._action.name)} splits into more than {MAX_VARIANTS} STRIPS "
                "variants, which is the limit; `verifybag lint` takes it as it is",
                self._action.location,
            )
