"""A one-shot planner engine for unified-planning. `Planner` is this module's only public name."""

import os
import re
import time
import warnings
from collections.abc import Callable
from typing import IO, TypeAlias

try:
    from unified_planning import engines, model, plans
except ModuleNotFoundError as error:
    raise ImportError("`verifybag.up` needs an extra: pip install 'verifybag[up]'") from error

import verifybag
from verifybag._commands.inputs import source_of
from verifybag._commands.unified import Translation
from verifybag._core.errors import InputError, UnsupportedError
from verifybag._core.results import Result, Verdict

__all__ = ["Planner"]

_Status: TypeAlias = engines.PlanGenerationResultStatus
_FEATURES = (
    *("ACTION_BASED", "FLAT_TYPING", "HIERARCHICAL_TYPING", "EQUALITIES", "CONDITIONAL_EFFECTS"),
    *("NEGATIVE_CONDITIONS", "DISJUNCTIVE_CONDITIONS", "EXISTENTIAL_CONDITIONS"),
    *("PLAN_LENGTH", "ACTIONS_COST", "STATIC_FLUENTS_IN_ACTIONS_COST"),
    *("INT_NUMBERS_IN_ACTIONS_COST", "REAL_NUMBERS_IN_ACTIONS_COST"),
)
_POLICY_DOMAIN = re.compile(r'(?im)^[^;\n]*?(?:\(\s*:domain\s+|"domain"\s*:\s*")([^\s()"]+)')
"""Their problems have no name for the domain, so it is given the one that the policy expects."""


class Planner(engines.Engine, engines.mixins.OneshotPlannerMixin):  # type: ignore[misc]
    """Plans as `verifybag.plan` does. `policy` is a path, a policy's text, or a `Result`."""

    def __init__(self, policy: str | os.PathLike[str] | Result | None = None) -> None:
        engines.Engine.__init__(self)
        engines.mixins.OneshotPlannerMixin.__init__(self)
        self._policy = None if policy is None else source_of(policy, "policy")

    @property
    def name(self) -> str:
        return "verifybag"

    @staticmethod
    def supported_kind() -> model.ProblemKind:
        return model.ProblemKind(_FEATURES, version=2)

    @staticmethod
    def supports(problem_kind: model.ProblemKind) -> bool:
        return bool(problem_kind <= Planner.supported_kind())

    @staticmethod
    def satisfies(optimality_guarantee: engines.OptimalityGuarantee) -> bool:
        return optimality_guarantee is engines.OptimalityGuarantee.SATISFICING

    def _solve(
        self,
        problem: model.Problem,
        heuristic: Callable[..., object] | None = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> engines.PlanGenerationResult:
        if heuristic is not None:
            warnings.warn("verifybag ignores the heuristic", stacklevel=3)
        started, plan = time.monotonic(), None

        def time_left() -> float | None:
            return None if timeout is None else max(0, started + timeout - time.monotonic())

        try:
            named = self._policy and _POLICY_DOMAIN.search(self._policy.text)
            pddl = Translation(problem, "problem", named[1] if named else None)
            result = verifybag.plan(
                pddl.domain, pddl.problem, policy=self._policy, timeout=time_left()
            )
            status, words = _status(result, pddl, time_left), result.summary
            if result.output is not None:
                plan = _plan(problem, pddl, result.output)
        except UnsupportedError as error:
            status, words = _Status.UNSUPPORTED_PROBLEM, error.message
        except InputError as error:
            status, words = _Status.INTERNAL_ERROR, str(error)
        if output_stream:
            print(words, file=output_stream)
        metrics = {"engine_internal_time": str(time.monotonic() - started)}
        log = [engines.LogMessage(engines.LogLevel.INFO, words)]
        return engines.PlanGenerationResult(status, plan, self.name, metrics, log)


def _status(result: Result, pddl: Translation, time_left: Callable[[], float | None]) -> _Status:
    """`plan` also refutes a policy, or that objects can be counted. Neither rules out a plan."""
    if result.verdict is Verdict.OK:
        return _Status.SOLVED_SATISFICING
    if _has_error(result, "no-plan") and result.summary == "this problem has no plan":
        return _Status.UNSOLVABLE_PROVEN
    if result.summary.startswith("out of memory"):
        return _Status.MEMOUT
    if time_left() == 0:
        return _Status.TIMEOUT
    if _has_error(
        verifybag.lint(pddl.domain, pddl.problem, timeout=time_left()), "impossible-goal"
    ):
        return _Status.UNSOLVABLE_PROVEN
    return _Status.UNSOLVABLE_INCOMPLETELY


def _has_error(result: Result, rule: str) -> bool:
    errors = (finding.rule for finding in result.findings if finding.severity == "error")
    return result.verdict is Verdict.REFUTED and rule in errors


def _plan(problem: model.Problem, pddl: Translation, text: str) -> plans.SequentialPlan:
    steps = (line.strip("()").split() for line in text.splitlines() if line.startswith("("))
    items = (list(map(pddl.writer.get_item_named, step)) for step in steps)
    actions = [plans.ActionInstance(action, tuple(objects)) for action, *objects in items]
    return plans.SequentialPlan(actions, problem.environment)
