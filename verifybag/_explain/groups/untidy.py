"""Notes on what is declared and not used, or used and not declared. One note for each kind."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from verifybag._core.errors import Location, listed, quoted
from verifybag._core.results import Finding
from verifybag._pddl.model import ROOT_TYPE, Domain
from verifybag._pddl.read.keywords import ACTIONS
from verifybag._pddl.read.syntax import Document, Form

_SHOWN = 3
_NEEDS = {
    ":types": ":typing",
    ":durative-action": ":durative-actions",
    ":derived": ":derived-predicates",
    "or": ":disjunctive-preconditions",
    "imply": ":disjunctive-preconditions",
    "exists": ":existential-preconditions",
    "when": ":conditional-effects",
}
_QUANTIFIED = (":existential-preconditions", ":universal-preconditions")
_ADL = (":typing", ":negative-preconditions", ":disjunctive-preconditions", ":equality")
_IMPLIES = {
    ":quantified-preconditions": _QUANTIFIED,
    ":disjunctive-preconditions": (":negative-preconditions",),
    **dict.fromkeys((":adl", ":ucpop"), (*_ADL, *_QUANTIFIED, ":conditional-effects")),
    **dict.fromkeys((":fluents", ":action-costs"), (":numeric-fluents",)),
}


def grouped_note(rule: str, title: str, items: Sequence[tuple[str, Location]]) -> Iterator[Finding]:
    if items:
        more = f"; and {len(items) - _SHOWN} more" if len(items) > _SHOWN else ""
        shown = "; ".join(text for text, _ in items[:_SHOWN])
        yield Finding("note", rule, f"{title}: {shown}{more}", items[0][1])


def opposites(predicate: str) -> list[str]:
    """The names by which STRIPS domains spell a predicate's negation."""
    return [f"not{joint}{predicate}" for joint in "-_"]


def sections(document: Document, *heads: str) -> list[Form]:
    return [form for form in document.root if isinstance(form, Form) and form.head in heads]


def forms_in(form: Form) -> Iterator[Form]:
    yield form
    for item in form:
        if isinstance(item, Form):
            yield from forms_in(item)


def conditions_in(form: Form) -> Iterator[Form]:
    """The outermost conditions: preconditions, goals, bodies of axioms, and those of `when`."""
    for before, item in pairwise(form):
        if isinstance(item, Form):
            is_body = form.head == ":derived" and item is form[-1]
            if is_body or before in (":precondition", ":condition", ":goal", "when"):
                yield item
            elif item.head != ":init":
                yield from conditions_in(item)


def _words(form: Form) -> Counter[str]:
    return Counter(w for part in forms_in(form) for w in part if isinstance(w, str))


def unused(document: Document, problem: Document | None) -> Iterator[Finding]:
    declaring = (":types", ":predicates", ":functions")
    bodies = [f for f in document.root[2:] if isinstance(f, Form) and f.head not in declaring]
    used = {w for form in (*bodies, *([problem.root] if problem else ())) for w in _words(form)}
    names = []
    for section in sections(document, ":predicates", ":functions"):
        for form in (item for item in section if isinstance(item, Form)):
            if used.isdisjoint([form.head, *opposites(form.head)]):
                names.append((f"{section.head[1:-1]} {quoted(form.head)}", document.locate(form)))
    for section in sections(document, ":predicates", ":functions"):
        used.update(w for f in forms_in(section) for w in f[1:] if isinstance(w, str))
    for section in sections(document, ":types"):
        entries = list(document.typed_list(section, 1))
        used.update(parent for *_, parents in entries for parent in parents)
        for index, name, _, parents in entries:
            if name not in used and name != ROOT_TYPE and set(parents) <= {ROOT_TYPE}:
                names.append((f"type {quoted(name)}", document.locate(section, index)))
    yield from grouped_note("unused", "declared and never used", names)
    yield from grouped_note("unused", "nothing reads", list(_unused_parameters(document)))


def _unused_parameters(document: Document) -> Iterator[tuple[str, Location]]:
    for action in sections(document, *ACTIONS):
        counts = _words(action)
        for before, form in pairwise(action):
            if before == ":parameters" and isinstance(form, Form):
                for index, word in enumerate(form):
                    if isinstance(word, str) and word[0] == "?" and counts[word] == 1:
                        yield f"{word} of {quoted(str(action[1]))}", document.locate(form, index)


def missing_requirements(domain: Domain, documents: Sequence[Document]) -> Iterator[Finding]:
    declared = set(domain.requirements)
    for document in documents:
        declared.update(w for form in sections(document, ":requirements") for w in _words(form))
    declared.update([implied for name in declared for implied in _IMPLIES.get(name, ())])
    missing: dict[str, Location] = {}
    for document in documents:
        for name, form in _requirements(document):
            if name not in declared and name not in missing:
                missing[name] = document.locate(form)
    if missing:
        message = f"planners may refuse this without {listed(map(quoted, missing))}"
        yield Finding("note", "requirements", message, next(iter(missing.values())))


def _requirements(document: Document) -> Iterator[tuple[str, Form]]:
    for section in sections(document, ":types", ":derived", ":goal", *ACTIONS):
        yield from ((_NEEDS[f.head], f) for f in forms_in(section) if f.head in _NEEDS)
    for section in sections(document, ":functions"):
        if section[1:]:
            yield ":numeric-fluents", section
    for form in (f for condition in conditions_in(document.root) for f in forms_in(condition)):
        if form.head == "forall":
            yield ":universal-preconditions", form
        elif form.head == "not" and isinstance(form[-1], Form) and form[-1].head != "=":
            yield ":negative-preconditions", form
        elif form.head == "=" and all(isinstance(item, str) for item in form):
            yield ":equality", form
