"""The HTML report: one page, with no script and nothing to fetch."""

import re
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

from verifybag._errors import counted
from verifybag._report.drawings import MAX_NODES_DRAWN, escape, length_chart, policy_graph
from verifybag._report.words import (
    condition_words,
    family_lines,
    invariant_words,
    necessity_words,
    size_words,
    tasks,
    type_words,
)
from verifybag._results import Finding, Obligation, PolicyReport, Result, Verdict

_OPEN_ROWS = 14
_MAX_ROWS = 2000
_NOTHING_FETCHED = "default-src 'none'; style-src 'unsafe-inline'"


def html_report(result: Result) -> str:
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    body = [_header(result)] if result.parts else []
    for number, task in enumerate(tasks(result)):
        body += _task(task, f"task{number}")
    text = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_NOTHING_FETCHED}">\n'
        f"<title>verifybag {escape(result.command)}: {result.verdict}</title>\n"
        f"<style>\n{style}</style></head>\n<body>\n" + "\n".join(body) + "\n</body></html>\n"
    )
    return text.encode("ascii", "xmlcharrefreplace").decode()


def _task(result: Result, anchor: str) -> Iterator[str]:
    yield _header(result)
    links = {finding: f"{anchor}-{number}" for number, finding in enumerate(result.findings)}
    if result.conditions:
        yield "<h2>Conditions on the sizes</h2>"
        rows = [[escape(c.words), necessity_words(c), _code(c.text)] for c in result.conditions]
        yield _table(["provided that", "necessity", "in the policy file"], rows)
    if result.obligations:
        yield "<h2>Actions against obligations</h2>"
        yield _matrix(result.obligations, links)
    if result.assumptions:
        items = "".join(f"<li>{escape(sentence)}</li>" for sentence in result.assumptions)
        yield f"<h2>Assumptions</h2><ul>{items}</ul>"
    if result.findings:
        yield "<h2>Findings</h2>"
        yield from (_finding(finding, link) for finding, link in links.items())
    if result.witness and result.witness.problem:
        lines = "\n".join(map(escape, result.witness.problem.split("\n")))
        yield _details("The instance, as PDDL", f"<pre><code>{lines}</code></pre>")
    if invariants := [report for report in result.invariants if not report.incidental]:
        yield "<h2>Invariants</h2>"
        rows = [[escape(invariant_words(report)), _code(report.pin)] for report in invariants]
        yield _table(["each action keeps", "pin"], rows)
    if result.types:
        yield "<h2>Bags</h2>"
        yield _table(
            ["type", "verdict"], [[_code(t.name), _prose(type_words(t))] for t in result.types]
        )
    if result.sizes:
        yield f"<p>{size_words(result, result.sizes)}.</p>"
    if result.bags:
        rows = [
            [
                _code(bag.counter),
                escape(bag.meaning),
                str(bag.size),
                "empty" if bag.empty_at_goal else "any",
            ]
            for bag in sorted(result.bags, key=lambda bag: not bag.size)
        ]
        yield _folded("counter", ["counter", "how many of", "start", "goal"], rows)
    if result.policy:
        yield from (_rule_policy if result.policy.text else _policy)(result.policy)
    if result.trials:
        yield f"<h2>Plan length</h2><p>From {counted(len(result.trials), 'sampled instance')}.</p>"
        yield f'<div class="scroll">{length_chart(result.trials)}</div>'


def _header(result: Result) -> str:
    family = ""
    if result.family:
        bags = [f"<li>{escape(line)}</li>" for line in family_lines(result)]
        family = f"<p>The family is {escape(result.family[0])}</p><ul>{''.join(bags[:8])}</ul>"
        if rest := bags[8:]:
            family += _details(f"and {len(rest):,} more", f"<ul>{''.join(rest)}</ul>")
    command = escape(" ".join([result.command, *result.files]))
    return (
        f'<header class="{result.verdict}"><h1>{result.verdict.capitalize()}</h1>'
        f'<p class="summary">{_prose(result.summary)}</p>{family}'
        f'<p class="faint">verifybag {command}</p></header>'
    )


