"""Proving groups however durative actions overlap, by induction over their starts and ends.

A group may count running actions among its atoms: "a robot is in one place, or on one move".
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from verifybag._core.errors import quoted
from verifybag._core.results import Obligation
from verifybag._pddl.evaluation import predicates_in
from verifybag._pddl.model import (
    COUNTED,
    Action,
    Atom,
    Domain,
    once_per_domain,
    show,
    show_literal,
)
from verifybag._pddl.sorts import Task
from verifybag._prove import smt
from verifybag._prove.groups.counterexample import proof_of
from verifybag._prove.groups.encoding import Encoding, State
from verifybag._prove.groups.events import end_name, events_of
from verifybag._prove.groups.groups import Group, well_formed
from verifybag._prove.groups.mutex import Groups, broken
from verifybag._prove.groups.timed import timed_steps


@dataclass(frozen=True)
class WhileRunning:
    """A literal over the parameters of an action, which holds for each copy of it that runs.

    An `over all` condition is one only when an instant begins, and so when the ends are taken:
    a start may come before the event that meets it. Whatever breaks it makes the schedule invalid,
    unless the action ends at that instant. So only an end that can come along with its own must
    be shown to keep it, and only ends may rely on it.
    """

    action: str
    atom: Atom
    positive: bool
    over_all: bool = False

    @property
    def claim(self) -> str:
        moment = "ends" if self.over_all else "runs"
        return f"{show_literal((self.atom, self.positive))} when {quoted(self.action)} {moment}"


Lemma = Group | WhileRunning
Lemmas = tuple[Lemma, ...]


def steps_of(task: Task) -> list[Action]:
    timed = timed_steps(task.domain, task.problem) if task.problem else ()
    return [*events_of(task.domain).domain.actions.values(), *dict.fromkeys(timed)]


def without_running(domain: Domain, group: Group) -> Group:
    return replace(group, atoms=tuple(a for a in group.atoms if a[0] in domain.predicates))


def prove_lemmas(task: Task, guesses: Lemmas, at_start: Groups) -> list[Obligation] | None:
    """All hold in each state of each schedule that starts with these groups; else nothing."""
    domain, obligations = task.domain, []
    if not all(_starts_true(domain, lemma, at_start) for lemma in guesses):
        return None
    for step in steps_of(task):
        for lemma in at_stake(domain, step, guesses):
            if not (script := kept(domain, step, lemma, guesses)):
                return None
            words = f"whatever else is running, {quoted(step.name)} keeps: {_words(lemma)}"
            claim = smt.Claim("overlap", step.name, words, step.location)
            obligations.append(claim.settle(script, "unsat", None))
    return obligations


def _words(lemma: Lemma) -> str:
    if isinstance(lemma, WhileRunning):
        return lemma.claim
    atoms = " ".join(map(show, lemma.instance(lemma.variables)))
    return f"{'exactly' if lemma.exact else 'at most'} one of {atoms}"


def _starts_true(domain: Domain, lemma: Lemma, at_start: Groups) -> bool:
    """It makes sense, and holds at the start, where nothing runs."""
    if isinstance(lemma, WhileRunning):
        action = domain.actions.get(lemma.action)
        if not (action and action.over_all):
            return False
        if lemma.over_all:
            during = action.over_all
            return lemma.atom in (during.requires if lemma.positive else during.forbids)
        return lemma.atom in action.requires + action.forbids + action.adds + action.deletes
    if well_formed(events_of(domain).domain, lemma) != lemma:
        return False
    plain = without_running(domain, lemma)
    is_one_fact = len(plain.atoms) < 2 and not any(COUNTED in atom for atom in plain.atoms)
    return plain in at_start or (is_one_fact and not lemma.exact)


def at_stake(domain: Domain, step: Action, lemmas: Lemmas) -> Lemmas:
    """Those that the step must be shown to keep."""
    changed, running = {atom[0] for atom in step.effects}, events_of(domain).running

    def is_at_stake(lemma: Lemma) -> bool:
        if isinstance(lemma, Group):
            return not changed.isdisjoint(lemma.predicates)
        if lemma.over_all:
            return lemma.atom[0] in changed and _is_end(domain, step)
        return lemma.atom[0] in changed or running[lemma.action] in step.adds

    return tuple(filter(is_at_stake, lemmas))


def _is_end(domain: Domain, step: Action) -> bool:
    return any(step.name == end_name(name) for name in events_of(domain).running)


def kept(domain: Domain, step: Action, claim: Lemma, given: Lemmas) -> str | None:
    """The proof that the claim holds after the step, if it and the given ones hold before."""
    alone, bearing = (claim,), _bearing_on(domain, step, (claim,), given)
    script = _proof(domain, step, alone, alone)
    return script or (_proof(domain, step, alone, bearing) if bearing != alone else None)


def never_happens(domain: Domain, step: Action, given: Lemmas) -> bool:
    return _proof(domain, step, (), _bearing_on(domain, step, (), given)) is not None


def _bearing_on(domain: Domain, step: Action, claims: Lemmas, given: Lemmas) -> Lemmas:
    """Leaving some out can lose a proof, but never make one."""
    running, is_end = events_of(domain).running, _is_end(domain, step)
    near = predicates_in(domain, step.atoms)
    for claim in claims:
        near.update(claim.predicates if isinstance(claim, Group) else running[claim.action][:1])
    literals = [
        lemma
        for lemma in given
        if isinstance(lemma, WhileRunning)
        and running[lemma.action][0] in near
        and (is_end or not lemma.over_all)
    ]
    near.update(literal.atom[0] for literal in literals)
    groups = (g for g in given if isinstance(g, Group) and not near.isdisjoint(g.predicates))
    return (*groups, *literals)


@once_per_domain
def _proof(domain: Domain, step: Action, claims: Lemmas, given: Lemmas) -> str | None:
    """With no claims, that the step cannot happen."""
    events = events_of(domain)
    query = Encoding(events.domain, [g for g in given if isinstance(g, Group)], step)
    failures = [way for claim in claims for way in _failures(domain, query, claim)]
    query.premises["What holds while actions run."] = [
        smt.implies(query.before(fact), _holds(domain, query, query.before, lemma, fact))
        for fact, lemma in product(list(query.atoms), given)
        if isinstance(lemma, WhileRunning) and fact[0] == events.running[lemma.action][0]
    ]
    question = f"the overlap obligation of {quoted(step.name)}"
    return proof_of(query, failures if claims else [smt.TRUE], question, depths=1)


def _holds(domain: Domain, query: Encoding, state: State, lemma: WhileRunning, fact: Atom) -> str:
    binding = dict(zip(events_of(domain).running[lemma.action], fact, strict=True))
    return smt.literal(state(query.bound(lemma.atom, binding)), lemma.positive)


def _failures(domain: Domain, query: Encoding, claim: Lemma) -> Iterator[str]:
    if isinstance(claim, Group):
        yield from broken(query, claim)
        return
    own = events_of(domain).running[claim.action]
    fact = query.any_fact((own[0], *[COUNTED] * len(own[1:])), "runner")
    fails = [query.after(fact), smt.negation(_holds(domain, query, query.after, claim, fact))]
    if claim.over_all:
        end, step = domain.actions[claim.action].at_end, query.action
        assert end
        assert step
        bindings = (
            dict(zip(own, fact, strict=True)),
            dict(zip(step.parameters, query.parameters, strict=True)),
        )
        fails += map(smt.negation, _clashes(query, (end, step), bindings))
    yield smt.all_of(fails)


def _clashes(
    query: Encoding, events: Sequence[Action], bindings: Sequence[dict[str, str]]
) -> Iterable[str]:
    """Some of the ways in which two events interfere, and so cannot share an instant."""
    for one, other in ((0, 1), (1, 0)):
        first, second = events[one], events[other]
        pairs = [*product(first.deletes, second.requires + second.adds)]
        for a, b in [*pairs, *product(first.adds, second.forbids)]:
            if a[0] == b[0]:
                yield smt.equal(query.bound(a, bindings[one]), query.bound(b, bindings[other]))
