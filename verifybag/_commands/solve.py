"""The `solve` command: search proposes, proof decides."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NoReturn

from verifybag._commands.certify import describe_proved
from verifybag._commands.inputs import Input
from verifybag._commands.tasks import load_counter_task
from verifybag._core.errors import InputError, counted
from verifybag._core.results import Witness
from verifybag._counters.model import Policy
from verifybag._explain.counters.conditions import breach
from verifybag._explain.counters.failures import UNCOVERED, advice_on_sizes, no_plan_details
from verifybag._explain.next_steps import ONE_PROBLEM
from verifybag._prove.counters.certificate import Certificate
from verifybag._prove.counters.conditions import (
    check_necessary,
    refute_by_conditions,
    require_a_member,
)
from verifybag._prove.counters.no_plan import (
    Unsolvable,
    check_lost_game,
    check_no_policy,
    confirm_no_plan,
)
from verifybag._prove.counters.policies import check_policy, require_known_rules, require_sound
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._search.bags.bounds import never_above_one
from verifybag._search.counters.conditional import conditional_guesses
from verifybag._search.counters.examine import find_certificate
from verifybag._search.counters.necessary import potential_for
from verifybag._search.counters.pinned import proposals_within_pins
from verifybag._search.counters.portfolio import Lost, Proposal
from verifybag._search.counters.prune import shorten


def solve(
    ledger: Ledger,
    given: Input,
    problem: Input | None,
    options: Options,
    semantics: str,
    conditional: bool,
) -> None:
    task = load_counter_task(ledger, given, problem, options, semantics)
    task.require_endpoints(ledger)
    if conditional:
        _solve_under_conditions(ledger, task, options.bag)
    for guess in proposals_for(task):
        if isinstance(guess, Lost):
            check_lost_game(ledger, task, guess.signs)
        elif isinstance(guess, Unsolvable):
            _refute(ledger, task, guess, conditional)
        else:
            require_known_rules(ledger, task, guess)
            if certificate := find_certificate(task.problem, guess, task.semantics):
                _prove(ledger, task, guess, certificate, options.bag)


def proposals_for(task: CounterTask, rounds: int | None = None) -> Iterator[Proposal]:
    """What the search offers, for a task with no conditions of its own."""
    bagged = task.bagged
    small = never_above_one(bagged.abstraction, task.pinned) if bagged and task.pinned else ()
    return proposals_within_pins(task.problem, task.semantics, small, rounds)


def _solve_under_conditions(ledger: Ledger, task: CounterTask, bag: Sequence[str]) -> None:
    """Returns if no condition seems needed, and yet no policy was found in this way."""
    if task.semantics != "bqnp":
        raise InputError("`--conditional` counts objects, so it is not for `--semantics qnp`")
    emptiable = (
        [] if task.goal_links_bags else [c for c in task.given_sizes if not task.pinned.get(c)]
    )
    narrower = task
    for guess in conditional_guesses(task.problem, task.pin_bounds, emptiable):
        narrower = task.under(guess.conditions, guess.may_be_empty)
        if guess.solution:
            _prove(ledger, narrower, *guess.solution, bag)
        explain = partial(breach, narrower, "there is no plan, as a plan needs")
        if not refute_by_conditions(ledger, narrower, potential_for, explain):
            ledger.give_up(UNCOVERED)
    if narrower.size_conditions:
        check_necessary(ledger, narrower, potential_for)
        words = counted(len(narrower.size_conditions), "condition")
        ledger.give_up(f"no policy was found for all sizes that meet the {words}; {ONE_PROBLEM}")


def _prove(
    ledger: Ledger, task: CounterTask, policy: Policy, certificate: Certificate, bag: Sequence[str]
) -> NoReturn:
    require_a_member(ledger, task)
    policy, certificate = shorten(task.problem, policy, certificate, task.semantics)
    sound = require_sound(ledger, task, policy)
    check_policy(ledger, sound, certificate, potential_for, partial(describe_proved, ledger, bag))


def _refute(ledger: Ledger, task: CounterTask, guess: Unsolvable, conditional: bool) -> None:
    def details(witness: Witness) -> list[tuple[str, str]]:
        advice = advice_on_sizes(task, guess.values, conditional)
        return no_plan_details(ledger, task, guess, advice, witness)

    if not conditional:
        check_no_policy(ledger, task, guess, details)
    elif sizes := confirm_no_plan(ledger, task, guess, details):
        summary = f"there is no plan for {sizes}, and no linear condition was found that says so"
        ledger.give_up(summary)
