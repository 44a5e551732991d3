"""Which lemmas about paths, cycles and counts a model goes against, the most telling first."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations, islice, pairwise, permutations, product

from verifybag._prove.ordered.ground import Conjecture
from verifybag._prove.ordered.lemmas import (
    CommonPart,
    CountedOut,
    CycleGoesOn,
    CycleMeans,
    Descends,
    Edges,
    JoinedPaths,
    LeavesSet,
    Lemma,
    SetEnds,
    ShortPath,
    ZoneMeans,
    difference,
)
from verifybag._rules.statements import (
    AtLeast,
    Definition,
    Holds,
    Kind,
    Negation,
    Statement,
    calls_in,
    conjunction,
    disjunction,
    equal,
    exists,
    members,
    negation,
    opened,
    parts_of,
    signed,
    substituted,
)
from verifybag._search.ordered.small_models import SmallModel

_X, _Y = "?member ", "?other member "
_SETS_AT_ONCE = 2
_MAX_COUNTED = 8


class LemmaChoice:
    def __init__(self, conjecture: Conjecture, sets: Sequence[Holds] = ()) -> None:
        """The ends of the `sets` are asked for first. By default they are the claim's own."""
        self._conjecture = conjecture
        focus = (call for premise in conjecture.premises[:1] for call in calls_in(premise))
        self._first_sets, self._focus = sets, list(focus)
        self._calls = list(dict.fromkeys(c for p in conjecture.premises for c in calls_in(p)))
        self._definitions: dict[Definition, None] = {}
        self._collect(self._calls)
        self._differences: dict[Holds, None] = {}

    def _collect(self, calls: Iterable[Holds]) -> None:
        for head in (call.head for call in calls):
            if isinstance(head, Definition) and head not in self._definitions:
                self._definitions[head] = None
                self._collect(calls_in(head.body))

    @cached_property
    def is_needed(self) -> bool:
        return any(definition.kind != "exists" for definition in self._definitions)

    def at_the_start(self) -> Iterator[Lemma]:
        """A set or a relation is compared with what a rule has made of it."""
        sets = [call for call in self._calls if _is(call, "count") and call.definition.bound]
        for one, other in combinations(sets, 2):
            these, those = one.definition, other.definition
            if (these.bound, these.predicates) == (those.bound, those.predicates):
                yield self._compared(one, other)
        cycles = [edges for call in self._calls for edges in _cycles_in(call)]
        for before, after in permutations(dict.fromkeys(cycles), 2):
            if (
                not before.parameters
                and before.definition.predicates <= after.definition.predicates
            ):
                on_cycle = members(((_X, after.definition.bound[0]),), after.cycle(_X))
                yield from (SetEnds(before, on_cycle, forwards) for forwards in (True, False))

    def on_sight(self, some: Holds) -> Iterator[Lemma]:
        """What a rule gains or loses is most often its own objects."""
        bound = some.definition.bound
        if some in self._differences and len(bound) == 1:
            own = [(v,) for v, sorts in self._conjecture.objects if not sorts.isdisjoint(bound[0])]
            yield CountedOut(some, tuple(own[:_MAX_COUNTED]))
        if some.definition in self._definitions or some in self._differences:
            yield from [CountedOut(some, ())] if bound else ()

    def _compared(self, one: Holds, other: Holds) -> Lemma:
        self._differences.update({difference(one, other): None, difference(other, one): None})
        return CommonPart(one, other)

    def for_sizes(
        self, model: SmallModel, comparison: AtLeast, known: Container[object]
    ) -> Sequence[Lemma]:
        def counted(sets: Iterable[Holds]) -> Iterator[Lemma]:
            for some in sets:
                real = sorted(model.members(model.real, some))
                if len(real) != model.said_size(some):
                    yield CountedOut(some, tuple(map(model.terms_of, real)))

        own = [some for _, some in comparison.counts if some.definition.bound]
        present = model.counts.values()
        others = [some for some in present if some.definition in self._definitions]
        pairs = (pair for pair in product(own, others) if _are_akin(model, *pair))
        new = (
            p for p in pairs if CommonPart(*p) not in known and CommonPart(*p[::-1]) not in known
        )
        stages = [
            counted(some for some in present if some in self._differences),
            (self._compared(*pair) for pair in islice(new, _SETS_AT_ONCE)),
            counted(own),
        ]
        return _first_new(stages, known)

    def for_cycles(self, model: SmallModel) -> Iterator[Lemma]:
        """A claimed cycle must go on, and a set that would have to end must have an end."""
        for definition, claims in list(model.claims.items()):
            for objects, call in claims.items() if definition.kind == "cycle" else ():
                edges, (*given, place) = Edges.of(call), objects
                links = model.links(edges)
                on_cycle = [p for p in links if model.is_related(definition, (*given, p))]
                for step in (1, -1):
                    ends = ((place, other)[::step] for other in on_cycle)
                    if not any(links[start].get(end, call) is None for start, end in ends):
                        yield CycleGoesOn(edges, model.term_of[place], step == 1)

    def against_denial(self, model: SmallModel, call: Holds) -> Iterator[Lemma]:
        """The model says that there is no such path, zone or cycle, and yet has one."""
        edges, kind = Edges.of(call), call.definition.kind
        if kind == "cycle":
            route = model.way_round(edges, place := model.object_of[call.terms[-1]])
            if all(model.links(edges)[a][b] is None for a, b in pairwise(route)):
                yield Descends(edges, call.terms[-1], model.term_of[route[0] if route else place])
            else:
                yield CycleMeans(edges, call.terms[-1])
            return
        start, end = call.terms[-2:]
        if kind == "zone":
            yield ZoneMeans(edges, start, end)
            yield from _chain(model, edges, end, start)
        yield from _chain(model, edges, start, end)

    def for_chains(
        self, model: SmallModel, age: Mapping[str, int], known: Container[object], is_late: bool
    ) -> Sequence[Lemma]:
        """Where members of a set lead to later ones, its end is asked for.

        At first only the claim's own sets are looked at.
        """
        order = {name: (age[name], number) for number, name in enumerate(model.objects)}

        def ends() -> Iterator[Lemma]:
            for is_own, edges in product((True, False)[: 1 + is_late], self._acyclic):
                pairs = [(a, b) for a, b in _edges_in(model, edges) if a != b]
                pairs = pairs if is_own else [(a, b) for a, b in pairs if age[a] != age[b]]
                for some, inside in self._sets_along(model, edges, is_own) if pairs else ():
                    for a, b in filter(inside.issuperset, pairs):
                        yield SetEnds(edges, some, order[a] < order[b])

        return list(islice((lemma for lemma in ends() if lemma not in known), 1))

    @cached_property
    def _acyclic(self) -> Sequence[Edges]:
        return [edges for call in _denied(self._conjecture.premises) for edges in _cycles_in(call)]

    def _sets_along(
        self, model: SmallModel, edges: Edges, is_own: bool
    ) -> Iterator[tuple[Holds, set[str]]]:
        """With their members."""
        starts, ends = edges.definition.bound
        touched = [
            members(((_X, starts),), exists(((_Y, ends),), edges.edge(_X, _Y))),
            members(((_X, ends),), exists(((_Y, starts),), edges.edge(_Y, _X))),
        ]
        for some in self._own_sets if is_own else (*touched, *self._sets):
            fits = not edges.places.isdisjoint(some.definition.bound[0])
            if fits and model.objects_of(some.terms) is not None:
                yield some, {name for (name,) in model.members(model, some)}

    @cached_property
    def _own_sets(self) -> Sequence[Holds]:
        own = _sets_of(self._focus)
        return [*own[:1], *self._first_sets] if self._first_sets else own

    @cached_property
    def _sets(self) -> Sequence[Holds]:
        return _sets_of(self._calls)

    def against_claim(
        self, model: SmallModel, call: Holds, known: Container[object]
    ) -> Sequence[Lemma]:
        """The model says that there is such a path, zone or cycle, and has no edges for it."""
        edges, kind = Edges.of(call), call.definition.kind
        if kind == "cycle":
            meaning: Lemma = CycleMeans(edges, call.terms[-1])
            onwards = [
                end for end, c in model.links(edges)[model.object_of[call.terms[-1]]].items()
            ]
            paths = [edges.path(model.term_of[end], call.terms[-1]) for end in onwards]
        elif kind == "zone":
            meaning = ZoneMeans(edges, *call.terms[-2:])
            paths = [edges.path(*ends) for ends in permutations(call.terms[-2:])]
        else:
            return _first_new(_cuts(model, edges, *call.terms[-2:]), known)
        if meaning not in known:
            return [meaning]
        false = (p for p in paths if not model.real.satisfies(p, model.object_of))
        return [lemma for path in false for lemma in self.against_claim(model, path, known)]


