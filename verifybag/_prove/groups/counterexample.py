"""Deciding a claim about one step: Z3 proves it, or an example that is replayed refutes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from verifybag._core.errors import LimitError
from verifybag._core.results import Finding, Obligation
from verifybag._prove import smt, solver
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.example import Example, Finder, Wanted
from verifybag._prove.groups.groups import Group

DEPTHS = 3
"""How many times the groups are instantiated, each time on the terms that the last brought."""

Judge = Callable[[Example], Finding | None]
"""Says what is wrong in an example, if the claim fails there."""


def prove(
    claim: smt.Claim,
    encoding: Encoding,
    failures: Iterable[str],
    judge: Judge,
    find: Finder,
    broken: Sequence[Group] = (),
) -> Obligation:
    """Prove that none of the failures is possible, or show an example in which one happens."""
    claim.begin()
    wanted = Wanted(
        encoding.domain, encoding.groups, encoding.action, lambda e: bool(judge(e)), broken=broken
    )
    for script in encoding.scripts(failures, DEPTHS):
        answer = solver.decide(script)
        if answer != "sat":
            break
        if example := replace(wanted, satisfiable=encoding.query(script)).found_by(find):
            return claim.settle(script, answer, judge(example))
    return claim.settle(script, answer, None)


def proof_of(
    encoding: Encoding, failures: Iterable[str], question: str, depths: int = DEPTHS - 1
) -> str | None:
    """Like `prove`, for when only a proof matters: the script that is unsatisfiable, if any is."""
    encoding.names_all_constants = False
    for script in encoding.scripts(failures, depths):
        answer = solver.decide(script)
        if answer == "unknown":
            raise LimitError(f"Z3 gave up on {question}")
        if answer == "unsat":
            return script
    return None
