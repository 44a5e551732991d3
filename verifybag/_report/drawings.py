"""The two drawings of the HTML report, as inline SVG."""

import html
from collections.abc import Sequence
from itertools import groupby

from verifybag._core.results import NodeReport, Trial
from verifybag._report.words import printable

MAX_NODES_DRAWN = 400

_ROW, _SPINE, _WIDTH, _LABEL_LENGTH = 40, 110, 1000, 118
_ARROWHEAD = (
    '<defs><marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" '
    'orient="auto"><path d="M0 0L8 4L0 8z" fill="context-stroke"/></marker></defs>'
)


def escape(text: object) -> str:
    return html.escape(printable(str(text)))


def policy_graph(nodes: Sequence[NodeReport]) -> str:
    """One node to a row, in the order of a run; the rows of a loop share a band."""
    order = _run_order(nodes)[:MAX_NODES_DRAWN]
    y = {node: _ROW * row + _ROW // 2 + 4 for row, node in enumerate([*order, -1])}
    parts = [_ARROWHEAD]
    for _, same in groupby(order, key=lambda node: nodes[node].rank[:1]):
        band = list(same)
        if len(nodes[band[0]].rank) > 1:
            top, height = y[band[0]] - _ROW // 2 + 2, _ROW * len(band) - 4
            parts.append(
                f'<rect class="band" x="0" y="{top}" width="{_WIDTH}" height="{height}" rx="6"/>'
            )
    for node in order:
        parts += [_edge(y[node], y[other]) for other in nodes[node].successors if other in y]
    for node in order:
        report = nodes[node]
        rank = f"{'start, ' * report.initial}rank ({', '.join(report.rank)})"
        parts += [
            f"<g><title>{escape(report.action)}\n{escape(_short(report.state, 600))}</title>",
            _dot("start" if report.initial else "node", _SPINE, y[node]),
            _label(_short(report.action), _SPINE + 18, y[node] - 1),
            _label(_short(rank), _SPINE + 18, y[node] + 13, "faint"),
            "</g>",
        ]
    parts += [_dot("goal", _SPINE, y[-1]), _label("goal", _SPINE + 18, y[-1] + 4)]
    return _svg(_WIDTH, y[-1] + _ROW // 2, "The states that the policy reaches", parts)


def _run_order(nodes: Sequence[NodeReport]) -> list[int]:
    """Components by falling rank, and depth first within each."""
    visited: dict[int, None] = {}
    stack = [number for number, node in enumerate(nodes) if node.initial][::-1]
    while stack:
        if (node := stack.pop()) >= 0 and node not in visited:
            visited[node] = None
            stack += nodes[node].successors[::-1]
    return sorted(visited, key=lambda node: -int(nodes[node].rank[0]))


def _edge(start: int, end: int) -> str:
    if end == start + _ROW:
        return f'<path class="edge" d="M{_SPINE} {start + 7}V{end - 8}"/>'
    reach = _SPINE - min(130, 34 + abs(end - start) // 5)
    spread = 14 if start == end else 0
    curve = (
        f"M{_SPINE - 7} {start}C{reach} {start + spread} {reach} {end - spread} {_SPINE - 8} {end}"
    )
    kind = "edge back" if end <= start else "edge"
    return f'<path class="{kind}" d="{curve}"/>'


def length_chart(trials: Sequence[Trial]) -> str:
    left, right, top, bottom = 64, 620, 12, 220
    widest, longest = (
        _round_up(max(t.size for t in trials)),
        _round_up(max(t.steps for t in trials)),
    )
    parts = []
    for tick in range(5):
        x, y = left + (right - left) * tick // 4, bottom - (bottom - top) * tick // 4
        parts.append(f'<path class="grid" d="M{left} {y}H{right}"/>')
        parts.append(_label(f"{longest * tick // 4:,}", left - 8, y + 4, "faint end"))
        parts.append(_label(f"{widest * tick // 4:,}", x, bottom + 18, "faint middle"))
    for trial in trials:
        x = left + (right - left) * trial.size // widest
        y = bottom - (bottom - top) * trial.steps // longest
        title = f"<title>size {trial.size}: {trial.steps} steps</title>"
        parts.append(f"<g>{title}{_dot('start', x, y, 4)}</g>")
    parts.append(_label("size of all bags together", (left + right) // 2, bottom + 38, "middle"))
    steps = _label("steps", -(top + bottom) // 2, 14, "middle")
    parts.append(f'<g transform="rotate(-90)">{steps}</g>')
    return _svg(right + 24, bottom + 48, "Plan length against size", parts)


def _round_up(value: int) -> int:
    """A number, no smaller, whose quarters are round."""
    steps = (digit * 10**power for power in range(len(str(value)) + 1) for digit in (1, 2, 3, 5))
    return 4 * int(next(step for step in steps if 4 * step >= value))


def _dot(style: str, x: int, y: int, radius: int = 6) -> str:
    return f'<circle class="{style}" cx="{x}" cy="{y}" r="{radius}"/>'


def _label(text: str, x: int, y: int, style: str = "") -> str:
    return f'<text class="{style}" x="{x}" y="{y}">{escape(text)}</text>'


def _short(text: str, limit: int = _LABEL_LENGTH) -> str:
    return text if len(text) <= limit else text[: limit - 3] + "..."


def _svg(width: int, height: int, label: str, parts: Sequence[str]) -> str:
    size = f'width="{width}" height="{height}" viewBox="0 0 {width} {height}"'
    return f'<svg role="img" aria-label="{label}" {size}>{"".join(parts)}</svg>'
