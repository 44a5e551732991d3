"""The initial obligation of the mutex groups: they hold where the problem starts."""

from collections import Counter
from collections.abc import Sequence

from verifybag._limits import checkpoint
from verifybag._pddl.model import Problem, show
from verifybag._prove import smt
from verifybag._prove.domain.groups import Group, breaches
from verifybag._results import Finding, Obligation


def prove_groups_hold(problem: Problem, groups: Sequence[Group]) -> Obligation:
    """Objects that have equally many facts in a group are checked once."""
    words = f"at the start, {'; '.join(group.claim for group in groups)}"
    lines, failures = ["(set-logic QF_LIA)"], []
    for index, group in enumerate(groups, 1):
        checkpoint()
        tally = Counter(f[own] for p, own in group.slots for f in problem.init if f[0] == p)
        examples = {
            tally[name]: name for name, sort in problem.objects.items() if sort == group.sort
        }
        for count, name in examples.items():
            term = smt.symbol(f"facts-in-group{index}", name)
            lines.append(f"(define-fun {term} () Int {count})")
            failures.append(f"(not (= {term} 1))" if group.exact else f"(> {term} 1)")

    def replay() -> Finding | None:
        for group, name, facts in breaches(groups, problem.objects, problem.init):
            found = " ".join(map(show, facts)) or f"{name} is in none of them"
            message = f'{name} breaks "{group.claim}" in the initial state'
            return Finding("error", "initial", message, problem.init_location, (("facts", found),))
        return None

    claim = smt.Claim("initial", "", words, problem.init_location)
    return claim.prove("\n".join([*lines, smt.assert_any(failures)]), replay)
