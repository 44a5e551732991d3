"""Shortest plans among a few objects, in which going anywhere within a zone is free."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from verifybag._core.limits import checkpoint
from verifybag._counters.model import bits, mask_of
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.join import Join
from verifybag._pddl.model import EQUALS, Atom, Domain, Step, substitute
from verifybag._rules.moves import FROM, TO, Move
from verifybag._rules.policy import Goal
from verifybag._search.rules.matching import Situation
from verifybag._search.rules.zones import owner_of

_MAX_OPERATORS = 3000
_MAX_WORK = 6_000_000
"""States times operators."""

_FactSet = int
_Parts = tuple[tuple[Atom, ...], ...]
"""What a step requires, forbids, adds and deletes."""


class _Operator(NamedTuple):
    step: Step
    """Empty for moves within a zone."""
    requires: _FactSet
    forbids: _FactSet
    adds: _FactSet
    deletes: _FactSet


class Search:
    """Other objects are left out, but for the zones, which are those of the whole problem."""

    def __init__(
        self, domain: Domain, moves: Sequence[Move], situation: Situation, objects: Collection[str]
    ) -> None:
        self._domain, self._moves, self._situation = domain, moves, situation
        self._objects = {name: situation.objects[name] for name in objects}
        facts = [f for f in situation.facts if all(name in self._objects for name in f[1:])]
        self._static = {fact for fact in facts if fact[0] not in domain.changed_predicates}
        self._numbers: dict[Atom, int] = {}
        self._start = self._set(facts)
        self._operators = self._ground(dict.fromkeys(facts))

    def plan_for(self, goals: Sequence[Goal], work: int = _MAX_WORK) -> list[Step] | None:
        """Only the operators that can contribute are tried."""
        true, false = (
            self._set(a for a, sign in goals if sign == wanted) for wanted in (True, False)
        )
        gained, lost, useful = true, false, list[_Operator]()
        while more := [
            o for o in self._operators if (o.adds & gained or o.deletes & lost) and o not in useful
        ]:
            useful += more
            for operator in more:
                gained, lost = gained | operator.requires, lost | operator.forbids
        return self._shortest(useful, lambda state: not (true & ~state or false & state), work)

    def plan_until(self, is_there: Callable[[set[Atom]], bool], states: int) -> list[Step] | None:
        atoms = list(self._numbers)

        def test(state: _FactSet) -> bool:
            return is_there({atoms[number] for number in bits(state)} | self._static)

        return self._shortest(self._operators, test, states * len(self._operators))

    def _shortest(
        self, operators: Sequence[_Operator], is_goal: Callable[[_FactSet], bool], work: int
    ) -> list[Step] | None:
        queue: deque[tuple[_FactSet, tuple[Step, ...]]] = deque([(self._start, ())])
        seen: set[_FactSet] = set()
        while queue and len(seen) * len(operators) <= work:
            state, steps = queue.popleft()
            if state in seen:
                continue
            checkpoint()
            seen.add(state)
            if is_goal(state):
                return list(steps)
            for step, requires, forbids, adds, deletes in operators:
                if (
                    requires & state == requires
                    and not forbids & state
                    and (after := state & ~deletes | adds) not in seen
                ):
                    (queue.append if step else queue.appendleft)(
                        (after, (*steps, step) if step else steps)
                    )
        return None

    def _set(self, facts: Iterable[Atom]) -> _FactSet:
        changing = (fact for fact in facts if fact[0] in self._domain.changed_predicates)
        return mask_of(self._numbers.setdefault(fact, len(self._numbers)) for fact in changing)

    def _ground(self, reached: dict[Atom, None]) -> list[_Operator]:
        """Those that are reached with deletes ignored; none if there are too many."""
        found: dict[tuple[Step, _Parts], None] = {}
        while True:
            known, join = len(reached), Join(self._objects, reached)
            for step, parts in chain(self._steps(join), self._go_steps(join)):
                if len(found) > _MAX_OPERATORS:
                    return []
                if all(map(self._may_be_false, parts[1])) and all(
                    a[1] == a[2] for a in parts[0] if a[0] == EQUALS
                ):
                    found[step, parts] = None
                    reached.update(dict.fromkeys(parts[2]))
            if len(reached) == known:
                return [_Operator(step, *map(self._set, parts)) for step, parts in sorted(found)]

    def _may_be_false(self, fact: Atom) -> bool:
        return fact[1] != fact[2] if fact[0] == EQUALS else fact not in self._static

    def _steps(self, join: Join) -> Iterator[tuple[Step, _Parts]]:
        moving = {way.action.name for move in self._moves for way in move.ways}
        for action in (a for a in self._domain.actions.values() if a.name not in moving):
            parts = action.requires, action.forbids, action.adds, action.deletes
            for binding in join.bindings(action.requires, action.parameters):
                step = substitute((action.name, *action.parameters), binding)
                yield step, _filled(parts, binding)

    def _go_steps(self, join: Join) -> Iterator[tuple[Step, _Parts]]:
        for move in self._moves:
            requires, arrival = (move.fact, *move.requires), substitute(move.fact, {FROM: TO})
            parts = requires, move.forbids, (arrival,), (move.fact,)
            for binding in join.bindings(requires, move.parameters):
                zone = self._situation.zones.zone(owner_of(move, binding), binding[FROM])
                for there in self._objects:
                    if there in zone and there != binding[FROM]:
                        yield (), _filled(parts, binding | {TO: there})


def _filled(parts: _Parts, binding: Binding) -> _Parts:
    return tuple(tuple(substitute(atom, binding) for atom in part) for part in parts)
