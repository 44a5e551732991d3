"""What to try after a failure, for findings and limits that have no advice of their own."""

from dataclasses import replace

from verifybag._core.limits import seconds_left
from verifybag._core.results import Finding, Result

CONDITIONAL = "`verifybag solve --conditional` looks for a policy for the sizes that have a plan"
WITHOUT_BAGS = "`verifybag generalize` needs no bags, and may find a policy"
OTHER_BAGS = "try fewer types with `--bag TYPE`, or `verifybag generalize`, which needs no bags"
ONE_PROBLEM = "for one PDDL problem, `verifybag plan` needs no policy"
OTHER_TASK = "look for an action or an initial value that the task lacks, or a goal too many"
OTHER_PROBLEM = (
    "look for an object or a fact that the problem lacks, or a goal too many; "
    "`verifybag lint DOMAIN PROBLEM` looks for slips in both files"
)

_SOLVE_AGAIN = "`verifybag solve` writes a policy for this task"
WRONG_RULE = f"correct this rule, or put one for this state before it; {_SOLVE_AGAIN}"
_MORE_RULES = (
    "narrow this rule with `:if`, or add or reorder rules; `verifybag generalize` can write them"
)
_BY_RULE = {
    "pin": "correct the pin, or take it out; `verifybag lint --pin` prints those that hold",
    "initial": "correct `:init`; or, if this start is meant, the pin that it breaks",
    "baggable": "leave this type out of `--bag` and the `bag` pins, and one is chosen for you",
    "atomic": "have the action require and change a fact that links the two, or bag one type only",
    **dict.fromkeys(("partition", "unit-change", "precondition", "effect", "goal"), OTHER_BAGS),
    "closed": f"add a rule for this state; {_SOLVE_AGAIN}",
    "terminates": f"change or reorder the rules for the steps that repeat; {_SOLVE_AGAIN}",
    "conditions": "correct the conditions in the policy file, or take them out",
    "move": "write this action as a step of its own, and not as `:go`",
    **dict.fromkeys(("progress", "keeps"), _MORE_RULES),
    "non-empty": "look for an `:if` or an `:assume` that contradicts the steps",
    "family": "correct the problem, or add it to the examples of `verifybag generalize`",
    "simulation": "`verifybag certify` finds the rule at fault",
    "plan": "without `--policy`, `verifybag plan` searches for a plan for this problem",
}


def with_help(finding: Finding, advice: str = "") -> Finding:
    """An error that has no `help` gets this advice, or else that of its rule."""
    advice = advice or _BY_RULE.get(finding.rule, "")
    if finding.severity != "error" or not advice or "help" in dict(finding.details):
        return finding
    return replace(finding, details=(*finding.details, ("help", advice)))


def past_a_limit(result: Result) -> str:
    """The advice for a command that ran out of time or room, given what it had found by then."""
    if seconds_left() <= 0:
        advice = "try a longer `--timeout`"
    elif result.command == "simulate":
        advice = "try a smaller `--max-size`"
    else:
        advice = "try a smaller problem"
    on_pddl = result.command == "solve" and len(result.files) > 1
    return advice + ", or `verifybag generalize`, which needs no bags" * on_pddl
