"""A shorter plan than a run of ordered rules gives. It is to be validated.

The uses of rules are taken as wholes. Those that undo each other go, and so do those that nothing
needs. Where one ends with a step that another begins by undoing, as when a block is put down and
later picked up, the two become one, if no use has to come between them.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.model import Atom, Domain, Problem, Step, substitute
from verifybag._prove.ordered.runs import OrderedRun
from verifybag._rules.policy import Goal
from verifybag._search.rules.reorder import shortened
from verifybag._search.rules.zones import Zones

_MOST_JOINED = 5_000


@dataclass(frozen=True, eq=False)
class _Piece:
    steps: Sequence[Step]
    needs: dict[Atom, bool]
    changes: dict[Atom, bool]
    """A fact that it puts back is only needed."""

    @property
    def facts(self) -> set[Atom]:
        return self.needs.keys() | self.changes.keys()

    def undoes(self, other: "_Piece") -> bool:
        """Whether the two leave all as it was, which the other's needs tell."""
        is_known = all(fact in other.needs or fact in self.needs for fact in other.changes)
        return is_known and self.changes == {f: not value for f, value in other.changes.items()}


def shorter_plans(domain: Domain, problem: Problem, run: OrderedRun) -> Iterator[Sequence[Step]]:
    """The shortest first. A fact that is added is taken to have been false, which may be wrong."""
    if not all(domain.actions[name].is_strips for name in {step[0] for step in run.steps}):
        return
    checkpoint("shortening the plan")
    pieces = [_piece(domain, [step for leg in use.legs for step in leg]) for use in run.uses]
    needed = _needed(pieces, problem.goal)
    plans = [_joined(domain, _needed(_without_undone(pieces), problem.goal)), _steps(needed)]
    zones = Zones(problem.objects, problem.init)
    for plan in plans[: 1 + (plans[0] != plans[1])]:
        if len(fewer := shortened(domain, problem, zones, plan)) < len(run.steps):
            yield fewer


def _steps(pieces: Sequence[_Piece]) -> list[Step]:
    return [step for piece in pieces for step in piece.steps]


def _piece(domain: Domain, steps: Sequence[Step]) -> _Piece:
    needs, values = dict[Atom, bool](), dict[Atom, bool]()
    for step in steps:
        action = domain.actions[step[0]]
        binding = dict(zip(action.parameters, step[1:], strict=True))
        for atoms, sign in ((action.requires, True), (action.forbids, False)):
            changing = (substitute(a, binding) for a in atoms if a[0] in domain.changed_predicates)
            needs.update((fact, sign) for fact in changing if fact not in values)
        for atoms, sign in ((action.deletes, False), (action.adds, True)):
            for fact in (substitute(atom, binding) for atom in atoms):
                if not sign and values.get(fact) and fact not in needs:
                    needs[fact] = False  # it came and went
                values[fact] = sign
    return _Piece(steps, needs, {f: value for f, value in values.items() if needs.get(f) != value})


def _without_undone(pieces: Sequence[_Piece]) -> list[_Piece]:
    kept, users = dict[_Piece, None](), defaultdict[Atom, list[_Piece]](list)
    for piece in timed(pieces):
        latest = {next((p for p in reversed(users[f]) if p in kept), None) for f in piece.changes}
        if len(latest) == 1 and (other := latest.pop()) and piece.undoes(other):
            del kept[other]
        else:
            kept[piece] = None
            for fact in piece.facts:
                users[fact].append(piece)
    return list(kept)


def _needed(pieces: Sequence[_Piece], goal: Sequence[Goal]) -> list[_Piece]:
    wanted, kept = set(goal), []
    for piece in reversed(pieces):
        if not wanted.isdisjoint(piece.changes.items()):
            wanted.difference_update(piece.changes.items())
            wanted.update(piece.needs.items())
            kept.append(piece)
    return kept[::-1]


def _joined(domain: Domain, pieces: Sequence[_Piece]) -> list[Step]:
    """Each number stands for a piece, and `later` has a bit for each that must come after it."""
    if len(pieces) > _MOST_JOINED or not (pairs := list(_pairs(domain, pieces))):
        return _steps(pieces)
    next_ones = _next_ones(pieces)
    later = [0] * len(pieces)
    for number in reversed(range(len(pieces))):
        for other in next_ones[number]:
            later[number] |= later[other] | 1 << other
    steps, home = [list(piece.steps) for piece in pieces], list(range(len(pieces)))
    used = set[int]()
    for first, second in timed(pairs):
        between = (n for n in next_ones[first] if n != second and later[n] >> second & 1)
        if used.isdisjoint((first, second)) and not any(True for _ in between):
            used.update((first, second))
            both = 1 << first | 1 << second
            ahead = (later[first] | later[second]) & ~both
            later = [mask | ahead | both if mask & both else mask for mask in later]
            later[first] = later[second] = ahead
            steps[first], home[second] = steps[first][:-1] + steps[second][1:], first
    earlier: dict[int, list[int]] = {own: [] for own in home}
    for number, others in enumerate(next_ones):
        for other in (other for other in others if home[other] != home[number]):
            earlier[home[other]].append(home[number])
    return [step for number in TopologicalSorter(earlier).static_order() for step in steps[number]]


def _pairs(domain: Domain, pieces: Sequence[_Piece]) -> Iterator[tuple[int, int]]:
    """The first ends with a step that the second begins by undoing."""
    endings: dict[frozenset[Goal], int] = {}
    for number, piece in enumerate(pieces):
        if piece.steps[1:]:
            first, last = (_piece(domain, [piece.steps[n]]).changes for n in (0, -1))
            undone = frozenset((fact, not value) for fact, value in first.items())
            if undone in endings:
                yield endings.pop(undone), number
            endings[frozenset(last.items())] = number


def _next_ones(pieces: Sequence[_Piece]) -> list[set[int]]:
    """Two keep their order if one changes a fact that the other needs or changes."""
    found: list[set[int]] = [set() for _ in pieces]
    writer, readers = dict[Atom, int](), defaultdict[Atom, list[int]](list)
    for number, piece in enumerate(pieces):
        for fact in piece.facts:
            earlier = readers.pop(fact, []) if fact in piece.changes else []
            for other in [*earlier, *([writer[fact]] if fact in writer else [])]:
                found[other].add(number)
            if fact in piece.changes:
                writer[fact] = number
            else:
                readers[fact].append(number)
    return found
