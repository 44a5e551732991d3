"""Adding rules until the proof goes through."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Atom, Domain, Problem
from verifybag._prove.groups.groups import Group
from verifybag._prove.rules.cases import Case, cases_of
from verifybag._prove.rules.family import Family, splits_goals
from verifybag._rules.moves import Move
from verifybag._rules.policy import Rule
from verifybag._rules.schemas import schema_of
from verifybag._search.rules.groups import with_goal_groups
from verifybag._search.rules.lift import lift
from verifybag._search.rules.matching import Application, Situation, applications
from verifybag._search.rules.refinement import Decision, Failure, Refiner
from verifybag._search.rules.search import Search

EFFORT = 12_000_000
_EFFORT_TO_POLISH = 500_000
"""In characters of queries, of which a million take about a second."""
_WORK_FOR_A_WAY_BACK = 600_000
_MAX_STATES = 1500
_MAX_REORDERINGS = 12
_MAX_STEPS_ADDED = 8


@dataclass(frozen=True)
class Closed:
    """A family whose cases all hold."""

    family: Family
    needed: frozenset[Group]


@dataclass(frozen=True)
class Open:
    """A family, and a case of it that no rule was found for."""

    family: Family
    decision: Decision


class Repairer:
    def __init__(self, domain: Domain, moves: Sequence[Move], examples: Sequence[Problem]) -> None:
        self.domain, self.refiner = domain, Refiner()
        self._moves, self.examples = moves, examples
        self._splits: dict[Group, bool] = {}

    def family(self, rules: Sequence[Rule], assumed: Sequence[Group]) -> Family:
        family = with_goal_groups(Family(self.domain, tuple(rules), tuple(assumed)))
        for group in (group for group in family.apart if group not in self._splits):
            self._splits[group] = splits_goals(self.examples, group)
        ordered = tuple(schema.rule for kind in family.kinds for schema in kind)
        return replace(
            family, rules=ordered, apart=tuple(g for g in family.apart if not self._splits[g])
        )

    def close(
        self,
        rules: Sequence[Rule],
        assumed: Sequence[Group],
        more: int,
        effort: int = _EFFORT_TO_POLISH,
    ) -> Closed | Open:
        """With up to `more` further rules. A kind that undoes another's goals goes before it."""
        family, reorderings, until = self.family(rules, assumed), 0, self.refiner.spent + effort
        limit, longest = (
            len(rules) + more,
            max(len(rule.steps) for rule in rules) + _MAX_STEPS_ADDED,
        )
        while not isinstance(outcome := self._check(family, until), Closed):
            case, failures = outcome.decision.case, outcome.decision.failures
            if (
                case.obligation == "progress"
                and case.schema not in case.kind
                and reorderings < _MAX_REORDERINGS
            ):
                reorderings += 1
                rules = _reordered(family, case)
            elif case.obligation == "keeps" and len(family.rules) < limit:
                rule = next(filter(None, (self._way_back(case, f) for f in failures)), None)
                if not rule or rule in family.rules or len(rule.steps) > longest:
                    break
                rules = [*family.rules, rule]
            else:
                break
            family = self.family(rules, assumed)
        return outcome

    def _check(self, family: Family, until: int) -> Closed | Open:
        checkpoint(f"proving {len(family.rules)} rules")
        needed: set[Group] = set()
        for case in sorted(cases_of(family), key=_order):
            decision = self.refiner.decide(family, case, until)
            if decision.answer != "unsat":
                return Open(family, decision)
            needed.update(decision.lemmas.groups, decision.lemmas.apart)
        return Closed(family, frozenset(needed))

    def _way_back(self, case: Case, failure: Failure) -> Rule | None:
        """The shortest way to a state in which a rule applies, joined with that rule.

        A plan straight for the goal would live on luck, such as a camera that is still calibrated.
        """
        after, goal = failure.after(case.schema), failure.goals[1]
        search = Search(self.domain, self._moves, after, after.objects)
        kind = sorted(case.kind, key=lambda schema: len(schema.operators))
        ways: list[Application] = []

        def has_a_rule(facts: set[Atom]) -> bool:
            situation = Situation(after.objects, sorted(facts), after.zones)
            found = (way for schema in kind for way in applications(situation, schema, goal[0]))
            ways[:] = filter(None, [next(found, None)])
            return bool(ways)

        if plan := search.plan_until(has_a_rule, _MAX_STATES):
            rule = lift(
                self.domain,
                self._moves,
                after,
                plan,
                goal,
                (ways[0].schema.rule, _visible(ways[0])),
            )
        elif (plan := search.plan_for([goal], _WORK_FOR_A_WAY_BACK)) is not None:
            rule = lift(self.domain, self._moves, after, plan, goal)
        else:
            return None
        return rule if any(applications(after, schema_of(self.domain, rule), goal[0])) else None


def _visible(way: Application) -> dict[str, str]:
    return {variable: name for variable, name in way.binding.items() if " " not in variable}


def _reordered(family: Family, case: Case) -> list[Rule]:
    own = next(kind for kind in family.kinds if case.schema in kind)
    others = [schema for schema in family.schemas if schema not in own]
    place = others.index(case.kind[0])
    return [schema.rule for schema in (*others[:place], *own, *others[place:])]


def _order(case: Case) -> tuple[bool, int]:
    """Kinds are put in order first; and a small case that fails spares the large ones."""
    operators = len(case.schema.operators) + (len(case.support.operators) if case.support else 0)
    return case.obligation != "progress", operators
