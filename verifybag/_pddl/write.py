"""Writing problems and plans."""

from collections.abc import Iterable

from verifybag._pddl.choice import GOAL_STEP
from verifybag._pddl.model import ROOT_TYPE, Domain, Problem, Step, show, show_literal


def problem_text(domain: Domain, problem: Problem) -> str:
    by_type: dict[str, list[str]] = {}
    for name, kind in problem.objects.items():
        if name not in domain.constants or name in problem.chosen_objects:
            by_type.setdefault(kind, []).append(name)
    untyped = by_type.pop(ROOT_TYPE, [])  # last, or the next `- type` would claim them
    objects = [f"{' '.join(names)} - {kind}" for kind, names in by_type.items()]
    objects += [" ".join(untyped)] if untyped else []
    goal = [show_literal(literal) for literal in problem.goal if literal != ((GOAL_STEP,), True)]
    goal += problem.choices

    def lines(items: Iterable[str]) -> str:
        return "".join(f"\n    {item}" for item in items)

    parts = [
        f"(define (problem {problem.name})",
        f"(:domain {problem.domain})",
        f"(:objects{lines(objects)})",
        f"(:init{lines(map(show, problem.init))}{lines(problem.costs)})",
        f"(:goal (and{lines(goal)}))",
        *([problem.metric] if problem.metric else []),
    ]
    return "\n  ".join(parts) + ")\n"


def plan_text(plan: Iterable[Step]) -> str:
    return "".join(show(step) + "\n" for step in plan)
