"""The HTML tables of what was put to the prover, and what each column claims."""

from collections.abc import Iterator, Mapping, Sequence

from verifybag._core.results import Finding, Obligation, Result, Verdict
from verifybag._report.markup import code, details, prose, table
from verifybag._report.words import MEANINGS

_OF_RULES = ("progress", "keeps")
_OF_THE_TASK = ("closed", "terminates", "goal", "pin", "baggable")
"""Claims that can fail with no query, as when a run of the policy gets stuck."""


def matrix(result: Result, links: Mapping[Finding, str]) -> str:
    """`links` has the anchor of each finding. A table with a failure comes first."""
    obligations = [*result.obligations, *_failed_without_a_query(result)]
    parts: dict[str, list[Obligation]] = {"action": [], "rule": [], "": []}
    for o in obligations:
        parts[o.subject and ("rule" if o.kind in _OF_RULES else "action")].append(o)
    heads = sorted(parts, key=lambda head: not any(o.failure for o in parts[head]))
    tables = "<br>".join(_table(head, parts[head], links) for head in heads if parts[head])
    scope = "".join(f"<p>{prose(sentence)}</p>" for sentence in _scope(result, obligations))
    kinds = dict.fromkeys(o.kind for o in obligations if o.kind in MEANINGS)
    legend = "".join(f'<dt>{kind}</dt><dd class="words">{MEANINGS[kind]}</dd>' for kind in kinds)
    claims = details("What each claims", f"<dl>{legend}</dl>")
    return f'{scope}<div class="matrix">{tables}</div>{claims}'


def _failed_without_a_query(result: Result) -> Iterator[Obligation]:
    shown = {obligation.failure for obligation in result.obligations}
    for finding in result.findings:
        if finding.severity == "error" and finding.rule in _OF_THE_TASK and finding not in shown:
            yield Obligation(finding.rule, "", finding.message, result.verdict, "", finding)


def _scope(result: Result, obligations: Sequence[Obligation]) -> Iterator[str]:
    """What a reader could wrongly take a tick to say."""
    if result.verdict.exit_code and not any(o.failure for o in obligations):
        yield f"These hold; the verdict is `{result.verdict}` for the reason that is given above."
    is_warned = any(finding.severity == "warning" for finding in result.findings)
    if is_warned and any(obligation.kind == "mutex" for obligation in obligations):
        yield (
            "The `mutex` column is about the groups that are pinned, or listed as holding. "
            "It says nothing of any other group, which an action may well break."
        )


def _table(head: str, obligations: Sequence[Obligation], links: Mapping[Finding, str]) -> str:
    cells: dict[str, dict[str, list[Obligation]]] = {}
    for obligation in obligations:
        cells.setdefault(obligation.subject, {}).setdefault(obligation.kind, []).append(obligation)
    kinds = list(dict.fromkeys(obligation.kind for obligation in obligations))
    rows = [
        [
            code(subject) if subject else "the whole task",
            *(_cell(found.get(kind, []), links) for kind in kinds),
        ]
        for subject, found in cells.items()
    ]
    return table([head, *kinds], rows)


def _cell(obligations: Sequence[Obligation], links: Mapping[Finding, str]) -> str:
    for obligation in obligations:
        if failure := obligation.failure:
            word = "warning" if failure.severity == "warning" else obligation.verdict
            return f'<a class="{word}" href="#{links.get(failure, "")}"><b>{word}</b></a>'
    return f'<span class="{Verdict.PROVED}">&#10003; proved</span>' if obligations else ""
