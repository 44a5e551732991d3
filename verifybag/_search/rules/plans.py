"""Plans for one problem, by given rules or by rules that are learnt on the way."""

from collections.abc import Callable, Iterator, Sequence

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.model import Domain, Problem, Step
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.runs import RuleRun
from verifybag._rules.policy import Goal
from verifybag._search.rules.follow import Follower
from verifybag._search.rules.matching import covers
from verifybag._search.rules.on_the_way import steps_by_learning
from verifybag._search.rules.reorder import shortened
from verifybag._search.rules.zones import Zones


def runs_by_rules(
    family: Family, problem: Problem, suspect: Callable[[Sequence[Goal]], None]
) -> Iterator[RuleRun]:
    """A shortened plan, if there is one, and then the run itself.

    Beforehand, `suspect` is told of the first goal, if any, that the family seems to bar.
    """
    follower = Follower(problem)
    checkpoint("testing that the problem is in the family")
    barred = (goal for goal in timed(problem.goal) if not covers(family, goal, follower.situation))
    suspect([goal] if (goal := next(barred, None)) else [])
    checkpoint("running the policy")
    run = follower.follow(family, past_undoing=True)
    if run.stuck is None:
        yield from _shorter(family.domain, problem, follower.situation.zones, run.steps)
    yield run


def runs_by_learning(domain: Domain, problem: Problem) -> Iterator[RuleRun]:
    if (steps := steps_by_learning(domain, problem)) is not None:
        yield from _shorter(domain, problem, Zones(problem.objects, problem.init), steps)
        yield RuleRun(steps)


def _shorter(
    domain: Domain, problem: Problem, zones: Zones, steps: Sequence[Step]
) -> Iterator[RuleRun]:
    checkpoint("shortening the plan")
    if len(fewer := shortened(domain, problem, zones, steps)) < len(steps):
        yield RuleRun(fewer)
