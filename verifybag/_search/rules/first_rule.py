"""A rule for one goal, from a plan for that goal alone."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice

from verifybag._pddl.join import Join
from verifybag._pddl.model import Atom, Domain, Step, substitute
from verifybag._rules.moves import FROM, Move, moves_of
from verifybag._rules.policy import Goal, Rule
from verifybag._rules.schemas import schema_of
from verifybag._search.rules.focus import Focus
from verifybag._search.rules.lift import is_place, lift
from verifybag._search.rules.matching import Situation, applications
from verifybag._search.rules.search import Search
from verifybag._search.rules.zones import Zones, owner_of

_MOVERS_TRIED = 200


def rule_for(domain: Domain, situation: Situation, goal: Goal) -> Rule | None:
    moves = [m for m in moves_of(domain) if leads_back(m, situation.objects, situation.facts)]
    return Teacher(domain, moves, situation).rule_for(goal)


def leads_back(move: Move, objects: Mapping[str, str], facts: Collection[Atom]) -> bool:
    """Whether some mover has a zone of several places. Refuelling has a move's shape, and none."""
    zones, join = Zones(objects, facts), Join(objects, reversed([*facts]))
    movers = islice(join.bindings([move.fact], move.parameters), _MOVERS_TRIED)
    return any(len(zones.zone(owner_of(move, mover), mover[FROM])) > 1 for mover in movers)


class Teacher:
    """Gives rules that apply in one state, which must not change meanwhile."""

    def __init__(self, domain: Domain, moves: Sequence[Move], situation: Situation) -> None:
        self._domain, self._moves, self.situation = domain, moves, situation

    def rule_for(self, goal: Goal, tidy: bool = False) -> Rule | None:
        """A `tidy` rule goes on to put back what it took, where it can."""
        for objects in self._focus.choices(goal):
            search = Search(self._domain, self._moves, self.situation, objects)
            if (plan := search.plan_for([goal])) is None:
                continue
            taken = list(self._taken(plan, goal)) if tidy else []
            back = search.plan_for([goal, *((fact, True) for fact in taken)]) if taken else None
            rule = lift(
                self._domain,
                self._moves,
                self.situation,
                back or plan,
                goal,
                None,
                taken if back else (),
            )
            if any(applications(self.situation, schema_of(self._domain, rule), goal[0])):
                return rule
        return None

    @cached_property
    def _focus(self) -> Focus:
        return Focus(self._domain, self._moves, self.situation)

    def _taken(self, plan: Sequence[Step], goal: Goal) -> Iterator[Atom]:
        """The facts of the start that the plan deletes, but for those about the goal's subject."""
        for step in plan:
            action = self._domain.actions[step[0]]
            binding = dict(zip(action.parameters, step[1:], strict=True))
            for fact in (substitute(atom, binding) for atom in action.deletes):
                there = fact in self.situation.facts or is_place(
                    self._domain, self._moves, self.situation, fact
                )
                if there and {*goal[0][1:2]}.isdisjoint(fact[1:]):
                    yield fact
