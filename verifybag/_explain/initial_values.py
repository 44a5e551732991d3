"""Warnings about the values that `:init` gives to functions. No verdict rests on these values."""

from collections.abc import Iterator
from itertools import islice

from verifybag._core.errors import quoted
from verifybag._core.limits import MAX_MISTAKES, timed
from verifybag._core.results import Finding
from verifybag._explain.reading import predicate_as_function
from verifybag._pddl.model import Domain
from verifybag._pddl.read.init import fluent_of
from verifybag._pddl.read.numbers import number
from verifybag._pddl.read.problem import ProblemDocument
from verifybag._pddl.read.syntax import Form


def on_initial_values(domain: Domain, document: ProblemDocument) -> Iterator[Finding]:
    for message, form in islice(_doubts(domain, document), MAX_MISTAKES):
        yield Finding("warning", "reading", message, document.locate(form))


def _doubts(domain: Domain, document: ProblemDocument) -> Iterator[tuple[str, Form]]:
    given: dict[str, Form] = {}
    for form in timed(document.values):
        fluent = fluent_of(form)
        first = given.setdefault(fluent.text(), form)
        if fluent.head in domain.predicates and fluent.head not in domain.functions:
            yield predicate_as_function(fluent.head), form
        elif first is not form and number(first[2]) != number(form[2]):
            both = f"{first[2]} on line {document.locate(first).line}, and {form[2]} here"
            yield f"{quoted(fluent.text())} is given two initial values: {both}", form
