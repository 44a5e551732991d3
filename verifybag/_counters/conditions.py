"""Linear conditions on the values that a numeric problem starts with."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from verifybag._core.errors import Location


@dataclass(frozen=True)
class SizeCondition:
    """The weighted sum of some features is at least `least`. A true boolean counts as one."""

    weights: tuple[tuple[str, int], ...]
    least: int
    location: Location | None = field(default=None, compare=False)

    def slack(self, values: Mapping[str, int]) -> int:
        """Negative if the values break it, and zero if they only just meet it."""
        return sum(weight * values.get(name, 0) for name, weight in self.weights) - self.least

    def __str__(self) -> str:
        """Such as `keys + 1 >= 2 * chests`. No feature's name holds a space."""

        def side(sign: int) -> str:
            terms = [(name, sign * weight) for name, weight in self.weights if sign * weight > 0]
            parts = [name if weight == 1 else f"{weight} * {name}" for name, weight in terms]
            return (
                " + ".join([*parts, *[str(-sign * self.least)] * (-sign * self.least > 0)]) or "0"
            )

        return f"{side(1)} >= {side(-1)}"


def at_most_one(counter: str) -> SizeCondition:
    return SizeCondition(((counter, -1),), -1)
