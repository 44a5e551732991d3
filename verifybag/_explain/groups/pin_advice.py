"""Which groups an author might pin."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from verifybag._core.errors import listed
from verifybag._core.results import Finding
from verifybag._explain.groups.pin_comments import pin_text
from verifybag._pddl.model import BOTH
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups, keeps
from verifybag._prove.groups.pinned import ProvedPins
from verifybag._prove.groups.vacuity import never_applies, unsatisfiable
from verifybag._search.groups.candidates import is_trivial
from verifybag._search.groups.examples import small_example
from verifybag._search.groups.invariants import Invariants, known_of
from verifybag._search.groups.support import support_for
from verifybag._search.groups.typical import typical_form


def on_refused_support(proved: ProvedPins) -> Iterator[Finding]:
    """The pins may fail only for want of a group that is true of the author's problems."""
    task, pinned = proved.task, tuple(proved.pins.groups)
    if task.problem or not pinned or unsatisfiable(task.domain, pinned, small_example):
        return
    support = proved.groups[len(pinned) :]

    def are_kept(given: Groups) -> bool:
        return all(keeps(task.domain, a, pinned + given) for a in task.domain.actions.values())

    if not are_kept(support) and are_kept(
        doubted := support_for(task.domain, None, pinned, typical_only=False)
    ):
        claims = listed(f'"{group.claim}"' for group in doubted)
        message = f"the pins are kept if problems start with {claims}, which many would not"
        lines = "\n".join(pin_text(task.domain, group) for group in doubted)
        details = (("help", f"if yours do, give one of them too, or add\n{lines}"),)
        yield Finding("note", "pin", message, task.domain.location, details)


def pins_for(task: Task, pinned: Groups, proved: Collection[Group]) -> tuple[str, ...]:
    """Comments that pin the invariants.

    With no problem: as many as a typical one starts with, that can hold together and disable no
    action.
    """
    domain, known = task.domain, known_of(task.domain, task.problem, pinned)

    def dead(groups: Sequence[Group]) -> list[str]:
        return [name for name, a in domain.actions.items() if never_applies(domain, a, groups)]

    def agree(groups: Sequence[Group]) -> bool:
        return not unsatisfiable(domain, tuple(groups), small_example) and not (
            dead(groups) and dead(groups) != dead(known.pinned)
        )

    def with_forms(usable: Callable[[list[Group]], bool]) -> list[Group]:
        chosen = list(known.pinned)
        for invariant in known.found:
            if invariant.incidental or invariant.group not in proved:
                continue
            if set(invariant.given) <= set(chosen):
                forms = _forms(known, invariant.group)
                chosen += islice((g for g in forms if usable([*chosen, g])), 1)
        return chosen

    if known.problem:
        chosen = [group for group in known.groups if group in proved]
    elif not agree(chosen := with_forms(lambda _: True)):
        chosen = with_forms(agree)
    writable = (group for group in chosen if not any(BOTH in name for name in group.names))
    return tuple(dict.fromkeys(pin_text(domain, group) for group in writable))


def _forms(known: Invariants, group: Group) -> Iterator[Group]:
    """What may be pinned of a group with no problem given, the stronger first."""
    if form := typical_form(known.domain, group):
        if not is_trivial(form):
            yield form
        weaker = replace(group, exact=False)
        if form.exact and weaker in known.candidates and known.is_kept(weaker):
            yield weaker
