"""The `check` command, on any number of domains and problems."""

from collections.abc import Sequence
from functools import partial

from verifybag._commands.steps.batch import Batch
from verifybag._commands.steps.domains import abstraction_of, prove_domain
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.family import family_in_words
from verifybag._commands.steps.inputs import Input, Pddl
from verifybag._errors import counted, listed
from verifybag._pddl.model import Domain
from verifybag._prove.abstraction.coverage import prove_coverage
from verifybag._prove.abstraction.endpoints import prove_goal, prove_initial
from verifybag._prove.abstraction.rows import prove_rows
from verifybag._prove.domain.pins import Options
from verifybag._results import Result, Verdict


def check(inputs: Sequence[Input], options: Options, keep_going: bool) -> Result:
    on_domain, on_task = partial(_check_domain, options), partial(_check_task, options)
    return Batch("check", on_domain, on_task, keep_going).run(inputs)


def _check_domain(options: Options, draft: Draft, domain: Domain) -> None:
    bagging = prove_domain(draft, domain, options, strict=True)
    draft.conclude(
        Verdict.PROVED, f"{listed(bagging.by_sort)} can be bagged, for any number of objects"
    )


def _check_task(options: Options, draft: Draft, pddl: Pddl) -> None:
    abstraction = abstraction_of(draft, pddl.with_goal_step, options, strict=True)
    draft.record([prove_initial(abstraction)])
    draft.record(prove_rows(abstraction, abstraction.numeric.actions))
    draft.record([prove_goal(abstraction)])
    draft.require(prove_coverage(abstraction))
    draft.set(family=family_in_words(abstraction))
    actions = counted(len(abstraction.numeric.actions), "abstract action")
    draft.conclude(
        Verdict.PROVED, f"the abstraction, with its {actions}, is sound for bags of any size"
    )
