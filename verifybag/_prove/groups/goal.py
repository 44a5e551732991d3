"""Evidence that a problem's goal can never hold."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

from verifybag._core.errors import LimitError
from verifybag._core.limits import checkpoint
from verifybag._pddl.goals import Expansion, expand
from verifybag._pddl.ground import GroundTask
from verifybag._pddl.model import COUNTED, Atom, Domain, Problem
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.bounds import RangesAndTimes, bounds_flaw
from verifybag._prove.groups.groups import Group, GroupFacts
from verifybag._prove.groups.pairs import Pairs, pairs_flaw
from verifybag._prove.groups.reachable import Goal, Reachable, is_narrowed
from verifybag._prove.groups.states import States, states_flaw

ClosedSet = RangesAndTimes | Pairs | States
"""It covers the start, no step leads out of it, and it has no goal."""

ClosedSetSearch = Callable[[GroundTask], ClosedSet | None]

_GROUNDING_STEPS = 12_000


@dataclass(frozen=True)
class GoalEvidence:
    """Each kind of evidence has a field. The groups count only if actions do not overlap."""

    problem: Problem
    """With the literals that its goal implies for a goal."""
    may_overlap: bool = False
    is_false: bool = False
    """For these objects and static facts."""
    clashes: Mapping[tuple[Goal, ...], Group | None] = field(default_factory=dict)
    """Goals that the group rules out together; with no group, a fact and its negation."""
    reachable: Reachable | None = None
    not_checked: tuple[str, ...] = ()
    """What outgrew a limit, which undoes no proof."""
    ground: GroundTask | None = None
    closed: ClosedSet | None = None
    """Confirmed on `ground`. One is looked for only where the evidence above shows nothing."""
    flaw: str | None = None
    """Why a closed set that was offered is none."""

    @property
    def shows_no_plan(self) -> bool:
        clash = any(not (group and self.may_overlap) for group in self.clashes.values())
        unmet = self.reachable and self.reachable.unmet_goals
        return self.is_false or clash or bool(unmet or self.closed)


def examine_goal(
    domain: Domain,
    problem: Problem,
    task: Task,
    groups: Sequence[Group],
    search: ClosedSetSearch | None = None,
) -> GoalEvidence:
    """`task` is the same task in sorts, whose every reachable state must keep the groups."""
    assert task.problem
    if is_narrowed(domain, problem):
        return GoalEvidence(problem)
    not_checked: list[str] = []

    def note(what: str, error: LimitError) -> None:
        checkpoint()  # if it was the time limit, this raises it again
        not_checked.insert(0, f"{what}: {error.message}")

    goal, reachable = Expansion(problem.goal, exact=False), None
    try:
        goal = expand(domain, problem) if problem.goal_formulas else goal
    except LimitError as error:
        note("only the goal's plain literals were checked", error)
    whole = replace(problem, goal=goal.literals)
    problem, by_sort = (
        replace(p, goal=goal.literals, goal_formulas=()) for p in (problem, task.problem)
    )
    clashes = {tuple(goals): group for group, goals in _clashes(task.domain, by_sort, groups)}
    try:
        reachable = Reachable(domain, problem)
    except LimitError as error:
        note("goals and actions were not checked for reachability", error)
    durative = any(action.end for action in domain.actions.values())
    found = GoalEvidence(problem, durative, goal.impossible, clashes, reachable, tuple(not_checked))
    if found.shows_no_plan or not (search and reachable):
        return found
    try:
        ground = GroundTask(domain, whole, reachable.facts, _GROUNDING_STEPS)
    except LimitError:
        checkpoint()
        return found
    if (closed := search(ground)) is None:
        return found
    if flaw := closed_set_flaw(ground, closed):
        return replace(found, flaw=flaw)
    return replace(found, ground=ground, closed=closed)


def closed_set_flaw(task: GroundTask, closed: ClosedSet) -> str | None:
    if isinstance(closed, RangesAndTimes):
        return bounds_flaw(task, closed)
    return pairs_flaw(task, closed) if isinstance(closed, Pairs) else states_flaw(task, closed)


def _clashes(
    domain: Domain, problem: Problem, groups: Sequence[Group]
) -> Iterator[tuple[Group | None, list[Goal]]]:
    """Goals that no state meets together if it keeps the group. The task is a sorted one."""
    wanted = [atom for atom, positive in problem.goal if positive]
    denied = dict.fromkeys(atom for atom, positive in problem.goal if not positive)
    yield from ((None, [(atom, True), (atom, False)]) for atom in wanted if atom in denied)
    true, false = GroupFacts(problem.objects, wanted), GroupFacts(problem.objects, denied)
    for group in groups:
        for facts in true.instances(group).values():
            if len(distinct := dict.fromkeys(facts)) > 1:
                yield group, [(atom, True) for atom in distinct]
        for key, facts in false.instances(group).items() if group.exact else ():
            ways = (f for atom in group.instance(key) for f in _facts_of(domain, problem, atom))
            if all(fact in denied for fact in ways):
                yield group, [(atom, False) for atom in dict.fromkeys(facts)]


def _facts_of(domain: Domain, problem: Problem, atom: Atom) -> Iterator[Atom]:
    """The well-typed facts that fit an atom of a group."""
    objects = problem.objects
    choices = (
        [name for name in (objects if term == COUNTED else [term]) if objects[name] in admitted]
        for term, admitted in zip(atom[1:], domain.predicates[atom[0]], strict=True)
    )
    return product([atom[0]], *choices)
