"""The relations and the sets of objects that assumptions are made of, and where they were seen."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import Literal

from verifybag._core.limits import timed
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import ROOT_TYPE, show
from verifybag._pddl.sorts import is_constant_sort, is_leaf, likely_sorts, type_name
from verifybag._pddl.usage import merged
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._rules.statements import (
    Holds,
    Statement,
    fresh_variables,
    from_formula,
    goal_predicate,
    predicates_of,
)
from verifybag._rules.structure import Structure

Row = tuple[int, tuple[str, ...]]
"""The number of a state, and some of its objects."""

Aspect = Literal["static", "fluent", "goal", "unmet", "phase"]


@dataclass(frozen=True, eq=False)
class SeenRelation:
    predicate: str
    aspect: Aspect
    sign: bool
    """Of a goal."""
    types: tuple[str, ...]
    rows: frozenset[Row]

    def text(self, *terms: str) -> str:
        atom = show((self.predicate, *terms))
        if self.aspect in ("static", "fluent"):
            return atom
        wanted, other = (atom, negated(atom)) if self.sign else (negated(atom), atom)
        return f"(:goal {wanted})" if self.aspect == "goal" else f"(and (:goal {wanted}) {other})"


@dataclass(frozen=True, eq=False)
class Concept:
    """A set of objects. Its mask has a bit for each object of each state."""

    text: Callable[[str], str]
    aspect: Aspect
    mask: int
    group_atom: str | None = None
    """About `?x`, if no object was seen in two such facts."""
    constant: str | None = None
    """If that is all that it holds."""


@dataclass(frozen=True, eq=False)
class Population:
    """The objects of one type; in an untyped domain, the places that the same objects stand in."""

    type: str
    mask: int
    places: frozenset[tuple[str, int]]
    concepts: Sequence[Concept]

    def declared(self, variable: str) -> str:
        return declared([(variable, self.type)])


class Vocabulary:
    """Of the predicates that the rules read. No other can matter to the proof."""

    def __init__(
        self, family: OrderedFamily, states: Sequence[Structure], followed: Sequence[int]
    ) -> None:
        self.family, self.domain = family, family.domain
        self.states, self.followed = states, followed
        objects = ((n, name) for n, state in enumerate(states) for name in state.objects)
        self._bits = {each: bit for bit, each in enumerate(objects)}

    def mask(self, members: Iterable[tuple[int, str]]) -> int:
        digits = bytearray(b"0" * (len(self._bits) + 1))
        for member in members:
            digits[~self._bits[member]] = ord("1")
        return int(digits, 2)

    def members(self, mask: int) -> set[tuple[int, str]]:
        digits = zip(self._bits, bin(mask)[:1:-1], strict=False)
        return {member for member, digit in digits if digit == "1"}

    def is_of(self, number: int, name: str, kind: str) -> bool:
        return self.states[number].objects[name] in self.domain.types[kind]

    @cached_property
    def relations(self) -> Sequence[SeenRelation]:
        domain, found = self.domain, []
        for name in sorted(self._read & domain.predicates.keys()):
            variables = fresh_variables(domain.predicates[name])
            fact = from_formula(domain, (name, *dict(variables)))
            is_static = domain.changed_predicates.isdisjoint(predicates_of(fact))
            found.append(self._relation(name, "static" if is_static else "fluent", variables, fact))
        for name, sign in sorted(self.family.policy.goal_kinds):
            variables, unmet = self.family.unmet_goal(name, sign)
            goal = Holds(goal_predicate(name, sign), tuple(dict(variables)))
            found.append(self._relation(name, "goal", variables, goal, sign))
            found.append(self._relation(name, "unmet", variables, unmet, sign))
        return found

    @cached_property
    def populations(self) -> Sequence[Population]:
        found = []
        for kind in self._types:
            everything = self._of_type(kind)
            for places in self._classes(kind):
                concepts = [c for place in sorted(places) for c in self._concepts(kind, *place)]
                concepts += (*self._kinds_within(kind), *self._phases(everything))
                found.append(Population(kind, everything, places, concepts))
        return found

    def populations_at(self, relation: SeenRelation, position: int) -> list[Population]:
        return [each for each in self.populations if (relation.predicate, position) in each.places]

    @cached_property
    def _read(self) -> frozenset[str]:
        family = self.family
        statements = [family.unmet, *(effect.applies for effect in family.effects)]
        statements += (w.condition for effect in family.effects for w in effect.regression.writes)
        return self.domain.derived_predicates.union(*map(predicates_of, statements))

    @cached_property
    def _types(self) -> Sequence[str]:
        goals = (kind for r in self.relations if r.aspect == "goal" for kind in r.types)
        kinds = dict.fromkeys([*likely_sorts(self.domain), *goals])
        return sorted(kind for kind in kinds if kind in self.domain.types)

    def _of_type(self, kind: str) -> int:
        return self.mask(each for each in self._bits if self.is_of(*each, kind))

    def _relation(
        self, name: str, aspect: Aspect, variables: Variables, body: Statement, sign: bool = True
    ) -> SeenRelation:
        rows = frozenset(
            (number, tuple(binding[variable] for variable, _ in variables))
            for number, state in enumerate(timed(self.states))
            for binding in state.solutions(variables, body)
        )
        types = tuple(type_name(self.domain, sorts) for _, sorts in variables)
        return SeenRelation(name, aspect, sign, types, rows)

    def _classes(self, kind: str) -> list[frozenset[tuple[str, int]]]:
        domain = self.domain
        places = {
            (relation.predicate, position)
            for relation in self.relations
            for position, sorts in enumerate(domain.predicates[relation.predicate])
            if domain.types[kind] <= sorts
        }
        if kind != ROOT_TYPE or not domain.is_strips:
            return [frozenset(places)]
        shared = [[place] for place in places]
        for action in domain.actions.values():
            atoms = [*action.requires, *action.forbids, *action.effects]
            shared += (
                [(a[0], n) for a in atoms for n, term in enumerate(a[1:]) if term == variable]
                for variable in action.parameters
            )
        classes = (frozenset(each) & places for each in merged(shared))
        return sorted(filter(None, classes), key=sorted)

    def _concepts(self, kind: str, predicate: str, position: int) -> Iterator[Concept]:
        for relation in (r for r in self.relations if r.predicate == predicate):
            rows = [(n, row) for n, row in relation.rows if self.is_of(n, row[position], kind)]
            for others in self._narrowings(relation, position):
                fitting = Counter(
                    (number, row[position])
                    for number, row in rows
                    if all(self._fits(number, row[n], other) for n, other in others.items())
                )
                is_whole = all(relation.types[n] == other for n, other in others.items())
                is_single = is_whole and relation.aspect != "unmet" and {*fitting.values()} <= {1}
                stars = ("?x" if n == position else "*" for n in range(len(relation.types)))
                atom = relation.text(*stars) if is_single else None
                if fitting or is_whole or all(map(is_constant_sort, others.values())):
                    text = partial(_projection, relation, position, others)
                    yield Concept(text, relation.aspect, self.mask(fitting), atom)

    def _narrowings(self, relation: SeenRelation, position: int) -> Iterator[dict[int, str]]:
        """For the other places: their types, a subtype, or a constant's sort."""
        options = {}
        for n, sorts in enumerate(self.domain.predicates[relation.predicate]):
            narrower = [s for s in sorted(sorts) if is_constant_sort(s) or is_leaf(self.domain, s)]
            if n != position:
                options[n] = dict.fromkeys(
                    [relation.types[n], *narrower * (len(relation.types) < 3)]
                )
        return (dict(zip(options, some, strict=True)) for some in product(*options.values()))

    def _fits(self, number: int, name: str, kind: str) -> bool:
        if kind in self.domain.types:
            return self.is_of(number, name, kind)
        return not is_constant_sort(kind) or name == kind[1:]

    def _phases(self, everything: int) -> Iterator[Concept]:
        """A fact with no arguments that comes and goes is true of all objects or of none."""
        for relation in (r for r in self.relations if not r.types and r.aspect == "fluent"):
            states = {number for number, _ in relation.rows}
            if 0 < len(states) < len(self.states):
                mask = everything & self.mask(each for each in self._bits if each[0] in states)
                yield Concept(partial(_projection, relation, -1, {}), "phase", mask)

    def _kinds_within(self, kind: str) -> Iterator[Concept]:
        for sort in sorted(self.domain.types[kind] - {kind}):
            if is_constant_sort(sort):
                mask = self.mask((n, sort[1:]) for n in range(len(self.states)))
                yield Concept(
                    partial("(= {1} {0})".format, sort[1:]), "static", mask, None, sort[1:]
                )
            else:
                text = partial("(exists (?z - {0}) (= ?z {1}))".format, sort)
                yield Concept(text, "static", self._of_type(sort))


