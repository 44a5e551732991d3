"""Short runs of actions that bring a fact about, found by working backwards through the domain.

A fact is *passing* if no example starts with one like it, as that a block is held. A macro makes
each passing fact that it needs, and ends each that would keep it from being used again.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count, islice

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Problem, Step, substitute
from verifybag._pddl.sorts import constant_sort
from verifybag._rules.moves import FROM, TO, Move, moves_of, moves_with_traces
from verifybag._rules.policy import GO, Goal
from verifybag._rules.statements import Sorts
from verifybag._search.rules.first_rule import leads_back

_MOST_STEPS = 8
_MOST_TRIED = 400
_MOST_MACROS = 12


@dataclass(frozen=True)
class Macro:
    steps: tuple[Step, ...]
    target: Goal
    """What it is there to bring about."""
    domain: Domain = field(compare=False)
    sorts: Mapping[str, Sorts] = field(compare=False)

    def parts(self, step: Step) -> tuple[list[Atom], ...]:
        """What the step requires, forbids, adds and deletes."""
        if step[0] == GO:
            return [], [], [step[1:]], []
        action = self.domain.actions[step[0]]
        names = dict(zip(action.parameters, step[1:], strict=True))
        parts = action.requires, action.forbids, action.adds, action.deletes
        return tuple([substitute(atom, names) for atom in part] for part in parts)

    @cached_property
    def _played(self) -> tuple[dict[Goal, int], dict[Atom, bool], bool]:
        needs, values, is_sound = dict[Goal, int](), dict[Atom, bool](), True
        for number, step in enumerate(self.steps):
            requires, forbids, adds, deletes = self.parts(step)
            for atom, sign in [*((a, True) for a in requires), *((a, False) for a in forbids)]:
                if atom not in values:
                    needs[atom, sign] = number
                is_sound &= values.setdefault(atom, sign) == sign
            values |= dict.fromkeys(deletes, False) | dict.fromkeys(adds, True)
        return needs, values, is_sound

    @property
    def needs(self) -> Mapping[Goal, int]:
        """At the start, each with the number of its step. Two variables are taken to differ."""
        return self._played[0]

    @property
    def is_sound(self) -> bool:
        return self._played[2]

    @cached_property
    def changes(self) -> Sequence[Goal]:
        return [literal for literal in self._played[1].items() if literal not in self.needs]

    def changed(self, sign: bool) -> list[Atom]:
        return [atom for atom, value in self.changes if value == sign]

    @cached_property
    def lasting(self) -> Sequence[Goal]:
        """Its needs that no action changes."""
        return [need for need in self.needs if need[0][0] not in self.domain.changed_predicates]

    def sorts_of(self, term: str) -> Sorts:
        return self.sorts[term] if term[0] == "?" else frozenset([constant_sort(term)])

    def with_step(self, place: int, action: Action, own: Atom, atom: Atom) -> "Macro | None":
        """The action comes in at the place, with its `own` atom as the macro's."""
        names: dict[str, str] = {}
        for parameter in action.parameters:
            names[parameter] = _free_name(parameter, {*self.sorts, *names.values()})
        sorts = {**self.sorts, **{names[v]: some for v, some in action.parameters.items()}}
        steps = (*self.steps[:place], (action.name, *names.values()), *self.steps[place:])
        return replace(self, steps=steps, sorts=sorts).unified(substitute(own, names), atom)

    def unified(self, new: Atom, old: Atom) -> "Macro | None":
        if new[0] != old[0]:
            return None
        for gone, kept in zip(new[1:], old[1:], strict=True):
            if gone != kept:
                gone, kept = (gone, kept) if gone[0] == "?" else (kept, gone)
                if gone[0] != "?" or not (common := self.sorts[gone] & self.sorts_of(kept)):
                    return None
                names, sorts = {gone: kept}, {v: s for v, s in self.sorts.items() if v != gone}
                steps = tuple(substitute(step, names) for step in self.steps)
                target = substitute(self.target[0], names), self.target[1]
                merged = Macro(
                    steps, target, self.domain, sorts | {kept: common} if kept[0] == "?" else sorts
                )
                return merged.unified(substitute(new, names), substitute(old, names))
        return self

    def subsumes(self, other: "Macro") -> bool:
        """Whether it needs no more than the other, for the same target."""

        def fits(wanted: Sequence[tuple[Goal, Sequence[Goal]]], names: dict[str, str]) -> bool:
            if not wanted:
                return all(other.sorts_of(t) <= self.sorts_of(v) for v, t in names.items())
            ((atom, sign), offered), *rest = wanted
            for match in (a for a, own in offered if (a[0], own) == (atom[0], sign)):
                more = {
                    v: t for v, t in zip(atom[1:], match[1:], strict=True) if v[0] == "?"
                } | names
                if substitute(atom, more) == match and fits(rest, more):
                    return True
            return False

        needs = [(need, list(other.needs)) for need in self.needs]
        return fits([(self.target, [other.target]), *needs], {})


