"""The `sample` command on a rule policy: a problem of its family."""

from functools import partial
from typing import NoReturn

from verifybag._core.files import Source
from verifybag._explain.rules.remarks import oddity
from verifybag._prove.ledger import Ledger
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import check_sample
from verifybag._search.rules.groups import goal_groups
from verifybag._search.rules.samples import one_sample


def sample_rules(
    ledger: Ledger, task: RuleTask, source: Source, max_size: int, seed: int
) -> NoReturn:
    draw = partial(one_sample, task, size=max_size, seed=seed)
    check_sample(ledger, task, task.read(source), goal_groups(task.domain), seed, draw, oddity)
