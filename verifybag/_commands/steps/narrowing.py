"""A claim that there is no plan may not rest on a parameter that the reader narrowed."""

from verifybag._core.errors import listed, quoted
from verifybag._prove.counters.task import CounterTask
from verifybag._prove.ledger import Ledger


def doubt_if_narrowed(ledger: Ledger, subject: CounterTask) -> None:
    """Concludes `unknown` if other planners can take steps that were left out here."""
    if not subject.origin:
        return
    pddl = subject.origin.pddl
    present = set(pddl.problem.objects.values())
    reasons = [
        f"{quoted(parameter)} of {quoted(action.name)} was narrowed to leave out {listed(lost)}"
        for action in pddl.domain.actions.values()
        for parameter, types in action.narrowed.items()
        if (lost := sorted(types & present))
    ]
    if reasons:
        ledger.give_up(
            f"cannot tell whether a plan exists: {listed(sorted(reasons))}; "
            "make the types of the parameter and of its effects agree",
        )
