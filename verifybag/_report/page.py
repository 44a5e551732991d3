"""The HTML report: one page, with no script and nothing to fetch."""

import re
from collections.abc import Iterator, Mapping
from importlib.resources import files

from verifybag._core.errors import counted, listed
from verifybag._core.results import Finding, PolicyReport, Result
from verifybag._report.drawings import MAX_NODES_DRAWN, escape, length_chart, policy_graph
from verifybag._report.markup import code, details, folded, items, prose, table, with_formulas
from verifybag._report.matrix import matrix
from verifybag._report.words import (
    OTHERWISE,
    are_all_necessary,
    condition_words,
    family_lines,
    invariant_words,
    necessity_words,
    size_words,
    tasks,
    type_words,
)

_BAGS_SHOWN = 10
_FILES_SHOWN = 2
_OTHER_STATE = {"before": "after", "after": "before"}
_FACT_OR_VALUE = re.compile(r"(\(= (?:[^()]|\([^()]*\))*\)|\([^()]*\))")
_WORDS = ' class="words"'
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
    """What is wrong, or else the answer, comes before how it was proved."""
    links = {finding: f"{anchor}-{number}" for number, finding in enumerate(result.findings)}
    yield _header(result)
    yield from _findings(result, links)
    yield from _family(result)
    yield from _conditions(result)
    if result.policy and result.policy.loops:
        yield f"<h2>Loops</h2><ol>{items(result.policy.loops)}</ol>"
    if result.policy and result.policy.text:
        yield from _rule_policy(result.policy)
    yield from _invariants(result)
    if result.assumptions:
        yield f"<h2>Assumptions</h2><ul>{items(result.assumptions)}</ul>"
    if result.obligations:
        yield f"<h2>Obligations</h2>{matrix(result, links)}"
    yield from _bags(result)
    if result.policy and not result.policy.text:
        yield from _policy(result.policy)
    if result.trials:
        yield f"<h2>Plan length</h2><p>From {counted(len(result.trials), 'sampled instance')}.</p>"
        yield f'<div class="scroll">{length_chart(result.trials)}</div>'


def _findings(result: Result, links: Mapping[Finding, str]) -> Iterator[str]:
    if links:
        yield "<h2>Findings</h2>"
        yield from (_finding(finding, link) for finding, link in links.items())
    shown = any("problem" in dict(finding.details) for finding in links)
    if result.witness and result.witness.problem and not shown:
        lines = "\n".join(map(escape, result.witness.problem.split("\n")))
        yield details("The instance, as PDDL", f"<pre><code>{lines}</code></pre>")


def _conditions(result: Result) -> Iterator[str]:
    if not result.conditions:
        return
    rows = [[escape(c.words), necessity_words(c)] for c in result.conditions]
    yield "<h2>Conditions on the sizes</h2>" + table(["provided that", ""], rows)
    if are_all_necessary(result):
        yield f"<p>{OTHERWISE.capitalize()}.</p>"
    texts = "".join(f"<li>{code(condition.text)}</li>" for condition in result.conditions)
    yield details("As the policy file has them", f"<ul>{texts}</ul>")


def _invariants(result: Result) -> Iterator[str]:
    if invariants := [report for report in result.invariants if not report.incidental]:
        yield "<h2>Invariants that hold</h2>"
        rows = [[escape(invariant_words(report)), code(report.pin)] for report in invariants]
        yield table(["each action keeps", "pin"], rows)


def _bags(result: Result) -> Iterator[str]:
    if result.types:
        yield "<h2>Bags</h2>"
        yield table(
            ["type", "verdict"], [[code(t.name), prose(type_words(t))] for t in result.types]
        )
    if result.sizes:
        yield f"<p>{size_words(result, result.sizes)}.</p>"
    if result.bags:
        rows = [
            [
                code(bag.counter),
                escape(bag.meaning),
                str(bag.size),
                "empty" if bag.empty_at_goal else "any",
            ]
            for bag in sorted(result.bags, key=lambda bag: not bag.size)
        ]
        yield folded("counter", ["counter", "how many of", "start", "goal"], rows)


