"""Writing a rule policy, laid out for a person to read and change."""

import textwrap
from collections.abc import Iterable, Iterator

from verifybag._pddl.model import Pin, show, show_literal
from verifybag._rules.policy import Rule, RulePolicy, step_text

_WIDTH = 96


def rules_text(policy: RulePolicy) -> str:
    parts = [f"(define (policy {policy.name}) (:domain {policy.domain}) (:version 1)"]
    if policy.assumes:
        parts.append("  (:assume " + "\n           ".join(map(group_text, policy.assumes)) + ")")
    parts += [textwrap.indent(rule_text(rule), "  ") for rule in policy.rules]
    return "\n".join(parts) + ")\n"


def rule_text(rule: Rule) -> str:
    lines = [f"(:rule :goal {show_literal(rule.goal)}"]
    if condition := condition_text(rule):
        lines.append(f"       :if {condition}")
    steps = "\n               ".join(_filled(map(step_text, rule.steps), _WIDTH - 17))
    return "\n".join([*lines, f"       :steps ({steps}))"])


def condition_text(rule: Rule) -> str:
    """Empty if the rule has no `:if`."""
    literals = [*map(show, rule.requires), *(show_literal((atom, False)) for atom in rule.forbids)]
    return f"(and {' '.join(literals)})" if literals[1:] else "".join(literals)


def group_text(pin: Pin) -> str:
    """In PDDL a type reaches back over the bare variables before it, so those come last."""
    declared = (
        f"{name} - {show(('either', *types)) if types[1:] else types[0]}" if types else name
        for name, types in sorted(pin.parameters, key=lambda parameter: not parameter[1])
    )
    return f"({pin.kind} ({' '.join(declared)}) {' '.join(map(show, pin.atoms))})"


def _filled(items: Iterable[str], width: int) -> Iterator[str]:
    line = ""
    for item in items:
        if line and len(line) + len(item) >= width:
            yield line
            line = ""
        line = f"{line} {item}".lstrip()
    yield line
