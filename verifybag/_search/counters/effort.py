"""A bound on one search, counted in states so that results do not depend on the machine."""

from dataclasses import dataclass

from verifybag._core.limits import checkpoint, within


@dataclass
class Effort:
    limit: int
    ran_out: bool = False
    """Whether more effort might give another result."""
    spent: int = 0

    def allows(self, done: int, weight: int = 1) -> bool:
        """Whether a search that has looked at `done` states, `weight` to the unit, may go on."""
        checkpoint()
        self.spent += 1
        self.ran_out |= done >= self.limit * weight
        return done < self.limit * weight

    def charge(self, states: int) -> None:
        """For a bound that several searches share. Raises `LimitError` once it is used up."""
        self.spent += states
        self.ran_out = self.spent > self.limit
        within(self.spent, self.limit, "states")