def _matrix(obligations: Sequence[Obligation], links: dict[Finding, str]) -> str:
    cells: dict[tuple[str, str], list[Obligation]] = {}
    for obligation in obligations:
        cells.setdefault((obligation.subject, obligation.kind), []).append(obligation)

    def cell(subject: str, kind: str) -> str:
        found = cells.get((subject, kind), [])
        for obligation in found:
            if failure := obligation.failure:
                word = "warning" if failure.severity == "warning" else obligation.verdict
                return f'<a class="{word}" href="#{links.get(failure, "")}"><b>{word}</b></a>'
        return f'<span class="{Verdict.PROVED}">&#10003; proved</span>' if found else ""

    subjects = list(dict.fromkeys(subject for subject, _ in cells if subject))
    kinds = list(dict.fromkeys(kind for subject, kind in cells if subject))
    rows = [[_code(subject), *(cell(subject, kind) for kind in kinds)] for subject in subjects]
    whole = [kind for subject, kind in cells if not subject]
    tables = [_table(["action", *kinds], rows)] if rows else []
    if whole:
        row = ["the whole task", *(cell("", kind) for kind in whole)]
        tables.append(_table(["", *whole], [row]))
    return f'<div class="matrix">{"<br>".join(tables)}</div>'


def _finding(finding: Finding, link: str) -> str:
    details = "".join(
        f"<dt>{escape(label)}</dt><dd>{'<br>'.join(map(escape, text.splitlines()))}</dd>"
        for label, text in finding.details
    )
    return (
        f'<article id="{link}" class="{finding.severity}">'
        f"<b>{finding.severity}: {finding.rule}</b> "
        f'<span class="faint">{escape(finding.location or "")}</span>'
        f"<p>{_prose(finding.message)}</p>{details and f'<dl>{details}</dl>'}</article>"
    )


def _policy(policy: PolicyReport) -> Iterator[str]:
    yield "<h2>Policy</h2>"
    if policy.loops:
        items = "".join(f"<li>{escape(loop)}</li>" for loop in policy.loops)
        yield f"<h3>Loops</h3><ol>{items}</ol>"
    if policy.nodes:
        cut = f" The first {MAX_NODES_DRAWN} of {len(policy.nodes):,} nodes are drawn."
        yield (
            "<h3>Graph and ranking</h3><p>Each node is a set of states, with the action taken "
            "there; loops are shaded. The rank falls, in lexicographic order, along every edge."
            f"{cut * (len(policy.nodes) > MAX_NODES_DRAWN)}</p>"
            f'<div class="scroll graph">{policy_graph(policy.nodes)}</div>'
        )
    yield "<h3>Rules</h3><p>The first rule whose conditions hold is applied.</p>"
    rows = [
        [str(number), "<br>".join(map(_code, condition_words(rule))), _code(rule.action)]
        for number, rule in enumerate(policy.rules, 1)
    ]
    yield _folded("rule", ["", "if", "do"], rows)


def _rule_policy(policy: PolicyReport) -> Iterator[str]:
    yield (
        "<h2>Policy</h2><p>Kinds of goal are taken in the order of their first rule, and any rule "
        "that applies to an unmet goal may be used. <code>:go</code> makes a fact true by moves "
        "within a zone.</p>"
    )
    if policy.assumes:
        yield f"<p>It assumes {'<br>'.join(map(_code, policy.assumes))}</p>"
    rows = [
        [
            str(n),
            _code(m.goal),
            m.condition and _code(m.condition),
            "<br>".join(map(_code, m.steps)),
        ]
        for n, m in enumerate(policy.macros, 1)
    ]
    yield _folded("rule", ["", "goal", "if", "steps"], rows)


def _folded(noun: str, heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    title = counted(len(rows), noun)
    if len(rows) > _MAX_ROWS:
        title += f", the first {_MAX_ROWS:,} shown"
    return _details(title, _table(heads, rows[:_MAX_ROWS]), len(rows) <= _OPEN_ROWS)


def _details(title: str, body: str, shown: bool = False) -> str:
    return f"<details{' open' * shown}><summary>{title}</summary>{body}</details>"


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    head = "".join(f"<th>{head}</th>" for head in heads)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<div class="scroll"><table><tr>{head}</tr>\n{body}</table></div>'


def _code(text: str) -> str:
    return f"<code>{escape(text)}</code>"


def _prose(text: str) -> str:
    return re.sub(r"`([^`]*)`", r"<code>\1</code>", escape(text))
