"""Writing a policy of ordered rules, laid out for a person to read and change."""

import re
from collections.abc import Iterable, Iterator, Sequence

from verifybag._core.files import Source
from verifybag._core.results import Edit, MacroReport, PolicyReport
from verifybag._explain.edits import edited, past
from verifybag._pddl.model import Domain
from verifybag._pddl.read.syntax import Form
from verifybag._rules.policy import OrderedPolicy, OrderedRule, step_text
from verifybag._rules.read import PolicyDocument
from verifybag._rules.statements import goal_predicate
from verifybag._search.ordered.printing import Printer, atom_text

_WIDTH = 96
_TOKEN = re.compile(r"[()]|[^\s()]+")
_WITH_VARIABLES = ("forall", "exists", ":count", ":acyclic", "mutex", "at-most-one")


def ordered_report(policy: OrderedPolicy) -> PolicyReport:
    macros = tuple(
        MacroReport("", r.guard.text if r.guard else "", tuple(map(step_text, r.steps)), r.name)
        for r in policy.rules
    )
    assumes = tuple(assumption.text for assumption in policy.assumptions)
    return PolicyReport((), macros=macros, assumes=assumes, text=ordered_text(policy))


def ordered_text(policy: OrderedPolicy) -> str:
    parts = [f"(define (policy {policy.name}) (:domain {policy.domain}) (:version 2)"]
    if policy.assumptions:
        parts.append("  " + assume_text(assumption.text for assumption in policy.assumptions))
    return "\n".join([*parts, *map(_rule_text, policy.rules)]) + ")\n"


def assume_text(assumptions: Iterable[str]) -> str:
    """For the third column."""
    return "(:assume " + ("\n" + " " * 11).join(laid_out(each, 11) for each in assumptions) + ")"


def with_assumptions(source: Source, texts: Sequence[str]) -> Source:
    """The author's file, comments and all, with another `:assume`."""
    document, new = PolicyDocument(source), assume_text(texts) if texts else ""
    _, assumed, _ = document.parts(None)
    edits = [
        Edit(document.locate(form), past(document, form), "" if number else new)
        for number, form in enumerate(assumed)
    ]
    if new and not edits:
        heads = (":domain", ":version")
        *_, last = (form for form in document.root if isinstance(form, Form) and form.head in heads)
        edits = [Edit(end := past(document, last), end, f"\n  {new}")]
    return edited(source, edits)


def naming_goals(domain: Domain, kinds: Iterable[tuple[str, bool]]) -> Iterator[str]:
    """Assumptions that are always true, and so only let the family have such goals."""
    for predicate, sign in kinds:
        printer, variables = Printer(domain).naming(domain.predicates[predicate])
        goal = atom_text((goal_predicate(predicate, sign), *dict(variables)))
        yield f"(>= (:count ({printer.declaration(variables)}) {goal}) 0)"


def _rule_text(rule: OrderedRule) -> str:
    lines = [
        f"  (:rule {rule.name}" + f" :parameters {rule.declaration}" * (rule.declaration != "()")
    ]
    if rule.guard:
        lines.append(f"         :if {laid_out(rule.guard.text, 13)}")
    steps = laid_out(f"({' '.join(map(step_text, rule.steps))})", 16)
    return "\n".join([*lines, f"         :steps {steps})"])


def laid_out(text: str, column: int) -> str:
    """A list that is too long for its line gets a line for each part."""
    parts = _parts(text)
    if column + len(text) <= _WIDTH or not any(part.startswith("(") for part in parts[1:]):
        return text
    if parts[0] in _WITH_VARIABLES:
        opening, rest, indent = f"({parts[0]} {parts[1]}", parts[2:], column + 2
    elif parts[0].startswith("("):
        opening, rest, indent = f"({parts[0]}", parts[1:], column + 1
    else:
        indent = column + len(parts[0]) + 2
        opening, rest = f"({parts[0]} {laid_out(parts[1], indent)}", parts[2:]
    return opening + "".join(f"\n{' ' * indent}{laid_out(part, indent)}" for part in rest) + ")"


def _parts(text: str) -> list[str]:
    parts, depth, start = [], 0, 0
    for token in _TOKEN.finditer(text, 1, len(text) - 1):
        start = start if depth else token.start()
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if not depth:
            parts.append(text[start : token.end()])
    return parts
