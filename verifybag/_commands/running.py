"""Running a command to its verdict, within the limits, and wording the result for its reader."""

from collections.abc import Callable
from dataclasses import replace

from verifybag._commands.deadline import run_to_deadline
from verifybag._core.errors import LimitError
from verifybag._core.results import Finding, Result, Verdict
from verifybag._explain.next_steps import past_a_limit, with_help
from verifybag._explain.variants import Wording
from verifybag._prove.ledger import UNDECIDED, ConcludedError, Ledger


def complete(ledger: Ledger, command: Callable[[Ledger], object]) -> Result:
    """A limit makes the verdict `unknown`."""
    try:
        run_to_deadline(lambda: command(ledger))
    except ConcludedError:
        pass
    except (LimitError, MemoryError) as error:
        message = error.message if isinstance(error, LimitError) else "out of memory"
        summary = f"{message}; {past_a_limit(ledger.result)}"
        return replace(_worded(ledger), verdict=Verdict.UNKNOWN, summary=summary, output=None)
    return _worded(ledger)


def _worded(ledger: Ledger) -> Result:
    """Each error has some advice, and names the actions that the author wrote."""
    result = ledger.result
    undecided = {o.failure for o in result.obligations if o.verdict is Verdict.UNKNOWN}

    def helped(finding: Finding) -> Finding:
        return with_help(finding, UNDECIDED if finding in undecided else "")

    obligations = (
        replace(o, failure=helped(o.failure)) if o.failure else o for o in result.obligations
    )
    result = replace(
        result, findings=tuple(map(helped, result.findings)), obligations=tuple(obligations)
    )
    return Wording(ledger.split).result(result) if ledger.split else result