def _cuts(model: SmallModel, edges: Edges, start: str, end: str) -> Iterator[Iterable[Lemma]]:
    """Sets that no edge leaves, with the start in them and not the end."""

    def cut(body: Statement) -> Lemma:
        return LeavesSet(edges, start, end, members(((_X, edges.places),), body))

    def is_in(body: Statement, name: str, view: SmallModel = model) -> bool:
        return view.satisfies(body, {**model.object_of, _X: name})

    first, last = model.object_of[start], model.object_of[end]
    pairs = list(model.members(model.real, Holds(edges.definition, edges.parameters)))

    def separating() -> Iterator[Lemma]:
        for atom in model.said_of(end):
            body = signed(substituted(atom, {end: _X}), not model.says(atom))
            if is_in(body, first) and all(is_in(body, b) or not is_in(body, a) for a, b in pairs):
                yield cut(body)

    ends = [cut(equal(_X, start))] * all(a != first or b == first for a, b in pairs)
    ends += [cut(negation(equal(_X, end)))] * all(b != last or a == last for a, b in pairs)
    yield ends
    yield islice(separating(), 2 * _SETS_AT_ONCE)
    reach = edges.path(start, _X)
    reached = [o for o in model.objects if model.real.satisfies(reach, {**model.object_of, _X: o})]
    yield [cut(disjunction(equal(_X, model.term_of[name]) for name in reached))]


