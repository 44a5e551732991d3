"""The one solver: each technique in turn, with more effort in each round."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count, islice

from verifybag._core.errors import LimitError
from verifybag._core.limits import MAX_STATES
from verifybag._counters.model import NumericProblem, Policy, Semantics
from verifybag._counters.signs import Signs
from verifybag._prove.counters.no_plan import Unsolvable
from verifybag._search.counters.andor import search_policies
from verifybag._search.counters.beam import solve_within_budget
from verifybag._search.counters.bulk import BulkTask
from verifybag._search.counters.effort import Effort
from verifybag._search.counters.game import build_arena, play
from verifybag._search.counters.growing import grow_policy
from verifybag._search.counters.loops import solve_by_loops
from verifybag._search.counters.program import Program
from verifybag._search.counters.strips import StripsView
from verifybag._search.counters.witness import refute_by_equation, refute_by_exhaustion

_FIRST_EFFORT = 800
_GROWTH = 4
_FEW_ACTIONS = 200


@dataclass(frozen=True)
class Lost:
    """The claim that under QNP semantics no policy wins from this initial state."""

    signs: Signs


Proposal = Policy | Unsolvable | Lost


@dataclass
class _Technique:
    name: str
    attempt: Callable[[Effort], Proposal | None]
    delay: int = 0
    """The rounds that it sits out, if the problem is large."""
    spent: int = 0


def proposals(
    problem: NumericProblem, semantics: Semantics, rounds: int | None = None
) -> Iterator[Proposal]:
    """Raises `LimitError`, saying how far the search got, when it has nothing more to offer."""
    view = StripsView(problem)
    techniques = _for_bqnp(view) if semantics == "bqnp" else _for_qnp(view)
    active = list(techniques)
    for number in islice(count(), rounds):
        for technique in list(active):
            turn = number - technique.delay * (len(view.transitions) > _FEW_ACTIONS)
            if turn >= 0:
                effort = Effort(min(MAX_STATES, _FIRST_EFFORT * _GROWTH**turn))
                if (proposal := technique.attempt(effort)) is not None:
                    yield proposal
                technique.spent += effort.spent
                if not effort.ran_out or effort.limit == MAX_STATES:
                    active.remove(technique)
        if not active:
            break
    tried = ", ".join(f"{t.name} ({t.spent:,} states)" for t in techniques if t.spent)
    raise LimitError(f"found neither a policy nor sizes that have no plan; tried {tried or 'all'}")


def _for_bqnp(view: StripsView) -> list[_Technique]:
    bulk = BulkTask(view, Program(view.problem))

    def game(effort: Effort) -> Policy | None:
        outcome = _play(view, effort, bounded=True)
        return None if isinstance(outcome, Lost) else outcome

    def growing(effort: Effort) -> Policy | None:
        """For several bagged carriers, where the steps of a loop have the same signs."""
        return grow_policy(view.problem, effort) if view.has_carriers else None

    def and_or(effort: Effort) -> Policy | None:
        arena = build_arena(view, effort)
        return search_policies(view.problem, arena, effort) if arena else None

    return [
        _Technique("loops", partial(solve_by_loops, view, thorough=False)),
        _Technique("search within a budget", partial(solve_within_budget, bulk)),
        _Technique("moving whole bags", bulk.solve),
        _Technique("rules grown where they get stuck", growing),
        _Technique("the state equation", lambda _: refute_by_equation(view), delay=1),
        _Technique("loops in other orders", partial(solve_by_loops, view, thorough=True), delay=2),
        _Technique("the game", game, delay=3),
        _Technique("exhausting small instances", partial(refute_by_exhaustion, view), delay=2),
        _Technique("AND/OR search", and_or, delay=3),
    ]


def _for_qnp(view: StripsView) -> list[_Technique]:
    def game(effort: Effort) -> Proposal | None:
        """Sizes with no plan are better evidence than a lost game, where there are any."""
        outcome = _play(view, effort, bounded=False)
        if not isinstance(outcome, Lost):
            return outcome
        return refute_by_equation(view) or refute_by_exhaustion(view, effort) or outcome

    return [
        _Technique("loops", partial(solve_by_loops, view, thorough=False)),
        _Technique("the game", game),
    ]


def _play(view: StripsView, effort: Effort, bounded: bool) -> Policy | Lost | None:
    """The effort always limits the arena. Solving it is `bounded` where other techniques wait."""
    arena = build_arena(view, effort)
    if arena is None:
        return None
    outcome = play(view.problem, arena, effort if bounded else None)
    return Lost(outcome) if isinstance(outcome, int) else outcome
