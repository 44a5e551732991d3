"""The initial obligation of the mutex groups: they hold where the problem starts."""

from collections.abc import Sequence
from itertools import product

from verifybag._core.results import Finding, Obligation
from verifybag._pddl.model import Problem, show
from verifybag._prove import smt
from verifybag._prove.groups.groups import Group, GroupFacts


def prove_groups_hold(problem: Problem, groups: Sequence[Group], moment: str = "") -> Obligation:
    """Instances of a group that have equally many facts are checked once."""
    words = f"{moment or 'at the start'}, {'; '.join(group.claim for group in groups)}"
    counts = GroupFacts(problem.objects, problem.init)
    lines, failures = ["(set-logic QF_LIA)"], []
    for index, group in enumerate(groups, 1):
        found = counts.instances(group)
        examples = {len(facts): key for key, facts in found.items()}
        if (
            key := next((k for k in product(*counts.ranges(group)) if k not in found), None)
        ) is not None:
            examples[0] = key
        for count, key in examples.items():
            term = smt.symbol(f"facts-in-group{index}", " ".join(key))
            lines.append(f"(define-fun {term} () Int {count})")
            failures.append(f"(not (= {term} 1))" if group.exact else f"(> {term} 1)")

    def replay() -> Finding | None:
        for group in groups:
            if breach := counts.breach(group):
                name = ", ".join(breach[0]) or "the problem"
                found = " ".join(map(show, breach[1])) or f"{name} is in none of them"
                message = f'{name} breaks "{group.claim}" {moment or "in the initial state"}'
                details = (("facts", found),)
                return Finding("error", "initial", message, problem.init_location, details)
        return None

    claim = smt.Claim("initial", "", words, problem.init_location)
    return claim.prove("\n".join([*lines, smt.assert_any(failures)]), replay)
