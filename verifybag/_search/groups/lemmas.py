"""What may hold however actions overlap: guess many lemmas, and drop those that an event breaks."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._pddl.model import COUNTED, EQUALS, Action, Atom, Domain, substitute
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.events import events_of
from verifybag._prove.groups.groups import Group, fitting, parameter
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.overlap import (
    Lemma,
    Lemmas,
    WhileRunning,
    at_stake,
    kept,
    steps_of,
    without_running,
)


def lemmas_for(task: Task, groups: Groups) -> Lemmas:
    """The groups, each with the running actions that have borrowed its fact."""
    domain = task.domain
    acted_on = (g for g in groups if domain.changed_predicates.intersection(g.predicates))
    return inductive(task, tuple(_with_borrowers(domain, group) for group in acted_on))


def with_locks(task: Task, lemmas: Lemmas, wanted: Groups, effort: int = 150) -> Lemmas:
    """A dearer try for further groups: flags that keep actions apart, and what these protect.

    It is not made if that would take more than `effort` queries a round.
    """
    domain = task.domain
    about = {name for group in wanted for name in group.predicates}
    actions = [a for a in domain.actions.values() if any(e[0] in about for e in a.effects)]
    locks = dict(lock for action in actions for lock in _locks(domain, action))
    about.update(name for name, is_free in locks.values() if not is_free)
    groups = (form for group in wanted for form in (_with_borrowers(domain, group), group))
    literals = (x for action in actions for x in while_running(action) if x.atom[0] in about)
    guesses: Lemmas = (*groups, *locks, *literals)
    new = tuple(lemma for lemma in dict.fromkeys(guesses) if lemma not in lemmas)
    if sum(len(at_stake(domain, step, new)) for step in steps_of(task)) > effort:
        return lemmas
    more = inductive(task, lemmas + new)
    return more if {*wanted} & {*plain_groups(domain, more)} else lemmas


def plain_groups(domain: Domain, lemmas: Lemmas) -> Groups:
    return tuple(without_running(domain, g) for g in lemmas if isinstance(g, Group))


def inductive(task: Task, lemmas: Lemmas) -> Lemmas:
    """The most of them that each event keeps, given them all."""
    domain, steps = task.domain, steps_of(task)

    def keeps(step: Action, claim: Lemma) -> bool:
        checkpoint()
        try:
            return bool(kept(domain, step, claim, lemmas))
        except LimitError:
            checkpoint()
            return False

    previous = None
    while lemmas != previous:
        previous = lemmas
        for step in steps:
            lost = [claim for claim in at_stake(domain, step, lemmas) if not keeps(step, claim)]
            lemmas = tuple(lemma for lemma in lemmas if lemma not in lost)
    return lemmas


def while_running(action: Action) -> Iterator[WhileRunning]:
    if not action.over_all:
        return
    true = (*action.adds, *(atom for atom in action.requires if atom not in action.deletes))
    false = (atom for atom in action.deletes + action.forbids if atom not in action.adds)
    during = action.over_all
    for atoms, positive, over_all in (
        (true, True, False),
        (false, False, False),
        (during.requires, True, True),
        (during.forbids, False, True),
    ):
        yield from (
            WhileRunning(action.name, a, positive, over_all) for a in atoms if a[0] != EQUALS
        )


def keys_in(group: Group, atoms: Iterable[Atom]) -> list[dict[str, str]]:
    """For each atom of an action that counts in the group, the terms that name its instance."""
    pairs = ((own, atom) for atom in atoms for own in group.by_predicate.get(atom[0], ()))
    return [key for own, atom in pairs if (key := fitting(own, atom)) is not None]


def _with_borrowers(domain: Domain, group: Group) -> Group:
    running = (
        _running(domain, action, key)
        for action in domain.actions.values()
        if action.end
        for key in keys_in(group, action.deletes)
        if key in keys_in(group, action.end.adds) and key not in keys_in(group, action.adds)
    )
    return replace(group, atoms=(*group.atoms, *dict.fromkeys(running)))


def _running(domain: Domain, action: Action, key: dict[str, str]) -> Atom:
    fact = events_of(domain).running[action.name]
    anything = dict.fromkeys(fact[1:], COUNTED)
    return substitute(fact, anything | {term: name for name, term in key.items()})


def _taken(action: Action) -> list[tuple[Atom, bool]]:
    """What its start needs and turns round: `(free ?r)`, or `(not (busy ?r))`."""
    free = [(a, True) for a in action.requires if a in action.deletes and a not in action.adds]
    return free + [(a, False) for a in action.forbids if a in action.adds] if action.end else []


def _locks(domain: Domain, action: Action) -> Iterator[tuple[Group, tuple[str, bool]]]:
    """At most one running action has taken the flag, and none has if it is free."""
    for atom, is_free in _taken(action):
        flag = (atom[0], *map(parameter, range(len(atom) - 1)))
        holders = (
            _running(domain, other, dict(zip(flag[1:], own[1:], strict=True)))
            for other in domain.actions.values()
            for own, sign in _taken(other)
            if (own[0], sign) == (atom[0], is_free) and len({*own[1:]}) == len(own) - 1
        )
        if atoms := tuple(dict.fromkeys(holders)):
            sorts = domain.predicates[atom[0]]
            group = Group.of(events_of(domain).domain, sorts, (flag,) * is_free + atoms, False)
            yield group, (atom[0], is_free)
