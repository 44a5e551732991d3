"""Which goals a run of a rule policy has yet to meet, and which of them are due."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence

from verifybag._core.limits import checkpoint, timed
from verifybag._prove.rules.family import Family, is_met
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import RuleSchema
from verifybag._search.rules.matching import Application, Situation


class Agenda:
    """The unmet goals, kind by kind; those of no kind come last."""

    def __init__(self, family: Family, goals: Iterable[Goal], situation: Situation) -> None:
        self._situation, last = situation, len(family.kinds)
        self._unmet: list[OrderedDict[Goal, None]] = [OrderedDict() for _ in range(last + 1)]
        self._kinds: dict[Goal, int] = {}
        self.rules: dict[Goal, Sequence[RuleSchema]] = {}
        needs = (atom for m in family.schemas for op in m.operators for atom in op.requires)
        changing = (atom for atom in needs if atom[0] in family.domain.changed_predicates)
        self.shapes = dict.fromkeys((a[0], (n,)) for a in changing for n in range(1, len(a)))
        alike: dict[object, tuple[int, Sequence[RuleSchema]]] = {}
        objects, type_facts = (
            situation.objects,
            [*{m for schema in family.schemas for m in schema.type_facts}],
        )
        for goal in timed(goals):
            fact = goal[0]
            typed = [
                (unary, *fact[place : place + 1]) in situation.facts for unary, place in type_facts
            ]
            if (key := (goal[1], fact[0], *map(objects.get, fact[1:]), *typed)) not in alike:
                checkpoint()
                kind = family.kind_of(goal, objects, situation.facts)
                schemas = [schema for schema in family.schemas if schema.is_for(goal, objects)]
                schemas.sort(key=lambda schema: len(schema.rule.steps))
                alike[key] = last if kind is None else kind, schemas
            self._kinds[goal], self.rules[goal] = alike[key]
            if not is_met(goal, situation):
                self._unmet[self._kinds[goal]][goal] = None

    def due(self) -> "OrderedDict[Goal, None]":
        return next(filter(None, self._unmet), self._unmet[-1])

    def undone_by(self, application: Application) -> Goal | None:
        """A goal that is met now and will not be, of the kind that is due or an earlier one."""
        for fact, true in application.changes.items():
            kind = self._kinds.get(goal := (fact, not true))
            if kind is not None and is_met(goal, self._situation) and not any(self._unmet[:kind]):
                return goal
        return None

    def note(self, application: Application) -> None:
        for fact, true in application.changes.items():
            if (met := (fact, true)) in self._kinds:
                self._unmet[self._kinds[met]].pop(met, None)
            if (unmet := (fact, not true)) in self._kinds:
                self._unmet[self._kinds[unmet]][unmet] = None
