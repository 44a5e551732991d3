"""The facts that are out of reach and would help: a regression from the goals that are."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import combinations, islice

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._pddl.facts import Facts
from verifybag._pddl.join import Join, unify
from verifybag._pddl.model import EQUALS, Action, Atom, Problem, substitute
from verifybag._prove.groups.reachable import Reachable
from verifybag._search.counters.effort import Effort

_MAX_MATCHES = 20_000
_MAX_GOALS = 4
_MAX_LACKING = 4
_MAX_WAYS = 30


def needed_facts(problem: Problem, reachable: Reachable, total: Effort) -> dict[Atom, None]:
    """Those nearest to the goals first. With bounded effort, so some may be left out."""
    goals = [atom for atom, positive in reachable.unmet_goals if positive]
    one_of_each = {atom[0]: atom for atom in reversed(goals)}.values()
    found = dict.fromkeys([*one_of_each, *goals[:_MAX_GOALS]])
    effort, waiting = Effort(_MAX_MATCHES), deque(found)
    join = Join(problem.objects, Facts(sorted(reachable.facts)), lambda: effort.charge(1))

    def lacking(action: Action, effects: Iterable[Atom], atom: Atom) -> Iterator[Atom]:
        for effect in effects:
            if (known := unify(effect, atom, action.parameters, problem.objects)) is not None:
                ways = _nearest_ways(action, known, join, reachable.facts, effort)
                yield from (fact for way in ways for fact in way)

    try:
        for atom in [atom for atom, positive in reachable.unmet_goals if not positive][:_MAX_GOALS]:
            for action in reachable.domain.actions.values():
                found |= dict.fromkeys(lacking(action, action.deletes, atom))
            waiting = deque(found)
        while waiting:
            atom = waiting.popleft()
            for action in reachable.domain.actions.values():
                for fact in lacking(action, action.adds, atom):
                    if fact not in found:
                        found[fact] = None
                        waiting.append(fact)
    except LimitError:
        checkpoint()  # if it was the time limit, this raises it again
    total.charge(100 + effort.spent // 6)
    return found


def _nearest_ways(
    action: Action, known: dict[str, str], join: Join, reached: set[Atom], effort: Effort
) -> Iterator[list[Atom]]:
    """What the action lacks, with the objects for which it lacks least, or one fact more."""
    types = {v: kinds for v, kinds in action.parameters.items() if v not in known}
    atoms = [substitute(atom, known) for atom in action.requires if atom[0] != EQUALS]
    unbound = [atom for atom in atoms if any(term in types for term in atom[1:])]
    apart = [substitute(atom, known) for atom in action.forbids if atom[0] == EQUALS]
    last = _MAX_LACKING
    for size in range(_MAX_LACKING + 1):
        for skipped in combinations(unbound, size) if size <= last else ():
            effort.charge(1)
            rest = [atom for atom in unbound if atom not in skipped]
            for binding in islice(join.bindings(rest, types), _MAX_WAYS):
                if all(len({*substitute(atom, binding)[1:]}) == 2 for atom in apart):
                    last = min(last, size + 1 if size == 0 else size)
                    facts = (substitute(atom, binding) for atom in atoms)
                    yield [fact for fact in facts if fact not in reached]
