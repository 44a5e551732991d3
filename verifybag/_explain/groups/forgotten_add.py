"""An action that undoes another, but for one fact that it does not give back."""

from collections.abc import Iterator, Sequence

from verifybag._core.errors import quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Change, Finding, Proposal
from verifybag._pddl.model import Action, Atom, Domain, show, substitute


def forgotten_adds(domain: Domain) -> Iterator[Finding]:
    """Fuel is not given back either; so a third action must make the same trade, and add it."""
    actions = [action for action in domain.actions.values() if action.is_strips]
    by_adds: dict[tuple[str, ...], list[Action]] = {}
    for action in actions:
        by_adds.setdefault(_predicates(action.adds), []).append(action)
    for action in actions:
        undone = by_adds.get(_predicates(action.deletes), []) if action.deletes else []
        lacking = ((other, atom) for other in undone for atom in _not_given_back(action, other))
        for other, atom in lacking:
            if model := next((a for a in actions if _gives_back(a, action, atom)), None):
                message = (
                    f"{quoted(action.name)} does not add {show(atom)}: it undoes all else that "
                    f"{quoted(other.name)} does, and {quoted(model.name)} adds such a fact"
                )
                change = Change(":effect", new=show(atom), action=action.name)
                fix = Proposal(f"add {show(atom)} to the effect", (change,))
                yield Finding(
                    "warning", "forgotten-add", message, action.location, proposals=(fix,)
                )
                break


def _predicates(atoms: Sequence[Atom]) -> tuple[str, ...]:
    return tuple(sorted(atom[0] for atom in atoms))


def _not_given_back(action: Action, other: Action) -> Iterator[Atom]:
    if not action.adds or len(other.deletes) != len(action.adds) + 1:
        return
    pairs = [(atom, action.deletes) for atom in other.adds]
    for lost in (atom for atom in other.deletes if atom in other.requires):
        rest = [(atom, action.adds) for atom in other.deletes if atom != lost]
        renaming = _renaming([*pairs, *rest], {})
        if renaming is not None and all(term in renaming for term in lost[1:]):
            atom = substitute(lost, renaming)
            if atom not in action.atoms:
                yield atom


def _gives_back(model: Action, action: Action, atom: Atom) -> bool:
    """Whether `model` adds the atom where it deletes what `action` deletes of the same objects."""
    given_up = (d for d in action.deletes if d[1:] and set(d[1:]) == set(atom[1:]))
    return any(
        _renaming([(deleted, model.deletes), (atom, model.adds)], {}) is not None
        for deleted in given_up
    )


def _renaming(
    wanted: Sequence[tuple[Atom, Sequence[Atom]]], names: dict[str, str]
) -> dict[str, str] | None:
    """A one-to-one renaming of variables that puts each atom among its targets."""
    checkpoint()
    if not wanted:
        return names
    atom, targets = wanted[0]
    for target in (t for t in targets if t[0] == atom[0]):
        more = dict(names)
        fits = all(
            more.setdefault(old, new) == new and (old == new or old[0] == new[0] == "?")
            for old, new in zip(atom[1:], target[1:], strict=True)
        )
        one_to_one = len(set(more.values())) == len(more)
        if fits and one_to_one and (found := _renaming(wanted[1:], more)) is not None:
            return found
    return None
