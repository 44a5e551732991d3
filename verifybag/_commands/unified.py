"""The `Problem` objects of unified-planning, as PDDL. Each holds a domain and a problem at once."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from verifybag._commands.inputs import Input, read_domain, source_of
from verifybag._core.errors import InputError, UnsupportedError
from verifybag._core.files import Source, from_text

if TYPE_CHECKING:
    from unified_planning.model import Problem

_DOMAIN_NAME = re.compile(r"(\(:?domain )(\S+)-domain\)")


def is_unified(given: object) -> bool:
    """Whoever holds such an object has imported its package, so we need not."""
    model = sys.modules.get("unified_planning.model")
    return model is not None and isinstance(given, model.Problem)


class Translation:
    """By their own writer. `label` names the two texts in reports, and pairs them."""

    def __init__(self, problem: "Problem", label: str, domain_name: str | None = None) -> None:
        from unified_planning.io import PDDLWriter

        self.writer = PDDLWriter(problem, rewrite_bool_assignments=True)
        if self.writer.problem_kind.has_simulated_effects():  # the writer would drop them
            raise UnsupportedError("the problem has simulated effects, which PDDL cannot say")
        self.writer.problem = _WithoutFalseFacts(problem)
        try:
            texts = self.writer.get_domain(), self.writer.get_problem()
        except Exception as error:  # it raises errors of many classes
            raise UnsupportedError(f"the problem cannot be written as PDDL: {error}") from None
        domain, text = (
            _DOMAIN_NAME.sub(lambda found: f"{found[1]}{domain_name or found[2]})", each, count=1)
            for each in texts
        )
        self.domain = from_text(f"<{label} domain>", domain)
        self.problem = from_text(f"<{label}>", text)


class _WithoutFalseFacts:
    """The problem, for the writer. Its own list of values has a row for every possible fact."""

    def __init__(self, problem: "Problem") -> None:
        self._problem = problem

    def __getattr__(self, name: str) -> Any:
        are_false = (value.is_false() for value in self._problem.fluents_defaults.values())
        is_sparse = name == "initial_values" and all(are_false)
        return getattr(self._problem, "explicit_initial_values" if is_sparse else name)


def domain_and_examples(domain: Input, examples: Sequence[Input]) -> tuple[Source, list[Input]]:
    """An object in the place of the domain is the first example too, and the others must agree."""
    is_object = is_unified(domain)
    source = Translation(domain, "example 1").domain if is_object else source_of(domain, "domain")
    found = [domain, *examples] if is_object else list(examples)
    if any(map(is_unified, found)):
        model = read_domain(source)
        for number, example in enumerate(found):
            if is_unified(example):
                written = Translation(example, f"example {number + 1}", model.name)
                if is_object and read_domain(written.domain) != model:
                    raise InputError(f"examples 1 and {number + 1} differ in their domains")
                found[number] = written.problem
    return source, found
