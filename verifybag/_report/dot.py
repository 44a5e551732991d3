"""A policy as a graph for Graphviz."""

from collections.abc import Iterator

from verifybag._core.results import PolicyReport
from verifybag._report.words import condition_words, printable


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
    lines += _macro_lines(policy)
    return "digraph policy {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _macro_lines(policy: PolicyReport) -> Iterator[str]:
    """Each rule with variables is a chain of steps that ends in its goal.

    An ordered rule has no goal, and leads to the next if it does not apply.
    """
    named = dict.fromkeys(macro.goal for macro in policy.macros if macro.goal)
    goals = {goal: number for number, goal in enumerate(named)}
    for goal, number in goals.items():
        yield f"goal{number} [label={_string(goal)}, peripheries=2];"
    for number, macro in enumerate(policy.macros, 1):
        head = _string(
            macro.name or f"rule {number}", *([f"if {macro.condition}"] if macro.condition else [])
        )
        yield f"rule{number} [label={head}, style=dashed];"
        names = [f"step{number}_{index}" for index in range(len(macro.steps))]
        for name, step in zip(names, macro.steps, strict=True):
            yield f"{name} [label={_string(step)}];"
        ends = [f"goal{goals[macro.goal]}"] if macro.goal else []
        yield " -> ".join([f"rule{number}", *names, *ends]) + ";"
        if macro.name and number > 1:
            yield f'rule{number - 1} -> rule{number} [label="else", style=dashed];'


def _string(*lines: str) -> str:
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
    return '"' + "\\n".join(printable(line[:2000]).translate(escapes) for line in lines) + '"'
