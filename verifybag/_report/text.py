"""The report for a terminal. The verdict is its last line."""

from collections.abc import Iterable, Iterator, Sequence

from verifybag._core.errors import Location, counted
from verifybag._core.results import Finding, PolicyReport, Result, Verdict
from verifybag._report.words import (
    OTHERWISE,
    are_all_necessary,
    condition_words,
    family_lines,
    held_back,
    invariant_words,
    necessity_words,
    printable,
    proved_words,
    size_words,
    tasks,
    type_words,
    verdict_words,
)

_LIST_LINES = 6
_MAPPING_LINES = 40
_RULE_LINES = 16
_LABEL_WIDTH = 8
_SEE_PAGE = "see --format html"

_BOLD, _RED, _GREEN, _YELLOW, _CYAN = "1", "1;31", "1;32", "1;33", "36"
_SEVERITY = {"error": _RED, "warning": _YELLOW, "note": _CYAN}
_BY_EXIT_CODE = (_GREEN, _RED, _RED, _YELLOW)


class TextReport:
    def __init__(self, colour: bool) -> None:
        self._colour = colour

    def full(self, result: Result) -> str:
        if result.parts:
            blocks = [
                self._paint(" ".join(part.files), _BOLD) + "\n" + self.full(part)
                for part in result.parts
            ]
            return "\n".join([*blocks, self._verdict(result) + "\n"])
        if result.verdict is Verdict.ERROR:
            return self.findings(result.findings)
        return "".join(line + "\n" for line in self._body(result)) + self._ending(result)

    def brief(self, result: Result) -> str:
        """What goes beside a command's own output, which for a gate is its pins."""
        gated = tasks(result) if result.command in ("lint", "check") else ()
        return self.findings(filter(None, map(_on_held_back, gated))) + self._ending(result)

    def _ending(self, result: Result) -> str:
        return self.findings(result.findings) + self._verdict(result) + "\n"

    def findings(self, findings: Iterable[Finding]) -> str:
        lines = []
        for finding in findings:
            place = f"{self._paint(str(finding.location), _BOLD)}: " if finding.location else ""
            tag = "error" if finding.rule == "input" else finding.rule
            if finding.severity != "error":
                tag = finding.severity + ("" if tag in ("reading", "plan") else f": {tag}")
            tag = self._paint(tag, _SEVERITY[finding.severity])
            lines.append(f"{place}{tag}: {printable(finding.message)}")
            width = max([6, *(len(label) for label, _ in finding.details)]) + 2
            for label, text in finding.details:
                lines += ["  " + line for line in self._labelled(label, text.split("\n"), width)]
        return "".join(line + "\n" for line in lines)

    def _body(self, result: Result) -> Iterator[str]:
        refused = not any(report.bagged for report in result.types)  # a finding has the reasons
        types = [t for t in result.types if t.bagged or (result.command == "check" and not refused)]
        width = max((len(report.name) for report in types), default=0)
        yield from self._labelled("types", [f"{t.name:{width}}  {type_words(t)}" for t in types])
        if result.command == "lint":
            claims = [invariant_words(r) for r in result.invariants if not r.incidental]
            yield from self._labelled("holds", _cut(claims, _MAPPING_LINES, "see --format json"))
        if result.sizes:
            yield from self._labelled("counts", [size_words(result, result.sizes)])
        for kind in ("counter", "boolean", "action"):
            entries = [f"{e.name}  =  {e.meaning}" for e in result.mapping if e.kind == kind]
            yield from self._labelled(kind, _cut(entries, _MAPPING_LINES, "see --format json"))
        if result.policy and result.policy.text:
            yield from self._labelled("rules", _rule_lines(result.policy, result.command))
            yield from self._labelled("ends", result.policy.loops)
        elif result.policy:
            yield from self._policy(result.policy, result.command == "show")
        if result.command != "abstract" and (proved := proved_words(result.obligations)):
            yield from self._labelled("proofs", [proved])
        yield from self._labelled("assumes", result.assumptions)
        if result.trials and result.command != "simulate":
            yield from self._labelled(
                "runs", [f"{counted(len(result.trials), 'sampled instance')} solved"]
            )
        if result.family:
            rest = [line for line in family_lines(result) if line not in result.assumptions]
            bags = _cut(rest, _LIST_LINES, _SEE_PAGE) if result.sizes else rest
            yield from self._labelled("family", [result.family[0], *(f"  {line}" for line in bags)])
        yield from self._labelled("when", list(_condition_lines(result)))

    def _policy(self, policy: PolicyReport, whole: bool) -> Iterator[str]:
        loops = policy.loops if whole else _cut(policy.loops, _LIST_LINES, "see `verifybag show`")
        yield from self._labelled("loops", loops)
        if whole or (policy.nodes and not policy.loops and len(policy.rules) <= _LIST_LINES):
            lines = []
            for rule in policy.rules:
                lines += [
                    f"if {' and '.join(condition_words(rule)) or 'true'}",
                    f"  do {rule.action}",
                ]
            yield from self._labelled("rules", lines)

    def _labelled(
        self, label: str, lines: Sequence[str], width: int = _LABEL_WIDTH
    ) -> Iterator[str]:
        for number, line in enumerate(lines):
            shown = "" if number else label
            yield self._paint(shown, _BOLD) + " " * max(1, width - len(shown)) + printable(line)

    def _verdict(self, result: Result) -> str:
        opening, rest = verdict_words(result)
        colour = _BY_EXIT_CODE[result.verdict.exit_code] if opening == result.verdict else _YELLOW
        return self._paint(opening, colour) + printable(rest)

    def _paint(self, text: str, code: str) -> str:
        text = printable(text)
        return f"\x1b[{code}m{text}\x1b[0m" if self._colour and text else text


def _on_held_back(result: Result) -> Finding | None:
    if not (pins := held_back(result)):
        return None
    message = f"{counted(len(pins), 'pin')} held back, which a correct problem may well break"
    details = (("held", "\n".join(pins)), ("help", "give a typical problem too, to settle it"))
    return Finding("note", "pin", message, Location(result.files[0]), details)


def _condition_lines(result: Result) -> Iterator[str]:
    """None is left out: the verdict holds only under them all."""
    judged = result.command in ("solve", "certify") and result.verdict is Verdict.PROVED
    exact = judged and are_all_necessary(result)
    for condition in result.conditions:
        yield condition.words + f"; {necessity_words(condition)}" * (judged and not exact)
        if result.command == "show" and condition.text != condition.words:
            yield f"  {condition.text}"
    if exact:
        yield OTHERWISE


def _rule_lines(policy: PolicyReport, command: str) -> Sequence[str]:
    """Rules that the user has just handed in are not printed back."""
    lines = policy.text.splitlines()
    if command != "generalize":
        return lines if command == "show" else ()
    starts = [number for number, line in enumerate(lines) if line.lstrip().startswith("(:rule")]
    if len(lines) <= _RULE_LINES or len(starts) < 2:
        return lines
    shown = max(1, sum(start < _RULE_LINES for start in starts) - 1)
    rest = counted(len(starts) - shown, "more rule")
    return [*lines[: starts[shown]], f"  ... and {rest}; `-o FILE` saves them all"]


def _cut(lines: Sequence[str], limit: int, pointer: str) -> Sequence[str]:
    if len(lines) <= limit:
        return lines
    return [*lines[: limit - 1], f"... and {len(lines) - limit + 1:,} more; {pointer}"]
