"""Phrases that several formats share."""

from collections import Counter
from collections.abc import Iterable

from verifybag._core.errors import counted
from verifybag._core.results import (
    PROVISO,
    ConditionReport,
    Finding,
    InvariantReport,
    Obligation,
    Result,
    RuleReport,
    Sizes,
    TypeReport,
    Verdict,
)
from verifybag._core.rules import WARNING_RULES

MEANINGS = {
    "mutex": "Each action keeps each mutex group.",
    "pin": "Some state keeps the pinned groups.",
    "assumption": "What the proofs rest on, beyond the pins.",
    "unit-change": "No action changes a counter by more than one.",
    "partition": "Each bagged object is in exactly one bag.",
    "initial": "The groups and the abstract initial state hold at the start.",
    "precondition": "An abstract action applies exactly when the real step does.",
    "effect": "An abstract action changes the counters and booleans as the real step does.",
    "goal": "The abstract goal holds exactly when the real one does.",
    "closed": "Each state that the policy reaches is a goal, or has a rule whose action applies.",
    "terminates": "The policy cannot run for ever.",
    "necessary": "Sizes that break the condition have no plan.",
    "no-plan": "For these sizes, no numbers of steps add up to the goal.",
    "move": "The action takes its mover along an edge of the map, and changes nothing else.",
    "progress": "A rule undoes no goal of its own kind or an earlier one.",
    "keeps": "After a rule, the problem is still in the family.",
    "covers": "Some rule applies as long as the goal is unmet.",
    "non-empty": "Some problem of the family has a goal that is not met.",
    "baggable": "Some type, and each pinned type, can be bagged.",
    **WARNING_RULES,
    "input": "The file is well formed.",
    "unsupported": "The file keeps to the PDDL that verifybag reads.",
    "unknown": "The check reaches a verdict.",
}
"""What holds if a rule, or a kind of obligation, has nothing to report."""

OTHERWISE = "otherwise no plan exists: each condition is proved necessary"


def printable(text: str) -> str:
    """Users' names may hold control characters, which a terminal or a log would obey."""
    return (
        text
        if text.isprintable()
        else "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
    )


def type_words(report: TypeReport) -> str:
    if not report.bagged:
        return f"not bagged: {report.reason}"
    groups = (
        f"{'exactly' if group.exactly_one else 'at most'} one of {', '.join(group.predicates)}"
        for group in report.groups
    )
    return f"bagged: {'; '.join(groups)}"


def invariant_words(report: InvariantReport) -> str:
    return report.claim + " (pinned)" * report.pinned


def held_back(result: Result) -> list[str]:
    """What was inferred, and is not among the pins."""
    pins = {pin.removeprefix("; verifybag: ") for pin in result.pins}
    if result.command == "lint":
        found = [r.pin.removeprefix("; verifybag: ") for r in result.invariants if not r.incidental]
    else:
        bagged = [report for report in result.types if report.bagged]
        found = [
            f"{'mutex' if g.exactly_one else 'at-most-one'} {t.name}: {' '.join(g.predicates)}"
            for t in bagged
            for g in t.groups
        ]
        if bagged and not any(pin.startswith("bag ") for pin in pins):
            found.insert(0, f"bag {' '.join(report.name for report in bagged)}")
    return [
        pin + "; printed as at-most-one" * (pin.replace("mutex", "at-most-one", 1) in pins)
        for pin in found
        if pin not in pins
    ]


def size_words(result: Result, sizes: Sizes) -> str:
    counts = {"counter": sizes.counters, "boolean": sizes.booleans, "action": sizes.actions}
    semantics = "" if result.types else f"; {result.semantics} semantics"
    return ", ".join(counted(count, noun) for noun, count in counts.items()) + semantics


def condition_words(rule: RuleReport) -> list[str]:
    return [
        f"{name} {value[0]} 0" if isinstance(value, str) else name if value else f"not {name}"
        for name, value in rule.condition
    ]


def necessity_words(condition: ConditionReport) -> str:
    return "proved necessary" if condition.necessary else "not proved necessary"


def are_all_necessary(result: Result) -> bool:
    return bool(result.conditions) and all(c.necessary for c in result.conditions)


def family_lines(result: Result) -> list[str]:
    """Those after the first, less the conditions on sizes where these are shown by themselves."""
    return [
        line for line in result.family[1:] if not (result.conditions and line.startswith(PROVISO))
    ]


def proved_words(obligations: Iterable[Obligation]) -> str:
    tally = Counter(o.kind for o in obligations if o.verdict is Verdict.PROVED)
    return ", ".join(f"{count:,} {kind}" for kind, count in tally.items())


def finding_text(finding: Finding) -> str:
    """The message with its details under it, and no location."""
    lines = [finding.message]
    for label, text in finding.details:
        lines += [f"{label}: {line}" for line in text.split("\n")]
    return "\n".join(map(printable, lines))


def verdict_words(result: Result) -> tuple[str, str]:
    """The last line of a report, as its opening and the rest.

    A gate that passes with warnings opens with those: "proved" would read as a clean bill.
    """
    rules = [finding.rule for finding in result.findings if finding.severity == "warning"]
    if not rules or result.verdict.exit_code or result.command not in ("lint", "check"):
        return result.verdict, f": {result.summary}"
    count = counted(len(rules), "warning")
    rest = result.summary.removesuffix(f", {count}")
    label = "" if result.parts else f"{result.verdict}: "
    return count, f" ({', '.join(dict.fromkeys(rules))}); {label}{rest}"


def tasks(result: Result) -> tuple[Result, ...]:
    return result.parts or (result,)
