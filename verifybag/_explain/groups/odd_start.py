"""Guesses at slips in an initial state: facts that are unlike their fellows."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations, islice

from verifybag._core.errors import counted, listed, quoted
from verifybag._core.limits import checkpoint, timed
from verifybag._core.results import Change, Finding, Proposal
from verifybag._pddl.logic import DURATION, Comparison, fluents_in
from verifybag._pddl.model import ROOT_TYPE, Atom, Domain, Problem, show
from verifybag._pddl.sorts import Task
from verifybag._pddl.usage import usage_classes
from verifybag._prove.groups.groups import Group, GroupFacts, Key
from verifybag._prove.groups.timed import is_timed
from verifybag._search.groups.candidates import candidates, is_trivial
from verifybag._search.groups.growth import added_predicates
from verifybag._search.groups.incidental import is_incidental
from verifybag._search.groups.invariants import invariants

_MAX_OF_A_KIND = 10


def start_slips(domain: Domain, problem: Problem, task: Task) -> list[Finding]:
    """`task` is the same task in sorts."""
    assert task.problem
    checkpoint("looking for slips in the problem")
    findings = list(islice(swapped_facts(domain, problem), _MAX_OF_A_KIND))
    findings = findings or list(islice(odd_objects(task.domain, task.problem), _MAX_OF_A_KIND))
    findings += islice(missing_values(domain, problem), _MAX_OF_A_KIND)
    return findings


def swapped_facts(domain: Domain, problem: Problem) -> Iterator[Finding]:
    """In an untyped task as read: two objects that everywhere else play each other's role."""
    if len(domain.types) > 1:
        return
    role = {
        position: n for n, positions in enumerate(usage_classes(domain)) for position in positions
    }
    facts = dict.fromkeys([*problem.init, *(atom for atom, _ in problem.goal)])
    uses = Counter((f[n], role[f[0], n]) for f in facts for n in range(1, len(f)))
    for fact in timed(problem.init):
        for i, j in combinations(range(1, len(fact)), 2):
            one, other = role[fact[0], i], role[fact[0], j]
            alone = uses[fact[i], one] == uses[fact[j], other] == 1
            crossed = uses[fact[i], other] and uses[fact[j], one]
            if one != other and fact[i] != fact[j] and alone and crossed:
                mended = list(fact)
                mended[i], mended[j] = fact[j], fact[i]
                why = f"elsewhere, {fact[i]} and {fact[j]} each stand where the other does here"
                text = show(tuple(mended))
                swap = Proposal(f"write {text}", (Change(":init", text, old=show(fact)),))
                message = f"the arguments of {show(fact)} look swapped"
                place, details = problem.locate(fact), (("why", why),)
                yield Finding("warning", "odd-start", message, place, details, proposals=(swap,))


def missing_values(domain: Domain, problem: Problem) -> Iterator[Finding]:
    """Functions that an action compares, and that never have a value for any object."""
    phases = [phase for action in domain.actions.values() for phase in action.phases]
    updates = (
        update for phase in phases for effect in phase.conditional for update in effect.updates
    )
    known = {DURATION[0], *problem.timed_functions}
    known.update(update.fluent[0] for update in updates if update.operator == "assign")
    known.update(re.findall(r"[^\s()]+", value)[1] for value in problem.costs)
    present = set(problem.objects.values())
    for phase in (p for p in phases if all(present & types for types in p.parameters.values())):
        tests = (formula for formula in phase.formulas if isinstance(formula, Comparison))
        sides = (side for test in tests for side in (test.left, test.right))
        for fluent in (fluent for side in sides for fluent in fluents_in(side)):
            if fluent[0] not in known:
                known.add(fluent[0])
                message = f"{quoted(phase.name)} reads {show(fluent)}, which never has a value"
                yield Finding("warning", "odd-start", message, problem.init_location)


def odd_objects(domain: Domain, problem: Problem) -> Iterator[Finding]:
    """In a sorted task: objects that break a group which at least as many of their kind keep."""
    counts, named = GroupFacts(problem.objects, problem.init), set[Key]()
    kinds = kinds_of(domain, problem)

    def minorities(group: Group) -> Iterator[tuple[list[Key], list[Atom]]]:
        """The odd objects of each kind, and the facts of the first."""
        if not group.sorts or is_timed(problem, group):
            return
        found = counts.instances(group)
        owners = counts.ranges(group)[0] if _needs_a_fact(domain, group) else []
        typed = ((name,) for name in owners if kinds[name] != {ROOT_TYPE})
        for keys in fellows(kinds, [*found, *typed]):
            odd = [key for key in keys if len(found.get(key, ())) != 1]
            if odd and 2 * len(odd) <= len(keys):
                yield odd, found.get(odd[0], [])

    # Counting facts is quicker than proving the domain's invariants, and mostly settles it.
    likely = (g for g in candidates(domain) if not (is_trivial(g) or is_incidental(domain, g)))
    if not any(any(minorities(group)) for group in likely):
        return
    for invariant in invariants(domain, None):
        for odd, facts in () if invariant.incidental else minorities(invariant.group):
            if named.isdisjoint(odd):
                named.update(odd)
                yield _odd(problem, invariant.group, odd, facts)


def kinds_of(domain: Domain, problem: Problem) -> dict[str, frozenset[str]]:
    """Each object's sort, with its static one-place facts, which often stand for subtypes."""
    kinds = {name: frozenset([sort]) for name, sort in problem.objects.items()}
    for fact in problem.init:
        if len(fact) == 2 and fact[0] not in domain.changed_predicates:
            kinds[fact[1]] |= {fact[0]}
    return kinds


def _needs_a_fact(domain: Domain, group: Group) -> bool:
    """Not if one of its facts is a stock that is only used up: few places have a soil sample."""
    added = added_predicates(domain)
    return group.exact and len(group.sorts) == 1 and added.issuperset(group.predicates)


def fellows(kinds: Mapping[str, frozenset[str]], keys: Iterable[Key]) -> Iterable[list[Key]]:
    alike: dict[tuple[frozenset[str], ...], list[Key]] = {}
    for key in dict.fromkeys(keys):
        alike.setdefault(tuple(kinds[name] for name in key), []).append(key)
    return alike.values()


def _odd(problem: Problem, group: Group, odd: list[Key], facts: list[Atom]) -> Finding:
    name, atoms = quoted(" ".join(odd[0])), " ".join(map(show, facts or group.instance(odd[0])))
    details = [("group", group.claim)]
    if len(odd) > 1:
        details.append(("also", f"it fails for {counted(len(odd) - 1, 'other')}"))
    if facts:
        message = f"{name} starts with {atoms}, where others like it have one such fact"
    else:
        message = f"{name} starts with none of {atoms}, where others like it have one"
    place = problem.locate(facts[-1]) if facts else problem.init_location
    keep_one = tuple(_keeping(fact, facts) for fact in facts[:2])
    return Finding("warning", "odd-start", message, place, tuple(details), proposals=keep_one)


def _keeping(kept: Atom, facts: list[Atom]) -> Proposal:
    others = [show(fact) for fact in facts if fact != kept]
    title = f"keep one of them in `:init`: take out {listed(others)}, for example"
    return Proposal(title, tuple(Change(":init", old=text) for text in others))
