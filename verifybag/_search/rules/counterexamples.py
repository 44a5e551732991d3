"""From a model to a real problem of the family, and a run of the policy that fails on it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, count, islice

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Atom, Problem, substitute
from verifybag._pddl.sorts import is_constant_sort, is_leaf
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.runs import FailedRun, RuleRun
from verifybag._rules.moves import FROM, TO
from verifybag._search.groups.completion import complete
from verifybag._search.rules.agenda import Agenda
from verifybag._search.rules.matching import Situation, ways_to
from verifybag._search.rules.models import ModelState
from verifybag._search.rules.refinement import Decision, Failure

_MAX_STATES = 2000
_MAX_CHOICES = 200
_MAX_USES = 50
_MAX_SHRINKINGS = 40


def counterexample_of(family: Family, decision: Decision) -> FailedRun | None:
    runs = filter(None, (bad_run(family, problem) for problem in problems_of(family, decision)))
    return next((_smallest(family, run) for run in runs), None)


def problems_of(family: Family, decision: Decision) -> Iterator[Problem]:
    """Problems of the family whose first goal is unmet. Each action of a move has a turn."""
    for failure in decision.failures:
        turns = max((len(move.ways) for (move, _), _ in failure.state.zones), default=1)
        yield from filter(None, (_problem_of(family, failure, turn) for turn in range(turns)))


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
    return problem if family.has(problem) else None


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


def bad_run(family: Family, problem: Problem) -> FailedRun | None:
    """Depth first, through the choices of goal, rule and objects. Each step is a real one."""
    zones = Situation(problem.objects, problem.init).zones
    done: set[frozenset[Atom]] = set()

    def runs(path: dict[frozenset[Atom], int], run: RuleRun) -> Iterator[RuleRun]:
        """The path has each state so far, with the number of steps that led to it."""
        checkpoint()
        here = next(reversed(path.keys()))
        situation = Situation(problem.objects, sorted(here), zones)
        due = list(Agenda(family, problem.goal, situation).due())
        ways = [w for goal in due for w in islice(ways_to(family, goal, situation), _MAX_CHOICES)]
        if due and not ways:
            yield replace(run, stuck=due[0])
        for way in ways:
            longer = RuleRun([*run.steps, *situation.steps(way)], [*run.uses, way.use(family)])
            added = (fact for fact, true in way.changes.items() if true)
            if (state := here.difference(way.changes).union(added)) in path:
                again = Agenda(family, problem.goal, Situation(problem.objects, state, zones))
                yield replace(longer, stuck=next(iter(again.due())), loop_start=path[state])
            elif state not in done and len(done) < _MAX_STATES and len(path) < _MAX_USES:
                done.add(state)
                yield from runs({**path, state: len(longer.steps)}, longer)

    found = runs({frozenset(problem.init): 0}, RuleRun([]))
    return next((FailedRun(problem, run) for run in found), None)


def _smallest(family: Family, run: FailedRun) -> FailedRun:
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
