"""Whether a rule applies in a real state, by plain backtracking over its needs.

This is what the checkers go by. `_search/rules/matching.py` is quicker at choosing a good use.
"""

from collections.abc import Collection, Generator, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from operator import itemgetter
from typing import TypeAlias

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.facts import Facts
from verifybag._pddl.join import unify
from verifybag._pddl.model import EQUALS, Atom, Types, substitute
from verifybag._pddl.usage import merged
from verifybag._rules.components import components
from verifybag._rules.edges import edges_of
from verifybag._rules.moves import FROM, TO, Move
from verifybag._rules.needs import CanGo, Condition, Crossing, needs_of
from verifybag._rules.schemas import RuleSchema

_Need = Condition | CanGo | Crossing
_Open = tuple[_Need, set[str]]
"""A need, and those of its variables that have no object yet."""
_Subproblems: TypeAlias = "Generator[_Subproblems, bool, bool]"
"""It yields each smaller problem, is sent the answer to it, and returns its own."""
_Offer = tuple[int, Iterable[str]]
"""At most so many objects, perhaps with repeats."""


class Evaluator(Facts):
    """A state that changes in place. Its zones do not, as they are made of static facts."""

    def __init__(self, objects: Mapping[str, str], facts: Iterable[Atom]) -> None:
        super().__init__(facts)
        self.objects, self._universe = objects, Universe(objects)
        self._zones: dict[object, Mapping[str, Collection[str]]] = {}

    def applies(self, schema: RuleSchema, goal: Atom, given: Binding | None = None) -> bool:
        """Whether, with some objects for the variables not `given`, the steps achieve the goal."""
        types = schema.variables
        binding = unify(schema.rule.goal[0], goal, types, self.objects, given)
        if binding is None or not self._are_typed(binding, types):
            return False
        free = {variable: types[variable] for variable in types if variable not in binding}
        return self._can_meet([need.what for need in needs_of(schema)], free, binding)

    def _are_typed(self, binding: Binding, types: Types) -> bool:
        return all(self.objects.get(name) in types[variable] for variable, name in binding.items())

    def _can_meet(self, needs: Sequence[_Need], free: Types, binding: Binding) -> bool:
        """The recursion is on a stack of its own, as a rule may have thousands of variables."""
        checkpoint()
        unknowns = [(need, free.keys() & need.terms if free else set()) for need in needs]
        if not all(self._meets(need, binding) for need, unknown in unknowns if not unknown):
            return False
        stack = [self._settle([each for each in unknowns if each[1]], free, binding)]
        answer: bool | None = None
        while stack:
            checkpoint()
            try:
                stack.append(next(stack[-1]) if answer is None else stack[-1].send(answer))
                answer = None
            except StopIteration as stop:
                stack.pop()
                answer = stop.value
        return bool(answer)

    def _settle(self, needs: Sequence[_Open], free: Types, binding: Binding) -> _Subproblems:
        """Variables that share no need are settled apart, first the one with the fewest objects."""
        for part in merged([*([name] for name in free), *(unknown for _, unknown in needs)]):
            theirs = [(need, unknown) for need, unknown in needs if unknown <= part]
            rest = {variable: free[variable] for variable in free if variable in part}
            offers = self._offers(theirs, rest, binding)
            choices = {}
            for variable in sorted(rest, key=lambda v: offers[v][0]):
                tests = [need for need, unknown in theirs if unknown == {variable}]
                names = self._passing(variable, offers[variable][1], rest[variable], tests, binding)
                if (first := next(names, None)) is None:
                    return False
                choices[variable] = chain([first], names)
            variable = next(iter(choices))
            del rest[variable]
            later = [(need, others) for need, unknown in theirs if (others := unknown - {variable})]
            for name in choices[variable]:
                if not rest or (yield self._settle(later, rest, {**binding, variable: name})):
                    break
            else:
                return False
        return True

    def _passing(
        self,
        variable: str,
        names: Iterable[str],
        sorts: frozenset[str],
        tests: Sequence[_Need],
        binding: Binding,
    ) -> Iterator[str]:
        tried, trial = set(), dict(binding)
        for name in timed(names):
            if name not in tried and self.objects[name] in sorts:
                tried.add(name)
                trial[variable] = name
                if all(self._meets(need, trial) for need in tests):
                    yield name

    def _offers(self, needs: Sequence[_Open], free: Types, binding: Binding) -> dict[str, _Offer]:
        """All the objects that each variable can be.

        What is true after some steps was true before them, or was added by one.
        """
        ranges = {variable: self._universe.of(sorts) for variable, sorts in free.items()}
        offers: dict[str, _Offer] = {v: (len(names), names) for v, names in ranges.items()}
        for need, _ in needs:
            if isinstance(need, Condition) and need.sign and need.atom[0] != EQUALS:
                facts = self.candidates(atom := substitute(need.atom, binding))
                added = [substitute(effect, binding) for effect, sign in need.effects if sign]
                size = len(facts) + len(added)
                for place, term in enumerate(atom):
                    is_fewer = term in free and size < offers[term][0]
                    if is_fewer and all(effect[place] not in free for effect in added):
                        offers[term] = size, map(itemgetter(place), chain(added, facts))
        return offers

    def _meets(self, need: _Need, binding: Binding) -> bool:
        if isinstance(need, Condition):
            fact = substitute(need.atom, binding)
            signs = (sign for atom, sign in need.effects if substitute(atom, binding) == fact)
            return next(signs, self.holds(fact, {})) == need.sign
        start, end = (binding.get(term, term) for term in need.ends)
        if isinstance(need, CanGo):
            return start == end or any(
                self._can_meet([*guards, Crossing(option, need.ends)], option.hidden, binding)
                for option, guards in need.options
            )
        move = need.option.move
        own = {name: binding.get(term, term) for name, term in need.option.terms.items()}
        if not self._are_typed({name: own[name] for name, _ in move.movers}, move.parameters):
            return False
        owners = {name: own[name] for name in move.owners}
        if move.clique:
            return all(self._is_in_clique(move, {**owners, FROM: place}) for place in (start, end))
        return end in self._zones_of(move, owners).get(start, ())

    def _is_in_clique(self, move: Move, binding: Binding) -> bool:
        assert move.clique
        true, false = ([self.holds(substitute(a, binding), {}) for a in p] for p in move.clique)
        return self.objects[binding[FROM]] in move.places and all(true) and not any(false)

    def _zones_of(self, move: Move, owners: Binding) -> Mapping[str, Collection[str]]:
        """The zone of each place that an edge touches."""
        if (key := (move, *owners.values())) not in self._zones:
            graph: dict[str, list[str]] = {}
            for way in move.ways:
                edges = edges_of(move, way, owners, self, self._universe)
                for here, there in map(edges.picker([FROM, TO]), edges.rows):
                    graph.setdefault(here, []).append(there)
                    graph.setdefault(there, [])
            self._zones[key] = {place: zone for zone in components(graph) for place in zone}
        return self._zones[key]
