"""The keywords of formulas and of what is not supported, and how to tell a dialect from a typo."""

from collections.abc import Iterable

ACTIONS = (":action", ":durative-action")
COMPARISONS = ("<", "<=", ">", ">=")
UPDATES = ("increase", "decrease", "assign", "scale-up", "scale-down")
MODAL = {
    **dict.fromkeys(("always", "sometime", "at-most-once"), (0, 1)),
    **dict.fromkeys(("sometime-after", "sometime-before"), (0, 2)),
    **dict.fromkeys(("within", "hold-after"), (1, 1)),
    "always-within": (1, 2),
    "hold-during": (2, 1),
}
"""The operators of constraints, besides `at end`: how many times, and then formulas, each takes."""
ELAPSED = "#t"

HIERARCHICAL = "hierarchical tasks"
SENSING = "sensing actions"

SECTIONS = {
    ":axiom": "axioms in the syntax that came before `:derived`",
    ":process": "processes",
    ":event": "events",
    **dict.fromkeys((":task", ":tasks", ":method", ":htn"), HIERARCHICAL),
    **dict.fromkeys((":sensor", ":sensing-action", ":observation", ":observations"), SENSING),
}

_STANDARD = (
    *(":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":derived"),
    *(":durative-action", ":parameters", ":precondition", ":effect", ":duration", ":condition"),
    *(":domain", ":objects", ":init", ":goal", ":metric", ":length", ":constraints"),
)


def is_vendors(word: str) -> bool:
    """Whether a keyword is neither one of PDDL, in its place or out of it, nor a typo of one."""
    return word.startswith(":") and len(word) > 1 and not closest(word, _STANDARD)


def closest(word: str, known: Iterable[str], cutoff: float = 0.75) -> str:
    """The keyword that this is a typo of, or nothing."""
    import difflib

    return "".join(difflib.get_close_matches(word[:200], list(known), n=1, cutoff=cutoff))
