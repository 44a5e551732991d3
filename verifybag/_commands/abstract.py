"""The `abstract` command: the numeric problem, as a `.qnp` file."""

from typing import NoReturn

from verifybag._commands.steps.describe import mapping_of
from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.subject import Subject
from verifybag._errors import counted
from verifybag._qnp.problem_file import problem_text
from verifybag._results import Verdict


def abstract(draft: Draft, subject: Subject) -> NoReturn:
    assert subject.origin
    mapping = mapping_of(subject.origin.abstraction, list(subject.problem.actions))
    draft.set(mapping=tuple(mapping), output=problem_text(subject.problem))
    draft.conclude(
        Verdict.OK, f"a numeric problem with {counted(len(subject.problem.counters), 'counter')}"
    )
