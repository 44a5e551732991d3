"""Running a rule policy on a real problem of any size. Nothing is ground."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from random import Random

from verifybag._core.limits import MAX_RUN_STEPS, MAX_STATES, checkpoint, within
from verifybag._pddl.model import Atom, Problem, Step
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.runs import RuleRun, RuleUse
from verifybag._rules.policy import Goal
from verifybag._search.rules.agenda import Agenda
from verifybag._search.rules.history import History
from verifybag._search.rules.matching import Application, Situation, applications

_EFFORT = 60_000
"""The partial applications that a whole run may look at, for the sake of a shorter plan."""
_STEPS_PER_EFFORT = 32
"""A look at a rule with more steps than this counts as several."""
_MANY_GOALS = 5_000
"""With more, the effort for each would buy nothing, and the first application is taken."""
_PATIENCE = 500
"""How many applications that undo a goal, or return to a state, are passed over for a better."""
_RANDOM_CHOICES = 30


def follow(
    family: Family, problem: Problem, random: Random | None = None, past_undoing: bool = False
) -> RuleRun:
    """Takes the cheapest goal, rule and objects that it finds; or with `random`, any."""
    return Follower(problem, random).follow(family, past_undoing)


class Follower:
    """A run, which may go on with other rules from where it stopped."""

    def __init__(self, problem: Problem, random: Random | None = None) -> None:
        self.situation = Situation(problem.objects, problem.init)
        self._goals, self._random = dict.fromkeys(problem.goal), random
        self._effort = _EFFORT // (len(self._goals) + 1) * (len(self._goals) <= _MANY_GOALS)
        self._steps: list[Step] = []
        self._uses: list[RuleUse] = []
        self._latest: Sequence[Atom] = ()
        self._history: History | None = None
        self._about: dict[str, list[Goal]] = {}
        for goal in self._goals:
            for name in goal[0][1:]:
                self._about.setdefault(name, []).append(goal)

    def follow(self, family: Family, past_undoing: bool = False) -> RuleRun:
        """Until the goals are met, no rule applies, or a goal is undone.

        With `past_undoing` it goes on from there, until a state repeats. Only a run that undoes a
        goal can loop, so its states are recorded from the first time that it does.
        """
        agenda, setbacks = Agenda(family, self._goals, self.situation), 0
        self._history = None
        while due := agenda.due():
            checkpoint()
            chosen = self._any(agenda, self._random) if self._random else self._cheapest(agenda)
            if chosen is None:
                return RuleRun(self._steps, self._uses, next(iter(due)))
            if (undone := agenda.undone_by(chosen)) and past_undoing:
                self._history = self._history or History(self.situation, len(self._steps))
            loop_start = self._visit(chosen)
            self._apply(chosen)
            self._uses.append(chosen.use(family))
            if undone and not past_undoing:
                return RuleRun(self._steps, self._uses, undone, undone=True)
            agenda.note(chosen)
            if loop_start is not None:
                return RuleRun(
                    self._steps, self._uses, next(iter(agenda.due())), loop_start=loop_start
                )
            setbacks += bool(undone)
            within(setbacks, MAX_STATES, "goals undone in one run")
        return RuleRun(self._steps, self._uses)

    def _visit(self, application: Application) -> int | None:
        return self._history.visit(application.changes) if self._history else None

    def _apply(self, application: Application) -> None:
        self._steps += self.situation.steps(application)
        within(len(self._steps), MAX_RUN_STEPS, "steps in the plan")
        if self._history:
            self._history.append(application.changes, len(self._steps))
        self.situation.change(application.changes)
        self._latest = [fact for fact, true in application.changes.items() if true]

    def _any(self, agenda: Agenda, random: Random) -> Application | None:
        due = list(agenda.due())
        for goal in random.sample(due, len(due)):
            for schema in random.sample(agenda.rules[goal], len(agenda.rules[goal])):
                ways = applications(self.situation, schema, goal[0])
                if found := list(islice(ways, _RANDOM_CHOICES)):
                    return random.choice(found)
        return None

    def _cheapest(self, agenda: Agenda) -> Application | None:
        due, bid, idle = agenda.due(), _Bid(self._effort), []
        for goal in chain(self._nearby(agenda), due) if self._effort else due:
            self._compare(agenda, goal, bid)
            if bid.is_closed:
                break
            if bid.best is None:
                idle.append(goal)
        for goal in idle if bid.best else ():
            due.move_to_end(goal)
        return bid.best or bid.harmful or bid.looping

    def _compare(self, agenda: Agenda, goal: Goal, bid: "_Bid") -> None:
        for schema in agenda.rules[goal]:
            cost = 1 + len(schema.operators) // _STEPS_PER_EFFORT
            hopeless = partial(bid.is_hopeless, cost) if self._effort else None
            for found in applications(self.situation, schema, goal[0], hopeless):
                bid.offer(found, bool(agenda.undone_by(found)), self._visit(found) is not None)
                if bid.is_closed:
                    return

    def _nearby(self, agenda: Agenda) -> Iterator[Goal]:
        """Goals about what shares a fact with what has just changed: a car where the ferry is."""
        names = dict.fromkeys(name for fact in self._latest for name in fact[1:])
        tables, due = [self.situation.table(shape) for shape in agenda.shapes], agenda.due()
        found = (table.get((name,), ()) for name in names for table in tables)
        facts = (fact for some in found for fact in islice(some, self._effort))
        others = dict.fromkeys(name for fact in facts for name in fact[1:] if name not in names)
        goals = (goal for name in others for goal in self._about.get(name, ())[:3])
        return (goal for goal in goals if goal in due)


class _Bid:
    """The cheapest application so far. Once there is one, the search for a better is bounded."""

    def __init__(self, effort: int) -> None:
        self.best: Application | None = None
        self.harmful: Application | None = None
        self.looping: Application | None = None
        self._effort, self._patience, self._length = effort, _PATIENCE, 0

    @property
    def is_closed(self) -> bool:
        return self._effort <= 0 if self.best else self._patience <= 0

    def is_hopeless(self, cost: int, length: int) -> bool:
        if self.best is None:
            return self._patience <= 0
        self._effort -= cost
        return self._effort <= 0 or length >= self._length

    def offer(self, application: Application, undoes: bool, loops: bool) -> None:
        if loops:
            self.looping, self._patience = self.looping or application, self._patience - 1
        elif undoes:
            self.harmful, self._patience = self.harmful or application, self._patience - 1
        elif self.best is None or application.length < self._length:
            self.best, self._length = application, application.length
