"""The keywords of formulas and of what is not supported, and how to tell a dialect from a typo."""

from collections.abc import Iterable

CONNECTIVES = ("and", "or", "not", "imply", "exists", "forall", "when")
COMPARISONS = ("<", "<=", ">", ">=")
UPDATES = ("increase", "decrease", "assign", "scale-up", "scale-down")

_HIERARCHICAL = "hierarchical tasks"
_CONSTRAINTS = "trajectory constraints"
_SENSING = "sensing actions"

SECTIONS = {
    ":axiom": "axioms in the syntax that came before `:derived`",
    ":process": "processes",
    ":event": "events",
    **dict.fromkeys((":constraints", ":constraint"), _CONSTRAINTS),
    **dict.fromkeys((":task", ":tasks", ":method", ":htn"), _HIERARCHICAL),
    **dict.fromkeys((":sensor", ":sensing-action", ":observation", ":observations"), _SENSING),
}
ACTION_PARTS = {
    ":vars": "local variables of an action",
    ":expansion": _HIERARCHICAL,
    **dict.fromkeys((":observe", ":observation", ":sense"), _SENSING),
}
_MODAL = "always sometime within at-most-once sometime-after sometime-before always-within"
OPERATORS = {
    "oneof": "non-deterministic effects and facts",
    "unknown": "non-deterministic effects and facts",
    "probabilistic": "probabilistic effects",
    "preference": "preferences",
    **dict.fromkeys((*_MODAL.split(), "hold-during", "hold-after"), _CONSTRAINTS),
}

_STANDARD = (
    *(":requirements", ":types", ":constants", ":predicates", ":functions", ":action", ":derived"),
    *(":durative-action", ":parameters", ":precondition", ":effect", ":duration", ":condition"),
    *(":domain", ":objects", ":init", ":goal", ":metric", ":length"),
)


def is_vendors(word: str) -> bool:
    """Whether a keyword is neither one of PDDL, in its place or out of it, nor a typo of one."""
    return word.startswith(":") and len(word) > 1 and not closest(word, _STANDARD)


def closest(word: str, known: Iterable[str], cutoff: float = 0.75) -> str:
    """The keyword that this is a typo of, or nothing."""
    import difflib

    return "".join(difflib.get_close_matches(word[:200], list(known), n=1, cutoff=cutoff))
