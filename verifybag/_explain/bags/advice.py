"""Notes and warnings for a domain's author. None of them changes a verdict."""

from collections.abc import Iterator, Sequence

from verifybag._core.errors import listed, quoted
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._pddl.model import Domain
from verifybag._pddl.sorts import Task, sort_task
from verifybag._prove.groups.pins import Options, Pins
from verifybag._search.bags.selection import smaller_choice


def on_inferred_types(domain: Domain, task: Task) -> Iterator[Finding]:
    """What an untyped domain is taken to mean."""
    if not task.type_predicates:
        return
    basis = "assuming that they are disjoint, and that facts relate them as the actions do"
    if task.problem:
        basis = "the problem keeps them disjoint"
        for name in sorted(sort_task(domain, None).type_predicates - task.type_predicates):
            message = f"{quoted(name)} overlaps another type here, and is read as an attribute"
            yield Finding("warning", "reading", message, task.problem.init_location)
    names = listed(name for name in task.domain.types if name in task.type_predicates)
    message = f"static predicates act as types: {names}; {basis}"
    yield Finding("note", "reading", message, domain.location)


def on_counting(
    task: Task, pins: Pins, options: Options, proved: Sequence[Obligation], atomic: bool
) -> Iterator[Finding]:
    """If partition, unit change or atomicity fails, the option that gets round it."""
    atomic = atomic and not options.allow_non_atomic
    failed = {o.kind for o in proved if o.verdict is not Verdict.PROVED}
    where = task.domain.location
    if failed & {"partition", "unit-change"}:
        message = "no smaller choice of types to bag was found to work; `generalize` needs no bags"
        if sorts := smaller_choice(task, pins, options, atomic):
            choice = " ".join(f"--bag {sort}" for sort in sorts)
            message = f"these types cannot all be bagged; `{choice}` works"
        yield Finding("note", "baggable", message, where)
    elif "atomic" in failed and atomic:
        message = "no counter changes by more than one, so `--allow-non-atomic` accepts this"
        yield Finding("note", "atomic", message, where)
