"""The abstract actions: each schema, for each choice of bags and of named objects."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

from verifybag._core.errors import quoted
from verifybag._core.limits import MAX_ACTIONS, timed, within
from verifybag._counters import model as qnp
from verifybag._pddl.facts import Facts
from verifybag._pddl.join import unify
from verifybag._pddl.model import EQUALS, Action, Atom, Types, picker, substitute
from verifybag._pddl.relations import Relation, select
from verifybag._prove.bags.model import Bag, Refinement, variable
from verifybag._prove.bags.words import action_name
from verifybag._search.bags.schema import Schema, is_named
from verifybag._search.bags.vectors import Terms
from verifybag._search.join_order import join_all

_Actions = Iterator[tuple[qnp.NumericAction, Refinement]]


class Grounder:
    """Within a schema, a bagged parameter is renamed `?sort` and a named one `#index`."""

    def __init__(
        self,
        sorts: Sequence[str],
        bags: Mapping[str, Bag],
        booleans: Mapping[Atom, str],
        named_facts: Iterable[Atom],
        named: Terms,
        objects: Mapping[str, str],
    ) -> None:
        self._sorts = sorts
        self._bags = bags
        self._counter_of = {bag: counter for counter, bag in bags.items()}
        self._booleans = booleans
        self._changing = {atom[0] for atom in booleans}
        self._named, self._objects = named, objects
        self._possible = Facts([*named_facts, *booleans])
        self._count = 0
        self._shared: dict[Any, Any] = {}

    def ground(self, action: Action) -> _Actions:
        options = [
            [variable(sort) for sort in self._sorts if sort in admitted]
            + ([f"#{index}"] if self._named(admitted) else [])
            for index, admitted in enumerate(action.parameters.values())
        ]
        for terms in product(*options):
            yield from sorted(self._variant(action, terms))

    def _variant(self, action: Action, terms: tuple[str, ...]) -> _Actions:
        renaming = dict(zip(action.parameters, terms, strict=True))
        requires, forbids, adds, deletes = (
            [substitute(atom, renaming) for atom in atoms]
            for atoms in (action.requires, action.forbids, action.adds, action.deletes)
        )
        bagged = [term for term in terms if term[0] == "?"]
        typed = zip(terms, action.parameters.values(), strict=True)
        types = {term: admitted for term, admitted in typed if term[0] == "#"}
        facts = [atom for atom in requires if atom[0] != EQUALS]
        relations = [Relation((t,), [(name,) for name in self._named(types[t])]) for t in types]
        relations += [self._choices(own, bagged, facts, types) for own in bagged]
        relations += [self._matches(atom, types) for atom in facts if is_named(atom)]
        table = join_all(relations, f"candidates for the abstract actions of {quoted(action.name)}")
        within(self._count + len(table.rows) // 2, MAX_ACTIONS, "abstract actions")
        schema = Schema(action.name, terms, requires, forbids, adds, deletes, self._changing)
        pick_bags, pick_names = table.picker(bagged), table.picker(list(types))
        for row in timed(table.rows):
            if found := self._abstract_action(schema, pick_bags(row), pick_names(row)):
                self._count += 1
                within(self._count, MAX_ACTIONS, "abstract actions")
                yield found

    def _matches(self, atom: Atom, types: Types) -> Relation:
        """Of an atom about named objects alone. The join sees to their types in any case."""
        free = tuple(dict.fromkeys(term for term in atom if term in types))
        facts: Iterable[Atom] = self._possible.of(atom[0])
        if free != atom[1:]:
            facts = select(atom, facts, types, self._objects)
        return Relation(free, list(map(picker([atom.index(term) for term in free]), facts)))

    def _choices(self, own: str, bagged: list[str], facts: list[Atom], types: Types) -> Relation:
        """The bags that fit a parameter. Two parameters are in one bag, or in neither's."""
        atoms = [atom for atom in facts if own in atom]
        free = list(dict.fromkeys(term for atom in atoms for term in atom if term[0] == "#"))
        others = [other for other in bagged if other != own]
        rows = []
        for counter, bag in self._bags.items():
            if own in bag.variables:
                shared = [counter if other in bag.variables else None for other in others]
                bindings = self._bindings(atoms, bag, types)
                rows += [(counter, *shared, *(known[term] for term in free)) for known in bindings]
        pairs: list[Hashable] = [frozenset([own, other]) for other in others]
        return Relation((own, *pairs, *free), rows)

    def _bindings(self, atoms: list[Atom], bag: Bag, types: Types) -> list[dict[str, str]]:
        """The named objects that make the atoms facts of the bag, which has too few to index."""
        bindings: list[dict[str, str]] = [{}]
        for atom in atoms:
            alike = [fact for fact in bag.facts if fact[0] == atom[0]]
            tries = (unify(atom, f, types, self._objects, b) for b in bindings for f in alike)
            bindings = [binding for binding in tries if binding is not None]
        return bindings

    def _abstract_action(
        self, schema: Schema, chosen: tuple[str, ...], names: tuple[str, ...]
    ) -> tuple[qnp.NumericAction, Refinement] | None:
        binding, words = dict(zip(schema.named, names, strict=True)), names + schema.words
        counters = tuple(dict.fromkeys(chosen))
        for left, right, same in schema.equalities:
            if (binding.get(left, left) == binding.get(right, right)) != same:
                return None
        condition: dict[str, bool] = {}
        for pick, positive in schema.named_conditions:
            atom = pick(words)
            if (boolean := self._booleans.get(atom)) is None:
                if (atom in self._possible.facts) != positive:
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
        shared = self._shared.setdefault
        refinement = Refinement(shared(step, step), shared(counters, counters))
        name = action_name(refinement, self._bags)
        precondition = [*[(counter, True) for counter in counters], *condition.items()]
        action = qnp.NumericAction(name, self._share(precondition), self._share(numeric))
        return action, refinement

    def _share(self, literals: list[tuple[str, bool]]) -> qnp.Literals:
        """One copy of a literal serves all the actions that have it, which halves their size."""
        return tuple(map(self._shared.setdefault, literals, literals))

    def _numeric_effect(
        self, schema: Schema, counters: tuple[str, ...], binding: dict[str, str]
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
