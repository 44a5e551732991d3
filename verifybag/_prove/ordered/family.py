"""The family of a policy of ordered rules, and the conjectures that its proof is made of."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from verifybag._core.errors import quoted
from verifybag._core.limits import timed
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Domain, Problem
from verifybag._pddl.sorts import declared_task
from verifybag._prove import smt
from verifybag._prove.ordered.ground import Conjecture
from verifybag._prove.rules.family import is_well_formed
from verifybag._rules.policy import Goal, OrderedPolicy, Written
from verifybag._rules.statements import (
    Holds,
    Statement,
    conjunction,
    disjunction,
    exists,
    fresh_variables,
    from_formula,
    goal_predicate,
    negation,
    parts_of,
    signed,
    substituted,
)
from verifybag._rules.structure import Structure
from verifybag._rules.transitions import RuleEffect, effect_of


@dataclass(frozen=True)
class Exclusion:
    """Why a problem is not in the family. With neither, its goal is no conjunction of literals."""

    assumption: Written | None = None
    goal: Goal | None = None
    """Of a kind that the file does not name."""


@dataclass(frozen=True)
class Use:
    """The assumptions hold, the goal is unmet, and a rule is the first that applies."""

    effect: RuleEffect
    names: Mapping[str, str]
    """For each of the rule's variables, the conjecture's."""
    premises: tuple[Statement, ...]

    @property
    def objects(self) -> Variables:
        return tuple((self.names[variable], sorts) for variable, sorts in self.effect.variables)

    def after(self, statement: Statement, variables: Variables = ()) -> Statement:
        return substituted(self.effect.after(statement, variables), self.names)

    def never(self, claim: smt.Claim, *statements: Statement) -> Conjecture:
        """That no such use has all the statements true."""
        return Conjecture(claim, self.objects, (*statements, *self.premises))


@dataclass(frozen=True, eq=False)
class OrderedFamily:
    """The problems that meet the assumptions, and whose goals are literals of the named kinds."""

    original: Domain
    policy: OrderedPolicy

    @cached_property
    def domain(self) -> Domain:
        """With its declared types as sorts."""
        return declared_task(self.original, None).domain

    @cached_property
    def assumed(self) -> tuple[Statement, ...]:
        return tuple(dict.fromkeys(each.statement for each in self.policy.assumptions))

    @cached_property
    def effects(self) -> Sequence[RuleEffect]:
        return [effect_of(self.domain, rule) for rule in timed(self.policy.rules)]

    @cached_property
    def unmet(self) -> Statement:
        """That some literal of the goal is false."""
        return disjunction(exists(*self.unmet_goal(*kind)) for kind in self.policy.goal_kinds)

    def with_goal_kinds(self, more: Iterable[tuple[str, bool]]) -> "OrderedFamily":
        kinds = tuple(sorted({*self.policy.goal_kinds, *more}))
        return replace(self, policy=replace(self.policy, goal_kinds=kinds))

    def assuming(self, assumptions: Iterable[Written]) -> "OrderedFamily":
        """In place of its own."""
        return replace(self, policy=replace(self.policy, assumptions=tuple(assumptions)))

    def unmet_goal(self, predicate: str, sign: bool) -> tuple[Variables, Statement]:
        variables = fresh_variables(self.domain.predicates[predicate])
        terms = tuple(name for name, _ in variables)
        is_false = signed(from_formula(self.domain, (predicate, *terms)), not sign)
        return variables, conjunction([Holds(goal_predicate(predicate, sign), terms), is_false])

    def can_apply(self, number: int) -> Statement:
        return self._can_apply[number]

    @cached_property
    def _can_apply(self) -> Sequence[Statement]:
        return [exists(effect.variables, effect.applies) for effect in self.effects]

    def outside(self, problem: Problem) -> Exclusion | None:
        """The problem's types are sorts."""
        if problem.goal_formulas or problem.timed:
            return Exclusion()
        for fact, sign in problem.goal:
            if (fact[0], sign) not in self.policy.goal_kinds:
                return Exclusion(goal=(fact, sign))
        start = Structure.at_start(problem)
        broken = (each for each in self.policy.assumptions if not start.satisfies(each.statement))
        return next(map(Exclusion, broken), None)

    def has(self, problem: Problem) -> bool:
        """Whether a problem that a search made up is well formed, a member, and not yet solved."""
        derived = self.domain.derived_predicates
        if not is_well_formed(self.domain, problem) or any(f[0] in derived for f in problem.init):
            return False
        return not self.outside(problem) and Structure.at_start(problem).satisfies(self.unmet)

    def use(self, number: int) -> Use:
        return self._uses[number]

    @cached_property
    def _uses(self) -> Sequence[Use]:
        return [self._use(number) for number in timed(range(len(self.effects)))]

    def _use(self, number: int) -> Use:
        effect = self.effects[number]
        names = {variable: f"?the {variable[1:]}" for variable, _ in effect.variables}
        own = (substituted(statement, names) for statement in (effect.applies, effect.route))
        earlier = map(negation, self._can_apply[:number])
        premises = (*own, *earlier, self.unmet, *self.assumed)
        return Use(effect, names, tuple(part for each in premises for part in parts_of(each)))

    def claim_about(self, kind: str, number: int, words: str) -> smt.Claim:
        rule = self.policy.rules[number]
        return smt.Claim(kind, rule.name, words, rule.location)

    def safety(self) -> Iterator[Conjecture]:
        """That the assumptions hold between rules, and that no run gets stuck."""
        yield from self.moves()
        yield self.covers()
        for number, assumption in self.at_risk():
            yield self.keeps(number, assumption.statement, assumption.text)

    def moves(self) -> Iterator[Conjecture]:
        """That each `:go` does what the other conjectures take it to do."""
        for number, effect in enumerate(self.effects):
            for words, objection in effect.objections:
                use = self.use(number)
                yield use.never(
                    self.claim_about("move", number, words), substituted(objection, use.names)
                )

    def keeps(self, number: int, statement: Statement, text: str = "") -> Conjecture:
        """That it holds after the rule, unless the goal does, which ends the run."""
        use, rule = self.use(number), quoted(self.policy.rules[number].name)
        claim = self.claim_about("keeps", number, f"{rule} keeps {text or 'the assumption'}")
        return use.never(claim, negation(use.after(statement)), use.after(self.unmet))

    def at_risk(self) -> Iterator[tuple[int, Written]]:
        """Each rule, with each assumption about facts that it may change."""
        for number, effect in enumerate(self.effects):
            for assumption in dict.fromkeys(self.policy.assumptions):
                if effect.after(assumption.statement) != assumption.statement:
                    yield number, assumption

    def covers(self) -> Conjecture:
        words = "some rule applies as long as the goal is unmet"
        claim = smt.Claim("covers", "", words, self.policy.location)
        premises = (*map(negation, self._can_apply), *self.assumed)
        return Conjecture(
            claim, (), (self.unmet, *(p for each in premises for p in parts_of(each)))
        )

    def non_empty(self) -> Conjecture:
        """Here it is a counterexample that is wanted. A proof shows that the family is empty."""
        words = "no problem of the family has a goal that is not met"
        claim = smt.Claim("non-empty", "", words, self.policy.location)
        return Conjecture(claim, (), (self.unmet, *self.assumed))
