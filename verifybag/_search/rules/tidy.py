"""Making a rule pleasant to read."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from verifybag._pddl.model import Atom, Domain, Step
from verifybag._pddl.sorts import type_name
from verifybag._rules.policy import GO, Rule, renamed
from verifybag._rules.schemas import schema_of


def tidied(domain: Domain, rule: Rule) -> Rule:
    rule = replace(rule, steps=tuple(_needed_steps(domain, rule)))
    return renamed(rule, _names(domain, rule))


def _needed_steps(domain: Domain, rule: Rule) -> Iterator[Step]:
    """All but a `:go` to where the mover has just been sent."""
    schema, there = schema_of(domain, rule), list[Atom]()
    for op in (op for op in schema.operators if op.step):
        if op.step[0] != GO or op.step[1:] not in there:
            there = [a for a in there if not any(schema.may_equal(a, d) for d in op.deletes)]
            there += op.adds
            yield op.step


def _names(domain: Domain, rule: Rule) -> dict[str, str]:
    """A variable is named after a parameter that it stands for, or else its type: `?room2`."""
    stems: dict[str, str] = {}
    for step in (step for step in rule.steps if step[0] != GO):
        for term, name in zip(step[1:], domain.actions[step[0]].parameters, strict=True):
            stems.setdefault(term, name[1:])
    for variable, sorts in schema_of(domain, rule).variables.items():
        stems.setdefault(variable, type_name(domain, sorts))
    atoms = (*rule.steps, rule.goal[0], *rule.requires, *rule.forbids)
    variables = {t: _stem(stems[t]) for atom in atoms for t in atom if t[0] == "?"}
    uses, seen, names = Counter(variables.values()), Counter[str](), {}
    for variable, stem in variables.items():
        seen[stem] += 1
        names[variable] = f"?{stem}{seen[stem] if uses[stem] > 1 else ''}"
    return names


def _stem(name: str) -> str:
    return "x" if " " in name else re.sub(r"[-_\d]+$", "", name) or "x"
