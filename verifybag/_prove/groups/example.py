"""A few objects, a state and a step: played with the real semantics, and shrunk."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, count
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._pddl.logic import Fluent
from verifybag._pddl.model import Atom, Domain, Step, show, substitute
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove.groups.completion import complete
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.groups import Group, breaches

_GUESSES = 60


@dataclass(frozen=True)
class Example:
    """Some objects, a state that keeps the groups, and perhaps a step that applies in it."""

    objects: Mapping[str, str]
    before: frozenset[Atom]
    step: Step
    after: frozenset[Atom] = frozenset()
    values: Mapping[Fluent, Fraction] = field(default_factory=dict)
    """Of the fluents that the step reads, before it."""

    @property
    def details(self) -> tuple[tuple[str, str], ...]:
        def facts(state: frozenset[Atom]) -> str:
            return " ".join(map(show, sorted(state))) or "(no facts)"

        if not self.step:
            return (("state", facts(self.before)),)
        values = "".join(f" (= {show(f)} {_number(n)})" for f, n in sorted(self.values.items()))
        return (
            ("before", facts(self.before) + values.replace("(?duration)", "?duration")),
            ("action", show(self.step)),
            ("after", facts(self.after)),
        )


def _number(value: Fraction) -> str:
    return str(value) if value.denominator == 1 else f"(/ {value.numerator} {value.denominator})"


class _Values(dict[Fluent, Fraction]):
    """The fluents that have been read. One that was given no value is 1."""

    def __init__(self, given: Mapping[Fluent, Fraction]) -> None:
        self._given = given

    def __missing__(self, fluent: Fluent) -> Fraction:
        return self.setdefault(fluent, self._given.get(fluent, Fraction(1)))


@dataclass(frozen=True)
class Stage:
    """Plays drafts of a scene with the real semantics of PDDL."""

    domain: Domain
    groups: Sequence[Group]
    wanted: Callable[[Example], bool]

    @staticmethod
    def of(encoding: Encoding, wanted: Callable[[Example], bool]) -> "Stage":
        """The action is the one that was encoded, which may be a variant of the domain's."""
        actions = {action.name: action for action in [encoding.action] if action}
        return Stage(replace(encoding.domain, actions=actions), encoding.groups, wanted)

    def smallest(self, draft: Example) -> Example | None:
        scene = self.mended(self._renamed(draft))
        while scene:
            checkpoint()
            smaller = (self.played(other) for other in self._reductions(scene))
            better = next((s for s in smaller if s and _size(s) < _size(scene)), None)
            if better is None:
                return self.played(self._renamed(scene))
            scene = better
        return None

    def mended(self, draft: Example) -> Example | None:
        """Beyond STRIPS, a model may hold stray objects, and numbers that were left free."""
        drafts = [draft]
        if draft.step and not self.domain.is_strips:
            own = {name: sort for name, sort in draft.objects.items() if name in draft.step[1:]}
            facts = frozenset(fact for fact in draft.before if own.keys() >= {*fact[1:]})
            drafts += [replace(draft, objects=own, before=facts), *self._reductions(draft)]
            random = Random(0)
            for _ in range(_GUESSES if draft.values else 0):
                values = {
                    f: Fraction(random.choice((n, n, 0, 1, 2, 10, 1000)))
                    for f, n in draft.values.items()
                }
                drafts.append(replace(draft, values=values))
        return next(filter(None, map(self.played, drafts)), None)

    def played(self, draft: Example) -> Example | None:
        """The draft, completed and played, if it is then as wanted."""
        false: list[Atom] = []
        if draft.step:
            action = self.domain.actions[draft.step[0]]
            binding = dict(zip(action.parameters, draft.step[1:], strict=True))
            false = [substitute(atom, binding) for atom in action.forbids]
        named = {} if self.domain.is_strips else self.domain.constants
        state = complete(self.domain, self.groups, {**draft.objects, **named}, draft.before, false)
        if state is None or any(breaches(self.groups, *state)):
            return None
        objects, facts = state
        facts |= {(s, name) for name, s in objects.items() if s in self.domain.type_predicates}
        world = World(self.domain, objects, facts, values := _Values(draft.values))
        try:
            if draft.step:
                world.apply(draft.step)
        except InvalidStepError:
            return None
        scene = Example(objects, facts, draft.step, frozenset(world.facts), values)
        return scene if self.wanted(scene) else None

    def _reductions(self, scene: Example) -> Iterator[Example]:
        def without(name: str) -> dict[str, str]:
            return {other: sort for other, sort in scene.objects.items() if other != name}

        atoms = self.domain.actions[scene.step[0]].atoms if scene.step else ()
        needed = {*scene.step[1:], *(term for atom in atoms for term in atom[1:])}
        for name in scene.objects:
            if name not in needed:
                facts = frozenset(fact for fact in scene.before if name not in fact[1:])
                yield replace(scene, objects=without(name), before=facts)
        for fact in sorted(scene.before):
            yield replace(scene, before=scene.before - {fact})
        for first, second in combinations(scene.objects, 2):
            if scene.objects[first] == scene.objects[second]:
                yield _substituted(scene, without(second), {second: first})

    def _renamed(self, scene: Example) -> Example:
        """Objects become `p1`, `p2`, ... after their sort, the step's own first."""
        sorts = set(scene.objects.values())
        names: dict[str, str] = {}
        for name in dict.fromkeys([*scene.step[1:], *scene.objects]):
            sort = scene.objects[name]
            stem = sort[0] if sum(other[0] == sort[0] for other in sorts) == 1 else sort
            used = {*names.values(), *self.domain.constants}
            new = next(f"{stem}{n}" for n in count(1) if f"{stem}{n}" not in used)
            names[name] = name if is_constant_sort(sort) else new
        return _substituted(scene, {names[name]: scene.objects[name] for name in names}, names)


def _substituted(scene: Example, objects: Mapping[str, str], names: Mapping[str, str]) -> Example:
    facts = frozenset(substitute(fact, names) for fact in scene.before)
    values = {substitute(fluent, names): value for fluent, value in scene.values.items()}
    return Example(
        objects, facts, substitute(scene.step, names) if scene.step else (), values=values
    )


def _size(scene: Example) -> int:
    return len(scene.objects) + len(scene.before)
