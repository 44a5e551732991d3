"""The `abstract` command: the numeric problem, as a `.qnp` file."""

from typing import NoReturn

from verifybag._core.errors import counted
from verifybag._counters.problem_file import problem_text
from verifybag._explain.counters.notes import mapping_of
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


def abstract(ledger: Ledger, task: CounterTask) -> NoReturn:
    assert task.bagged
    mapping = mapping_of(task.bagged.abstraction, list(task.problem.actions))
    summary = f"a numeric problem with {counted(len(task.problem.counters), 'counter')}"
    ledger.deliver(summary, mapping=tuple(mapping), output=problem_text(task.problem))
