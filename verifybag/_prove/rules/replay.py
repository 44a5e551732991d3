"""From a model to a real problem of the family, and a run of the policy that fails on it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count, islice

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Atom, Problem, Step, show_literal, substitute
from verifybag._pddl.semantics import World
from verifybag._pddl.sorts import is_constant_sort, is_leaf
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.models import ModelState
from verifybag._prove.rules.refinement import Failure
from verifybag._rules.matching import Situation
from verifybag._rules.moves import FROM, TO
from verifybag._rules.policy import Goal
from verifybag._search.groups.completion import complete

_MAX_STATES = 2000
_MAX_CHOICES = 200
_MAX_SHRINKINGS = 40


@dataclass(frozen=True)
class Counterexample:
    problem: Problem
    steps: Sequence[Step]
    stuck: Goal | None
    """A goal that no rule then applies to. Without one, the steps end in a state seen before."""

    @property
    def summary(self) -> str:
        if self.stuck:
            return f"no rule applies to {show_literal(self.stuck)}"
        return "the rules undo each other's goals, for ever"


def problems_of(family: Family, failure: Failure) -> Iterator[Problem]:
    """Problems of the family whose first goal is unmet. Each action of a move has a turn."""
    turns = max((len(move.ways) for (move, _), _ in failure.state.zones), default=1)
    return filter(None, (_problem_of(family, failure, turn) for turn in range(turns)))


def _with_cycles(family: Family, state: ModelState, turn: int) -> tuple[dict[str, str], set[Atom]]:
    """Its objects and facts, and those of a cycle of edges through each zone."""
    objects, facts = dict(state.objects), set(state.facts)
    for number, ((move, owners), zone) in enumerate(state.zones):
        for here, there in zip(zone, (*zone[1:], zone[0]), strict=True) if len(zone) > 1 else ():
            binding = {**dict(zip(move.owners, owners, strict=True)), FROM: here, TO: there}
            edges = (way.edge for way in (*move.ways[turn:], *move.ways[:turn]))
            fitting = (
                e for e in edges if all(objects[o] in e.parameters[v] for v, o in binding.items())
            )
            for edge in islice(fitting, 1):
                for name in edge.parameters.keys() - binding.keys() - dict(move.variables).keys():
                    sort = min(
                        edge.parameters[name],
                        key=lambda s: (is_constant_sort(s) or not is_leaf(family.domain, s), s),
                    )
                    binding[name] = (
                        sort[1:] if is_constant_sort(sort) else f"x {number} {name} {sort}"
                    )
                    objects[binding[name]] = sort
                facts.update(substitute(a, binding) for a in edge.requires if a[0] != EQUALS)
    return objects, facts


def _problem_of(family: Family, failure: Failure, turn: int) -> Problem | None:
    objects, facts = _with_cycles(family, failure.state, turn)
    false = [fact for fact, _ in failure.goals if fact not in facts]
    if (whole := complete(family.domain, family.groups, objects, frozenset(facts), false)) is None:
        return None
    found = Problem(
        "counterexample",
        family.domain.name,
        whole[0],
        dict.fromkeys(whole[1]),
        tuple(failure.goals),
    )
    problem = _substituted(found, _plain_names(family, found))
    return problem if _is_well_typed(family, problem) and not family.outside(problem) else None


def _plain_names(family: Family, problem: Problem) -> dict[str, str]:
    """After their types; or, if they have none, after a static fact such as `(truck x)`."""
    objects, changing = problem.objects, family.domain.changed_predicates
    type_facts = {f[1]: f[0] for f in sorted(problem.init) if len(f) == 2 and f[0] not in changing}
    names = {name: name for name, sort in objects.items() if is_constant_sort(sort)}
    taken, numbers = set(names), defaultdict[str, Iterator[int]](lambda: count(1))
    for name in sorted(objects.keys() - names.keys()):
        stem = type_facts.get(name, ROOT_TYPE) if objects[name] == ROOT_TYPE else objects[name]
        numbered = (f"{stem}{number}" for number in numbers[stem])
        names[name] = next(new for new in numbered if new not in taken)
        taken.add(names[name])
    return names


def _is_well_typed(family: Family, problem: Problem) -> bool:
    facts = (*problem.init, *(atom for atom, _ in problem.goal))
    places = (zip(f[1:], family.domain.predicates[f[0]], strict=True) for f in facts)
    return all(problem.objects.get(name) in sorts for some in places for name, sorts in some)


def bad_run(family: Family, problem: Problem) -> Counterexample | None:
    """Depth first, through the choices of goal, rule and objects. Each step is a real one."""
    zones = Situation(problem.objects, problem.init).zones
    done: set[frozenset[Atom]] = set()

    def runs(path: Sequence[frozenset[Atom]], steps: list[Step]) -> Iterator[Counterexample]:
        checkpoint()
        situation = Situation(problem.objects, sorted(path[-1]), zones)
        due = family.due(problem.goal, situation)
        ways = [w for goal in due for w in islice(family.ways_to(goal, situation), _MAX_CHOICES)]
        if due and not ways:
            yield Counterexample(problem, steps, due[0])
        for more in map(situation.steps, ways):
            world = World(family.domain, problem.objects, path[-1])
            for step in more:
                world.apply(step)
            if (state := frozenset(world.facts)) in path:
                yield Counterexample(problem, steps + more, None)
            elif state not in done and len(done) < _MAX_STATES and len(path) < 50:
                done.add(state)
                yield from runs([*path, state], steps + more)

    return next(runs([frozenset(problem.init)], []), None)


def smallest(family: Family, run: Counterexample) -> Counterexample:
    """With two objects made one, or a fact left out, for as long as the policy still fails."""
    for _ in range(_MAX_SHRINKINGS):
        members = (p for p in _reductions(run.problem) if not family.outside(p))
        if not (smaller := next(filter(None, (bad_run(family, p) for p in members)), None)):
            break
        run = smaller
    return bad_run(family, _substituted(run.problem, _plain_names(family, run.problem))) or run


def _reductions(problem: Problem) -> Iterator[Problem]:
    for (one, sort), (other, same) in combinations(problem.objects.items(), 2):
        checkpoint()
        if sort == same:
            yield _substituted(problem, {other: one})
    for fact in problem.init:
        yield replace(problem, init={other: None for other in problem.init if other != fact})


def _substituted(problem: Problem, names: Mapping[str, str]) -> Problem:
    return replace(
        problem,
        objects={names.get(name, name): sort for name, sort in problem.objects.items()},
        init=dict.fromkeys(sorted(substitute(fact, names) for fact in problem.init)),
        goal=tuple(dict.fromkeys((substitute(fact, names), sign) for fact, sign in problem.goal)),
    )
