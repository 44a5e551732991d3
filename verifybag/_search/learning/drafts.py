"""A list of rules that is still being worked on, and its text."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from verifybag._core.files import Source
from verifybag._pddl.model import Domain, show, show_literal
from verifybag._rules.policy import GO, Goal, step_text
from verifybag._search.families.vocabulary import joined
from verifybag._search.learning.macros import Macro


@dataclass(frozen=True)
class DraftRule:
    macro: Macro
    role: Literal["goal", "supply", "advance", "clear"]
    """It meets a goal; makes what another rule needs; takes a one-way step; or undoes a fact."""
    guard: tuple[str, ...] = ()
    """Conjuncts. That its goal is unmet goes without saying."""

    @property
    def name(self) -> str:
        actions = [step[0] for step in self.macro.steps if step[0] != GO]
        return "-".join(actions if len(actions) < 3 else actions[-1:]) or "go"

    def text(self, name: str) -> str:
        guard = (*unmet(self.macro.target) * (self.role == "goal"), *self.guard)
        condition = f":if {joined('and', guard)}" if guard else ""
        return f"(:rule {name} {condition} :steps {show(tuple(map(step_text, self.macro.steps)))})"


Draft = tuple[DraftRule, ...]


def unmet(goal: Goal) -> tuple[str, ...]:
    return f"(:goal {show_literal(goal)})", show_literal((goal[0], not goal[1]))


def source_of_draft(domain: Domain, draft: Draft) -> Source:
    rules = " ".join(rule.text(name) for rule, name in zip(draft, _names(draft), strict=True))
    head = f"(define (policy {domain.name}-rules) (:domain {domain.name}) (:version 2)"
    return Source("<policy>", f"{head} {rules})")


def _names(rules: Iterable[DraftRule]) -> Iterator[str]:
    seen, taken = Counter[str](), set[str]()
    for rule in rules:
        name = rule.name
        while name in taken:
            seen[rule.name] += 1
            name = f"{rule.name}-{seen[rule.name] + 1}"
        taken.add(name)
        yield name
