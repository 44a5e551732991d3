"""`generalize --rules`: find assumptions for ordered rules, and prove the resulting file."""

from collections.abc import Sequence
from typing import NoReturn

from verifybag._commands.inputs import Input, load_any_policy
from verifybag._commands.ordered_rules import proved_and_tried
from verifybag._commands.running import complete
from verifybag._core.errors import InputError
from verifybag._core.files import Source
from verifybag._core.results import Result
from verifybag._explain.ordered.doubts import no_family_finding
from verifybag._explain.ordered.learning import bounded_sizes
from verifybag._explain.ordered.write import naming_goals, with_assumptions
from verifybag._explain.reading import explain
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.certify import ProvedOrder, conclude_ordered, ordered_family
from verifybag._prove.ordered.trials import refute_on_given
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.read import is_ordered
from verifybag._search.families.choice import NoFamily, find_assumptions
from verifybag._search.families.observations import FailedExample, observe


def generalize_rules(ledger: Ledger, task: RuleTask, rules: Input | Result) -> NoReturn:
    source = load_any_policy(rules)
    if not (isinstance(source, Source) and is_ordered(source)):
        raise InputError("`--rules` takes ordered rules, each with a name: `(:rule NAME ...)`")
    _require_literal_goals(task)
    family = ordered_family(task, source, explain).with_goal_kinds(task.goal_kinds)
    if isinstance(seen := observe(family, task.written_problems), FailedExample):
        advice = ("help", "`verifybag plan --policy` runs the rules on one problem")
        refute_on_given(ledger, task, family, seen.number, seen.run, (advice,))
    if isinstance(found := find_assumptions(family, seen), NoFamily):
        ledger.report(no_family_finding(task, family.assuming(()), found))
        ledger.give_up("the rules solve the examples, but no assumptions were found to prove them")
    conclude_with(ledger, task, source, found)


def _require_literal_goals(task: RuleTask) -> None:
    for problem in task.written_problems:
        if problem.goal_formulas or problem.timed:
            message = "a rule policy needs a goal that is a conjunction of literals"
            raise InputError(message, problem.goal_location)


def conclude_with(
    ledger: Ledger, task: RuleTask, source: Source, assumptions: Sequence[str]
) -> NoReturn:
    """That the file is refuted would speak only against the assumptions that were found."""
    proved: list[ProvedOrder] = []

    def prove(_: Ledger) -> None:
        named = ordered_family(task, with_assumptions(source, assumptions)).policy.goal_kinds
        unnamed = naming_goals(task.written, [k for k in task.goal_kinds if k not in named])
        written = with_assumptions(source, [*assumptions, *unnamed])
        proved.append(proved_and_tried(ledger, task, written))

    try:
        result = complete(ledger, prove)
    except InputError as error:
        ledger.give_up(f"what was found cannot be written as a policy: {error.message}")
    if not proved:
        ledger.give_up(f"the policy that was found is unproved: {result.summary}")
    ledger.report(*bounded_sizes(proved[0].family))
    conclude_ordered(ledger, proved[0], is_new=True)
