"""A policy as a graph for Graphviz."""

from verifybag._report.words import condition_words, printable
from verifybag._results import PolicyReport


def dot_report(policy: PolicyReport) -> str:
    """The certificate's graph, with ranks; for a policy that has none, its rules in order."""
    lines = ['node [shape=box, style=rounded, fontname="Helvetica", fontsize=10];']
    if policy.nodes:
        lines += ["start [shape=point];", "goal [shape=doublecircle];"]
        for number, node in enumerate(policy.nodes):
            label = _string(node.action, f"rank ({', '.join(node.rank)})")
            lines.append(f"n{number} [label={label}, tooltip={_string(node.state)}];")
            if node.initial:
                lines.append(f"start -> n{number};")
            lines += [f"n{number} -> {'goal' if n < 0 else f'n{n}'};" for n in node.successors]
    for number, rule in enumerate(() if policy.nodes else policy.rules):
        lines.append(
            f"if{number} [label={_string(*condition_words(rule) or ['true'])}, style=dashed];"
        )
        lines.append(f"do{number} [label={_string(rule.action)}];")
        lines.append(f'if{number} -> do{number} [label="yes"];')
        if number:
            lines.append(f'if{number - 1} -> if{number} [label="no"];')
    return "digraph policy {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _string(*lines: str) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line[:2000]).translate(escapes) for line in lines) + '"'
