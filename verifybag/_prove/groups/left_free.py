"""What `lint` reads and does not model, in the words of the report."""

from collections.abc import Iterator

from verifybag._core.errors import listed, quoted
from verifybag._pddl.model import Domain, Problem

_MAX_NAMED = 5


def left_free(domain: Domain, problem: Problem | None) -> Iterator[str]:
    asides = (*domain.asides, *(problem.asides if problem else ()))
    kinds = {aside.kind for aside in asides}
    if "preference" in kinds:
        yield "preferences are left free: a plan may violate any of them"
    if "constraint" in kinds:
        yield (
            "trajectory constraints are left free: proofs cover runs that break them too, "
            "and a goal that only they rule out is not noticed"
        )
    if domain.flowing:
        yield f"what continuous effects change is left free: {listed(sorted(domain.flowing))}"
    if names := [quoted(aside.name) for aside in asides if aside.kind == "two types"]:
        more = [f"{len(names) - _MAX_NAMED:,} more"] if names[_MAX_NAMED:] else []
        shown = listed([*names[:_MAX_NAMED], *more])
        yield f"an object that is declared with several types has them all: {shown}"
