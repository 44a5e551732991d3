"""Rules of version 1, each for one goal, where they will do."""

from collections.abc import Iterator, Sequence

from verifybag._pddl.model import Domain, Problem
from verifybag._rules.moves import FROM, TO, all_moves, moves_with_traces
from verifybag._rules.policy import Rule
from verifybag._search.learning.held_out import Tested, with_held_out
from verifybag._search.rules.learn import LearntRules, Obstacle, learn, takes_in


def learn_goal_rules(domain: Domain, examples: Sequence[Problem]) -> Tested[LearntRules | Obstacle]:
    def lacks(outcome: LearntRules | Obstacle, problem: Problem) -> bool | None:
        return None if isinstance(outcome, Obstacle) else not takes_in(domain, outcome, problem)

    return with_held_out(examples, lambda some: learn(domain, some), lacks)


def counted_steps(domain: Domain, rules: Sequence[Rule]) -> Iterator[tuple[str, int]]:
    """Each action by which the rules travel to a goal along edges, and how often at the most."""
    traces = {way.action.name for move in moves_with_traces(domain) for way in move.ways}
    most: dict[str, int] = {}
    for way in (way for move in all_moves(domain) for way in move.ways):
        name, edge = way.action.name, way.edge
        if any(FROM in atom and TO in atom for atom in edge.requires):
            position = list(edge.parameters).index(TO) + 1
            for rule in rules:
                ends = [step[position] for step in rule.steps if step[0] == name]
                if ends and (name in traces or not {*ends}.isdisjoint(rule.goal[0][1:])):
                    most[name] = max(most.get(name, 0), len(ends))
    yield from most.items()
