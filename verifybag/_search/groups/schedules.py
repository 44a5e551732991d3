"""Schedules that break a group: two actions on the same objects, or one beside the clock."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, count, islice, product
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import InvalidStepError, State, Universe
from verifybag._pddl.logic import DURATION, Comparison, Fluent, subformulas
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Step, substitute
from verifybag._pddl.sorts import Task, constant_sort, is_constant_sort, is_leaf
from verifybag._prove.groups.groups import Group, GroupFacts
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.schedule import Breach, Schedule, TimedStep, breach_in, run
from verifybag._search.groups.completion import complete
from verifybag._search.groups.lemmas import keys_in

_MAX_CASTS = 150
"""For one group: the ways of giving objects to actions that are tried."""
_MAX_CASTS_A_PAIR = 8
_MAX_COMPLETIONS = 30
_MAX_FAILED_COMPLETIONS = 3
_VALUE_GUESSES = 6

_Same = tuple[tuple[str, str], ...]
"""Pairs of terms that are one object. A variable ends in the number of its step."""
_Timing = tuple[TimedStep, ...]


def schedule_against(task: Task, group: Group, at_start: Groups) -> Schedule | None:
    """The most telling: one whose harm lasts, and that needs no two ends at one instant."""
    best: Breach | None = None
    for schedule in _schedules(task, group, at_start):
        if breach := breach_in(task, group, at_start, schedule):
            best = max(best or breach, breach, key=weight)
            if all(weight(best)):
                break
    return _shrunk(task, best, at_start).schedule if best else None


def weight(breach: Breach) -> tuple[bool, bool]:
    ends = [time + duration for time, _, duration in breach.schedule.steps]
    return breach.lasts, len(set(ends)) == len(ends)


def _shrunk(task: Task, breach: Breach, at_start: Groups) -> Breach:
    """With fewer objects, though no step gets one object twice."""
    old = breach.schedule
    for kept, gone in () if old.timed else combinations(old.objects, 2):
        if old.objects[kept] != old.objects[gone] or any(
            {kept, gone} <= {*s.step} for s in old.steps
        ):
            continue
        names = {gone: kept}
        smaller = Schedule(
            {name: sort for name, sort in old.objects.items() if name != gone},
            frozenset(substitute(fact, names) for fact in old.before),
            tuple(s._replace(step=substitute(s.step, names)) for s in old.steps),
            {substitute(fluent, names): value for fluent, value in old.values.items()},
        )
        found = breach_in(task, breach.group, at_start, smaller)
        if found and weight(found) >= weight(breach):
            return _shrunk(task, found, at_start)
    return breach


def _schedules(task: Task, group: Group, at_start: Groups) -> Iterator[Schedule]:
    domain = task.domain
    actions = [a for a in domain.actions.values() if keys_in(group, a.effects)]
    suspects = sorted((a for a in actions if a.end), key=lambda a: _is_orderly(group, a))
    pairs = [(a, b) for a in suspects for b in (a, *(b for b in actions if b is not a))]
    casts = (
        (pair, cast)
        for pair in [*((a,) for a in suspects if keys_in(group, a.adds)), *pairs]
        for cast in islice(_casts(domain, group, pair), _MAX_CASTS_A_PAIR)
    )
    groups, failures = (*at_start, group), 0
    drafts = (d for cast in islice(casts, _MAX_CASTS) for d in _staged(domain, *cast, groups))
    promising = (draft for draft in drafts if _does_harm(domain, group, draft[0]))
    for draft, false in islice(promising, _MAX_COMPLETIONS):
        if not (start := _whole(domain, groups, draft.objects, draft.before, false)):
            failures += 1
            if failures == _MAX_FAILED_COMPLETIONS:
                break
        else:
            yield _with_values_read(domain, Schedule(*start, draft.steps, draft.values))
    yield from islice(_beside_the_clock(task, group, actions), _MAX_CASTS)


def _does_harm(domain: Domain, group: Group, draft: Schedule) -> bool:
    """Asked before the start is made a whole state, which costs far more."""
    try:
        states = [draft.before, *(facts for _, facts, _ in run(domain, draft))]
    except InvalidStepError:
        return False
    counts = [GroupFacts(draft.objects, facts).instances(group) for facts in states]
    is_crowded = any(len(facts) > 1 for count in counts for facts in count.values())
    return is_crowded or (group.exact and any(key not in counts[-1] for c in counts for key in c))


def _is_orderly(group: Group, action: Action) -> bool:
    """Its start takes the fact that its end replaces."""
    return any(a[0] in group.by_predicate and a in action.requires for a in action.deletes)


def _own(atoms: Sequence[Atom], number: int) -> list[Atom]:
    return [(a[0], *(f"{t} {number}" if t[0] == "?" else t for t in a[1:])) for a in atoms]


def _casts(domain: Domain, group: Group, actions: Sequence[Action]) -> Iterator[_Same]:
    """Both act on one instance of the group; then perhaps share one more fact as well."""
    if len(actions) == 1:
        yield ()
        return
    first, second = (_own([*dict.fromkeys(a.effects)], n) for n, a in enumerate(actions))
    keys = product(keys_in(group, first), keys_in(group, second))
    meetings = list(dict.fromkeys(tuple((a[name], b[name]) for name in a) for a, b in keys))
    yield from meetings
    for same, a, b in product(meetings, first, _own(actions[1].atoms, 1)):
        if a[0] == b[0] and (more := [p for p in zip(a[1:], b[1:], strict=True) if p not in same]):
            yield (*same, *more)


def _objects(
    domain: Domain, actions: Sequence[Action], same: _Same
) -> tuple[dict[str, str], dict[str, str], list[Step]] | None:
    """The sort of each object, the object of each term, and the steps."""
    sorts = {f"{v} {n}": s for n, a in enumerate(actions) for v, s in a.parameters.items()}
    variables = list(sorts)
    sorts |= {t: frozenset([constant_sort(t)]) for pair in same for t in pair if t[0] != "?"}
    classes = {term: frozenset([term]) for term in sorts}
    for a, b in (pair for pair in same if {*pair} <= sorts.keys()):
        classes.update(dict.fromkeys(joined := classes[a] | classes[b], joined))
    objects, names = dict(domain.constants), dict[str, str]()
    for members in dict.fromkeys(classes.values()):
        if not (common := frozenset.intersection(*(sorts[term] for term in members))):
            return None
        used = {objects[name] for name in names.values()}
        sort = min(common, key=lambda s: (_oddness(domain, s, used), s))
        name = sort[1:] if is_constant_sort(sort) else _new_name(sort, objects)
        objects[name] = sort
        names.update(dict.fromkeys(members, name))
    arguments = (names[variable] for variable in variables)
    return objects, names, [(a.name, *islice(arguments, len(a.parameters))) for a in actions]


def _oddness(domain: Domain, sort: str, used: set[str]) -> int:
    """A new object of a type with no subtypes is best, and a constant that has a part worst."""
    return 2 + (sort in used) if is_constant_sort(sort) else int(not is_leaf(domain, sort))


def _new_name(sort: str, objects: Mapping[str, str]) -> str:
    stem = sort if sort.replace("-", "").replace("_", "").isalnum() else "o"
    return next(name for n in count(1) if (name := f"{stem}{n}") not in objects)


def _staged(
    domain: Domain, actions: Sequence[Action], same: _Same, groups: Groups, merges: int = 4
) -> Iterator[tuple[Schedule, frozenset[Atom]]]:
    """Each from just the facts that its steps need, with those that they need false.

    Objects are merged where a group demands it.
    """
    checkpoint()
    for number, action in enumerate(actions):
        needed = _own([atom for phase in action.phases for atom in phase.requires], number)
        same += tuple((atom[1], atom[2]) for atom in needed if atom[0] == EQUALS)
    if not (cast := _objects(domain, actions, same)):
        return
    objects, names, steps = cast
    terms = {name: term for term, name in names.items()}
    merged: dict[_Same, None] = {}
    for values in _values(domain, objects, steps):
        starts: dict[tuple[frozenset[Atom], frozenset[Atom]], list[_Timing]] = {}
        for timing in _timings(domain, objects, steps, values):
            for needs in _needs(domain, timing):
                starts.setdefault(needs, []).append(timing)
        for (true, false), timings in starts.items():
            counts = GroupFacts(objects, sorted(true))
            crowds = (f for g in groups for f in counts.instances(g).values() if len(f) > 1)
            if crowd := next(crowds, None):
                if crowd[0][0] == crowd[1][0]:
                    a, b = (substitute(fact, terms)[1:] for fact in crowd[:2])
                    merged[tuple(zip(a, b, strict=True))] = None
            else:
                yield from ((Schedule(objects, true, timing, values), false) for timing in timings)
    for more in merged if merges else ():
        yield from _staged(domain, actions, same + more, groups, merges - 1)


def _whole(
    domain: Domain,
    groups: Groups,
    objects: Mapping[str, str],
    true: frozenset[Atom],
    false: frozenset[Atom],
) -> tuple[Mapping[str, str], frozenset[Atom]] | None:
    if not (state := complete(domain, groups, objects, true, false)):
        return None
    named, names = dict(objects), {}
    for name, sort in state[0].items():
        if name not in objects:
            names[name] = _new_name(sort, named)
            named[names[name]] = sort
    types = ((sort, name) for name, sort in named.items() if sort in domain.type_predicates)
    return named, frozenset([*types, *(substitute(fact, names) for fact in state[1])])


class _Guessed(dict[Fluent, Fraction]):
    """A fluent gets a value when it is first read: 1, or one at random."""

    def __init__(self, random: Random | None) -> None:
        self._random = random

    def __missing__(self, fluent: Fluent) -> Fraction:
        value = self._random.choice((0, 1, 2, 10, 1000)) if self._random else 1
        return self.setdefault(fluent, Fraction(value))


def _values(domain: Domain, objects: Mapping[str, str], steps: list[Step]) -> Iterator[_Guessed]:
    yield _Guessed(None)
    formulas = (f for step in steps for p in domain.actions[step[0]].phases for f in p.formulas)
    parts = (part for formula in formulas for part, _ in subformulas(formula))
    if any(isinstance(part, Comparison) and part.left != DURATION for part in parts):
        yield from (_Guessed(Random(seed)) for seed in range(_VALUE_GUESSES))


def _with_values_read(domain: Domain, schedule: Schedule) -> Schedule:
    if domain.functions:
        with suppress(InvalidStepError):
            list(run(domain, schedule))
    return replace(schedule, values=dict(schedule.values))


def _duration(
    domain: Domain, objects: Mapping[str, str], step: Step, values: dict[Fluent, Fraction]
) -> Fraction:
    """A positive bound that the action puts on its duration, if it puts one."""
    action = domain.actions[step[0]]
    state = State(domain, Universe(objects), (), ChainMap({}, values))
    for formula in action.formulas:
        if isinstance(formula, Comparison) and formula.left == DURATION:
            with suppress(InvalidStepError):
                if (bound := state.value(formula.right, _binding(action, step))) > 0:
                    return bound
    return Fraction(bool(action.end))


def _binding(action: Action, step: Step) -> dict[str, str]:
    return dict(zip(action.parameters, step[1:], strict=True))


def _timings(
    domain: Domain, objects: Mapping[str, str], steps: list[Step], values: dict[Fluent, Fraction]
) -> Iterator[_Timing]:
    """The second starts just after the first, just before its end, with it, or to end with it."""
    first, *others = (
        TimedStep(Fraction(0), s, _duration(domain, objects, s, values)) for s in steps
    )
    if not others:
        yield (first,)
    for second in others:
        gap = min(Fraction(1), min(first.duration, second.duration or first.duration) / 2)
        for time in dict.fromkeys(
            [gap, first.duration - gap, first.time, first.duration - second.duration]
        ):
            if time >= 0:
                yield first, second._replace(time=time)


def _needs(domain: Domain, timing: _Timing) -> Iterator[tuple[frozenset[Atom], frozenset[Atom]]]:
    """What must be true and false at the start; and again with all that formulas read true."""
    events = []
    for time, step, duration in timing:
        action = domain.actions[step[0]]
        events.append((time, 1, action, step))
        if action.over_all and action.at_end:
            events += [(time, 2, action.over_all, step), (time + duration, 0, action.at_end, step)]
    true, false, hoped, known = set[Atom](), set[Atom](), set[Atom](), dict[Atom, bool]()
    for _, _, event, step in sorted(events, key=lambda event: event[:2]):
        binding = _binding(event, step)
        for atoms, value in ((event.requires, True), (event.forbids, False)):
            for fact in (substitute(atom, binding) for atom in atoms if atom[0] != EQUALS):
                if fact not in known:
                    (true if value else false).add(fact)
        read = (substitute(a, binding) for a in replace(event, end=None).conditions)
        hoped.update(fact for fact in read if _is_ground(domain, fact) and fact not in known)
        known |= {substitute(atom, binding): True for atom in event.adds + event.deletes}
    for facts in dict.fromkeys([frozenset(true), frozenset(true | hoped - false)]):
        if facts.isdisjoint(false):
            yield facts, frozenset(false)


def _is_ground(domain: Domain, fact: Atom) -> bool:
    is_basic = fact[0] != EQUALS and fact[0] not in domain.derived_predicates
    return is_basic and not any(term[0] == "?" for term in fact[1:])


def _beside_the_clock(task: Task, group: Group, actions: Sequence[Action]) -> Iterator[Schedule]:
    """From the problem's start, one step that runs across a timed literal, or comes before it."""
    domain, problem = task.domain, task.problem
    if not problem:
        return
    times = sorted({t.time for t in problem.timed if t.atom[0] in group.by_predicate})
    universe, before = Universe(problem.objects), frozenset(problem.init)
    for action in actions if times else ():
        for binding in islice(universe.bindings(tuple(action.parameters.items()), {}), 20_000):
            needed = (substitute(a, binding) for a in action.requires if a[0] != EQUALS)
            if all(fact in before or fact[0] in domain.clocked for fact in needed):
                step = (action.name, *binding.values())
                duration = _duration(domain, problem.objects, step, {})
                across = (max(time - duration / 2, Fraction(0)) for time in times)
                for time in dict.fromkeys([*across, Fraction(0), times[0] + 1]):
                    steps = (TimedStep(time, step, duration),)
                    yield Schedule(problem.objects, before, steps, timed=True)
