"""The state equation: a plan's action counts must add up, whatever order they come in."""

from collections.abc import Mapping

from verifybag._core.results import Obligation
from verifybag._counters.model import NumericAction, NumericProblem
from verifybag._prove import smt


class StateEquation:
    """With `booleans` false only the counters are balanced: weaker, and much smaller."""

    def __init__(self, problem: NumericProblem, booleans: bool) -> None:
        self._problem = problem
        self.booleans = booleans
        self._features = problem.features if booleans else problem.counters
        self.kinds: dict[tuple[tuple[str, int, int], ...], list[str]] = {}
        """The names of the actions with each effect. Kind n is done `times<n>` times."""
        for action in problem.actions.values():
            if changes := self._changes(action):
                self.kinds.setdefault(changes, []).append(action.name)

    def prove_unsolvable(self, values: Mapping[str, int], words: str) -> Obligation:
        claim = smt.Claim("no-plan", "", f"no plan exists for {words}: the counts cannot add up")
        return claim.prove(self.script(values), lambda: None)

    def _changes(self, action: NumericAction) -> tuple[tuple[str, int, int], ...]:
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

    def script(self, values: Mapping[str, int]) -> str:
        """Satisfiable if some counts of the actions take these values to a goal."""
        lines = ["(set-logic QF_LIA)"]
        sums = {
            name: ([str(values.get(name, 0))], [str(values.get(name, 0))])
            for name in self._features
        }
        for number, (changes, names) in enumerate(self.kinds.items()):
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
