"""A domain and its problems as the reader read them, in the form that rules speak of."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

from verifybag._core.files import Source
from verifybag._core.results import Witness
from verifybag._pddl.logic import Not
from verifybag._pddl.model import EQUALS, Atom, Domain, Problem, Step, show
from verifybag._pddl.sorts import declared_task
from verifybag._pddl.split import ground_goal, original_step, split_domain
from verifybag._pddl.task import PddlTask
from verifybag._pddl.write import problem_text
from verifybag._prove.groups.pins import group_of
from verifybag._rules.policy import RulePolicy
from verifybag._rules.read import read_rules


@dataclass(frozen=True)
class RuleTask:
    original: Domain
    given: Sequence[PddlTask]

    @cached_property
    def domain(self) -> Domain:
        """STRIPS, with its declared types as sorts."""
        return declared_task(split_domain(self.original), None).domain

    @cached_property
    def problems(self) -> Sequence[Problem]:
        """The given ones, for `domain`."""
        tasks = (declared_task(pddl.strips.domain, pddl.strips.problem) for pddl in self.given)
        return [task.problem for task in tasks if task.problem]

    @cached_property
    def written(self) -> Domain:
        """For ordered rules: with its actions as they are, and its declared types as sorts."""
        return declared_task(self.original, None).domain

    @cached_property
    def written_problems(self) -> Sequence[Problem]:
        """The given ones, for `written`."""
        tasks = (declared_task(self.original, _with_literals(pddl)) for pddl in self.given)
        return [task.problem for task in tasks if task.problem]

    @cached_property
    def goal_kinds(self) -> Sequence[tuple[str, bool]]:
        """The predicate and the sign of each literal in the given goals."""
        return sorted({(f[0], sign) for each in self.written_problems for f, sign in each.goal})

    def read(self, policy: Source) -> RulePolicy:
        return read_rules(policy, self.domain, partial(group_of, self.domain))

    def declared(self, problem: Problem) -> Problem:
        """A problem that was made up for `domain`, in the types that the author declared."""
        derived = [g for g in problem.goal if g[0][0] in self.original.derived_predicates]
        return replace(
            problem,
            objects={**problem.objects, **self.original.constants},
            goal=tuple(goal for goal in problem.goal if goal not in derived),
            goal_formulas=tuple(atom if sign else Not(atom) for atom, sign in derived),
        )

    def plan(self, steps: Sequence[Step]) -> Sequence[Step]:
        """In the actions that the author wrote."""
        if self.original.is_strips:
            return steps
        split = split_domain(self.original)
        return [original_step(split, s) if s and s[0] in split.actions else s for s in steps]

    def witness(self, summary: str, problem: Problem, steps: Sequence[Step] = ()) -> Witness:
        run = tuple(map(show, self.plan(steps)))
        return Witness(summary, (), run, problem_text(self.original, problem))

    def ordered_witness(
        self, summary: str, problem: Problem, steps: Sequence[Step] = ()
    ) -> Witness:
        return Witness(summary, (), tuple(map(show, steps)), problem_text(self.original, problem))


def _with_literals(pddl: PddlTask) -> Problem:
    """With a goal of literals alone, derived ones among them."""
    problem, goal, rest = pddl.problem, list(pddl.problem.goal), []
    for formula in problem.goal_formulas:
        atom = formula.part if isinstance(formula, Not) else formula
        if isinstance(atom, tuple):
            goal.append((atom, atom is formula))
        else:
            rest.append(formula)
    ground = ground_goal(pddl.domain, replace(problem, goal=(), goal_formulas=tuple(rest)))
    literals = (each for each in (*goal, *ground.goal) if not _is_trivial(*each))
    return replace(ground, goal=tuple(dict.fromkeys(literals)))


def _is_trivial(atom: Atom, sign: bool) -> bool:
    return atom[0] == EQUALS and (atom[1] == atom[2]) == sign
