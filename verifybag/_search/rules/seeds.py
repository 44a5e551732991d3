"""The first rules: one for each goal of the examples that no rule so far applies to."""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.model import Domain, Problem
from verifybag._prove.groups.groups import fitting
from verifybag._prove.rules.family import Family, is_met
from verifybag._rules.moves import Move
from verifybag._rules.policy import Goal, Rule, renamed
from verifybag._rules.schemas import schema_of
from verifybag._search.rules.first_rule import Teacher
from verifybag._search.rules.matching import Situation, covers, ways_to
from verifybag._search.rules.tidy import tidied

_MAX_RULES = 24
_VARIED_EXAMPLES = 8
_VARIATIONS = 40
_REHEARSED_GOALS = 20
_MAX_LEGS = 4


class NoRuleError(Exception):
    def __init__(self, example: int, goal: Goal, reason: str) -> None:
        self.example, self.goal, self.reason = example, goal, reason


class Seeds:
    def __init__(self, domain: Domain, moves: Sequence[Move], examples: Sequence[Problem]) -> None:
        self._domain, self._moves, self._examples = domain, moves, examples
        self._teachers = [Teacher(domain, moves, Situation(e.objects, e.init)) for e in examples]
        self._order = sorted(range(len(examples)), key=lambda n: len(examples[n].objects))

    def needed(self, tidy: bool) -> list[Rule]:
        """With these, each example is in the family as far as its goals go."""
        family = Family(self._domain, ())
        for is_first_pass in (True, False):
            for number in self._order:
                checkpoint(f"finding rules for the goals of {self._examples[number].name}")
                for goal in timed(self._examples[number].goal):
                    situation = self._teachers[number].situation
                    if is_met(goal, situation) != is_first_pass and not covers(
                        family, goal, situation
                    ):
                        family = self._with_a_rule(family, number, goal, tidy)
        return list(family.rules)

    def _with_a_rule(self, family: Family, number: int, goal: Goal, tidy: bool) -> Family:
        if len(family.rules) == _MAX_RULES:
            raise NoRuleError(number, goal, f"{_MAX_RULES} rules were not enough to reach")
        teacher = self._teachers[number]
        teachers = (
            self._once_undone(family, number, goal)
            if is_met(goal, teacher.situation)
            else [teacher]
        )
        if not (rule := next(filter(None, (t.rule_for(goal, tidy) for t in teachers)), None)):
            raise NoRuleError(number, goal, "no short plan was found for")
        return Family(self._domain, (*family.rules, rule))

    def _once_undone(self, family: Family, number: int, goal: Goal) -> Iterator[Teacher]:
        """A goal that is met needs a rule too, if another rule may undo it."""
        example, start = self._examples[number], self._teachers[number].situation
        related = sorted(example.goal, key=lambda other: {*other[0][1:]}.isdisjoint(goal[0][1:]))
        ways = (
            way for g in related[:_REHEARSED_GOALS] for way in islice(ways_to(family, g, start), 5)
        )
        undoing = [way.changes for way in ways if way.changes.get(goal[0], goal[1]) != goal[1]]
        for changes in [*undoing[:1], {goal[0]: not goal[1]}]:
            situation = Situation(example.objects, example.init, start.zones)
            situation.change(changes)
            yield Teacher(self._domain, self._moves, situation)

    def wider(self, rules: Sequence[Rule], tidy: bool) -> list[Rule]:
        """With rules for goals that the examples might have had, and for longer routes."""
        family, random = Family(self._domain, tuple(rules)), Random(0)
        for number in self._order[-_VARIED_EXAMPLES:]:
            teacher, failures = self._teachers[number], 0
            for goal in _variations(self._examples[number], random):
                if (
                    failures < 3
                    and len(family.rules) < _MAX_RULES
                    and not covers(family, goal, teacher.situation)
                ):
                    rule = None if is_met(goal, teacher.situation) else teacher.rule_for(goal, tidy)
                    family = Family(self._domain, (*family.rules, rule)) if rule else family
                    failures += not rule
        return [*family.rules, *_longer_journeys(self._domain, family.rules)]


def _variations(example: Problem, random: Random) -> Iterator[Goal]:
    """Its goals, with another object of the same sort for their last argument."""
    goals = [goal for goal in example.goal if len(goal[0]) > 2]
    for fact, sign in (random.choice(goals) for _ in range(_VARIATIONS if goals else 0)):
        sort = example.objects[fact[-1]]
        fellows = [name for name, own in example.objects.items() if own == sort]
        if sort == "object":
            fellows = [other[-1] for other in (*example.init, *dict(goals)) if other[0] == fact[0]]
        yield (*fact[:-1], random.choice(fellows)), sign


def _longer_journeys(domain: Domain, rules: Sequence[Rule]) -> Iterator[Rule]:
    """If a rule is another done twice, as in changing lifts, elsewhere it may take more pieces."""
    shapes = {tuple(step[0] for step in rule.steps) for rule in rules}
    for piece in rules:
        shape = tuple(step[0] for step in piece.steps)
        go: Rule | None = piece if shape * 2 in shapes else None
        for pieces in range(2, _MAX_LEGS + 1):
            go = go and _followed_by(domain, go, piece)
            if go and shape * pieces not in shapes:
                yield go


def _followed_by(domain: Domain, first: Rule, piece: Rule) -> Rule | None:
    """The piece starts from the fact that the first rule ends in."""
    terms = {term for step in piece.steps for term in step if term[0] == "?"}
    piece = renamed(piece, {term: f"{term}'" for term in terms})
    subject = piece.goal[0][:2]
    starts = (
        a for op in schema_of(domain, piece).operators for a in op.requires if a[:2] == subject
    )
    if (start := next(starts, None)) is None or (same := fitting(start, first.goal[0])) is None:
        return None
    piece = renamed(piece, same)
    return tidied(domain, Rule(piece.goal, first.steps + piece.steps))
