"""Starts that meet a problem's conditions."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from random import Random

from verifybag._core.limits import checkpoint
from verifybag._counters.conditions import SizeCondition, at_most_one
from verifybag._counters.model import NumericProblem
from verifybag._counters.run import is_initial
from verifybag._prove import smt, solver
from verifybag._prove.counters.potential import meets, weighted

_Values = dict[str, int]

_REPAIRS = 5
"""For each bag and each object that it may hold."""


def least_sizes(problem: NumericProblem) -> _Values:
    """For each counter that need not start at zero, 1, or 0 if it may."""
    given = dict(problem.init)
    return {name: int(name in given) for name in problem.counters if given.get(name, True)}


def sizes_meeting(problem: NumericProblem, max_size: int, random: Random) -> Iterator[_Values]:
    """The smallest; for each condition, some that only just meet it; then random ones, for ever.

    A bag is larger than `max_size` only if the conditions leave no other way.
    """
    least = least_sizes(problem)
    base = dict.fromkeys(problem.features, 0) | {name: int(sign) for name, sign in problem.init}
    if (smallest := smallest_sizes(problem, least, problem.conditions)) is None:
        return
    yield base | smallest
    for floor in (dict.fromkeys(least, 1), least)[: 1 + (0 in least.values())]:
        for tight in problem.conditions or (None,):
            sizes = smallest_sizes(problem, floor, problem.conditions, tight)
            yield from [base | sizes] if sizes else []
    most = {name: 1 if at_most_one(name) in problem.conditions else max_size for name in least}
    for number in count():
        sizes = {name: random.randint(low, most[name]) for name, low in least.items()}
        tight = random.choice(problem.conditions) if problem.conditions and number % 2 else None
        values = base | _repaired(problem.conditions, sizes, least, max_size, tight, random)
        yield values if is_initial(problem, values) else base | smallest


def smallest_sizes(
    problem: NumericProblem,
    floor: _Values,
    conditions: Iterable[SizeCondition],
    tight: SizeCondition | None = None,
) -> _Values | None:
    """With the least surplus in the `tight` condition, and then the fewest objects.

    A boolean that the start leaves open gets a value too, if a condition names it.
    """
    given, conditions = dict(problem.init), list(conditions)
    named = {name for condition in conditions for name, _ in condition.weights}
    flags = [name for name in problem.booleans if name in named and name not in given]
    floor = floor | dict.fromkeys(flags, 0)
    terms = {name: f"x{number}" for number, name in enumerate(floor)}

    def term(name: str) -> str:
        return terms.get(name, "1" if given.get(name) else "0")

    lines = [
        f"(declare-const {t} Int) (assert (>= {t} {floor[name]}))" for name, t in terms.items()
    ]
    lines += [f"(assert (<= {terms[name]} 1))" for name in flags]
    lines += [f"(assert {meets(condition, term)})" for condition in conditions]
    costs = [weighted(tight.weights, term)] if tight else []
    model = solver.minimum(
        "\n".join(lines), [*costs, smt.total(list(terms.values()))], terms.values()
    )
    return None if model is None else {name: int(model[t]) for name, t in terms.items()}


def _repaired(
    conditions: Sequence[SizeCondition],
    sizes: _Values,
    least: _Values,
    max_size: int,
    tight: SizeCondition | None,
    random: Random,
) -> _Values:
    """One object at a time: fewer demands, more supplies; then less surplus in the `tight` one."""
    for _ in range(_REPAIRS * len(sizes) * min(max_size, 100)):
        checkpoint()
        if broken := [condition for condition in conditions if condition.slack(sizes) < 0]:
            moves = [
                (n, 1 if w > 0 else -1) for n, w in random.choice(broken).weights if n in sizes
            ]
        elif tight and tight.slack(sizes):
            moves = [(n, -1 if w > 0 else 1) for n, w in tight.weights if n in sizes]
            moves = [
                (n, d)
                for n, d in moves
                if all(c.slack(sizes | {n: sizes[n] + d}) >= 0 for c in conditions)
            ]
        else:
            break
        within = [(name, by) for name, by in moves if least[name] <= sizes[name] + by <= max_size]
        if not (moves := within or [move for move in moves if broken and move[1] > 0]):
            break
        name, by = random.choice(moves)
        sizes[name] += by * max(1, min(sizes[name] - least[name], max_size - sizes[name]) // 50)
    return sizes


def is_redundant(
    problem: NumericProblem, condition: SizeCondition, others: Sequence[SizeCondition]
) -> bool:
    opposite = SizeCondition(
        tuple((name, -w) for name, w in condition.weights), 1 - condition.least
    )
    return smallest_sizes(problem, least_sizes(problem), [*others, opposite]) is None
