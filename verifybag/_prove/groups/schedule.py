"""A schedule of overlapping actions. A search proposes one, and it is replayed under PDDL 2.1."""

from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from verifybag._core.errors import listed, quoted
from verifybag._pddl.evaluation import Binding, InvalidStepError, State, Universe, predicates_in
from verifybag._pddl.logic import (
    DURATION,
    Comparison,
    Fluent,
    Formula,
    atoms_in,
    fluents_in,
    subformulas,
)
from verifybag._pddl.model import Action, Atom, Domain, Step, TimedLiteral, show, substitute
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.example import Example, Wanted
from verifybag._prove.groups.groups import Group, breaches


class TimedStep(NamedTuple):
    time: Fraction
    step: Step
    duration: Fraction
    """0 if the action is not durative."""


@dataclass(frozen=True)
class Schedule:
    """With timed literals, its state must be the problem's start."""

    objects: Mapping[str, str]
    before: frozenset[Atom]
    steps: tuple[TimedStep, ...]
    values: dict[Fluent, Fraction] = field(default_factory=dict)
    timed: bool = False


@dataclass(frozen=True)
class Breach:
    """A valid schedule, and a state of it that breaks a group: the last, if that one does."""

    group: Group
    schedule: Schedule
    time: Fraction
    state: frozenset[Atom]
    lasts: bool
    """Nothing is running any more."""

    @property
    def message(self) -> str:
        names = list(dict.fromkeys(quoted(step[0]) for _, step, _ in self.schedule.steps))
        if self.schedule.timed:
            return f'{listed([*names, "the timed literals"])} break "{self.group.claim}"'
        if len(self.schedule.steps) == 1:
            return f'{names[0]} breaks "{self.group.claim}" while it runs'
        who = listed(names) if len(names) > 1 else f"two steps of {names[0]}"
        return f'{who} break "{self.group.claim}" when they overlap'

    @property
    def details(self) -> tuple[tuple[str, str], ...]:
        schedule = self.schedule
        example = Example({}, schedule.before, ("",), self.state, schedule.values)
        lines = (
            f"{_time(time)}: {show(step)}{f' [{_time(duration)}]' * bool(duration)}"
            for time, step, duration in schedule.steps
        )
        before, _, (_, after) = example.details
        moment = "after" if self.lasts else f"at {_time(self.time)}"
        return before, ("schedule", "\n".join(lines)), (moment, after)


def _time(time: Fraction) -> str:
    return f"{float(time):.12g}"


class _Event(NamedTuple):
    action: Action
    binding: Binding
    duration: Fraction


def breach_in(
    task: Task, group: Group, at_start: Sequence[Group], guess: Schedule
) -> Breach | None:
    """While an action runs, an exactly-one group may be empty."""
    domain, problem = task.domain, task.problem
    start = Wanted(domain, (*at_start, group)).replay(Example(guess.objects, guess.before, ()))
    if not start or start.before != guess.before:
        return None
    literals: Sequence[TimedLiteral] = ()
    if guess.timed:
        if not problem or problem.objects != guess.objects or guess.values:
            return None
        if problem.init.keys() != guess.before:
            return None
        literals = problem.timed
    try:
        states = list(run(domain, guess, literals))
    except InvalidStepError:
        return None
    for time, facts, is_idle in reversed(states):
        for _, _, found in breaches([group], guess.objects, facts):
            if found or is_idle:
                return Breach(group, guess, time, facts, is_idle)
    return None


def run(
    domain: Domain, schedule: Schedule, literals: Sequence[TimedLiteral] = ()
) -> Iterator[tuple[Fraction, frozenset[Atom], bool]]:
    """Each instant, the facts after it, and whether nothing runs then."""
    universe, facts, values = (
        Universe(schedule.objects),
        schedule.before,
        ChainMap({}, schedule.values),
    )
    instants: dict[Fraction, list[_Event]] = {}
    spans: list[tuple[Fraction, Fraction, _Event]] = []
    for time, step, duration in schedule.steps:
        action, binding = _bound(domain, schedule.objects, step)
        if time < 0 or duration < 0 or bool(duration) != bool(action.end):
            raise InvalidStepError("a time or a duration is impossible")
        instants.setdefault(time, []).append(_Event(action, binding, duration))
        if action.at_end and action.over_all:
            end = time + duration
            instants.setdefault(end, []).append(_Event(action.at_end, binding, duration))
            spans.append((time, end, _Event(action.over_all, binding, duration)))
    for t in literals:
        effects = (t.atom,) * t.positive, (t.atom,) * (not t.positive)
        clock = Action("timed literal", {}, (), (), *effects, t.location)
        instants.setdefault(t.time, []).append(_Event(clock, {}, Fraction(0)))

    flows = any(domain.actions[step[0]].continuous for _, step, _ in schedule.steps)

    def outcome(event: _Event) -> tuple[list[Atom], list[Atom], dict[Fluent, Fraction]]:
        if flows and any(read[0] in domain.flowing for read in _read(domain, event)):
            raise InvalidStepError("continuous effects are not followed")
        state = State(domain, universe, facts, ChainMap({DURATION: event.duration}, values))
        return state.phase(event.action, event.binding)

    for time in sorted(instants):
        outcomes = [(event, outcome(event)) for event in instants[time]]
        for (_, (deleted, added, updated)), (event, other) in permutations(outcomes, 2):
            read = list(_read(domain, event))
            if {*deleted} & {*other[1]} or any(
                _fits(changed, pattern)
                for changed in (*deleted, *added, *updated)
                for pattern in (*read, *other[2])
            ):
                raise InvalidStepError("two events at one instant interfere")
        for _, (deleted, added, updated) in outcomes:
            facts = facts.difference(deleted).union(added)
            values.update(updated)
        running = [during for start, end, during in spans if start <= time < end]
        for during in running:
            outcome(during)
        yield time, facts, not running


def _bound(domain: Domain, objects: Mapping[str, str], step: Step) -> tuple[Action, Binding]:
    action = domain.actions.get(step[0]) if step else None
    if not action or len(step) != len(action.parameters) + 1:
        raise InvalidStepError("there is no such action")
    binding = dict(zip(action.parameters, step[1:], strict=True))
    if any(objects.get(binding[name]) not in sorts for name, sorts in action.parameters.items()):
        raise InvalidStepError("an argument has the wrong type")
    return action, binding


def _read(domain: Domain, event: _Event) -> Iterator[Atom]:
    """The facts and fluents that it may read, where a variable or no argument stands for any."""
    action = event.action
    formulas: list[Formula] = [*action.requires, *action.forbids, *action.formulas]
    formulas += (effect.condition for effect in action.conditional)
    atoms = [atom for formula in formulas for atom in atoms_in(formula)]
    parts = [part for formula in formulas for part, _ in subformulas(formula)]
    sides = [side for p in parts if isinstance(p, Comparison) for side in (p.left, p.right)]
    sides += (update.value for effect in action.conditional for update in effect.updates)
    for atom in (*atoms, *(fluent for side in sides for fluent in fluents_in(side))):
        yield substitute(atom, event.binding)
    if derived := [atom for atom in atoms if atom[0] in domain.derived_predicates]:
        yield from ((name,) for name in (*predicates_in(domain, derived), *domain.functions))


def _fits(fact: Atom, pattern: Atom) -> bool:
    pairs = zip(pattern[1:], fact[1:], strict=False)
    return pattern[0] == fact[0] and all(term == name or term[0] == "?" for term, name in pairs)
