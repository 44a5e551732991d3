"""Writing a policy file, which the checker reads back.

A policy without conditions is written as version 1, which every release reads.
"""

import json
from collections.abc import Mapping

from verifybag._counters.model import NumericProblem, Policy
from verifybag._counters.policy_file import CONDITIONAL, FORMAT, VERSION, written_condition


def policy_text(problem: NumericProblem, policy: Policy, notes: Mapping[str, object]) -> str:
    rules = [{"if": written_condition(problem, rule), "do": rule.action} for rule in policy]
    head: dict[str, object] = {"format": FORMAT, "version": 1}
    if problem.conditions:
        conditions = list(map(str, problem.conditions))
        head |= {"version": VERSION, "conditions": conditions}
        head["may_be_empty"] = problem.open_counters
    head["rules"] = rules
    rest = {key: note for key, note in notes.items() if key not in (*head, *CONDITIONAL)}
    return _layout(head | rest, "") + "\n"


def _layout(value: object, indent: str) -> str:
    """JSON with each item of a list on one line, so that a change to a rule is a one-line diff."""
    inner = indent + "  "
    if value and isinstance(value, dict):
        lines = [f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if value and isinstance(value, list | tuple):
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in value) + f"\n{indent}]"
    return json.dumps(value)
