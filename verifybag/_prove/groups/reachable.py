"""What no run of a problem can bring about: actions that never apply, and goals never met."""

from dataclasses import replace

from verifybag._pddl.model import Action, Atom, Domain, Problem
from verifybag._pddl.outline import completing, outlined
from verifybag._prove.groups.horn import derivation_rounds, relaxed

Goal = tuple[Atom, bool]


class Reachable:
    """Deletes are ignored, and so are negative preconditions on predicates that change.

    So `facts` holds every fact of every reachable state, even where durative actions overlap.
    """

    def __init__(self, domain: Domain, problem: Problem) -> None:
        denied = {atom[0] for atom, positive in problem.goal if not positive}
        self.domain = outline = _with_timed(outlined(domain), problem)
        whole = [completing(domain, action) for action in domain.actions.values()]
        rules = [relaxed(outline, action, _applies(action)) for action in whole]
        for action in outline.actions.values():
            deleted = (_deleted(atom) for atom in action.deletes if atom[0] in denied)
            rules += [relaxed(outline, action, head) for head in (*action.adds, *deleted)]
        self.facts = set(derivation_rounds(rules, problem.objects, problem.init))
        self.dead_actions = [action for action in whole if _applies(action) not in self.facts]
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


def _with_timed(domain: Domain, problem: Problem) -> Domain:
    """Each timed literal is an action that needs nothing."""
    actions = dict(domain.actions)
    for number, literal in enumerate(problem.timed):
        adds, deletes = (literal.atom,) * literal.positive, (literal.atom,) * (not literal.positive)
        actions[f"at {number}"] = Action(
            "a timed literal", {}, (), (), adds, deletes, literal.location
        )
    return replace(domain, actions=actions) if problem.timed else domain


def is_narrowed(domain: Domain, problem: Problem) -> bool:
    """Whether other planners may take steps that the reader left out."""
    present = set(problem.objects.values())
    return any(types & present for a in domain.actions.values() for types in a.narrowed.values())
