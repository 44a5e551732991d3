"""The mutex obligation of timed initial literals, which change a state as actions do."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby

from verifybag._core.results import Obligation, Verdict
from verifybag._pddl.model import EQUALS, Action, Domain, Problem, TimedLiteral, substitute
from verifybag._prove import smt
from verifybag._prove.groups.example import Finder
from verifybag._prove.groups.groups import Group
from verifybag._prove.groups.mutex import Groups, keeps, prove_mutex
from verifybag._prove.groups.start import prove_groups_hold


def prove_timed(
    domain: Domain, problem: Problem, groups: Groups, find: Finder, waiting_only: bool = False
) -> Iterator[Obligation]:
    """A group that only the clock changes is followed through time; any other must be kept.

    Waiting is a real run, so a breach in it refutes. A state in which the literals would break a
    group need not occur at their time, so that refutes nothing. Nor is anything known if they may
    come between the start of an action and an end that changes the group. With `waiting_only`,
    the rest is left to `check_overlap`.
    """
    facts = dict(problem.init)
    for time, batch in groupby(sorted(problem.timed, key=lambda t: t.time), lambda t: t.time):
        literals = list(batch)
        for literal in sorted(literals, key=lambda literal: literal.positive):
            facts.pop(literal.atom, None)
            facts.update({literal.atom: None} if literal.positive else {})
        named = {literal.atom[0] for literal in literals}
        if not (touched := [group for group in groups if named.intersection(group.predicates)]):
            continue
        waited = replace(problem, init=dict(facts), init_location=literals[0].location)
        yield (alone := prove_groups_hold(waited, touched, f"at time {float(time):g}"))
        if alone.verdict is not Verdict.PROVED:
            return
        if waiting_only:
            continue
        shared = tuple(g for g in touched if domain.changed_predicates.intersection(g.predicates))
        step = _as_action(domain, problem, literals)
        if shared and not _ends_change(domain, shared) and keeps(domain, step, shared, groups):
            yield prove_mutex(domain, step, shared, find, groups)
        elif shared:
            claims = "; ".join(group.claim for group in shared)
            words = f"the literals at time {float(time):g} keep, whatever was done before: {claims}"
            claim = smt.Claim("mutex", step.name, words, step.location)
            yield claim.settle("(set-logic QF_UF)", "sat", None)


def timed_steps(domain: Domain, problem: Problem) -> Iterator[Action]:
    """The literals of each moment, as an action that may come at any time."""
    for _, batch in groupby(sorted(problem.timed, key=lambda t: t.time), lambda t: t.time):
        yield _as_action(domain, problem, list(batch))


def _ends_change(domain: Domain, groups: Groups) -> bool:
    changed = {atom[0] for a in domain.actions.values() if a.end for atom in a.end.effects}
    return any(changed.intersection(group.predicates) for group in groups)


def _as_action(domain: Domain, problem: Problem, literals: Sequence[TimedLiteral]) -> Action:
    """The literals of one moment, for any distinct objects of the same sorts."""
    objects = dict.fromkeys(name for literal in literals for name in literal.atom[1:])
    names = {o: f"?o{n}" for n, o in enumerate(objects) if o not in domain.constants}
    parameters = {name: frozenset([problem.objects[o]]) for o, name in names.items()}
    apart = tuple((EQUALS, *pair) for pair in combinations(parameters, 2))
    adds = tuple(substitute(t.atom, names) for t in literals if t.positive)
    deletes = tuple(substitute(t.atom, names) for t in literals if not t.positive)
    return Action("timed literals", parameters, (), apart, adds, deletes, literals[0].location)


def is_timed(problem: Problem, group: Group) -> bool:
    return any(literal.atom[0] in group.by_predicate for literal in problem.timed)
