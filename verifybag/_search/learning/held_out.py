"""Learning from the smaller examples, to see whether the family takes in the larger ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from verifybag._pddl.model import Problem

_Outcome = TypeVar("_Outcome")
_MOST_HELD_OUT = 5


@dataclass(frozen=True)
class Tested(Generic[_Outcome]):
    outcome: _Outcome
    held_out: int = 0
    missed: int = 0
    """If any were outside the family, the outcome was learnt again, from all the examples."""


def with_held_out(
    examples: Sequence[Problem],
    learn: Callable[[Sequence[Problem]], _Outcome],
    lacks: Callable[[_Outcome, Problem], bool | None],
) -> Tested[_Outcome]:
    """`lacks` says whether a problem is outside an outcome's family; None, if it has no family."""
    count = min(_MOST_HELD_OUT, (len(examples) + 2) // 4)
    by_size = sorted(
        range(len(examples)), key=lambda n: len(examples[n].objects) + len(examples[n].goal)
    )
    held = by_size[len(examples) - count :]
    if not held:
        return Tested(learn(examples))
    outcome = learn([each for number, each in enumerate(examples) if number not in held])
    answers = [lacks(outcome, examples[number]) for number in held]
    if None in answers:
        return Tested(learn(examples))
    return Tested(learn(examples) if any(answers) else outcome, count, answers.count(True))
