"""The one solver: each technique in turn, with more effort in each round."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from verifybag._errors import LimitError
from verifybag._limits import MAX_STATES
from verifybag._qnp.model import Policy, Problem, Semantics
from verifybag._solve.andor import search_policies
from verifybag._solve.budget import solve_within_budget
from verifybag._solve.drains import finish
from verifybag._solve.effort import Effort
from verifybag._solve.game import build_arena, play
from verifybag._solve.loops import solve_by_loops
from verifybag._solve.net import Net
from verifybag._solve.program import Program
from verifybag._solve.witness import NoPlan, refute_by_equation, refute_by_exhaustion

_FIRST_EFFORT = 800
_GROWTH = 4


@dataclass(frozen=True)
class Lost:
    """Under QNP semantics no policy wins from this initial state."""

    signs: int
    states: int


Proposal = Policy | NoPlan | Lost
_Technique = Callable[[Effort], Proposal | None]


def proposals(
    problem: Problem, semantics: Semantics, rounds: int | None = None
) -> Iterator[Proposal]:
    """Raises `LimitError`, saying how far the search got, when it has nothing more to offer."""
    net = Net(problem)
    techniques = _for_bqnp(net) if semantics == "bqnp" else _for_qnp(net)
    spent = dict.fromkeys(techniques, 0)
    limit = _FIRST_EFFORT
    while techniques and limit <= (
        MAX_STATES if rounds is None else _FIRST_EFFORT * _GROWTH ** (rounds - 1)
    ):
        for name, technique in list(techniques.items()):
            effort = Effort(limit)
            if (proposal := technique(effort)) is not None:
                yield proposal
            spent[name] += effort.spent
            if not effort.ran_out:
                del techniques[name]
        limit *= _GROWTH
    tried = ", ".join(f"{name} ({count:,} states)" for name, count in spent.items() if count)
    raise LimitError(f"found neither a policy nor sizes that have no plan; tried {tried or 'all'}")


def _for_bqnp(net: Net) -> dict[str, _Technique]:
    def game(effort: Effort) -> Policy | None:
        outcome = _play(net, effort)
        return None if isinstance(outcome, Lost) else outcome

    def and_or(effort: Effort) -> Policy | None:
        arena = build_arena(net, effort)
        return search_policies(net.problem, arena, effort) if arena else None

    return {
        "loops": partial(solve_by_loops, net, thorough=False),
        "search within a budget": partial(solve_within_budget, net),
        "drains": lambda effort: finish(net, Program(net.problem), effort),
        "the state equation": lambda _: refute_by_equation(net),
        "loops in other orders": partial(solve_by_loops, net, thorough=True),
        "the game": game,
        "exhausting small instances": partial(refute_by_exhaustion, net),
        "AND/OR search": and_or,
    }


def _for_qnp(net: Net) -> dict[str, _Technique]:
    def game(effort: Effort) -> Proposal | None:
        """Sizes with no plan are better evidence than a lost game, where there are any."""
        outcome = _play(net, effort)
        if not isinstance(outcome, Lost):
            return outcome
        return refute_by_equation(net) or refute_by_exhaustion(net, effort) or outcome

    return {"loops": partial(solve_by_loops, net, thorough=False), "the game": game}


def _play(net: Net, effort: Effort) -> Policy | Lost | None:
    arena = build_arena(net, effort)
    if arena is None:
        return None
    outcome = play(net.problem, arena)
    return Lost(outcome, arena.size) if isinstance(outcome, int) else outcome
