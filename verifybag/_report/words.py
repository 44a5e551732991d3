"""Phrases that several formats share."""

from collections import Counter
from collections.abc import Iterable

from verifybag._errors import counted
from verifybag._results import (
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


def tasks(result: Result) -> tuple[Result, ...]:
    return result.parts or (result,)
