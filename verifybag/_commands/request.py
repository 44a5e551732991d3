"""What most commands are given: a task, and the options that say how to read it."""

from collections.abc import Iterable
from typing import NamedTuple

from verifybag._commands.inputs import Input
from verifybag._core.errors import InputError
from verifybag._counters.model import Semantics
from verifybag._prove.groups.pins import Options


def options(bag: Iterable[str], mutex: Iterable[str], allow_non_atomic: bool = False) -> Options:
    """A lone name stands for a list of one."""
    bag, mutex = ([names] if isinstance(names, str) else list(names) for names in (bag, mutex))
    return Options(bag, mutex, allow_non_atomic)


class Request(NamedTuple):
    task: Input
    """A domain, or a `.qnp`."""
    problem: Input | None
    options: Options
    semantics: Semantics = "bqnp"

    def require_problem(self) -> Input:
        if self.problem is None:
            raise InputError("this needs a PDDL problem as well as its domain")
        return self.problem
