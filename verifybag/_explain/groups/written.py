"""Slips that show in how the files are written, and need no proof."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from verifybag._core.errors import listed, quoted, suggestion
from verifybag._core.results import Edit, Finding, Proposal
from verifybag._explain.groups.forgotten_add import forgotten_adds
from verifybag._explain.groups.odd_effects import odd_effects
from verifybag._explain.groups.untidy import (
    conditions_in,
    forms_in,
    missing_requirements,
    sections,
    unused,
)
from verifybag._pddl.model import ROOT_TYPE, Domain, Problem, once_per_domain
from verifybag._pddl.read.syntax import Document, Form


def written_slips(domain: Domain, problem: Problem | None) -> Iterator[Finding]:
    """These notes can be allowed, as warnings can."""
    allowances = domain.allowances + (problem.allowances if problem else ())
    for slip in _slips(domain, problem):
        if not (slip.location and any(a.covers(slip.rule, slip.location) for a in allowances)):
            yield slip


def _slips(domain: Domain, problem: Problem | None) -> Iterator[Finding]:
    yield from forgotten_adds(domain)
    yield from odd_effects(domain)
    if not (document := _document(domain)):
        return
    posed = Document(problem.source, "problem") if problem and problem.source else None
    documents = [document, posed] if posed else [document]
    yield from _types_run_on(document)
    timed = {literal.atom[0] for literal in problem.timed} if problem else set()
    changing = domain.changed_predicates | domain.derived_predicates | timed
    for each in documents:
        yield from _forall_and(each, domain.predicates.keys() - changing)
    if problem and posed:
        yield from _empty_goal(domain, problem, posed)
        yield from _undeclared_functions(document, posed)
    yield from unused(document, posed)
    yield from missing_requirements(domain, documents)


@once_per_domain
def _document(domain: Domain) -> Document | None:
    return Document(domain.source, "domain") if domain.source else None


def _types_run_on(document: Document) -> Iterator[Finding]:
    """Long lists wrap, so predicates must also set the earlier types beside the parent."""
    signatures = [
        {word for word in form[1:] if isinstance(word, str)}
        for section in sections(document, ":predicates")
        for form in section
        if isinstance(form, Form)
    ]
    for section in sections(document, ":types"):
        for (at, parents), run in groupby(document.typed_list(section, 1), lambda e: e[2:]):
            if at is None or len(parents) != 1 or parents[0] == ROOT_TYPE:
                continue
            places = {name: document.locate(section, index) for index, name, _, _ in run}
            line = document.locate(section, at).line
            early = [name for name, place in places.items() if place.line < line]
            beside = {word for words in signatures if parents[0] in words for word in words}
            if early and len(early) < len(places) and beside.intersection(places) == set(early):
                message = (
                    f"the list runs on to `- {parents[0]}`, "
                    f"which makes {listed(map(quoted, early))} a kind of {quoted(parents[0])}"
                )
                last = early[-1]
                end = replace(places[last], column=places[last].column + len(last))
                edit = Edit(end, end, f" - {ROOT_TYPE}")
                fix = Proposal(f"write `- {ROOT_TYPE}` after {quoted(last)}", (edit,))
                yield Finding(
                    "warning", "types-run-on", message, places[early[0]], proposals=(fix,)
                )


def _forall_and(document: Document, static: set[str]) -> Iterator[Finding]:
    """A fact that never changes, asked of every object, was meant to choose among them."""
    for form in (f for condition in conditions_in(document.root) for f in forms_in(condition)):
        if form.head != "forall" or not isinstance(body := form[-1], Form) or body.head != "and":
            continue
        parts = [part for part in body if isinstance(part, Form)]
        variables = [word for word in form[1] if isinstance(word, str) and word[0] == "?"]
        guards = [p for p in parts if p.head in static and any(v in p for v in variables)]
        if guards and (rest := [part for part in parts if part not in guards]):
            message = (
                f"this `forall` with `and` asks {guards[0].text()} of every object, "
                "and no action changes that; `imply` would ask the rest only where it holds"
            )
            close = document.locate(body, len(body))
            text = f"(imply {_joined(guards)} {_joined(rest)})"
            edit = Edit(document.locate(body), replace(close, column=close.column + 1), text)
            fix = Proposal(f"write {text}", (edit,))
            yield Finding("warning", "forall-and", message, document.locate(form), proposals=(fix,))


def _joined(parts: list[Form]) -> str:
    return (parts[0] if len(parts) == 1 else Form(["and", *parts])).text()


def _empty_goal(domain: Domain, problem: Problem, posed: Document) -> Iterator[Finding]:
    if any(aside.kind != "two types" for aside in (*domain.asides, *problem.asides)):
        return
    for goal in sections(posed, ":goal"):
        if all(form.head in (":goal", "and", "") for form in forms_in(goal)):
            message = "the goal is empty, so the plan with no steps reaches it"
            yield Finding("warning", "empty-goal", message, posed.locate(goal))


def _undeclared_functions(document: Document, posed: Document) -> Iterator[Finding]:
    """Generators often set `total-cost` whether or not the domain has costs."""
    declared = [f.head for s in sections(document, ":functions") for f in s if isinstance(f, Form)]
    seen = {*declared, "total-cost"}
    for form in (f for section in sections(posed, ":init") for f in forms_in(section)):
        if form.head == "=" and len(form) == 3:
            name = form[1].head if isinstance(form[1], Form) else form[1]
            if name not in seen:
                seen.add(name)
                message = f"undeclared function {quoted(name)}{suggestion(name, declared)}"
                yield Finding("warning", "undeclared-function", message, posed.locate(form))
