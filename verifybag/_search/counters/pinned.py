"""Searching a family in which pins keep some bags to one object."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._counters.model import NumericProblem, Semantics
from verifybag._counters.run import is_initial
from verifybag._prove.counters.no_plan import Unsolvable
from verifybag._search.counters.portfolio import Proposal, proposals


def proposals_within_pins(
    problem: NumericProblem, semantics: Semantics, small: Collection[str], rounds: int | None = None
) -> Iterator[Proposal]:
    """First for bags of any size; failing that, with the `small` counters as booleans.

    Those never exceed one, so a boolean says all there is to say of each.
    """
    if not problem.conditions:
        yield from proposals(problem, semantics, rounds)
        return
    unbounded = problem.under(())
    with suppress(LimitError):
        for proposal in proposals(unbounded, semantics, rounds):
            if isinstance(proposal, Unsolvable) and not is_initial(problem, proposal.values):
                break
            yield proposal
    checkpoint("searching the sizes that keep the pins")  # raises again if time ran out above
    counters = tuple(name for name in problem.counters if name not in small)
    booleans = (*(name for name in problem.counters if name in small), *problem.booleans)
    yield from proposals(
        replace(unbounded, counters=counters, booleans=booleans), semantics, rounds
    )
