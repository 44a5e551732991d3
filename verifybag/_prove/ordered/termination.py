"""That ordered rules cannot run for ever. This is SIEVE, on sets.

An endless run would end up using only some rules, each again and again, and those would lie in one
cycle of the graph of which rule can follow which. If no rule of that cycle adds to some finite set,
none that takes from it can be among them.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from verifybag._core.errors import InputError, listed, quoted
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Conjecture
from verifybag._rules.components import components
from verifybag._rules.read_ordered import read_assumption
from verifybag._rules.statements import (
    AtLeast,
    Holds,
    Statement,
    conjunction,
    exists,
    fresh_variables,
    negation,
    opened,
    signed,
)

Succession = tuple[int, int]
"""The numbers of a rule and of the next one."""


@dataclass(frozen=True)
class Measure:
    """A set, as `(:count (VARIABLES) CONDITION)` would write it."""

    variables: str
    condition: str

    @property
    def words(self) -> str:
        return f"{self.variables} with {self.condition}" if self.variables else self.condition


@dataclass(frozen=True)
class Decrease:
    measure: Measure
    takers: tuple[int, ...]


@dataclass(frozen=True)
class RuleRanking:
    """What a search offers. It may stop short."""

    idle: tuple[int, ...] = ()
    """The rules that are never used."""
    never: tuple[Succession, ...] = ()
    decreases: tuple[Decrease, ...] = ()


@dataclass(frozen=True)
class Sieving:
    """If the conjectures hold and no cycle is left, every run ends."""

    conjectures: Sequence[Conjecture]
    reasons: Sequence[str]
    left: Sequence[Sequence[int]]


def sieve(family: OrderedFamily, ranking: RuleRanking) -> Sieving:
    """Whatever does not fit in the ranking is ignored."""
    numbers = range(len(family.effects))
    idle = [number for number in numbers if number in ranking.idle]
    rules = [number for number in numbers if number not in idle]
    never = [(a, b) for a in rules for b in rules if (a, b) in ranking.never]
    conjectures = [never_used(family, number) for number in idle]
    conjectures += (never_follows(family, *pair) for pair in never)
    reasons = [
        f"{_names(family, [first])} is never followed by {_names(family, later, 'or')}"
        for first in rules
        if (later := [b for a, b in never if a == first])
    ]
    for decrease in ranking.decreases:
        cycle = next((c for c in cycles(rules, never) if set(c) & set(decrease.takers)), [])
        takers = [number for number in cycle if number in decrease.takers]
        if takers and (shrinking := Shrinking.of(family, decrease.measure)):
            conjectures += filter(None, map(shrinking.never_adds, cycle))
            conjectures += map(shrinking.always_takes, takers)
            reasons.append(_reason(family, decrease.measure, takers, cycle))
            rules = [number for number in rules if number not in takers]
    return Sieving(conjectures, reasons, cycles(rules, never))


def cycles(rules: Collection[int], never: Collection[Succession]) -> list[list[int]]:
    """The largest sets of rules that can all lead to each other, and to themselves."""
    graph = {str(a): [str(b) for b in rules if (a, b) not in never] for a in rules}
    found = (part for part in components(graph) if any(part.values()))
    return sorted(sorted(map(int, part)) for part in found)


def never_used(family: OrderedFamily, number: int) -> Conjecture:
    words = f"{_names(family, [number])} is never used"
    return family.use(number).never(family.claim_about("terminates", number, words))


def never_follows(family: OrderedFamily, first: int, second: int) -> Conjecture:
    use = family.use(first)
    words = f"{_names(family, [first])} is never followed by {_names(family, [second])}"
    comes = [signed(family.can_apply(n), n == second) for n in reversed(range(second + 1))]
    later = map(use.after, (*comes, family.unmet))
    return use.never(family.claim_about("terminates", first, words), *later)


@dataclass(frozen=True)
class Shrinking:
    """The conjectures about one set. A use that meets the goal is the last, and need not count."""

    family: OrderedFamily
    measure: Measure
    some: Holds

    @staticmethod
    def of(family: OrderedFamily, measure: Measure) -> "Shrinking | None":
        text = f"(>= (:count ({measure.variables}) {measure.condition}) 1)"
        try:
            statement = read_assumption(text, family.original).statement
        except InputError:
            return None
        if not isinstance(statement, AtLeast) or len(statement.counts) != 1:
            return None
        return Shrinking(family, measure, statement.counts[0][1])

    def touches(self, number: int) -> bool:
        changed = self.family.effects[number].regression.changed
        return not changed.isdisjoint(self.some.definition.predicates)

    def never_adds(self, number: int) -> Conjecture | None:
        """None if the rule changes no fact that the set is about."""
        if not self.touches(number):
            return None
        return self._conjecture(number, "never adds to", self._crosses(number, inwards=True))

    def always_takes(self, number: int) -> Conjecture:
        stays = negation(self._crosses(number, inwards=False))
        return self._conjecture(number, "always takes from", stays)

    def _crosses(self, number: int, inwards: bool) -> Statement:
        variables = fresh_variables(self.some.definition.bound)
        before = opened(self.some, [name for name, _ in variables])
        after = self.family.use(number).after(before, variables)
        return exists(variables, conjunction([signed(before, not inwards), signed(after, inwards)]))

    def _conjecture(self, number: int, verb: str, statement: Statement) -> Conjecture:
        family, use = self.family, self.family.use(number)
        words = f"{_names(family, [number])} {verb} the set of {self.measure.words}"
        claim = family.claim_about("terminates", number, words)
        return use.never(claim, statement, use.after(family.unmet))


def _names(family: OrderedFamily, numbers: Iterable[int], joiner: str = "and") -> str:
    return listed((quoted(family.policy.rules[number].name) for number in numbers), joiner)


def _reason(family: OrderedFamily, measure: Measure, takers: list[int], cycle: list[int]) -> str:
    def said() -> Iterator[str]:
        one = _names(family, takers, "or")
        if measure.variables:
            yield f"each use of {one} leaves fewer {measure.words}"
        else:
            yield f"each use of {one} makes {measure.words} false"
        if others := [number for number in cycle if number not in takers]:
            verb = "adds any" if measure.variables else "makes it true"
            yield f"no use of {_names(family, others, 'or')} {verb}"

    return ", and ".join(said())
