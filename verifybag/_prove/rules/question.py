"""The query for one case, with the lemmas that a search has chosen for it.

A lemma only names an instance of what is known. Its formula is built here, so none can be false.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from verifybag._prove import smt, solver
from verifybag._prove.groups.groups import Group, Key
from verifybag._prove.rules.cases import Case
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.query import START, Query, State
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import RuleSchema


class HasAFact(NamedTuple):
    """An instance of an exactly-one group."""

    group: Group
    key: Key


class DoesNotApply(NamedTuple):
    """An instance of "no rule applies afterwards"."""

    schema: RuleSchema
    binding: frozenset[tuple[str, str]]
    """A term for each variable. The origin of a `:go` may be left to where its mover is."""


@dataclass(frozen=True)
class Lemmas:
    """The consequences of the family, and of the failure, that a query has been found to need."""

    groups: tuple[Group, ...] = ()
    apart: tuple[Group, ...] = ()
    instances: tuple[HasAFact | DoesNotApply, ...] = ()
    """In the order in which they were found, as one may use the terms that an earlier one made."""


class Question:
    """Whether the case can happen, as far as the lemmas tell. Any that do not fit are ignored."""

    def __init__(self, family: Family, case: Case, lemmas: Lemmas) -> None:
        self._family, self._case = family, case
        self.apart = _among(family.apart, lemmas.apart)
        self.query = query = Query(family.domain, _among(family.groups, lemmas.groups))
        self.binding = query.any_objects(case.schema, "used")
        self.supporting = query.any_objects(case.support, "other") if case.support else {}
        self.goals = [query.goal_of(case.schema, self.binding)]
        applies, after = query.run(case.schema, self.binding, START, case.first)
        unmet = smt.negation(query.is_met(self.goals[0], START))
        query.assume("The rule applies to an unmet goal.", smt.all_of([applies, unmet]))
        failure = smt.TRUE
        if case.kind:
            self.goals.append(other := self._other_goal(case))
            apart = query.are_apart(self.goals[0], other, self.apart)
            query.assume("The goals lie in no one group.", apart)
            failure = smt.negation(query.is_met(other, after))
        self.instances = [*self._same_again(case), *lemmas.instances]
        for instance in self.instances:
            self._assume(instance, after)
        self.atoms: Sequence[tuple[str, ...]] = list(query.encoding.atoms)
        self.script = next(query.encoding.scripts([failure], 1))

    @cached_property
    def answer(self) -> solver.Answer:
        return solver.decide(self.script)

    def _same_again(self, case: Case) -> Iterator[DoesNotApply]:
        """Most often, the rule that applied to the other goal does so again, with its objects."""
        if case.support:
            origins = {op.origin for op in case.support.operators}
            same = {v: term for v, term in self.supporting.items() if v not in origins}
            yield DoesNotApply(case.support, frozenset(same.items()))

    def _assume(self, instance: HasAFact | DoesNotApply, after: State) -> None:
        query, terms = self.query, self.query.encoding.terms.keys()
        if isinstance(instance, HasAFact):
            group, key = instance
            is_known = group.exact and group in self._family.groups
            if is_known and len(key) == len(group.sorts) and terms >= set(key):
                query.assume("Exactly-one groups have a fact.", query.has_a_fact(group, key))
            return
        schema, binding = instance.schema, dict(instance.binding)
        if self._case.obligation != "keeps" or schema not in self._case.kind:
            return
        named = {*binding, *(op.origin for op in schema.operators)}
        if named >= schema.variables.keys() and terms >= set(binding.values()):
            is_its = smt.equal(query.goal_of(schema, binding)[0], self.goals[1][0])
            applies = smt.all_of([is_its, query.run(schema, binding, after)[0]])
            query.assume("Afterwards, no rule applies to the other goal.", smt.negation(applies))

    def _other_goal(self, case: Case) -> Goal:
        query, title = self.query, "The other goal is met, or else has a rule that applies."
        if case.support:
            goal = query.goal_of(case.support, self.supporting)
            query.assume(title, query.run(case.support, self.supporting, START)[0])
            query.assume(title, smt.negation(query.is_met(goal, START)))
            return goal
        (predicate, *_), sign = case.kind[0].rule.goal
        signature = enumerate(query.encoding.domain.predicates[predicate], 1)
        terms = [query.fresh("other", f"{predicate}{n}", sorts) for n, sorts in signature]
        fits = []
        for schema in case.kind:
            static = [
                query.holds((unary, terms[place - 1]), START) for unary, place in schema.type_facts
            ]
            fits.append(smt.all_of([*map(query.encoding.is_a, terms, schema.goal_types), *static]))
        query.assume(title, smt.any_of(fits))
        query.assume(title, query.is_met(goal := ((predicate, *terms), sign), START))
        return goal


def _among(known: Sequence[Group], chosen: Sequence[Group]) -> list[Group]:
    return [known[known.index(group)] for group in chosen if group in known]


question_of = lru_cache(maxsize=1)(Question)
"""The checker most often asks what the search has just asked."""
