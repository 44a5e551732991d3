"""The family of a policy of ordered rules, and why a problem is outside it."""

from typing import Literal

from verifybag._core.errors import listed
from verifybag._core.results import Finding
from verifybag._pddl.model import Problem, show_literal
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.family import Exclusion, OrderedFamily


def claim_ordered_family(ledger: Ledger, family: OrderedFamily) -> None:
    """The assumptions are given as the file has them."""
    domain, policy = family.domain, family.policy
    kinds = (
        show_literal(((name, *["_"] * len(domain.predicates[name])), sign))
        for name, sign in policy.goal_kinds
    )
    like = listed(kinds, "or")
    first = f"every problem of {domain.name}, of any size, whose goals are all like {like}"
    assumed = list(dict.fromkeys(assumption.text for assumption in policy.assumptions))
    ledger.claim(
        family=(first + ", and whose start and goal meet these:" * bool(assumed), *assumed)
    )


def exclusion_finding(
    outside: Exclusion, problem: Problem, severity: Literal["error", "warning"] = "error"
) -> Finding:
    advice = "`verifybag generalize --rules` finds assumptions that your examples meet"
    details, place = [("help", advice)], problem.goal_location
    if assumption := outside.assumption:
        message, place = (
            f"the problem breaks the assumption {assumption.text}",
            problem.init_location,
        )
        details.insert(0, ("assumed", f"at {assumption.location}"))
    elif outside.goal:
        message = f"no `(:goal ...)` in the policy names a goal like {show_literal(outside.goal)}"
        place = problem.locate_goal(outside.goal[0])
    else:
        message, details = "the problem's goal is no conjunction of literals", []
    return Finding(severity, "family", message, place, tuple(details))
