"""What an author may change when a step breaks a group."""

from collections.abc import Sequence

from verifybag._pddl.model import Action, Atom, Domain, show, substitute
from verifybag._pddl.outline import outlines
from verifybag._prove.groups.example import Example, Wanted
from verifybag._prove.groups.groups import Group, breaches, fitting


def breach_hint(wanted: Wanted, example: Example) -> str:
    for group, _, facts in breaches(wanted.broken, example.objects, example.after):
        assert wanted.action
        return _hint(wanted.domain, wanted.action, group, example, facts)
    return ""


def _hint(domain: Domain, action: Action, group: Group, example: Example, facts: list[Atom]) -> str:
    binding = dict(zip(action.parameters, example.step[1:], strict=True))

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
        lost = [fact for fact in example.before - example.after if fact[0] in group.predicates]
        deleted = " and ".join(written(deletes, lost))
        return f"the effect deletes {deleted} but adds none of: {', '.join(group.predicates)}"
    old = [fact for fact in facts if fact in example.before]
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
