"""The mutex obligation: an action keeps each group."""

from collections.abc import Iterator, Sequence

from verifybag._errors import quoted
from verifybag._pddl.model import Action, Atom, show, substitute
from verifybag._pddl.sorts import Slot, Task
from verifybag._prove import smt
from verifybag._prove.domain.counterexample import Scene, impossible, prove
from verifybag._prove.domain.encoding import Encoding
from verifybag._prove.domain.groups import Group, breaches
from verifybag._results import Finding, Obligation


def prove_mutex(
    task: Task, action: Action, groups: Sequence[Group], assumed: Sequence[Group]
) -> Obligation:
    """If the `assumed` groups hold and the action applies, the `groups` hold after it."""
    kept = "; ".join(group.claim for group in groups)
    claim = smt.Claim("mutex", action.name, f"{quoted(action.name)} keeps: {kept}", action.location)

    def judge(scene: Scene) -> Finding | None:
        for group, _, facts in breaches(groups, scene.objects, scene.after):
            message = f'{quoted(action.name)} breaks "{group.claim}"'
            details = (*scene.details, ("help", _hint(action, group, scene, facts)))
            return Finding("error", "mutex", message, action.location, details)
        return None

    encoding = Encoding(task, assumed, action)
    return prove(claim, encoding, _failures(encoding, groups), judge)


def keeps(task: Task, action: Action, groups: Sequence[Group], assumed: Sequence[Group]) -> bool:
    """Whether `prove_mutex` would succeed. A quick test for choosing among candidates."""
    changed = {atom[0] for atom in action.effects}
    touched = [group for group in groups if not changed.isdisjoint(group.predicates)]
    if not touched:
        return True
    encoding = Encoding(task, assumed, action)
    question = f"the mutex obligation of {quoted(action.name)}"
    return impossible(encoding, _failures(encoding, touched), question)


def never_applies(task: Task, action: Action, groups: Sequence[Group]) -> bool:
    """Whether the precondition contradicts the groups, so that any claim about the action holds."""
    question = f"whether {quoted(action.name)} ever applies"
    return impossible(Encoding(task, groups, action), [smt.TRUE], question)


def _failures(encoding: Encoding, groups: Sequence[Group]) -> Iterator[str]:
    for group in groups:
        victim = encoding.fresh("victim", group.sort, [group.sort])
        firsts = [_any_atom(encoding, slot, victim, "first") for slot in group.slots]
        seconds = [_any_atom(encoding, slot, victim, "second") for slot in group.slots]
        ways = [smt.two_of([encoding.after(atom) for atom in firsts])]
        ways += [
            smt.all_of([encoding.after(a), encoding.after(b), smt.negation(smt.equal(a, b))])
            for a, b in zip(firsts, seconds, strict=True)
        ]
        if group.exact:
            ways.append(encoding.none(encoding.after, group, victim))
        yield from (smt.all_of([encoding.is_a(victim, [group.sort]), way]) for way in ways)


def _any_atom(encoding: Encoding, slot: Slot, term: str, label: str) -> Atom:
    predicate, own = slot
    arguments = (
        term if position == own else encoding.fresh(f"{label}{position}", predicate, sorts)
        for position, sorts in enumerate(encoding.task.domain.predicates[predicate], 1)
    )
    return (predicate, *arguments)


def _hint(action: Action, group: Group, scene: Scene, facts: list[Atom]) -> str:
    binding = dict(zip(action.parameters, scene.step[1:], strict=True))

    def written(atoms: Sequence[Atom], among: Sequence[Atom]) -> list[str]:
        return [show(atom) for atom in atoms if substitute(atom, binding) in among]

    if not facts:
        lost = [fact for fact in scene.before - scene.after if fact[0] in group.predicates]
        deleted = " and ".join(written(action.deletes, lost))
        return f"the effect deletes {deleted} but adds none of: {', '.join(group.predicates)}"
    old = [fact for fact in facts if fact in scene.before]
    added = " and ".join(written(action.adds, [fact for fact in facts if fact not in old]))
    if not old:
        return f"the effect adds both {added}"
    if required := written(action.requires, old):
        return f"the effect adds {added} but does not delete {required[0]}"
    return f"the effect adds {added}, and the precondition does not rule out {show(old[0])}"
