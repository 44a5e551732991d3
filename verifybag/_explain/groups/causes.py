"""Why a goal or an action is out of reach: a chain of needs, followed back to its root."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from verifybag._core.errors import listed, quoted
from verifybag._pddl.model import (
    COUNTED,
    EQUALS,
    Action,
    Atom,
    Domain,
    Problem,
    show,
    show_literal,
    substitute,
)
from verifybag._pddl.sorts import type_name
from verifybag._pddl.successors import Matcher

_MAX_LINKS = 12


@dataclass(frozen=True)
class Cause:
    kind: Literal["type", "fact", "cycle", "conditions"]
    subject: str
    """The type, predicate or action at the root."""
    root: str
    chain: tuple[str, ...] = ()

    @property
    def details(self) -> tuple[tuple[str, str], ...]:
        return (("why", "\n".join([*self.chain, self.root])),)

    def after(self, link: str) -> "Cause":
        return replace(self, chain=(link, *self.chain))


class Explainer:
    """Where several actions could give a fact, one of them is followed."""

    def __init__(self, domain: Domain, problem: Problem, reached: set[Atom]) -> None:
        self._domain, self._problem = domain, problem
        self._present = set(problem.objects.values())
        self._predicates = {fact[0] for fact in reached}
        self._matcher = Matcher(problem.objects, reached)

    def of_action(self, action: Action) -> Cause:
        return self._blocked(action, "", ()) or _conditions(action)

    def of_goal(self, atom: Atom, positive: bool) -> Cause:
        if positive:
            return self._missing(atom, ())
        for action in self._givers(atom, deleting=True):
            return self._blocked(action, f" to delete {show(atom)}", ()) or _conditions(action)
        root = f"{show(atom)} is true at the start, and no action deletes it"
        return Cause("fact", atom[0], root)

    def _missing(self, atom: Atom, path: tuple[Atom, ...]) -> Cause:
        givers, text = list(self._givers(atom, deleting=False)), show(atom)
        path = (*path, _shape(atom))
        options = (self._blocked(action, f" to add {text}", path) for action in givers)
        if len(path) <= _MAX_LINKS and (cause := next(filter(None, options), None)):
            return cause
        if not givers:
            root = f"nothing adds {text}, and the start does not have it"
            return Cause("fact", atom[0], root)
        names = listed(dict.fromkeys(quoted(action.name) for action in givers))
        root = f"the start has no {text}, and without one {names} cannot add it"
        if len(path) > _MAX_LINKS:
            root = f"the start has no {text}, and {names} can never add it"
        return Cause("cycle", atom[0], root)

    def _blocked(self, action: Action, aim: str, path: tuple[Atom, ...]) -> Cause | None:
        """None if all that the action lacks is already being explained."""
        needs = f"{quoted(action.name)} needs"
        for variable, types in action.parameters.items():
            if not types & self._present:
                name = type_name(self._domain, types)
                root = f"the problem has no object of type {quoted(name)}"
                cause = Cause("type", name, root)
                return cause.after(f"{needs} an object for {variable}{aim}")
        lacking = [a for a in action.requires if a[0] != EQUALS and not self._reached(action, a)]
        if not lacking:
            return self._together(action, aim, path)
        if not (fresh := [atom for atom in lacking if _shape(atom) not in path]):
            return None
        changing = self._domain.changed_predicates
        atom = min(fresh, key=lambda a: (a[0] in changing, a[0] in self._predicates))
        return self._missing(atom, path).after(f"{needs} {show(atom)}{aim}")

    def _together(self, action: Action, aim: str, path: tuple[Atom, ...]) -> Cause | None:
        """Each need can be met by itself. So try objects that meet the static ones."""
        changing = self._domain.changed_predicates
        for atom in action.forbids:
            if atom[0] not in changing and atom in self._problem.init:
                root = f"{show(atom)} is true at the start, and no action deletes it"
                cause = Cause("fact", atom[0], root)
                return cause.after(
                    f"{quoted(action.name)} needs {show_literal((atom, False))}{aim}"
                )
        static = [atom for atom in action.requires if atom[0] not in changing and atom[0] != EQUALS]
        free = {v: types for v, types in action.parameters.items() if any(v in a for a in static)}
        if free and (binding := next(self._matcher.bindings(static, free), None)):
            return self._blocked(_bound(action, binding), aim, path)
        return _conditions(action, aim)

    def _reached(self, action: Action, atom: Atom) -> bool:
        parameters = {v: types for v, types in action.parameters.items() if v in atom}
        return any(self._matcher.steps(replace(action, parameters=parameters, requires=(atom,))))

    def _givers(self, atom: Atom, deleting: bool) -> Iterator[Action]:
        """The actions with an effect that fits the atom, with its objects put in."""
        for action in self._domain.actions.values():
            for effect in action.deletes if deleting else action.adds:
                if (
                    effect[0] == atom[0]
                    and (binding := self._fit(action, effect, atom)) is not None
                ):
                    yield _bound(action, binding)

    def _fit(self, action: Action, effect: Atom, atom: Atom) -> dict[str, str] | None:
        binding: dict[str, str] = {}
        for term, name in zip(effect[1:], atom[1:], strict=True):
            if name[0] != "?":
                admitted = self._problem.objects[name] in action.parameters.get(term, ())
                if (binding.setdefault(term, name) if admitted else term) != name:
                    return None
        return binding


def _bound(action: Action, binding: Mapping[str, str]) -> Action:
    return replace(
        action,
        parameters={v: types for v, types in action.parameters.items() if v not in binding},
        requires=tuple(substitute(atom, binding) for atom in action.requires),
        forbids=tuple(substitute(atom, binding) for atom in action.forbids),
    )


def _shape(atom: Atom) -> Atom:
    return tuple(COUNTED if term[0] == "?" else term for term in atom)


def _conditions(action: Action, aim: str = "") -> Cause:
    literals = [*map(show, action.requires), *(show_literal((a, False)) for a in action.forbids)]
    name = quoted(action.name)
    root = f"{name} needs {' '.join(literals)}{aim}, which is never all true"
    return Cause("conditions", action.name, root)
