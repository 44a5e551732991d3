"""Deciding a case: ask Z3, find a lemma that its model breaks, add that one, and ask again.

Each lemma is true wherever the case happens, so the last query, which has no quantifier, is a proof
by itself. A model that breaks none is a state in which the policy fails.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.model import substitute
from verifybag._prove import solver
from verifybag._prove.groups.groups import GroupFacts
from verifybag._prove.rules.cases import Case
from verifybag._prove.rules.family import Family, clashing
from verifybag._prove.rules.question import DoesNotApply, HasAFact, Lemmas, Question, question_of
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import RuleSchema
from verifybag._search.rules.matching import Application, Situation, applications
from verifybag._search.rules.models import ModelState, read_model

_MAX_ROUNDS = 80
_MAX_FACTS = 16
_WAYS_COMPARED = 30


@dataclass(frozen=True)
class Failure:
    """A state in which the case happens. Its zones have no edges, so it is yet to be replayed."""

    state: ModelState
    goals: Sequence[Goal]
    binding: Binding

    def after(self, schema: RuleSchema) -> Situation:
        situation = self.state.situation()
        for op in schema.operators:
            situation.change({substitute(atom, self.binding): False for atom in op.deletes})
            situation.change({substitute(atom, self.binding): True for atom in op.adds})
        return situation


@dataclass(frozen=True)
class Decision:
    case: Case
    answer: solver.Answer
    lemmas: Lemmas
    failures: Sequence[Failure] = ()
    """The plainest first."""


class Refiner:
    """It remembers its proofs, each of which holds for any family that has what it used."""

    def __init__(self) -> None:
        self.spent = 0
        """The length of all the queries so far: a measure of effort that no machine affects."""
        self._models = solver.Models()
        self._proved: dict[object, list[Decision]] = {}
        self._latest: dict[object, Lemmas] = {}
        """For each sort of case, what the last proof of one needed."""

    def decide(self, family: Family, case: Case, until: float = float("inf")) -> Decision:
        """It gives up once `spent` has passed `until`."""
        checkpoint()
        known = self._proved.setdefault(_key(case), [])
        for decision in (decision for decision in known if _is_within(decision.lemmas, family)):
            return replace(decision, case=case)
        decision = self._refined(family, case, until)
        if decision.answer == "unsat":
            known.append(decision)
            self._latest[_sort_of(case)] = decision.lemmas
        return decision

    def _first_lemmas(self, family: Family, case: Case) -> Lemmas:
        """The movers' groups, and those of the family's that a like case has needed."""
        moves = {
            o.move.fact[0]
            for m in (case.schema, *case.kind)
            for s in m.operators
            for o in s.options
        }
        movers = [group for group in family.mover_groups if group.predicates[0] in moves]
        like = self._latest.get(_sort_of(case), Lemmas())
        groups = [group for group in like.groups if group in family.groups and group not in movers]
        apart = tuple(group for group in like.apart if group in family.apart)
        return Lemmas((*movers, *groups), apart)

    def _refined(self, family: Family, case: Case, until: float) -> Decision:
        lemmas = self._first_lemmas(family, case)
        for _ in range(_MAX_ROUNDS):
            question = question_of(family, case, lemmas)
            self.spent += len(question.script)
            if self.spent > until:
                break
            if (answer := question.answer) != "sat":
                return Decision(case, answer, lemmas)
            state, names = read_model(self._models, question.query, question.atoms, question.script)
            model = _Model(family, case, question, state, names)
            steps = [model.add_apart, model.add_plain_group, model.add_rule]
            steps += [model.add_any_group, model.add_fact]
            if not (more := next(filter(None, (add(lemmas) for add in steps)), None)):
                return Decision(case, answer, lemmas, model.failures)
            lemmas = more
        return Decision(case, "sat", lemmas)


def _key(case: Case) -> object:
    """All that the query reads of the case. A further rule of the kind may change nothing."""
    goals = frozenset(
        (m.rule.goal[0][0], m.rule.goal[1], m.goal_types, m.type_facts) for m in case.kind
    )
    return case.obligation, case.schema, case.support or goals, case.first


def _sort_of(case: Case) -> object:
    goals = (schema.rule.goal[0][0] for schema in (case.schema, *case.kind[:1]))
    return case.obligation, case.support is None, *goals


def _is_within(lemmas: Lemmas, family: Family) -> bool:
    groups = {*lemmas.groups, *(i.group for i in lemmas.instances if isinstance(i, HasAFact))}
    rules = {i.schema for i in lemmas.instances if isinstance(i, DoesNotApply)}
    return (
        groups <= {*family.groups}
        and {*lemmas.apart} <= {*family.apart}
        and rules <= family.numbers.keys()
    )


class _Model:
    """Each `add_` method gives the lemmas with one more that the model breaks, if there is one."""

    def __init__(
        self,
        family: Family,
        case: Case,
        question: Question,
        state: ModelState,
        names: Mapping[str, str],
    ) -> None:
        self._family, self._case, self._question = family, case, question
        self._state, self._names = state, names
        self._goals = [(substitute(atom, names), sign) for atom, sign in question.goals]
        uses = [(case.schema, question.binding), (case.support, question.supporting)]
        real = [(m, {v: names[t] for v, t in b.items() if t in names}) for m, b in uses if m]
        named = {name for atom, _ in self._goals for name in atom[1:]}
        type_facts = (f for f in state.facts if not case.support and len(f) == 2 and f[1] in named)
        plain = state.cut_to(real, [*(atom for atom, _ in self._goals), *type_facts])
        self._views = [Failure(view, self._goals, real[0][1]) for view in (plain, state)]

    @property
    def failures(self) -> list[Failure]:
        return [view for view in self._views if not any(self._ways_on(view))]

    def add_apart(self, lemmas: Lemmas) -> Lemmas | None:
        unused = [group for group in self._family.apart if group not in lemmas.apart]
        clash = clashing(unused, self._state.objects, self._goals)
        group = clash and clash.group
        return replace(lemmas, apart=(*lemmas.apart, group)) if group else None

    def add_plain_group(self, lemmas: Lemmas) -> Lemmas | None:
        """One that the facts which the two rules need break, so that it is likely to matter."""
        return self._add_group(lemmas, self._views[0].state)

    def add_any_group(self, lemmas: Lemmas) -> Lemmas | None:
        return self._add_group(lemmas, self._state)

    def _add_group(self, lemmas: Lemmas, state: ModelState) -> Lemmas | None:
        tally = GroupFacts(state.objects, state.facts)
        unused = (group for group in self._family.groups if group not in lemmas.groups)
        broken = next((g for g in unused if tally.breach(replace(g, exact=False))), None)
        return replace(lemmas, groups=(*lemmas.groups, broken)) if broken else None

    def add_fact(self, lemmas: Lemmas) -> Lemmas | None:
        tally = GroupFacts(self._state.objects, self._state.facts)
        known = sum(isinstance(instance, HasAFact) for instance in lemmas.instances)
        for group in self._family.groups if known < _MAX_FACTS else ():
            if (breach := tally.breach(group)) and not breach[1]:
                key = tuple(self._term_for(name, "") for name in breach[0])
                if (fact := HasAFact(group, key)) not in lemmas.instances:
                    return replace(lemmas, instances=(*lemmas.instances, fact))
        return None

    def add_rule(self, lemmas: Lemmas) -> Lemmas | None:
        for way in (way for view in self._views for way in self._ways_on(view)):
            terms = {
                variable: self._term_for(name, variable) for variable, name in way.binding.items()
            }
            origins = {op.origin for op in way.schema.operators}
            for binding in ({v: t for v, t in terms.items() if v not in origins}, terms):
                instance = DoesNotApply(way.schema, frozenset(binding.items()))
                if instance not in self._question.instances:
                    return replace(lemmas, instances=(*lemmas.instances, instance))
        return None

    def _ways_on(self, view: Failure) -> Iterator[Application]:
        """One way for each rule that applies to the other goal afterwards; the former first."""
        case = self._case
        if case.obligation != "keeps":
            return
        after, goal = view.after(case.schema), self._goals[1][0]
        former = {v: self._names.get(t) for v, t in self._question.supporting.items()}
        for schema in sorted(case.kind, key=lambda schema: schema is not case.support):
            ways = list(islice(applications(after, schema, goal), _WAYS_COMPARED))
            if ways:
                yield max(ways, key=lambda way: len(way.binding.items() & former.items()))

    def _term_for(self, name: str, variable: str) -> str:
        """The term that stood for this variable before, if it names the object."""
        question = self._question
        likely = [
            question.supporting.get(variable),
            *question.goals[-1][0][1:],
            *question.supporting.values(),
        ]
        terms = (t for t in (*likely, *question.query.terms) if t and self._names.get(t) == name)
        return next(terms)
