"""The `certify` command: prove a policy, or refute it with a run."""

from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from verifybag._commands.certify_rules import certify_rules
from verifybag._commands.inputs import Input, load_any_policy
from verifybag._commands.ordered_rules import certify_ordered
from verifybag._commands.simulate import draw_samples
from verifybag._commands.tasks import bound_rules, load_for_rules, load_with_policy
from verifybag._core.files import Source
from verifybag._core.results import Finding, PolicyReport, Result
from verifybag._counters.model import Policy
from verifybag._explain.counters.conditions import breach
from verifybag._explain.counters.failures import bad_run_finding
from verifybag._explain.counters.loops import loops_in_words
from verifybag._explain.counters.notes import nodes_in, notes_for
from verifybag._explain.counters.write import policy_text
from verifybag._prove.counters.certificate import Certificate
from verifybag._prove.counters.conditions import refute_conditions
from verifybag._prove.counters.goal_rules import with_goal_rules
from verifybag._prove.counters.policies import (
    Description,
    check_bad_run,
    check_policy,
    require_sound,
    rule_reports,
)
from verifybag._prove.counters.runs import BadRun
from verifybag._prove.counters.samples import cross_check
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._rules.read import is_ordered
from verifybag._search.counters.examine import Doubt, examine
from verifybag._search.counters.necessary import potential_for


def certify(
    ledger: Ledger,
    given: Input,
    problem: Input | None,
    options: Options,
    semantics: str,
    policy: Input | Result,
) -> NoReturn:
    written = load_any_policy(policy)
    if isinstance(written, Source):
        command = certify_ordered if is_ordered(written) else certify_rules
        command(ledger, load_for_rules(ledger, given, problem, options, semantics), written)
    task = load_with_policy(ledger, given, problem, options, semantics, written)
    rules = with_goal_rules(ledger, task, bound_rules(ledger, task, written))
    place, explain = written.location, partial(breach, task, "the problem breaks the condition")
    refute_conditions(ledger, task, place, explain)
    ledger.describe(policy=PolicyReport(rule_reports(task, rules)))
    sound = require_sound(ledger, task, rules)
    guess = examine(task.problem, rules, task.semantics)
    if isinstance(guess, Certificate):
        check_policy(ledger, sound, guess, potential_for, partial(describe_proved, ledger, ()))
    if isinstance(guess, BadRun):
        check_bad_run(ledger, sound, guess, partial(bad_run_finding, task, rules, guess, place))
        kind = "terminates" if guess.ending == "loop" else "closed"
        guess = Doubt(kind, "a failing run did not replay; this is a bug in verifybag")
    advice = (("help", "`verifybag simulate` runs the policy on sampled instances"),)
    ledger.report(Finding("error", guess.obligation, guess.reason, place, advice))
    ledger.give_up(f"the `{guess.obligation}` obligation is undecided")


def describe_proved(
    ledger: Ledger, bag: Sequence[str], task: CounterTask, policy: Policy, certificate: Certificate
) -> Description:
    """A few samples are run first, as a check on the proof."""
    cross_check(ledger, task, policy, draw_samples(task, number=8, max_size=5, seed=0))
    loops = loops_in_words(task, policy)
    notes = notes_for(task, policy, certificate, bag, loops)
    is_new = ledger.result.command == "solve"
    file = policy_text(task.without_pins, policy, notes) if is_new else None
    return Description(file, loops, nodes_in(notes, [rule.action for rule in policy]))
