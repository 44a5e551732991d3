"""The `sample` command: another problem of the family."""

from random import Random
from typing import NoReturn

from verifybag._commands.steps.draft import Draft
from verifybag._commands.steps.subject import Subject
from verifybag._results import Verdict
from verifybag._simulate.instances import random_sizes


def sample(draft: Draft, subject: Subject, max_size: int, seed: int) -> NoReturn:
    assert subject.origin
    sizes = random_sizes(list(subject.origin.abstraction.contents), max_size, Random(seed))
    instance = subject.witness(sizes)
    draft.set(output=instance.problem, family=subject.family)
    draft.conclude(Verdict.OK, f"a problem with {instance.summary} (seed {seed})")