def _projection(relation: SeenRelation, position: int, others: dict[int, str], term: str) -> str:
    names = {n: f"?z{'' if k == 0 else k + 1}" for k, n in enumerate(others)}
    bound = [(names[n], kind) for n, kind in others.items() if not is_constant_sort(kind)]
    names |= {n: kind[1:] for n, kind in others.items() if is_constant_sort(kind)}
    body = relation.text(*(names.get(n, term) for n in range(len(relation.types))))
    return f"(exists ({declared(bound)}) {body})" if bound else body


def declared(variables: Sequence[tuple[str, str]]) -> str:
    if all(kind == ROOT_TYPE for _, kind in variables):
        return " ".join(name for name, _ in variables)
    later = [kind for _, kind in variables[1:]] + [""]
    pairs = zip(variables, later, strict=True)
    return " ".join(name if kind == then else f"{name} - {kind}" for (name, kind), then in pairs)


def negated(text: str) -> str:
    return text[5:-1] if text.startswith("(not (") else f"(not {text})"


def joined(word: str, texts: Sequence[str]) -> str:
    """With `and` or `or`."""
    opening = f"({word} ("
    parts = [text[len(word) + 2 : -1] if text.startswith(opening) else text for text in texts]
    return texts[0] if len(texts) == 1 else show((word, *parts))


def for_every(variables: str, given: Sequence[str], then: Sequence[str]) -> str:
    """That all of the one imply some of the other."""
    if not then:
        return f"(not (exists ({variables}) {joined('and', given)}))"
    body = f"(imply {joined('and', given)} {joined('or', then)})" if given else joined("or", then)
    return f"(forall ({variables}) {body})"
