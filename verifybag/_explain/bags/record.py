"""A family as a record that is saved with a policy, to tell later how a problem differs."""

from collections.abc import Collection

from verifybag._counters import model as qnp
from verifybag._pddl.model import show, show_literal
from verifybag._prove.bags.family import condition_in_words
from verifybag._prove.bags.model import Abstraction


def family_record(
    abstraction: Abstraction,
    problem: qnp.NumericProblem | None = None,
    pinned: Collection[str] = (),
) -> dict[str, object]:
    """Static facts can be many, so only a digest of each predicate's is kept."""
    changing = set(abstraction.atoms.values())
    static: dict[str, list[str]] = {}
    for fact in abstraction.named_facts:
        if fact not in changing:
            static.setdefault(fact[0], []).append(show(fact))
    problem = problem or abstraction.numeric
    sizes = {
        "may_be_empty": sorted(problem.open_counters),
        "at_most_one": sorted(counter for counter in pinned if counter in abstraction.contents),
        "conditions": {str(c): condition_in_words(abstraction, c) for c in problem.conditions},
    }
    return {
        "domain": abstraction.task.domain.name,
        "objects": sorted(f"{name} - {sort}" for name, sort in abstraction.named.items()),
        "bags": sorted(abstraction.contents),
        **{key: value for key, value in sizes.items() if value},
        "facts": sorted(show(fact) for fact in abstraction.named_facts if fact in changing),
        "goal": sorted(map(show_literal, abstraction.named_goal)),
        **({"choices": sorted(choices)} if (choices := abstraction.problem.choices) else {}),
        "static": {predicate: _digest(facts) for predicate, facts in sorted(static.items())},
    }


def _digest(facts: list[str]) -> str:
    import hashlib

    return hashlib.sha256("".join(sorted(facts)).encode(errors="replace")).hexdigest()[:16]
