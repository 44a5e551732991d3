"""The abstract actions: each schema, for each choice of bags and of named objects."""

from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product

from verifybag._bags.join import Relation, join_all
from verifybag._bags.vectors import Terms
from verifybag._errors import quoted
from verifybag._limits import MAX_ACTIONS, timed, within
from verifybag._pddl.model import EQUALS, Action, Atom, picker, substitute
from verifybag._prove.abstraction.model import Bag, Refinement, variable
from verifybag._qnp import model as qnp

_Rows = Iterator[tuple[qnp.Action, Refinement]]


class Grounder:
    """Within a schema, a bagged parameter is renamed `?sort` and a named one `#index`."""

    def __init__(
        self,
        sorts: Sequence[str],
        bags: Mapping[str, Bag],
        booleans: Mapping[Atom, str],
        named_facts: Iterable[Atom],
        named: Terms,
    ) -> None:
        self._sorts = sorts
        self._bags = bags
        self._counter_of = {bag: counter for counter, bag in bags.items()}
        self._booleans = booleans
        self._changing = {atom[0] for atom in booleans}
        self._named = named
        self._possible = dict.fromkeys([*named_facts, *booleans])
        self._by_predicate: dict[str, list[Atom]] = {}
        for atom in self._possible:
            self._by_predicate.setdefault(atom[0], []).append(atom)
        self._count = 0

    def ground(self, action: Action) -> _Rows:
        options = [
            [variable(sort) for sort in self._sorts if sort in admitted]
            + ([f"#{index}"] if self._named(admitted) else [])
            for index, admitted in enumerate(action.parameters.values())
        ]
        for terms in product(*options):
            yield from sorted(self._variant(action, terms))

    def _variant(self, action: Action, terms: tuple[str, ...]) -> _Rows:
        renaming = dict(zip(action.parameters, terms, strict=True))
        requires, forbids, adds, deletes = (
            [substitute(atom, renaming) for atom in atoms]
            for atoms in (action.requires, action.forbids, action.adds, action.deletes)
        )
        bagged = [term for term in terms if term[0] == "?"]
        ranges = {
            term: self._named(admitted)
            for term, admitted in zip(terms, action.parameters.values(), strict=True)
            if term[0] == "#"
        }
        facts = [atom for atom in requires if atom[0] != EQUALS]
        relations = [Relation((term,), [(name,) for name in ranges[term]]) for term in ranges]
        relations += [self._choices(own, bagged, facts) for own in bagged]
        relations += [
            _matches(atom, self._by_predicate.get(atom[0], ())) for atom in facts if _is_named(atom)
        ]
        table = join_all(relations, f"candidates for the abstract actions of {quoted(action.name)}")
        within(self._count + len(table.rows) // 2, MAX_ACTIONS, "abstract actions")
        schema = _Schema(action.name, terms, requires, forbids, adds, deletes, self._changing)
        pick_bags, pick_names = table.picker(bagged), table.picker(list(ranges))
        for row in timed(table.rows):
            if found := self._row(schema, pick_bags(row), pick_names(row)):
                self._count += 1
                within(self._count, MAX_ACTIONS, "abstract actions")
                yield found

    def _choices(self, own: str, bagged: list[str], facts: list[Atom]) -> Relation:
        """The bags that fit a parameter. Two parameters are in one bag, or in neither's."""
        atoms = [atom for atom in facts if own in atom]
        free = list(dict.fromkeys(term for atom in atoms for term in atom if term[0] == "#"))
        others = [other for other in bagged if other != own]
        rows = []
        for counter, bag in self._bags.items():
            if own in bag.variables:
                bindings: list[dict[str, str]] = [{}]
                for atom in atoms:
                    tries = (_unify(atom, fact, known) for known in bindings for fact in bag.facts)
                    bindings = [binding for binding in tries if binding is not None]
                shared = [counter if other in bag.variables else None for other in others]
                rows += [(counter, *shared, *(known[term] for term in free)) for known in bindings]
        pairs: list[Hashable] = [frozenset([own, other]) for other in others]
        return Relation((own, *pairs, *free), rows)

    def _row(
        self, schema: "_Schema", chosen: tuple[str, ...], names: tuple[str, ...]
    ) -> tuple[qnp.Action, Refinement] | None:
        binding, words = dict(zip(schema.named, names, strict=True)), names + schema.words
        counters = tuple(dict.fromkeys(chosen))
        for left, right, same in schema.equalities:
            if (binding.get(left, left) == binding.get(right, right)) != same:
                return None
        condition: dict[str, bool] = {}
        for pick, positive in schema.named_conditions:
            atom = pick(words)
            if (boolean := self._booleans.get(atom)) is None:
                if (atom in self._possible) != positive:
                    return None
            elif condition.setdefault(boolean, positive) != positive:
                return None
        # Only a step that can apply is sure to keep the groups, and so to end in some bag.
        numeric = self._numeric_effect(schema, counters, binding) if counters else []
        if numeric is None:
            return None
        effect: dict[str, bool] = {}
        for pick, positive in schema.named_effects:
            if (boolean := self._booleans.get(pick(words))) is not None:
                effect[boolean] = positive
        numeric += [(name, value) for name, value in effect.items() if condition.get(name) != value]
        if not numeric:
            return None
        step = (schema.name, *[binding.get(term, term) for term in schema.terms])
        shown = dict(zip(schema.bagged, chosen, strict=True))
        firsts = {term: c for term, c in shown.items() if schema.bagged[chosen.index(c)] == term}
        name = f"{schema.name}({','.join([firsts.get(term, term) for term in step[1:]])})"
        precondition = (*[(counter, True) for counter in counters], *condition.items())
        return qnp.Action(name, precondition, tuple(numeric)), Refinement(step, counters)

    def _numeric_effect(
        self, schema: "_Schema", counters: tuple[str, ...], binding: dict[str, str]
    ) -> list[tuple[str, bool]] | None:
        """Delete, then add, and see which bags the objects end in. None if it does not apply."""
        bags = [self._bags[counter] for counter in counters]
        subtypes = {v: s for bag in bags for v, s in zip(bag.variables, bag.subtypes, strict=True)}
        if len(subtypes) != sum(len(bag.subtypes) for bag in bags):
            return None
        facts = {fact for bag in bags for fact in bag.facts}
        if any(substitute(atom, binding) in facts for atom in schema.bagged_forbids):
            return None
        facts.difference_update([substitute(atom, binding) for atom in schema.bagged_deletes])
        facts.update([substitute(atom, binding) for atom in schema.bagged_adds])
        after = []
        while subtypes:
            members = [subtypes.popitem()]
            own: set[Atom] = set()
            for member, _ in members:
                own.update(fact for fact in facts if member in fact)
                linked = [term for term in subtypes if any(term in fact for fact in own)]
                members += [(term, subtypes.pop(term)) for term in linked]
            ordered = sorted((subtype for _, subtype in members), key=lambda s: s.number)
            after.append(self._counter_of[Bag(tuple(ordered), frozenset(own))])
        lowered = [(counter, False) for counter in counters if counter not in after]
        return lowered + [(counter, True) for counter in sorted(after) if counter not in counters]


class _Schema:
    """An action's atoms, split into those about bagged objects and those about named ones alone.

    The latter are picked by position out of a row's named objects followed by `words`.
    """

    def __init__(
        self,
        name: str,
        terms: tuple[str, ...],
        requires: list[Atom],
        forbids: list[Atom],
        adds: list[Atom],
        deletes: list[Atom],
        changing: Collection[str],
    ) -> None:
        conditions = [(atom, True) for atom in requires] + [(atom, False) for atom in forbids]
        effects = [(atom, False) for atom in deletes] + [(atom, True) for atom in adds]
        self.name = name
        self.terms = terms
        self.bagged = [term for term in terms if term[0] == "?"]
        self.named = [term for term in terms if term[0] == "#"]
        self.words = tuple(t for atom, _ in conditions + effects for t in atom if t not in terms)
        place = {word: index for index, word in enumerate([*self.named, *self.words])}
        self.equalities = [(a[1], a[2], sign) for a, sign in conditions if a[0] == EQUALS]
        self.named_conditions = [  # the join has seen to the static facts that must be true
            (picker([place[term] for term in atom]), positive)
            for atom, positive in conditions
            if atom[0] != EQUALS and _is_named(atom) and (atom[0] in changing or not positive)
        ]
        self.named_effects = [
            (picker([place[term] for term in atom]), positive)
            for atom, positive in effects
            if _is_named(atom)
        ]
        self.bagged_forbids = [a for a in forbids if a[0] != EQUALS and not _is_named(a)]
        self.bagged_adds = [atom for atom in adds if not _is_named(atom)]
        self.bagged_deletes = [atom for atom in deletes if not _is_named(atom)]


def _is_named(atom: Atom) -> bool:
    return not any(term[0] == "?" for term in atom)


def _matches(pattern: Atom, facts: Iterable[Atom]) -> Relation:
    free = tuple(dict.fromkeys(term for term in pattern if term[0] == "#"))
    if free == pattern[1:]:
        return Relation(free, [fact[1:] for fact in facts])
    bindings = (_unify(pattern, fact, {}) for fact in facts)
    return Relation(free, [tuple(b[term] for term in free) for b in bindings if b is not None])


def _unify(pattern: Atom, fact: Atom, known: Mapping[str, str]) -> dict[str, str] | None:
    if pattern[0] != fact[0]:
        return None
    binding = dict(known)
    for term, name in zip(pattern, fact, strict=True):
        if (binding.setdefault(term, name) if term[0] == "#" else term) != name:
            return None
    return binding
