"""What no run of a problem can bring about: actions that never apply, and goals never met."""

from collections.abc import Iterator, Sequence
from itertools import product

from verifybag._pddl.model import COUNTED, Action, Atom, Domain, Problem
from verifybag._prove.domain.groups import Group, Tally
from verifybag._prove.domain.horn import Rule, derive

Goal = tuple[Atom, bool]


class Reachable:
    """Deletes are ignored, and so are negative preconditions on predicates that change.

    So `facts` holds every fact of every reachable state.
    """

    def __init__(self, domain: Domain, problem: Problem) -> None:
        denied = {atom[0] for atom, positive in problem.goal if not positive}
        rules = (r for action in domain.actions.values() for r in _rules(domain, action, denied))
        self.facts = derive(rules, problem.objects, problem.init)
        self.dead_actions = [a for a in domain.actions.values() if _applies(a) not in self.facts]
        self.unmet_goals = [
            (atom, positive)
            for atom, positive in problem.goal
            if (atom in problem.init) != positive
            and (atom if positive else _deleted(atom)) not in self.facts
        ]


def _applies(action: Action) -> Atom:
    return (f"applies {action.name}",)


def _deleted(atom: Atom) -> Atom:
    return (f"deleted {atom[0]}", *atom[1:])


def _rules(domain: Domain, action: Action, denied: set[str]) -> Iterator[Rule]:
    filters = tuple(atom for atom in action.forbids if atom[0] not in domain.changed_predicates)
    deleted = (_deleted(atom) for atom in action.deletes if atom[0] in denied)
    for head in (_applies(action), *action.adds, *deleted):
        yield Rule(action.parameters, action.requires, filters, head)


def is_narrowed(domain: Domain, problem: Problem) -> bool:
    """Whether other planners may take steps that the reader left out."""
    present = set(problem.objects.values())
    return any(types & present for a in domain.actions.values() for types in a.narrowed.values())


def clashes(
    domain: Domain, problem: Problem, groups: Sequence[Group]
) -> Iterator[tuple[Group | None, list[Goal]]]:
    """Goals that no state meets together if it keeps the group. The task is a sorted one."""
    wanted = [atom for atom, positive in problem.goal if positive]
    denied = dict.fromkeys(atom for atom, positive in problem.goal if not positive)
    yield from ((None, [(atom, True), (atom, False)]) for atom in wanted if atom in denied)
    true, false = Tally(problem.objects, wanted), Tally(problem.objects, denied)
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
