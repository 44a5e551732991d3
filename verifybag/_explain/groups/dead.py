"""Whether an action that cannot run alone is as impossible with others running beside it."""

from dataclasses import replace

from verifybag._pddl.logic import Comparison, Formula, atoms_in, fluents_in, subformulas
from verifybag._pddl.model import Action, Domain
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.events import end_name, events_of, start_name
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.overlap import never_happens
from verifybag._prove.groups.vacuity import never_applies
from verifybag._search.groups.lemmas import inductive, lemmas_for, while_running, with_locks


def is_dead_under_overlap(task: Task, action: Action, groups: Groups) -> bool:
    """Other actions, other copies of this one and timed literals may all act while it runs."""
    domain = task.domain
    any_clock = not task.problem and any(r.startswith(":timed-") for r in domain.requirements)
    if any_clock:
        domain = replace(domain, clocked=frozenset([*domain.predicates, *domain.functions]))
    if _defeats_itself(domain, action):
        return True
    if any_clock:  # it is taken to leave alone only the groups that actions keep up
        own = tuple(g for g in groups if domain.changed_predicates.issuperset(g.predicates))
        lemmas = lemmas_for(replace(task, domain=domain), own)
    else:
        lemmas = with_locks(task, lemmas_for(task, groups), groups)
    events = events_of(domain).domain.actions
    if not (action.end and action.over_all):
        return never_happens(domain, action, lemmas)
    if never_happens(domain, events[start_name(action.name)], lemmas):
        return True
    if not any_clock:
        lemmas = inductive(task, (*lemmas, *while_running(action)))
    end, during = events[end_name(action.name)], action.over_all
    just_before_the_end = replace(
        end,
        requires=end.requires + during.requires,
        forbids=end.forbids + during.forbids,
        formulas=end.formulas if domain.flowing else action.end.formulas,
    )
    return never_happens(domain, just_before_the_end, lemmas)


def _defeats_itself(domain: Domain, action: Action) -> bool:
    """By what nothing changes, or by undoing at its start what it needs `over all`.

    Nothing can restore that in time, as an add and a delete at one instant interfere.
    """
    if not (action.end and (during := action.over_all)):
        return never_applies(domain, action, ())
    out_of_reach = replace(
        during,
        requires=tuple(atom for atom in during.requires if atom in action.deletes),
        forbids=tuple(atom for atom in during.forbids if atom in action.adds),
        formulas=tuple(f for f in action.end.formulas if _is_fixed(domain, f)),
    )
    unclocked = replace(domain, clocked=frozenset()) if domain.clocked else domain
    return never_applies(unclocked, replace(action, end=out_of_reach), ())


def _is_fixed(domain: Domain, formula: Formula) -> bool:
    effects = (e for a in domain.actions.values() for p in a.phases for e in p.conditional)
    changing = {update.fluent[0] for effect in effects for update in effect.updates}
    changing |= domain.changed_predicates | domain.derived_predicates
    comparisons = (part for part, _ in subformulas(formula) if isinstance(part, Comparison))
    fluents = (f for c in comparisons for side in (c.left, c.right) for f in fluents_in(side))
    read = {atom[0] for atom in (*atoms_in(formula), *fluents)}
    return read.isdisjoint(changing | domain.clocked | domain.flowing)
