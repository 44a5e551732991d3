"""Whether steps use something up. It only chooses advice, and is meant for small problems."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from verifybag._pddl.evaluation import Binding
from verifybag._pddl.join import Join
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Problem, Step, substitute
from verifybag._pddl.semantics import World
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.runs import FailedRun
from verifybag._rules.moves import moves_of
from verifybag._search.rules.matching import Situation, ways_to


def is_stuck_for_want(family: Family, found: FailedRun) -> bool:
    """Whether the goal would have a rule, had the run not used up some facts."""
    run = found.run
    state, lost = _after(family.domain, found.problem, run.steps)
    restored = Situation(found.problem.objects, sorted({*state, *lost}))
    if run.loop_start is not None:
        return False
    return bool(run.stuck and lost and any(ways_to(family, run.stuck, restored)))


def _after(domain: Domain, problem: Problem, steps: Sequence[Step]) -> tuple[set[Atom], set[Atom]]:
    """The last state; and the facts that were true on the way, and that no steps can bring back.

    A mover that cannot go back is stranded, which is another matter, so it is taken that it can.
    """
    moving = {way.action.name for move in moves_of(domain) for way in move.ways}
    world = World(domain, problem.objects, problem.init)
    earlier, places = set[Atom](), set[Atom]()
    for step in steps:
        before = set(world.facts)
        world.apply(step)
        (places if step[0] in moving else earlier).update(before.difference(world.facts))
    reached = places.union(world.facts)
    while not earlier <= reached:
        enabled = _enabled(domain, problem.objects, reached)
        added = {substitute(atom, binding) for action, binding in enabled for atom in action.adds}
        if added <= reached:
            break
        reached |= added
    return set(world.facts), earlier - reached


def _enabled(
    domain: Domain, objects: Mapping[str, str], facts: Collection[Atom]
) -> Iterator[tuple[Action, Binding]]:
    """Whatever facts they forbid."""
    join = Join(objects, facts)
    for action in domain.actions.values():
        signed = [*((a, True) for a in action.requires), *((a, False) for a in action.forbids)]
        for binding in join.bindings(action.requires, action.parameters):
            equalities = ((substitute(a, binding), sign) for a, sign in signed if a[0] == EQUALS)
            if all((one == other) == sign for (_, one, other), sign in equalities):
                yield action, binding
