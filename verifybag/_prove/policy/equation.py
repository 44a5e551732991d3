"""The state equation: a plan's action counts must add up, whatever order they come in."""

import re
from collections.abc import Mapping

from verifybag._prove import smt, solver
from verifybag._qnp.model import Action, Problem
from verifybag._results import Obligation

_EFFORT = 5_000_000


class StateEquation:
    """With `booleans` false only the counters are balanced: weaker, and much smaller."""

    def __init__(self, problem: Problem, booleans: bool) -> None:
        self._problem = problem
        self._features = problem.features if booleans else problem.counters
        self._kinds: dict[tuple[tuple[str, int, int], ...], list[str]] = {}
        for action in problem.actions.values():
            if changes := self._changes(action):
                self._kinds.setdefault(changes, []).append(action.name)

    def unsolvable(self, values: Mapping[str, int]) -> bool:
        return solver.decide(self._script(values), _EFFORT) == "unsat"

    def prove_unsolvable(self, values: Mapping[str, int], words: str) -> Obligation:
        claim = smt.Claim("no-plan", "", f"no plan exists for {words}: the counts cannot add up")
        return claim.prove(self._script(values), lambda: None)

    def counts(self, values: Mapping[str, int]) -> list[tuple[list[str], int]] | None:
        """A solution with few steps: actions of equal effect, and how often they are done."""
        times = [f"times{number}" for number in range(len(self._kinds))]
        script, best = self._script(values), None
        low, high = 0, None
        while high is None or low < high:
            bound = "" if high is None else f"(assert (<= {smt.total(times)} {(low + high) // 2}))"
            if model := solver.evaluate(script + bound, dict.fromkeys(times, "Int"), _EFFORT):
                best = [int(re.sub(r"\D", "", model[name])) for name in times]
                high = sum(best)
            elif high is None:
                return None
            else:
                low = (low + high) // 2 + 1
        return list(zip(self._kinds.values(), best or (), strict=True))

    def _changes(self, action: Action) -> tuple[tuple[str, int, int], ...]:
        """The least and greatest change to each feature. A boolean may be set when it is true."""
        changes = []
        for name, up in action.effect:
            step = 1 if up else -1
            if self._problem.is_counter(name):
                changes.append((name, step, step))
            elif self._problem.index[name] < len(self._features):
                surely = step if (name, not up) in action.precondition else 0
                changes.append((name, min(step, surely), max(step, surely)))
        return tuple(sorted(changes))

    def _script(self, values: Mapping[str, int]) -> str:
        lines = ["(set-logic QF_LIA)"]
        sums = {
            name: ([str(values.get(name, 0))], [str(values.get(name, 0))])
            for name in self._features
        }
        for number, (changes, names) in enumerate(self._kinds.items()):
            times = f"times{number}"
            alike = f" and {len(names) - 1} like it" if len(names) > 1 else ""
            lines.append(smt.comment(names[0] + alike))
            lines.append(f"(declare-const {times} Int) (assert (>= {times} 0))")
            for name, *steps in changes:
                for terms, step in zip(sums[name], steps, strict=True):
                    terms += [times if step > 0 else f"(- {times})"] * abs(step)
        for name, (least, most) in sums.items():
            final = smt.symbol("final", name)
            cap = "" if self._problem.is_counter(name) else " 1"
            lines.append(f"(declare-const {final} Int) (assert (<= 0 {final}{cap}))")
            lines.append(f"(assert (<= {smt.total(least)} {final} {smt.total(most)}))")
        goal = [(name, sign) for name, sign in self._problem.goal if name in sums]
        lines += [
            f"(assert ({'>' if sign else '='} {smt.symbol('final', n)} 0))" for n, sign in goal
        ]
        return "\n".join(lines)
