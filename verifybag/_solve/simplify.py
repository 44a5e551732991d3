"""Fewer and shorter rules that act alike on every state that a policy reaches."""

from collections.abc import Sequence

from verifybag._limits import checkpoint
from verifybag._qnp.cells import Cell
from verifybag._qnp.model import Policy, Problem, Rule, bits

_LOOKAHEAD = 4


def simplify(problem: Problem, reached: Sequence[tuple[Cell, str]]) -> Policy:
    """A rule is an action's precondition, plus what tells it from the states still without a rule.

    Sets of the reached cells are ints. A literal is a feature's number, doubled, plus its sign.
    """
    checkpoint("simplifying the rules")
    width = len(problem.features)
    holding = [0] * (2 * width)
    columns = ([cell.false for cell, _ in reached], [cell.true for cell, _ in reached])
    for sign, masks in enumerate(columns):
        rows = [format(mask, f"0{width}b")[::-1] for mask in reversed(masks)]
        for feature, column in enumerate(zip(*rows, strict=True)):
            holding[2 * feature + sign] = int("".join(column), 2) if width else 0
    doing: dict[str, int] = {}
    for number, (_, action) in enumerate(reached):
        doing[action] = doing.get(action, 0) | 1 << number
    telling = [literal for literal in range(2 * width) if holding[literal] and holding[literal ^ 1]]

    def clashes(literals: Sequence[int], action: str) -> int:
        cells = left & ~doing[action]
        for literal in literals:
            cells &= ~holding[literal ^ 1]
        return cells

    def covered(literals: Sequence[int]) -> int:
        cells = left
        for literal in literals:
            cells &= holding[literal]
        return cells

    def rule_for(number: int) -> list[int]:
        action = reached[number][1]
        needed = [2 * problem.index[f] + sign for f, sign in problem.actions[action].precondition]
        known = [literal for literal in telling if holding[literal] >> number & 1]
        extra: list[int] = []
        while wrong := clashes(needed + extra, action):
            alike = covered(needed + extra)
            scores = [
                ((wrong & holding[k ^ 1]).bit_count(), (alike & holding[k]).bit_count(), k & 1, -k)
                for k in known
            ]
            extra.append(-max(scores)[-1])
        for literal in list(extra):
            if not clashes(needed + [other for other in extra if other != literal], action):
                extra.remove(literal)
        return sorted(needed + extra)

    rules = []
    left = (1 << len(reached)) - 1
    while left:
        checkpoint()
        candidates = [
            (rule_for(n), reached[n][1])
            for n, _ in zip(bits(left), range(_LOOKAHEAD), strict=False)
        ]
        literals, action = min(
            candidates,
            key=lambda c: (
                len(c[0]) - len(problem.actions[c[1]].precondition),
                -covered(c[0]).bit_count(),
            ),
        )
        left &= ~covered(literals)
        rules.append(Rule(tuple((problem.features[k >> 1], bool(k & 1)) for k in literals), action))
    return tuple(rules)
