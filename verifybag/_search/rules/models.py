"""A model of a query as a small real state, in which zones are given and have no edges yet."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from verifybag._pddl.evaluation import Binding
from verifybag._pddl.model import Atom, substitute
from verifybag._pddl.sorts import is_constant_sort
from verifybag._pddl.usage import merged
from verifybag._prove import smt
from verifybag._prove.rules.query import Query
from verifybag._prove.solver import Models
from verifybag._rules.moves import FROM
from verifybag._rules.schemas import RuleSchema
from verifybag._search.rules.matching import Situation
from verifybag._search.rules.zones import Owner, Zones, owner_of

_Zone = tuple[Owner, tuple[str, ...]]


@dataclass(frozen=True)
class ModelState:
    objects: Mapping[str, str]
    facts: tuple[Atom, ...]
    zones: tuple[_Zone, ...]

    def situation(self) -> Situation:
        return Situation(self.objects, self.facts, _GivenZones(self))

    def cut_to(
        self, uses: Iterable[tuple[RuleSchema, Binding]], facts: Collection[Atom]
    ) -> "ModelState":
        """With only these facts, and the facts and the zones that these applications ask for."""
        needed, joined, named = {*facts}, [], {name for fact in facts for name in fact[1:]}
        for schema, binding in uses:
            named.update(binding.values())
            needed.update(substitute(a, binding) for op in schema.operators for a in op.requires)
            for owner, ends, guards in go_steps(schema, binding):
                needed.update(guards)
                if any(o == owner and {*ends} <= {*zone} for o, zone in self.zones):
                    joined.append([(owner, end) for end in ends])
        objects = {o: s for o, s in self.objects.items() if o in named or is_constant_sort(s)}
        zones = ((next(iter(z))[0], tuple(sorted(end for _, end in z))) for z in merged(joined))
        return replace(
            self,
            objects=objects,
            facts=tuple(filter(needed.__contains__, self.facts)),
            zones=tuple(zones),
        )


def go_steps(
    schema: RuleSchema, binding: Binding
) -> Iterator[tuple[Owner, Sequence[str], list[Atom]]]:
    """For each move that a `:go` could use: its owner, its two ends, and the facts it needs."""
    for op in schema.operators:
        ends = [binding.get(end, end) for end in (op.origin, op.target)]
        for option in op.options if ends[0] != ends[1] else ():
            terms = {name: binding.get(term, term) for name, term in option.terms.items()}
            clique = option.move.clique[0] if option.move.clique else ()
            guards = [substitute(atom, terms | {FROM: end}) for atom in clique for end in ends]
            guards += [substitute(atom, binding) for atom in option.requires]
            yield owner_of(option.move, terms), ends, guards


class _GivenZones(Zones):
    def __init__(self, state: ModelState) -> None:
        super().__init__(state.objects, set(state.facts))
        self._given = {(owner, place): zone for owner, zone in state.zones for place in zone}

    def distance(self, owner: Owner, start: str, end: str) -> int:
        return int(start != end)

    def zone(self, owner: Owner, place: str) -> Mapping[str, None]:
        if owner[0].clique:
            return super().zone(owner, place)
        return dict.fromkeys(self._given.get((owner, place), [place]))


def read_model(
    models: Models, query: Query, atoms: Sequence[Atom], script: str
) -> tuple[ModelState, dict[str, str]]:
    """With the object that each term names. Atoms that the query does not mention are false."""
    encoding = query.encoding
    types = {smt.symbol("type", sort): sort for sort in encoding.sorts}
    truths = {encoding.before(atom): atom for atom in atoms}
    typing = [f"(type {term})" for term in query.terms]
    values = models.values(script, [*types, *query.terms, *typing, *truths, *query.zones])
    sort_of = {values[symbol]: sort for symbol, sort in types.items()}
    by_value: dict[str, str] = {}
    objects, names = {}, {}
    for term in query.terms:
        if (sort := sort_of.get(values[f"(type {term})"], "")) in encoding.terms[term]:
            name = sort[1:] if is_constant_sort(sort) else f"o {len(by_value):03}"
            names[term] = by_value.setdefault(values[term], name)
            objects[names[term]] = sort
    true = (a for text, a in truths.items() if values[text] == "true" and names.keys() >= {*a[1:]})
    zones: dict[tuple[Owner, str], dict[str, None]] = {}
    for term, (move, owners, place) in query.zones.items():
        if names.keys() >= {*owners, place} and objects[names[place]] in move.places:
            owner = (move, tuple(names[own] for own in owners))
            zones.setdefault((owner, values[term]), {})[names[place]] = None
    facts = tuple(dict.fromkeys(substitute(atom, names) for atom in true))
    return ModelState(
        objects, facts, tuple((o, tuple(zone)) for (o, _), zone in zones.items())
    ), names