def _family(result: Result) -> Iterator[str]:
    """Each line is one condition. A long list of bags is folded; a rule's condition never is."""
    if lines := [f"<li>{with_formulas(line)}</li>" for line in family_lines(result)]:
        shown = _BAGS_SHOWN if result.sizes else len(lines)
        yield f"<h2>Family</h2><p>The verdict is for {escape(result.family[0])}</p>"
        yield f'<ul class="family">{"".join(lines[:shown])}</ul>'
        if rest := lines[shown:]:
            yield details(f"and {len(rest):,} more", f'<ul class="family">{"".join(rest)}</ul>')
    elif result.family:
        yield f"<h2>Family</h2><p>The verdict is for {escape(result.family[0])}.</p>"


def _header(result: Result) -> str:
    style, title = str(result.verdict), result.verdict.capitalize()
    warnings = sum(finding.severity == "warning" for finding in result.findings)
    if warnings and not result.verdict.exit_code:
        style, title = "warning", f"{title}, with {counted(warnings, 'warning')}"
    source = f"A report of {code(result.command)}"
    if len(result.files) > _FILES_SHOWN:
        names = "".join(f"<li>{escape(name)}</li>" for name in result.files)
        source = details(f"{source}, on {counted(len(result.files), 'file')}", f"<ul>{names}</ul>")
    elif result.files:
        source += f", on {escape(listed(result.files))}"
    return (
        f'<header class="{style}"><h1>{title}</h1>'
        f'<p class="summary">{prose(result.summary)}</p>'
        f'<div class="faint">{source}</div></header>'
    )


def _finding(finding: Finding, link: str) -> str:
    lines = "".join(_detail(label, text, dict(finding.details)) for label, text in finding.details)
    return (
        f'<article id="{link}" class="{finding.severity}">'
        f"<b>{finding.severity}: {finding.rule}</b> "
        f'<span class="faint">{escape(finding.location or "")}</span>'
        f"<p>{prose(finding.message)}</p>{lines and f'<dl>{lines}</dl>'}</article>"
    )


def _detail(label: str, text: str, others: Mapping[str, str]) -> str:
    """Of the states before and after a step, the facts that differ are marked.

    Values of fluents are given only before it, so they never are.
    """
    other = others.get(_OTHER_STATE.get(label, ""))
    if other is None:
        body = "<br>".join(map(prose, text.splitlines()))
    else:
        body = "".join(
            f"<mark>{escape(part)}</mark>"
            if n % 2 and part not in other and not part.startswith("(= ")
            else escape(part)
            for n, part in enumerate(_FACT_OR_VALUE.split(text))
        )
    return f"<dt>{escape(label)}</dt><dd{_WORDS * (label == 'help')}>{body}</dd>"


def _policy(policy: PolicyReport) -> Iterator[str]:
    yield "<h2>Policy</h2>"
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
        [str(number), "<br>".join(map(code, condition_words(rule))), code(rule.action)]
        for number, rule in enumerate(policy.rules, 1)
    ]
    yield folded("rule", ["", "if", "do"], rows)


def _rule_policy(policy: PolicyReport) -> Iterator[str]:
    is_ordered = any(macro.name for macro in policy.macros)
    how = (
        "Until the goal holds, the first rule that applies is used, with any objects."
        if is_ordered
        else "Kinds of goal are taken in the order of their first rule, and any rule "
        "that applies to an unmet goal may be used."
    )
    yield f"<h2>Policy</h2><p>{how} <code>:go</code> makes a fact true by moves within a zone.</p>"
    if policy.assumes:
        yield f"<p>It assumes {'<br>'.join(map(code, policy.assumes))}</p>"
    rows = [
        [
            str(n),
            code(m.name or m.goal),
            m.condition and code(m.condition),
            "<br>".join(map(code, m.steps)),
        ]
        for n, m in enumerate(policy.macros, 1)
    ]
    heads = [
        "",
        "name" if is_ordered else "goal",
        "if" * any(m.condition for m in policy.macros),
        "steps",
    ]
    yield folded("rule", heads, rows)
