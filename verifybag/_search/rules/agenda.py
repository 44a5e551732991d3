"""Which goals a run of a rule policy has yet to meet, and which of them are due."""

from collections import OrderedDict
from collections.abc import Iterable, Sequence

from verifybag._core.limits import checkpoint, timed
from verifybag._prove.rules.family import Family, is_met
from verifybag._rules.macros import Macro
from verifybag._rules.matching import Application, Situation
from verifybag._rules.policy import Goal


class Agenda:
    """The unmet goals, kind by kind; those of no kind come last."""

    def __init__(self, family: Family, goals: Iterable[Goal], situation: Situation) -> None:
        self._situation, last = situation, len(family.kinds)
        self._unmet: list[OrderedDict[Goal, None]] = [OrderedDict() for _ in range(last + 1)]
        self._kinds: dict[Goal, int] = {}
        self.rules: dict[Goal, Sequence[Macro]] = {}
        needs = (atom for m in family.macros for stage in m.stages for atom in stage.requires)
        changing = (atom for atom in needs if atom[0] in family.domain.changed_predicates)
        self.shapes = dict.fromkeys((a[0], (n,)) for a in changing for n in range(1, len(a)))
        alike: dict[object, tuple[int, Sequence[Macro]]] = {}
        objects, marks = situation.objects, [*{m for macro in family.macros for m in macro.marks}]
        for goal in timed(goals):
            fact = goal[0]
            marked = [(mark, *fact[place : place + 1]) in situation.facts for mark, place in marks]
            if (key := (goal[1], fact[0], *map(objects.get, fact[1:]), *marked)) not in alike:
                checkpoint()
                kind = family.kind_of(goal, objects, situation.facts)
                macros = [macro for macro in family.macros if macro.is_for(goal, objects)]
                macros.sort(key=lambda macro: len(macro.rule.steps))
                alike[key] = last if kind is None else kind, macros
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
