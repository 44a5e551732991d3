"""The problems that a rule policy speaks for, and what it does on one. No query is asked here."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations

from verifybag._core.limits import timed
from verifybag._pddl.model import COUNTED, Atom, Domain, Problem, substitute
from verifybag._prove.groups.groups import Group, GroupFacts, breaches, parameter
from verifybag._prove.groups.pins import group_of
from verifybag._rules.matching import Application, Situation, applications
from verifybag._rules.moves import FROM, Move
from verifybag._rules.policy import Goal, Rule, RulePolicy
from verifybag._rules.schemas import RuleSchema, kinds_of, may_undo, schema_of


@dataclass(frozen=True)
class Outside:
    """Why a problem is not in the family: a group, a goal, or goals that lie in one group."""

    group: Group | None = None
    facts: tuple[Atom, ...] = ()
    """The facts that break the group: of the start, or if there are `goals`, theirs."""
    goals: tuple[Goal, ...] = ()


@dataclass(frozen=True)
class Family:
    """The problems that start with the groups true, and with each goal met or with a rule.

    No two of their goals lie in one of the groups `apart`, or are each other's opposite. A goal
    of no kind must be met, and be such that no rule could undo it.
    """

    domain: Domain
    """STRIPS, with its declared types as sorts."""
    rules: tuple[Rule, ...]
    assumed: tuple[Group, ...] = ()
    apart: tuple[Group, ...] = ()

    @staticmethod
    def of(domain: Domain, policy: RulePolicy) -> "Family":
        return Family(domain, policy.rules, tuple(group_of(domain, pin) for pin in policy.assumes))

    @cached_property
    def schemas(self) -> Sequence[RuleSchema]:
        return [schema_of(self.domain, rule) for rule in timed(self.rules)]

    @cached_property
    def numbers(self) -> Mapping[RuleSchema, int]:
        """Of the rules in the file, from 1. A rule that is there twice has the first."""
        return {schema: number for number, schema in reversed(list(enumerate(self.schemas, 1)))}

    @cached_property
    def exclusive_types(self) -> Collection[tuple[str, str]]:
        """The pairs of one-place predicates that are assumed to be true of no one object."""
        groups = (group for group in self.assumed if group.sorts == (self.domain.all_sorts,))
        type_facts = ({a[0] for a in group.atoms if a[1:] == (parameter(0),)} for group in groups)
        return {pair for some in type_facts for pair in permutations(some, 2)}

    @cached_property
    def kinds(self) -> Sequence[Sequence[RuleSchema]]:
        return kinds_of(self.schemas, self.exclusive_types)

    @cached_property
    def moves(self) -> Sequence[Move]:
        operators = (op for schema in self.schemas for op in schema.operators)
        return list(dict.fromkeys(option.move for op in operators for option in op.options))

    @cached_property
    def mover_groups(self) -> tuple[Group, ...]:
        return tuple(dict.fromkeys(mover_group(self.domain, move) for move in self.moves))

    @cached_property
    def groups(self) -> tuple[Group, ...]:
        """The assumed ones; and each mover that a `:go` moves is in one place at most."""
        return tuple(dict.fromkeys(self.mover_groups + self.assumed))

    def kind_of(
        self, goal: Goal, objects: Mapping[str, str], facts: Collection[Atom]
    ) -> int | None:
        """That of a rule whose goal has its types and type facts. Only static facts are read."""
        for number, kind in enumerate(self.kinds):
            for schema in (schema for schema in kind if schema.is_for(goal, objects)):
                if all((unary, goal[0][place]) in facts for unary, place in schema.type_facts):
                    return number
        return None

    def ways_to(self, goal: Goal, situation: Situation) -> Iterator[Application]:
        for schema in self.schemas:
            if schema.is_for(goal, situation.objects):
                yield from applications(situation, schema, goal[0])

    def outside(self, problem: Problem, situation: Situation | None = None) -> Outside | None:
        """The problem's types are sorts, and the `situation` is its start."""
        for group, _, facts in breaches(self.groups, problem.objects, problem.init):
            return Outside(group, tuple(facts))
        if clash := clashing(self.apart, problem.objects, problem.goal):
            return clash
        situation = situation or Situation(problem.objects, problem.init)
        goals = (goal for goal in timed(problem.goal) if not self.covers(goal, situation))
        return next((Outside(goals=(goal,)) for goal in goals), None)

    def covers(self, goal: Goal, situation: Situation) -> bool:
        if not is_met(goal, situation):
            return any(self.ways_to(goal, situation))
        objects = situation.objects
        kind = self.kind_of(goal, objects, situation.facts)
        return kind is not None or not may_undo(self.schemas, goal, objects)

    def due(self, goals: Iterable[Goal], situation: Situation) -> list[Goal]:
        """The unmet goals of the first kind that has any; those of no kind come last."""
        unmet: dict[int, list[Goal]] = {}
        for goal in (goal for goal in goals if not is_met(goal, situation)):
            kind = self.kind_of(goal, situation.objects, situation.facts)
            unmet.setdefault(len(self.kinds) if kind is None else kind, []).append(goal)
        return unmet[min(unmet)] if unmet else []


def is_met(goal: Goal, situation: Situation) -> bool:
    return (goal[0] in situation.facts) == goal[1]


def mover_group(domain: Domain, move: Move) -> Group:
    names = {name: parameter(index) for index, (name, _) in enumerate(move.movers)}
    atom = substitute(move.fact, names | {FROM: COUNTED})
    return Group.of(domain, tuple(types for _, types in move.movers), (atom,), exact=False)


def clashing(
    groups: Iterable[Group], objects: Mapping[str, str], goals: Sequence[Goal]
) -> Outside | None:
    """Two goals that are opposites, or lie in one of the groups."""
    wanted = dict.fromkeys(fact for fact, positive in goals if positive)
    for fact in (fact for fact, positive in goals if not positive and fact in wanted):
        return Outside(None, (fact,), ((fact, True), (fact, False)))
    tally = GroupFacts(objects, wanted)
    for group in groups:
        for facts in tally.instances(group).values():
            if len(distinct := tuple(dict.fromkeys(facts))) > 1:
                return Outside(group, distinct, tuple((fact, True) for fact in distinct))
    return None
