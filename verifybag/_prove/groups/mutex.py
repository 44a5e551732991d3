"""The mutex obligation: an action keeps each group."""

from collections.abc import Iterator, Sequence
from functools import partial

from verifybag._core.errors import quoted
from verifybag._core.results import Finding, Obligation
from verifybag._pddl.model import Action, Atom, Domain, once_per_domain, show, substitute
from verifybag._pddl.outline import outlines
from verifybag._prove import smt
from verifybag._prove.groups.counterexample import proof_of, prove
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.example import Example
from verifybag._prove.groups.groups import Group, Key, breaches, fitting, lumped

Groups = tuple[Group, ...]


@once_per_domain
def prove_mutex(domain: Domain, action: Action, groups: Groups, given: Groups = ()) -> Obligation:
    """If the groups and the `given` ones hold and the action applies, the groups hold after it."""
    words = f"{quoted(action.name)} keeps: {'; '.join(group.claim for group in groups)}"
    if given:
        words += f"; given that {'; '.join(group.claim for group in given)}"
    claim = smt.Claim("mutex", action.name, words, action.location)
    claim.begin()
    if script := _proof(domain, action, groups, given):
        return claim.settle(script, "unsat", None)

    def judge(scene: Example) -> Finding | None:
        for group, _, facts in breaches(groups, scene.objects, scene.after):
            message = f'{quoted(action.name)} breaks "{group.claim}"'
            details = (*scene.details, ("help", _hint(domain, action, group, scene, facts)))
            return Finding("error", "mutex", message, action.location, details)
        return None

    return prove(claim, *_query(domain, action, groups, given), judge)


def keeps(domain: Domain, action: Action, groups: Groups, given: Groups = ()) -> bool:
    """Whether `prove_mutex` would succeed. A quick test for choosing among candidates."""
    touched = any(atom[0] in group.by_predicate for atom in action.effects for group in groups)
    return not touched or _proof(domain, action, groups, given) is not None


@once_per_domain
def _proof(domain: Domain, action: Action, groups: Groups, given: Groups) -> str | None:
    question = f"the mutex obligation of {quoted(action.name)}"
    return proof_of(*_query(domain, action, groups, given), question)


def _query(
    domain: Domain, action: Action, groups: Groups, given: Groups
) -> tuple[Encoding, list[str]]:
    assumed = lumped(domain, action, groups + given)
    encoding = Encoding(domain, assumed, action)
    changed = {atom[0] for atom in action.effects}
    touched = [group for group in assumed[: len(groups)] if changed.intersection(group.predicates)]
    return encoding, [way for group in touched for way in broken(encoding, group)]


def broken(encoding: Encoding, group: Group) -> Iterator[str]:
    """The ways in which some instance of the group, its `violator`, can be broken after the step."""
    key: Key = tuple(map(partial(encoding.fresh, "violator"), group.names, group.sorts))
    patterns = [encoding.pattern(atom, key) for atom in group.atoms]
    firsts = [encoding.any_fact(pattern, "first") for pattern in patterns]
    seconds = [encoding.any_fact(pattern, "second") for pattern in patterns]
    ways = [smt.two_of([encoding.after(atom) for atom in firsts])]
    ways += [
        smt.all_of([encoding.after(a), encoding.after(b), smt.negation(smt.equal(a, b))])
        for a, b in zip(firsts, seconds, strict=True)
    ]
    if group.exact:
        ways.append(encoding.none(encoding.after, group, key))
    return (smt.all_of([encoding.in_range(group, key), way]) for way in ways)


def _hint(domain: Domain, action: Action, group: Group, scene: Example, facts: list[Atom]) -> str:
    binding = dict(zip(action.parameters, scene.step[1:], strict=True))

    def written(atoms: Sequence[Atom], among: Sequence[Atom]) -> list[str]:
        ground = [(atom, substitute(atom, binding)) for atom in dict.fromkeys(atoms)]
        fits = (
            (atom, f)
            for atom, own in ground
            for f in among
            if own[0] == f[0] and fitting(own, f) is not None
        )
        return list(dict.fromkeys(show(atom) for atom, _ in fits))

    parts = list(outlines(domain, action))
    adds, deletes = [a for p in parts for a in p.adds], [a for p in parts for a in p.deletes]

    if not facts:
        lost = [fact for fact in scene.before - scene.after if fact[0] in group.predicates]
        deleted = " and ".join(written(deletes, lost))
        return f"the effect deletes {deleted} but adds none of: {', '.join(group.predicates)}"
    old = [fact for fact in facts if fact in scene.before]
    added = " and ".join(written(adds, [fact for fact in facts if fact not in old]))
    if len(set(facts)) == 1:
        return f"the effect adds {added}, which can fit two of the group's atoms at once"
    if not old:
        return (
            f"the effect adds both {added}"
            if " and " in added
            else f"the effect adds {added} for two objects"
        )
    if required := written([a for part in parts for a in part.requires], old):
        return f"the effect adds {added} but does not delete {required[0]}"
    return f"the effect adds {added}, and the precondition does not rule out {show(old[0])}"
