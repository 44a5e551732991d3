"""The problems that a rule policy speaks for, and the groups that say which they are."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations

from verifybag._core.limits import timed
from verifybag._pddl.facts import Facts
from verifybag._pddl.model import COUNTED, Atom, Domain, Problem, substitute
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove.groups.groups import Group, GroupFacts, breaches, parameter, well_formed
from verifybag._prove.groups.mutex import keeps
from verifybag._prove.groups.pins import group_of
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.evaluate import Evaluator
from verifybag._rules.moves import FROM, Move
from verifybag._rules.policy import Goal, Rule, RulePolicy
from verifybag._rules.schemas import RuleSchema, kinds_of, may_undo, schema_of

_PDDL_NAME = re.compile(r"[\w@][\w@.\-]*")


@dataclass(frozen=True)
class Outside:
    """Why a problem is not in the family: a group, a goal, or goals that lie in one group."""

    group: Group | None = None
    facts: tuple[Atom, ...] = ()
    """The facts that break the group: of the start, or if there are `goals`, theirs."""
    goals: tuple[Goal, ...] = ()


@dataclass(frozen=True, eq=False)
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

    @property
    def unassumed(self) -> list[Group]:
        """The domain's groups that a start may break, though few real ones do."""
        return [group for group in self.apart if group not in self.groups]

    def kind_of(
        self, goal: Goal, objects: Mapping[str, str], facts: Collection[Atom]
    ) -> int | None:
        """That of a rule whose goal has its types and type facts. Only static facts are read."""
        for number, kind in enumerate(self.kinds):
            for schema in (schema for schema in kind if schema.is_for(goal, objects)):
                if all((unary, goal[0][place]) in facts for unary, place in schema.type_facts):
                    return number
        return None

    def has_a_rule(self, goal: Goal, state: Evaluator) -> bool:
        schemas = (schema for schema in self.schemas if schema.is_for(goal, state.objects))
        return any(state.applies(schema, goal[0]) for schema in schemas)

    def may_be_met(self, goal: Goal, objects: Mapping[str, str], facts: Collection[Atom]) -> bool:
        """At the start: rules are for it, or none can undo it."""
        is_ruled = self.kind_of(goal, objects, facts) is not None
        return is_ruled or not may_undo(self.schemas, goal, objects)

    def outside(self, problem: Problem, goals: Iterable[Goal] | None = None) -> Outside | None:
        """The problem's types are sorts. If some `goals` are given, only they need a rule."""
        for group, _, facts in breaches(self.groups, problem.objects, problem.init):
            return Outside(group, tuple(facts))
        if clash := clashing(self.apart, problem.objects, problem.goal):
            return clash
        asked = problem.goal if goals is None else [goal for goal in goals if goal in problem.goal]
        start = Evaluator(problem.objects, problem.init if asked else ())
        for goal in timed(asked):
            if is_met(goal, start):
                is_allowed = self.may_be_met(goal, problem.objects, problem.init)
            else:
                is_allowed = self.has_a_rule(goal, start)
            if not is_allowed:
                return Outside(goals=(goal,))
        return None

    def has(self, problem: Problem) -> bool:
        """Whether a problem that a search made up is well formed, a member, and not yet solved."""
        is_solved = all((fact in problem.init) == wanted for fact, wanted in problem.goal)
        return is_well_formed(self.domain, problem) and not (is_solved or self.outside(problem))


def family_of(task: RuleTask, policy: RulePolicy, goal_groups: Iterable[Group]) -> Family:
    """Goals are kept apart by its own groups, and by the guessed ones that every action keeps.

    Those that the given problems respect come first, so that a proof leans on them if it can.
    """
    family = Family.of(task.domain, policy)
    kept = (replace(group, exact=False) for group in _invariant(task.domain, goal_groups))
    groups = dict.fromkeys([*kept, *family.groups])
    return replace(family, apart=tuple(sorted(groups, key=partial(splits_goals, task.problems))))


def _invariant(domain: Domain, guessed: Iterable[Group]) -> list[Group]:
    """Each is kept by every action, given those that were proved before it."""
    proved: list[Group] = []
    for group in filter(None, (well_formed(domain, group) for group in guessed)):
        doubtful = (a for a in domain.actions.values() if not keeps(domain, a, (group,)))
        if all(keeps(domain, action, (group,), tuple(proved)) for action in doubtful):
            proved.append(group)
    return proved


def is_well_formed(domain: Domain, problem: Problem) -> bool:
    """It has names that read back, the domain's constants, well-typed facts, and literal goals."""
    objects = problem.objects
    if not all(_PDDL_NAME.fullmatch(n) and n == n.lower() for n in (problem.name, *objects)):
        return False
    constants = {name: sort for name, sort in objects.items() if is_constant_sort(sort)}
    if constants != domain.constants or not domain.all_sorts.issuperset(objects.values()):
        return False
    for predicate, *names in (fact or ("",) for fact in (*problem.init, *dict(problem.goal))):
        signature = domain.predicates.get(predicate)
        if signature is None or len(signature) != len(names):
            return False
        if any(objects.get(o) not in sorts for o, sorts in zip(names, signature, strict=True)):
            return False
    return problem == Problem(problem.name, domain.name, objects, problem.init, problem.goal)


def is_met(goal: Goal, state: Facts) -> bool:
    return (goal[0] in state.facts) == goal[1]


def splits_goals(problems: Sequence[Problem], group: Group) -> bool:
    return any(clashing([group], problem.objects, problem.goal) for problem in problems)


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
