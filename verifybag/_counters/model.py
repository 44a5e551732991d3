"""The numeric problem and the policy."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from verifybag._core.errors import Location
from verifybag._counters.conditions import SizeCondition

Semantics = Literal["bqnp", "qnp"]
"""Under `bqnp` a counter changes by one; under `qnp`, by any positive amount."""

Literals = tuple[tuple[str, bool], ...]
"""In a condition: positive or true, zero or false. In an effect: raise or set, lower or clear."""

FeatureSet = int
"""A set of features: bit n stands for the feature that `Problem.index` numbers n."""


class NumericAction(NamedTuple):
    name: str
    precondition: Literals
    """Includes `> 0` for each counter that the effect lowers."""
    effect: Literals


@dataclass(frozen=True)
class NumericProblem:
    name: str
    counters: tuple[str, ...]
    booleans: tuple[str, ...]
    init: Literals
    """A feature that is left out may have any value."""
    goal: Literals
    actions: Mapping[str, NumericAction]
    conditions: tuple[SizeCondition, ...] = ()
    """A start must meet these as well as `init`."""

    def under(
        self, conditions: Iterable[SizeCondition], may_be_empty: Iterable[str] = ()
    ) -> "NumericProblem":
        """With these conditions, and with these counters free to start at zero too."""
        free = set(may_be_empty)
        init = tuple(literal for literal in self.init if literal[0] not in free)
        return replace(self, init=init, conditions=tuple(conditions))

    @cached_property
    def memo(self) -> dict[Any, Any]:
        """For what is worked out from the problem once."""
        return {}

    @cached_property
    def features(self) -> tuple[str, ...]:
        return self.counters + self.booleans

    @cached_property
    def index(self) -> Mapping[str, int]:
        """Features are numbered counters first."""
        return {name: number for number, name in enumerate(self.features)}

    @property
    def counts(self) -> tuple[int, int, int]:
        return len(self.counters), len(self.booleans), len(self.actions)

    @cached_property
    def feature_set(self) -> FeatureSet:
        return first_bits(len(self.features))

    @cached_property
    def counter_set(self) -> FeatureSet:
        return first_bits(len(self.counters))

    @cached_property
    def boolean_set(self) -> FeatureSet:
        return self.feature_set & ~self.counter_set

    @property
    def open_counters(self) -> list[str]:
        """Those that may start at zero or above it."""
        given = dict(self.init)
        return [counter for counter in self.counters if counter not in given]

    def all_but(self, features: FeatureSet) -> FeatureSet:
        return self.feature_set & ~features

    def is_counter(self, feature: str) -> bool:
        return self.index[feature] < len(self.counters)

    def masks(self, literals: Iterable[tuple[str, bool]]) -> tuple[FeatureSet, FeatureSet]:
        """The features that the literals give as true, and those that they give as false."""
        true = false = 0
        for name, positive in literals:
            if positive:
                true |= 1 << self.index[name]
            else:
                false |= 1 << self.index[name]
        return true, false

    def literals(self, true: FeatureSet, false: FeatureSet) -> Literals:
        """The inverse of `masks`."""
        return tuple((self.features[i], bool(true >> i & 1)) for i in bits(true | false))


@dataclass(frozen=True)
class CounterRule:
    condition: Literals
    action: str
    location: Location | None = field(default=None, compare=False)


Policy = tuple[CounterRule, ...]
"""The first rule whose condition holds is applied; a run stops at the goal."""


def bits(mask: int) -> Iterator[int]:
    """The members of a set, lowest first."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def first_bits(count: int) -> int:
    """The set of the numbers below `count`."""
    return (1 << count) - 1


def mask_of(members: Iterable[int]) -> int:
    """The set with these members: the inverse of `bits`."""
    mask = 0
    for member in members:
        mask |= 1 << member
    return mask
