"""Shortening a plan: its other steps are reordered so that movers travel less.

Rules serve one goal at a time. Here a truck that is somewhere does all that it can there.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush

from verifybag._core.limits import timed
from verifybag._pddl.model import Atom, Domain, Problem, Step, substitute
from verifybag._rules.moves import FROM, TO, Move, moves_of
from verifybag._search.rules.zones import Zones, owner_of

_MAX_STEPS = 10_000


@dataclass(eq=False)
class _Mover:
    """Only one move, with no guard that can change, ever changes where it is, within a zone."""

    move: Move
    binding: Mapping[str, str]
    zone: Mapping[str, None]
    start: str
    end: str


@dataclass
class _FixedStep:
    """A step that is no such move."""

    step: Step
    places: dict[_Mover, str]
    """Where it needs movers to be."""
    earlier: set[int]
    later: list[int] = field(default_factory=list)


def shortened(domain: Domain, problem: Problem, zones: Zones, plan: Sequence[Step]) -> list[Step]:
    """Of a valid plan. The result is to be validated."""
    if len(plan) > _MAX_STEPS or not (places := _places(domain, zones, plan)):
        return list(plan)
    fixed_steps = _fixed_steps(domain, plan, places)
    depths = [0] * len(fixed_steps)
    for number, fixed in reversed(list(enumerate(fixed_steps))):
        depths[number] = min((depths[other] - 1 for other in fixed.later), default=0)
    movers = dict.fromkeys(mover for mover, _ in places.values())
    wanted = {places[fact][0] for fact, _ in problem.goal if fact in places}
    ends = {mover: mover.end for mover in movers if mover in wanted}
    orders = (range(len(fixed_steps)), depths)
    tours = (_Tour(fixed_steps, ranks, zones).steps(ends) for ranks in orders)
    return min((list(plan), *tours), key=len)


def _places(domain: Domain, zones: Zones, plan: Sequence[Step]) -> dict[Atom, tuple[_Mover, str]]:
    """For each fact that says where a mover is at some time: the mover, and the place."""
    ways = {
        way.action.name: (m, way) for m in moves_of(domain) for way in m.ways if _is_free(domain, m)
    }
    movers: dict[Atom, _Mover] = {}
    places: dict[Atom, tuple[_Mover, str]] = {}
    tied: set[Atom] = set()
    for step in plan:
        if step[0] not in ways:
            _, forbids, changes = _parts(domain, step)
            tied.update(forbids, changes)
            continue
        move, way = ways[step[0]]
        binding = dict(zip(way.edge.parameters, step[1:], strict=True))
        own = {name: binding[name] for name, _ in move.variables}
        key, zone = substitute(move.fact, own), zones.zone(owner_of(move, own), binding[FROM])
        mover = movers.setdefault(key, _Mover(move, own, zone, binding[FROM], binding[FROM]))
        for place in (binding[FROM], binding[TO]):
            fact = substitute(key, {FROM: place})
            known, _ = places.setdefault(fact, (mover, place))
            if known is not mover or mover.move is not move or mover.end != binding[FROM]:
                return {}
        mover.end = binding[TO]
    fixed = {m for fact, (m, place) in places.items() if fact in tied or place not in m.zone}
    return {fact: where for fact, where in places.items() if where[0] not in fixed}


def _is_free(domain: Domain, move: Move) -> bool:
    return domain.changed_predicates.isdisjoint(a[0] for a in (*move.requires, *move.forbids))


def _parts(domain: Domain, step: Step) -> tuple[list[Atom], list[Atom], list[Atom]]:
    """The changing facts that it needs true, those that it needs false, and those it may change."""
    action, changing = domain.actions[step[0]], domain.changed_predicates
    binding = dict(zip(action.parameters, step[1:], strict=True))
    requires, forbids, adds, deletes = (
        [substitute(atom, binding) for atom in part if atom[0] in changing]
        for part in (action.requires, action.forbids, action.adds, action.deletes)
    )
    return requires, forbids, [f for f in adds + deletes if not (f in adds and f in requires)]


def _fixed_steps(
    domain: Domain, plan: Sequence[Step], places: Mapping[Atom, tuple[_Mover, str]]
) -> list[_FixedStep]:
    """Two keep their order if one changes a fact that the other reads or changes."""
    fixed_steps: list[_FixedStep] = []
    writer: dict[Atom, int] = {}
    readers: dict[Atom, list[int]] = {}
    for step in timed(plan):
        requires, forbids, changes = _parts(domain, step)
        if any(fact in places for fact in changes):
            continue
        number, reads = (
            len(fixed_steps),
            [fact for fact in requires + forbids if fact not in places],
        )
        earlier = {writer[fact] for fact in reads + changes if fact in writer}
        earlier.update(other for fact in changes for other in readers.pop(fact, ()))
        for other in earlier:
            fixed_steps[other].later.append(number)
        for fact in reads:
            readers.setdefault(fact, []).append(number)
        writer.update(dict.fromkeys(changes, number))
        fixed_steps.append(
            _FixedStep(step, dict(places[f] for f in requires if f in places), earlier)
        )
    return fixed_steps


class _Tour:
    """Steps that need no move go first; then the one of lowest rank that is ready."""

    def __init__(
        self, fixed_steps: Sequence[_FixedStep], ranks: Sequence[int], zones: Zones
    ) -> None:
        self._fixed_steps, self._ranks, self._zones = fixed_steps, ranks, zones
        self._blocked = [len(fixed.earlier) for fixed in fixed_steps]
        self._where: dict[_Mover, str] = {}
        self._waiting: dict[tuple[_Mover, str], list[int]] = {}
        self._queue: list[tuple[bool, int, int]] = []

    def steps(self, ends: Mapping[_Mover, str]) -> list[Step]:
        steps: list[Step] = []
        for number in self._order():
            steps += (*self._go(self._fixed_steps[number].places), self._fixed_steps[number].step)
        return [*steps, *self._go(ends)]

    def _order(self) -> Iterator[int]:
        done = set()
        for number in (n for n, count in enumerate(self._blocked) if not count):
            self._offer(number)
        while self._queue:
            if (number := heappop(self._queue)[2]) not in done:
                done.add(number)
                yield number
                for other in self._fixed_steps[number].later:
                    self._blocked[other] -= 1
                    if not self._blocked[other]:
                        self._offer(other)

    def _offer(self, number: int) -> None:
        places = self._fixed_steps[number].places.items()
        away = [(m, place) for m, place in places if self._where.get(m, m.start) != place]
        heappush(self._queue, (bool(away), self._ranks[number], number))
        for where in away[:1]:
            self._waiting.setdefault(where, []).append(number)

    def _go(self, places: Mapping[_Mover, str]) -> Iterator[Step]:
        for mover, place in places.items():
            if (here := self._where.get(mover, mover.start)) != place:
                yield from self._zones.path(mover.move, mover.binding, here, place)
                self._where[mover] = place
                for number in self._waiting.pop((mover, place), ()):
                    self._offer(number)
