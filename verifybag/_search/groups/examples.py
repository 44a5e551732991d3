"""Small states and steps that show something: read off a model, completed and shrunk."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Action, Atom, substitute
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove import smt, solver
from verifybag._prove.groups.counterexample import DEPTHS
from verifybag._prove.groups.encoding import Encoding, GroupQuery
from verifybag._prove.groups.example import Example, Wanted
from verifybag._search.groups.completion import complete

_GUESSES = 60


def small_example(wanted: Wanted) -> Example | None:
    """It is shrunk only if it is a counterexample, since the author will see that."""
    if wanted.satisfiable:
        draft = _read_model(wanted.satisfiable, wanted.action)
        return draft and _smallest(wanted, draft)
    if not wanted.action:
        objects = {s[1:] if is_constant_sort(s) else f"some!{s}": s for s in wanted.sorts}
        example = _played(wanted, Example(objects, frozenset(), ()))
        if example or len(objects) > 1:
            return example
    return next(filter(None, (_mended(wanted, draft) for draft in _drafts(wanted))), None)


def smallest_step(wanted: Wanted) -> Example | None:
    return next(filter(None, (_smallest(wanted, draft) for draft in _drafts(wanted))), None)


def _drafts(wanted: Wanted) -> Iterator[Example]:
    encoding = Encoding(wanted.domain, wanted.groups, wanted.action)
    for sort in wanted.sorts:
        encoding.some("object", sort, [sort])
    for script in encoding.scripts([smt.TRUE], DEPTHS):
        if solver.decide(script) != "sat":
            return
        if draft := _read_model(encoding.query(script), wanted.action):
            yield draft


def _read_model(query: GroupQuery, action: Action | None) -> Example | None:
    types = {smt.symbol("type", sort): sort for sort in query.sorts}
    wanted = dict.fromkeys(query.terms, "Obj") | dict.fromkeys(query.atoms, "Bool")
    wanted |= dict.fromkeys([*types, *(f"(type {term})" for term in query.terms)], "Type")
    wanted |= dict.fromkeys(query.fluents, "Real")
    values = solver.evaluate(query.script, wanted)
    if values is None or len(values) < len(wanted):
        return None
    sort_of = {values[name]: sort for name, sort in types.items()}
    objects, names = {}, {}
    for term in query.terms:
        if sort := sort_of.get(values[f"(type {term})"]):
            names[term] = sort[1:] if is_constant_sort(sort) else values[term]
            objects[names[term]] = sort
    true = [atom for text, atom in query.atoms.items() if values[text] == "true"]
    facts = frozenset(
        (a[0], *map(names.__getitem__, a[1:])) for a in true if set(a[1:]) <= set(names)
    )
    step = (action.name, *(names[term] for term in query.parameters)) if action else ()
    numbers = {substitute(f, names): solver.rational(values[t]) for t, f in query.fluents.items()}
    return Example(objects, facts, step, values=numbers)


def _smallest(wanted: Wanted, draft: Example) -> Example | None:
    example = _mended(wanted, _renamed(wanted, draft))
    while example:
        checkpoint()
        smaller = (_played(wanted, other) for other in _reductions(wanted, example))
        better = next((s for s in smaller if s and _size(s) < _size(example)), None)
        if better is None:
            return _played(wanted, _renamed(wanted, example))
        example = better
    return None


def _mended(wanted: Wanted, draft: Example) -> Example | None:
    """Beyond STRIPS, a model may hold stray objects, and numbers that were left free."""
    drafts = [draft]
    if draft.step and not wanted.one_action.is_strips:
        own = {name: sort for name, sort in draft.objects.items() if name in draft.step[1:]}
        facts = frozenset(fact for fact in draft.before if own.keys() >= {*fact[1:]})
        drafts += [replace(draft, objects=own, before=facts), *_reductions(wanted, draft)]
        random = Random(0)
        for _ in range(_GUESSES if draft.values else 0):
            values = {
                f: Fraction(random.choice((n, n, 0, 1, 2, 10, 1000)))
                for f, n in draft.values.items()
            }
            drafts.append(replace(draft, values=values))
    return next(filter(None, (_played(wanted, d) for d in drafts)), None)


def _played(wanted: Wanted, draft: Example) -> Example | None:
    """The draft, completed and played, if it is then as wanted."""
    false: list[Atom] = []
    if draft.step:
        action = wanted.one_action.actions[draft.step[0]]
        binding = dict(zip(action.parameters, draft.step[1:], strict=True))
        false = [substitute(atom, binding) for atom in action.forbids]
    named = {} if wanted.one_action.is_strips else wanted.one_action.constants
    state = complete(
        wanted.one_action, wanted.groups, {**draft.objects, **named}, draft.before, false
    )
    return state and wanted.replay(Example(*state, draft.step, values=draft.values))


def _reductions(wanted: Wanted, example: Example) -> Iterator[Example]:
    def without(name: str) -> dict[str, str]:
        return {other: sort for other, sort in example.objects.items() if other != name}

    atoms = wanted.one_action.actions[example.step[0]].atoms if example.step else ()
    needed = {*example.step[1:], *(term for atom in atoms for term in atom[1:])}
    for name in example.objects:
        if name not in needed:
            facts = frozenset(fact for fact in example.before if name not in fact[1:])
            yield replace(example, objects=without(name), before=facts)
    for fact in sorted(example.before):
        yield replace(example, before=example.before - {fact})
    for first, second in combinations(example.objects, 2):
        if example.objects[first] == example.objects[second]:
            yield _substituted(example, without(second), {second: first})


def _renamed(wanted: Wanted, example: Example) -> Example:
    """Objects become `p1`, `p2`, ... after their sort, the step's own first."""
    sorts = set(example.objects.values())
    names: dict[str, str] = {}
    for name in dict.fromkeys([*example.step[1:], *example.objects]):
        sort = example.objects[name]
        stem = sort[0] if sum(other[0] == sort[0] for other in sorts) == 1 else sort
        used = {*names.values(), *wanted.one_action.constants}
        new = next(f"{stem}{n}" for n in count(1) if f"{stem}{n}" not in used)
        names[name] = name if is_constant_sort(sort) else new
    return _substituted(example, {names[name]: example.objects[name] for name in names}, names)


def _substituted(example: Example, objects: Mapping[str, str], names: Mapping[str, str]) -> Example:
    facts = frozenset(substitute(fact, names) for fact in example.before)
    values = {substitute(fluent, names): value for fluent, value in example.values.items()}
    return Example(
        objects, facts, substitute(example.step, names) if example.step else (), values=values
    )


def _size(example: Example) -> int:
    return len(example.objects) + len(example.before)