def _free_name(parameter: str, taken: Collection[str]) -> str:
    stem = re.sub(r"(?<=..)[-_\d]+$", "", parameter)
    names = (f"{stem}{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in taken)


class Chaining:
    def __init__(self, domain: Domain, examples: Sequence[Problem]) -> None:
        self.domain = domain
        every = (*moves_of(domain), *moves_with_traces(domain))
        self.moves = [m for m in every if any(leads_back(m, e.objects, e.init) for e in examples)]
        self._found: dict[object, list[Macro]] = {}
        self._travel = {way.action.name for move in self.moves for way in move.ways}
        self._at_start = {
            (fact[0], *map(example.objects.__getitem__, fact[1:]))
            for example in examples
            for fact in example.init
        }

    def macros(self, predicate: str, sign: bool, stocked: Collection[str] = ()) -> list[Macro]:
        """Passing facts of the `stocked` predicates are left to other rules, which lay them in."""
        if (key := (predicate, sign, frozenset(stocked))) not in self._found:
            self._found[key] = self._macros(*key)
        return self._found[key]

    def _macros(self, predicate: str, sign: bool, stocked: Collection[str]) -> list[Macro]:
        found: list[Macro] = []
        for action in self.domain.actions.values():
            for own in (a for a in (action.adds if sign else action.deletes) if a[0] == predicate):
                names = {v: _free_name(v, ()) for v in action.parameters}
                names = names if len({*names.values()}) == len(names) else {v: v for v in names}
                sorts = {names[v]: some for v, some in action.parameters.items()}
                step, target = (action.name, *names.values()), (substitute(own, names), sign)
                first = Macro((step,), target, self.domain, sorts)
                whole = filter(None, islice(self._completed(first, stocked), _MOST_TRIED))
                found += (self._with_journeys(m) for m in whole if m.target in m.changes)
        kept: list[Macro] = []
        for macro in sorted(found, key=lambda each: (len(each.steps), len(each.needs))):
            if not any(other.subsumes(macro) for other in kept):
                kept = [*(other for other in kept if not macro.subsumes(other)), macro]
        return kept[:_MOST_MACROS]

    def is_passing(self, macro: Macro, atom: Atom) -> bool:
        sorts = [macro.sorts_of(term) for term in atom[1:]]
        return atom[0] in self.domain.changed_predicates and not any(
            own[0] == atom[0] and all(map(frozenset.__contains__, sorts, own[1:]))
            for own in self._at_start
        )

    def _completed(self, macro: Macro, stocked: Collection[str]) -> Iterator[Macro | None]:
        """None stands for each macro that was tried, so that the caller can count them."""
        checkpoint()
        yield None
        if not macro.is_sound or len(macro.steps) > _MOST_STEPS:
            return
        passing = [
            (atom, number)
            for (atom, sign), number in macro.needs.items()
            if sign and atom[0] not in stocked and self.is_passing(macro, atom)
        ]
        earliest = [(atom, number) for atom, number in passing if number == passing[0][1]]
        actions = [a for a in self.domain.actions.values() if a.name not in self._travel]
        longer = [
            macro.with_step(number, action, own, atom)
            for atom, number in earliest
            for action in actions
            for own in action.adds
        ]
        if not passing and not (longer := list(self._endings(macro, actions, stocked))):
            yield macro
        for each in filter(None, longer):
            yield from self._completed(each, stocked)

    def _endings(
        self, macro: Macro, actions: Sequence[Action], stocked: Collection[str]
    ) -> Iterator[Macro | None]:
        """With a step that ends a passing fact, and gives back something that was taken."""
        taken = {atom[0] for atom in macro.changed(False) if (atom, True) in macro.needs}
        for atom in macro.changed(True):
            if atom != macro.target[0] and atom[0] not in stocked and self.is_passing(macro, atom):
                for action in (a for a in actions if taken & {own[0] for own in a.adds}):
                    for own in (a for a in action.deletes if a in action.requires):
                        if longer := macro.with_step(len(macro.steps), action, own, atom):
                            yield longer

    def _with_journeys(self, macro: Macro) -> Macro:
        """A `:go` comes before each step that needs a mover somewhere, or stands for a move."""
        steps: list[Step] = []
        for step in macro.steps:
            if arrival := self._as_a_journey(macro, step):
                return replace(macro, steps=((GO, *arrival),))
            for atom in macro.parts(step)[0]:
                same_mover = (s[1:] for s in reversed(steps) if s[0] == GO and s[1] == atom[0])
                if self._is_place(macro, atom) and next(same_mover, None) != atom:
                    steps.append((GO, *atom))
            steps.append(step)
        return replace(macro, steps=tuple(steps))

    def _as_a_journey(self, macro: Macro, step: Step) -> Atom | None:
        for move, way in ((m, w) for m in self.moves for w in m.ways if w.action.name == step[0]):
            names = dict(zip(way.edge.parameters, step[1:], strict=True))
            arrival = substitute(substitute(move.fact, {FROM: TO}), names)
            if {*macro.target[0][1:]} <= {*arrival[1:]} and not macro.steps[1:]:
                return arrival
        return None

    def _is_place(self, macro: Macro, atom: Atom) -> bool:
        return any(self._moves(move, macro, atom) for move in self.moves if move.fact[0] == atom[0])

    def _moves(self, move: Move, macro: Macro, atom: Atom) -> bool:
        """In an untyped domain, the macro asks for the static facts that tell a mover's kind."""
        names = dict(zip(move.fact[1:], atom[1:], strict=True))
        marks = (a for a in move.requires if len(a) == 2 and a[1] in names and a[0] != EQUALS)
        static = (a for a in marks if a[0] not in self.domain.changed_predicates)
        is_typed = all(macro.sorts_of(names[name]) <= sorts for name, sorts in move.movers)
        return is_typed and all((substitute(a, names), True) in macro.needs for a in static)
