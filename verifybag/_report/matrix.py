"""The HTML tables of what was put to the prover, and what each column claims."""

from collections.abc import Mapping, Sequence

from verifybag._report.markup import code, details, table
from verifybag._report.words import MEANINGS
from verifybag._results import Finding, Obligation, Verdict

_OF_RULES = ("progress", "keeps")


def matrix(obligations: Sequence[Obligation], links: Mapping[Finding, str]) -> str:
    """`links` has the anchor of each finding."""
    parts: dict[str, list[Obligation]] = {"action": [], "rule": [], "": []}
    for o in obligations:
        parts[o.subject and ("rule" if o.kind in _OF_RULES else "action")].append(o)
    tables = "<br>".join(_table(head, some, links) for head, some in parts.items() if some)
    kinds = dict.fromkeys(o.kind for o in obligations if o.kind in MEANINGS)
    legend = "".join(f'<dt>{kind}</dt><dd class="words">{MEANINGS[kind]}</dd>' for kind in kinds)
    return f'<div class="matrix">{tables}</div>' + details("What each claims", f"<dl>{legend}</dl>")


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