def _chain(model: SmallModel, edges: Edges, start: str, end: str) -> Iterator[Lemma]:
    """That the links of a route make a path."""
    route = model.route(edges, model.object_of[start], model.object_of[end])
    terms = [start, *model.terms_of(route[1:-1]), end]
    for here, there in pairwise(terms):
        claim = model.links(edges)[model.object_of[here]].get(model.object_of[there])
        if claim is None:
            yield ShortPath(edges, here, there)
        elif claim.definition.kind == "zone":
            yield ZoneMeans(edges, here, there)
        if here != start:
            yield JoinedPaths(edges, start, here, there)


def _sets_of(calls: Iterable[Holds]) -> Sequence[Holds]:
    """What each variable of the quantifiers can be."""
    found: dict[Holds, None] = {}
    for call in calls:
        if (_is(call, "exists") or _is(call, "count")) and not any(_cycles_in(call)):
            variables = tuple((f"{_X}{n}", s) for n, s in enumerate(call.definition.bound))
            body = opened(call, [name for name, _ in variables])
            for variable in variables:
                rest = tuple(other for other in variables if other != variable)
                found[members((variable,), exists(rest, body))] = None
    return list(found)


def waiting_sets(conjecture: Conjecture) -> Iterator[Holds]:
    """What would meet a false quantifier, but for some object in the way. Some order must end."""
    denied = list(filter(_is_quantifier, _denied(conjecture.premises)))
    for call in denied if any(any(_cycles_in(call)) for call in denied) else ():
        variables = tuple((f"{_X}{n}", s) for n, s in enumerate(call.definition.bound))
        parts = parts_of(opened(call, [name for name, _ in variables]))
        if kept := [p for p in parts if not any(map(_is_quantifier, _denied([p])))]:
            for variable in variables if len(kept) < len(parts) else ():
                rest = tuple(other for other in variables if other != variable)
                yield members((variable,), exists(rest, conjunction(kept)))


def _denied(statements: Iterable[Statement]) -> list[Holds]:
    return [s.part for s in statements if isinstance(s, Negation) and isinstance(s.part, Holds)]


def _is_quantifier(call: Holds) -> bool:
    return _is(call, "exists")


def _edges_in(model: SmallModel, edges: Edges) -> list[tuple[str, str]]:
    links = model.links(edges).items()
    return [(start, end) for start, ends in links for end, claim in ends.items() if claim is None]


def _cycles_in(call: Holds) -> Iterator[Edges]:
    """The relation that it says to have a cycle."""
    if _is(call, "exists") and isinstance(body := opened(call, [_X]), Holds) and _is(body, "cycle"):
        yield Edges.of(body)


def _are_akin(model: SmallModel, one: Holds, other: Holds) -> bool:
    """One may be the other after a rule, or else it lies in the other and is said to be larger."""
    these, those = one.definition, other.definition
    if one == other or len(these.bound) != len(those.bound):
        return False
    if any(a.isdisjoint(b) for a, b in zip(these.bound, those.bound, strict=True)):
        return False
    small, large = sorted((one, other), key=lambda some: len(some.terms))
    given = [{model.object_of[term] for term in some.terms} for some in (small, large)]
    is_wider = given[0] <= given[1] and len(small.terms) < len(large.terms)
    if is_wider and small.definition.predicates <= large.definition.predicates:
        return True
    small, large = sorted((one, other), key=model.said_size)
    inside = set(model.members(model.real, large)) <= set(model.members(model.real, small))
    return inside and model.said_size(small) < model.said_size(large)


def _first_new(stages: Iterable[Iterable[Lemma]], known: Container[object]) -> Sequence[Lemma]:
    new = ([lemma for lemma in stage if lemma not in known] for stage in stages)
    return next(filter(None, new), [])


def _is(call: Holds, kind: Kind) -> bool:
    return isinstance(call.head, Definition) and call.head.kind == kind
