"""A guess at the states that one object moves among, from what the actions take and give."""

from collections.abc import Container, Iterable, Mapping, Sequence

Features = tuple[int, ...]
"""Numbers of features."""

Flows = Mapping[int, Sequence[tuple[Features, Features]]]
"""For each feature, what each transition that takes from it takes and gives."""


def flows(moves: Iterable[tuple[Features, Features]]) -> Flows:
    found: dict[int, list[tuple[Features, Features]]] = {}
    for move in dict.fromkeys(moves):
        for feature in move[0]:
            found.setdefault(feature, []).append(move)
    return found


def object_states(start: int, moves: Flows, preferred: Container[int] = ()) -> set[int]:
    """The features that the object at `start` moves among: its domain transition graph.

    `pick` takes from "ball in the hall" and "gripper free", and gives to "ball held". Starting from
    the first, "gripper free" is taken alongside, so it is another object's, and "ball held"
    is the ball's. If `drop` then gives to "gripper free" and "ball in the garden", only the latter
    is left for the ball. Where several features are left, those that the other objects reach
    by themselves are ruled out, and then a `preferred` one is chosen.
    """
    own, foreign, followed = {start}, set[int](), set[int]()
    fresh = [start]
    undecided: list[Features] = []
    while fresh or undecided:
        for feature in fresh:
            for takes, gives in moves.get(feature, ()):
                foreign.update(state for state in takes if state not in own)
                undecided.append(gives)
        fresh, waiting, undecided = [], undecided, []
        for gives in waiting:
            if not own.isdisjoint(gives):
                foreign.update(state for state in gives if state not in own)
        for gives in filter(own.isdisjoint, waiting):
            options = [state for state in gives if state not in foreign]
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
            options = [state for state in undecided.pop(0) if state not in foreign]
            fresh = [min([state for state in options if state in preferred] or options)]
            own.update(fresh)
    return own


def carriers(own: set[int], moves: Flows) -> set[int]:
    """The states that are taken from alongside these, and those that their objects go on to."""
    alongside = {other for state in own for takes, _ in moves.get(state, ()) for other in takes}
    return reached_alone(alongside, moves, own)


def reached_alone(starts: set[int], moves: Flows, avoided: set[int]) -> set[int]:
    """By moves of one object: a robot that is free in the hall may get to the garden."""
    reached = starts - avoided
    queue = list(reached)
    for state in queue:
        for takes, gives in moves.get(state, ()):
            if len(takes) == len(gives) == 1 and not (gives[0] in reached or gives[0] in avoided):
                reached.add(gives[0])
                queue.append(gives[0])
    return reached
