"""Paths, text and the `pddl` package's objects, read into tasks."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, Union

from verifybag._commands.markdown import unfenced
from verifybag._commands.pairing import heading
from verifybag._core import files as _files
from verifybag._core.errors import InputError, Location
from verifybag._core.files import Source
from verifybag._core.results import Result
from verifybag._counters import model as qnp
from verifybag._explain.reading import explain
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.read import domain as domain_reader
from verifybag._pddl.read import problem as problem_reader
from verifybag._pddl.task import PddlTask

if TYPE_CHECKING:
    import pddl.core
    import unified_planning.model

    from verifybag._counters.policy_file import PolicyFile

Input: TypeAlias = Union[
    str,
    os.PathLike[str],
    Source,
    "pddl.core.Domain",
    "pddl.core.Problem",
    "unified_planning.model.Problem",
]

# The `pddl` package reads an empty precondition or effect as an empty disjunction.
_EMPTY = re.compile(r"(:precondition|:effect)\s*\(or\s*\)")


def source_of(given: Input | Result, role: str) -> Source:
    """A string is text if it spans lines or opens like PDDL or JSON, and otherwise a path."""
    if isinstance(given, Source):
        return given
    if isinstance(given, Result):
        if given.output is None:
            raise InputError(f"this result of `{given.command}` holds no {role}")
        return _files.from_text(f"<{role}>", given.output)
    if isinstance(given, str) and (
        "\n" in given or given.lstrip("\ufeff \t").startswith(("(", "{", ";"))
    ):
        return _files.from_text(f"<{role}>", given)
    if isinstance(given, str | os.PathLike):
        return _files.read(Path(given))
    import pddl.core

    if not isinstance(given, pddl.core.Domain | pddl.core.Problem):
        raise InputError(f"expected a path, text or a `pddl` object, not {type(given).__name__}")
    return _files.from_text(f"<{role}>", _EMPTY.sub(r"\1 ()", str(given)))


def read_domain(source: Source) -> Domain:
    """With each mistake explained."""
    return domain_reader.read_domain(source, explain)


def read_problem(source: Source, domain: Domain) -> Problem:
    return problem_reader.read_problem(source, domain, explain)


def load_pddl(domain: Input, problem: Input) -> tuple[PddlTask, tuple[str, ...]]:
    first = source_of(domain, "domain")
    model = read_domain(first)
    second = source_of(problem, "problem")
    return PddlTask(model, read_problem(second, model)).with_goal_step, (first.name, second.name)


def load_task(
    task: Input, problem: Input | None
) -> tuple[PddlTask | qnp.NumericProblem, Sequence[str]]:
    from verifybag._counters.problem_file import read_problem as read_qnp

    if problem is not None:
        return load_pddl(task, problem)
    source = source_of(task, "task")
    if kind := heading(source)[0]:
        other = "problem" if kind == "domain" else "domain"
        message = f"this is a PDDL {kind}; a policy on counters needs a {other} as well"
        raise InputError(message, Location(source.name))
    return read_qnp(source), (source.name,)


def load_any_policy(policy: Input | Result) -> "PolicyFile | Source":
    """A rule policy is left as text, as it is read against its domain."""
    from verifybag._counters.policy_file import read_policy
    from verifybag._explain.counters.places import places_in
    from verifybag._rules.read import is_rule_policy

    source = unfenced(source_of(policy, "policy"))
    return source if is_rule_policy(source) else read_policy(source, places_in(source))


def load_policy(policy: Input | Result) -> "PolicyFile":
    if isinstance(written := load_any_policy(policy), Source):
        message = "this needs a policy on counters, such as `solve` writes, and not a rule policy"
        raise InputError(message, Location(written.name))
    return written
