"""The keywords of what is not supported, and how to tell a dialect's keyword from a typo."""

from collections.abc import Iterable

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
    return word.startswith(":") and len(word) > 1 and not resembles(word, _STANDARD)


def resembles(word: str, known: Iterable[str]) -> bool:
    import difflib

    return bool(difflib.get_close_matches(word[:200], list(known), n=1, cutoff=0.75))
