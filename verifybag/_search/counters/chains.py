"""Chains: a guess at the places of a Petri net that one token moves among."""

from collections.abc import Container, Iterable, Mapping, Sequence

Places = tuple[int, ...]
"""Numbers of features."""

Flows = Mapping[int, Sequence[tuple[Places, Places]]]
"""For each feature, what each transition that takes from it takes and gives."""


def flows(moves: Iterable[tuple[Places, Places]]) -> Flows:
    found: dict[int, list[tuple[Places, Places]]] = {}
    for move in dict.fromkeys(moves):
        for feature in move[0]:
            found.setdefault(feature, []).append(move)
    return found


def chain(start: int, moves: Flows, preferred: Container[int] = ()) -> set[int]:
    """The places of the token that is at `start`.

    `pick` takes from "ball in the hall" and "gripper free", and gives to "ball held". Starting from
    the first, "gripper free" is taken alongside, so it is another token's place, and "ball held"
    is the ball's. If `drop` then gives to "gripper free" and "ball in the garden", only the latter
    is left for the ball. Where several places are left, those that the other tokens reach by
    themselves are ruled out, and then a `preferred` one is chosen.
    """
    own, foreign, followed = {start}, set[int](), set[int]()
    fresh = [start]
    undecided: list[Places] = []
    while fresh or undecided:
        for feature in fresh:
            for takes, gives in moves.get(feature, ()):
                foreign.update(place for place in takes if place not in own)
                undecided.append(gives)
        fresh, waiting, undecided = [], undecided, []
        for gives in waiting:
            if not own.isdisjoint(gives):
                foreign.update(place for place in gives if place not in own)
        for gives in filter(own.isdisjoint, waiting):
            options = [place for place in gives if place not in foreign]
            if len(options) == 1:
                own.update(options)
                fresh += options
            elif options:
                undecided.append(gives)
        if fresh or not undecided:
            continue
        reached = reached_alone(foreign - followed, moves, own)
        followed |= reached
        if not reached <= foreign:
            foreign |= reached
        else:
            options = [place for place in undecided.pop(0) if place not in foreign]
            fresh = [min([place for place in options if place in preferred] or options)]
            own.update(fresh)
    return own


def carriers(own: set[int], moves: Flows) -> set[int]:
    """The places that are taken from alongside these, and those that their tokens go on to."""
    alongside = {other for place in own for takes, _ in moves.get(place, ()) for other in takes}
    return reached_alone(alongside, moves, own)


def reached_alone(starts: set[int], moves: Flows, avoided: set[int]) -> set[int]:
    """By moves of one token: a robot that is free in the hall may come to be free in the garden."""
    reached = starts - avoided
    queue = list(reached)
    for place in queue:
        for takes, gives in moves.get(place, ()):
            if len(takes) == len(gives) == 1 and not (gives[0] in reached or gives[0] in avoided):
                reached.add(gives[0])
                queue.append(gives[0])
    return reached
