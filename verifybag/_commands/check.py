"""The `check` command, on any number of domains and problems."""

from collections.abc import Sequence
from functools import partial

from verifybag._commands.bagging import abstraction_of, prove_domain
from verifybag._commands.batch import Batch
from verifybag._commands.inputs import Input
from verifybag._commands.lint import advise
from verifybag._core.results import Result
from verifybag._pddl.model import Domain
from verifybag._pddl.task import PddlTask
from verifybag._prove.bags.abstraction import check_abstraction
from verifybag._prove.bags.choice import conclude_bagged
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._search.groups.examples import small_example


def check(inputs: Sequence[Input], options: Options, keep_going: bool) -> Result:
    on_domain, on_task = partial(_check_domain, options), partial(_check_task, options)
    return Batch("check", on_domain, on_task, keep_going, advise).run(inputs)


def _check_domain(options: Options, ledger: Ledger, domain: Domain) -> None:
    conclude_bagged(ledger, prove_domain(ledger, domain, options, strict=True))


def _check_task(options: Options, ledger: Ledger, pddl: PddlTask) -> None:
    abstraction = abstraction_of(ledger, pddl.with_goal_step, options, strict=True)
    check_abstraction(ledger, abstraction, small_example)
