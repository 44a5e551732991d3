"""The `check` command, on any number of domains and problems."""

from collections.abc import Sequence
from functools import partial

from verifybag._commands.bagging import abstraction_of, prove_domain
from verifybag._commands.batch import Batch
from verifybag._commands.inputs import Input, Pddl
from verifybag._core.errors import counted, listed
from verifybag._core.results import Result, Verdict
from verifybag._pddl.model import Domain
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger


def check(inputs: Sequence[Input], options: Options, keep_going: bool) -> Result:
    on_domain, on_task = partial(_check_domain, options), partial(_check_task, options)
    return Batch("check", on_domain, on_task, keep_going).run(inputs)


def _check_domain(options: Options, ledger: Ledger, domain: Domain) -> None:
    bagging = prove_domain(ledger, domain, options, strict=True)
    ledger.conclude(
        Verdict.PROVED, f"{listed(bagging.by_sort)} can be bagged, for any number of objects"
    )


def _check_task(options: Options, ledger: Ledger, pddl: Pddl) -> None:
    from verifybag._prove.bags.actions import prove_abstract_actions
    from verifybag._prove.bags.coverage import prove_coverage
    from verifybag._prove.bags.endpoints import prove_goal, prove_initial
    from verifybag._prove.bags.family import family_in_words

    abstraction = abstraction_of(ledger, pddl.with_goal_step, options, strict=True)
    ledger.record([prove_initial(abstraction)])
    ledger.record(prove_abstract_actions(abstraction, abstraction.numeric.actions))
    ledger.record([prove_goal(abstraction)])
    ledger.require(prove_coverage(abstraction))
    ledger.claim(family=family_in_words(abstraction))
    actions = counted(len(abstraction.numeric.actions), "abstract action")
    ledger.conclude(
        Verdict.PROVED, f"the abstraction, with its {actions}, is sound for bags of any size"
    )
