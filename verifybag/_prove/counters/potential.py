"""That a condition is necessary: a weighted sum that no action raises is too low without it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from verifybag._core.results import Obligation
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import NumericAction, NumericProblem
from verifybag._prove import smt


@dataclass(frozen=True)
class Potential:
    """Usable spanners, wherever they are, less loose nuts: no step raises it, and a goal has 0."""

    weights: tuple[tuple[str, int], ...]
    dead: frozenset[str]
    """The features that are never positive or true, so that some actions never apply."""


def weighted(weights: Iterable[tuple[str, int]], term: Callable[[str], str]) -> str:
    terms = [term(n) if w == 1 else f"(* {smt.number(w)} {term(n)})" for n, w in weights if w]
    return smt.total(terms)


def meets(condition: SizeCondition, term: Callable[[str], str]) -> str:
    return f"(>= {weighted(condition.weights, term)} {smt.number(condition.least)})"


def prove_necessary(
    problem: NumericProblem, condition: SizeCondition, potential: Potential
) -> Obligation:
    """Nothing is assumed of the start but `problem.init`. Counters change by one."""
    lines = ["(set-logic QF_LIA)"]
    for name in problem.features:
        for moment in ("start", "now"):
            cap = "" if problem.is_counter(name) else " 1"
            term = smt.symbol(moment, name)
            lines.append(f"(declare-const {term} Int) (assert (<= 0 {term}{cap}))")

    def start(name: str) -> str:
        return smt.symbol("start", name)

    def now(name: str) -> str:
        return smt.symbol("now", name)

    def holds(literals: Iterable[tuple[str, bool]], term: Callable[[str], str]) -> str:
        return smt.all_of(f"({'>' if sign else '='} {term(name)} 0)" for name, sign in literals)

    def harms(action: NumericAction) -> str:
        """It applies, and raises the sum or brings a dead feature to life."""
        changes = {
            name: smt.number(1 if up else -1)
            if problem.is_counter(name)
            else f"(- {int(up)} {now(name)})"
            for name, up in action.effect
        }
        gain = weighted(((name, weights.get(name, 0)) for name in changes), changes.__getitem__)
        revives = any(up and name in potential.dead for name, up in action.effect)
        return smt.all_of(
            [holds(action.precondition, now), smt.TRUE if revives else f"(> {gain} 0)"]
        )

    weights, dead = dict(potential.weights), [(name, False) for name in sorted(potential.dead)]
    no_higher = f"(<= {weighted(weights.items(), now)} {weighted(weights.items(), start)})"
    lines += smt.asserted("The start is one of the problem's.", [holds(problem.init, start)])
    lines += smt.asserted(
        "Now is any state in which the dead features are zero.", [holds(dead, now)]
    )
    failures = [smt.negation(holds(dead, start)), *map(harms, problem.actions.values())]
    failures.append(
        smt.all_of([holds(problem.goal, now), no_higher, smt.negation(meets(condition, start))])
    )
    words = f"no plan exists unless {condition}: no action raises a sum that would be too low"
    claim = smt.Claim("necessary", "", words, condition.location)
    return claim.prove("\n".join([*lines, smt.assert_any(failures)]), lambda: None)
