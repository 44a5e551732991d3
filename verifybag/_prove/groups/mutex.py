"""The mutex obligation: an action keeps each group."""

from collections.abc import Iterator, Sequence
from functools import partial

from verifybag._core.errors import quoted
from verifybag._core.results import Finding, Obligation
from verifybag._pddl.evaluation import predicates_in
from verifybag._pddl.model import Action, Domain, once_per_domain
from verifybag._prove import smt
from verifybag._prove.groups.counterexample import proof_of, prove
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.example import Example, Finder
from verifybag._prove.groups.groups import Group, Key, breaches, lumped

Groups = tuple[Group, ...]


@once_per_domain
def prove_mutex(
    domain: Domain, action: Action, groups: Groups, find: Finder, given: Groups = ()
) -> Obligation:
    """If the groups and the `given` ones hold and the action applies, the groups hold after it."""
    words = f"{quoted(action.name)} keeps: {'; '.join(group.claim for group in groups)}"
    if given:
        words += f"; given that {'; '.join(group.claim for group in given)}"
    claim = smt.Claim("mutex", action.name, words, action.location)
    claim.begin()
    if script := _proof(domain, action, groups, given):
        return claim.settle(script, "unsat", None)

    def judge(example: Example) -> Finding | None:
        if any(breaches(groups + given, example.objects, example.before)):
            return None
        for group, _, _ in breaches(groups, example.objects, example.after):
            message = f'{quoted(action.name)} breaks "{group.claim}"'
            details = example.details + (("help", example.help),) * bool(example.help)
            return Finding("error", "mutex", message, action.location, details)
        return None

    return prove(claim, *_query(domain, action, groups, given), judge, find, groups)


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
    """The ways in which some instance of the group can be broken after the step."""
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


def relevant(domain: Domain, action: Action, group: Group, others: Sequence[Group]) -> Groups:
    """The other groups that may help to show that the action keeps this one."""
    known = predicates_in(domain, action.atoms)
    return tuple(g for g in others if g != group and known.intersection(g.predicates))
