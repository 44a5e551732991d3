"""What `generalize` says of the width of a family, and of an example that gave no rules."""

from collections.abc import Iterator

from verifybag._core.errors import counted, quoted
from verifybag._core.results import Finding, Witness
from verifybag._explain.witnesses import witness_details
from verifybag._pddl.model import show_literal
from verifybag._prove.rules.task import RuleTask
from verifybag._prove.rules.trials import Details
from verifybag._search.rules.learn import Obstacle

TRY_LINT = "`verifybag lint DOMAIN PROBLEM` looks for goals that are out of reach"


def held_out_note(held_out: int, missed: int) -> Iterator[Finding]:
    which = "the largest example" if held_out == 1 else f"the {held_out} largest examples"
    if missed:
        some = which if missed == held_out else f"{missed} of {which}"
        message = f"the family that was learnt from the others lacked {some}; it was learnt again"
        advice = ("help", "it may lack other large problems too; more examples would tell")
        yield Finding("note", "held-out", f"{message}, from all", None, (advice,))
    elif held_out:
        yield Finding("note", "held-out", f"the family takes in {which}, without learning from any")


def bounded_journey(action: str, most: int) -> Finding:
    message = (
        f"the family is narrow: its rules take {quoted(action)} at most {counted(most, 'time')} "
        "for a goal, so it lacks each problem with a goal that lies further away"
    )
    return Finding("warning", "bounded-family", message)


def no_rules_finding(task: RuleTask, obstacle: Obstacle) -> tuple[Finding, Witness | None]:
    reason = obstacle.reason or "no short run of actions meets a goal of the examples"
    details: Details = (("goal", show_literal(obstacle.goal)),) if obstacle.goal else ()
    place, witness = None, None
    advice = "try another example: a small one, with an unmet goal of each kind"
    if obstacle.example is not None:
        example = task.problems[obstacle.example]
        place = example.locate_goal(obstacle.goal[0]) if obstacle.goal else example.init_location
        advice = f"{TRY_LINT}\nif this one can be reached, give a smaller example that has it"
    elif obstacle.problem:
        witness = task.witness(reason, obstacle.problem)
        details += witness_details(witness)
        advice = "if this problem has a plan, add it to the examples"
    return Finding("error", "obstacle", reason, place, (*details, ("help", advice))), witness
