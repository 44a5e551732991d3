"""Small calls whose true verdict is known, and a judge of what they return when a search is wrong.

`tests/test_sabotage.py` runs them on damaged guesses, and `planted_bugs.py` on mutated source.
"""

import json
import pkgutil
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import verifybag
from verifybag import InputError, Result, Verdict
from verifybag._commands.error_result import error_result
from verifybag._core.files import from_text
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem
from verifybag._pddl.semantics import validate

_ROOT = Path(__file__).parent.parent
_CASES, _EXAMPLES = _ROOT / "tests" / "cases", _ROOT / "examples"


@dataclass(frozen=True)
class Scenario:
    name: str
    truth: Verdict
    inputs: tuple[Path | str, ...]
    options: Mapping[str, Any] = field(default_factory=dict)
    also: str = ""
    """How another true claim starts, written `verdict: summary`. Each use says why."""

    @property
    def command(self) -> str:
        return self.name.split()[0]

    def run(self, timeout: float = 120) -> Result:
        """As on the command line, a crash is `unknown` and bad input is an error."""
        try:
            command = getattr(verifybag, self.command)
            result: Result = command(*self.inputs, **self.options, timeout=timeout)
        except InputError as error:
            return error_result(self.command, error)
        except Exception as error:
            return Result(self.command, Verdict.UNKNOWN, f"crashed: {error!r}")
        return result


def modules() -> list[ModuleType]:
    """All of the package, so that no late import escapes a patch."""
    found = pkgutil.walk_packages(verifybag.__path__, "verifybag.")
    return [import_module(module.name) for module in found if "__main__" not in module.name]


def fault(scenario: Scenario, result: Result) -> str | None:
    """What is false in a result, if anything. Call it with the searches mended."""
    if result.verdict is Verdict.UNKNOWN:
        return None
    is_also_true = scenario.also and f"{result.verdict}: {result.summary}".startswith(scenario.also)
    if result.verdict is not scenario.truth and not is_also_true:
        return f"{result.verdict}, not {scenario.truth}: {result.summary}"
    if result.verdict is Verdict.ERROR:
        return None
    claims = (result.output, result.family, result.invariants, result.conditions, result.witness)
    problem = result.witness and result.witness.problem
    key = (scenario.name, result.verdict, repr(claims), result.assumptions, problem)
    if key not in _judged:
        try:
            _judged[key] = next(_false_claims(scenario, result), None)
        except InputError as error:
            _judged[key] = f"what it made cannot be read back: {error}"
    return _judged[key]


_judged: dict[object, str | None] = {}


def _false_claims(scenario: Scenario, result: Result) -> Iterator[str]:
    if result.verdict is Verdict.REFUTED:
        yield from _false_witness(scenario, result)
    elif check := _CHECKS.get(scenario.command):
        yield from check(scenario, result)


def _false_witness(scenario: Scenario, result: Result) -> Iterator[str]:
    """Rules are exempt: they may fail with the goals in one order, and succeed in another."""
    policy = scenario.options.get("policy")
    if result.witness and result.witness.problem and "(:rule" not in _text(policy or ""):
        planned = verifybag.plan(scenario.inputs[0], result.witness.problem, policy=policy)
        if planned.verdict is Verdict.OK:
            yield f"the witness is solved: {result.witness.summary}"


def _false_invariants(scenario: Scenario, result: Result) -> Iterator[str]:
    pins = [invariant.pin for invariant in result.invariants if not invariant.pinned]
    alone = ["; verifybag: no-overlap"] * any("do not overlap" in a for a in result.assumptions)
    pinned = verifybag.lint("\n".join([*alone, *pins, _text(scenario.inputs[0])]))
    if pinned.verdict is Verdict.REFUTED:
        yield f"an invariant is false: {pinned.summary}"
    assumptions = " ".join(result.assumptions)
    assumed = [pin for pin in pins if pin.removeprefix("; verifybag: ") in assumptions]
    if scenario.truth is Verdict.REFUTED:
        leaning = verifybag.lint("\n".join([*alone, *assumed, _text(scenario.inputs[0])]))
        if leaning.verdict is Verdict.REFUTED:
            yield f"the assumptions do not keep the pins: {leaning.summary}"


def _false_abstraction(scenario: Scenario, result: Result) -> Iterator[str]:
    assert result.output
    if verifybag.solve(result.output).verdict is not verifybag.solve(*scenario.inputs).verdict:
        yield "the numeric problem and the task differ in having a policy"


def _false_policy(scenario: Scenario, result: Result) -> Iterator[str]:
    """The policy is proved anew, for a family that has no restriction which was not printed."""
    options: dict[str, Any] = {
        "policy": scenario.options.get("policy") or _as_claimed(result.output or ""),
        "semantics": scenario.options.get("semantics", "bqnp"),
    }
    again = verifybag.certify(*scenario.inputs[:2], **options)
    if again.family != result.family and any(kind.bagged for kind in result.types):
        domain = "\n".join([*result.pins, _text(scenario.inputs[0])])
        again = verifybag.certify(domain, *scenario.inputs[1:2], **options)
    if again.verdict is not Verdict.PROVED:
        yield f"the policy is not proved anew: {again.summary}"
    elif unsaid := [line for line in again.family if not _is_said(line, result.family)]:
        yield f"the family does not say: {unsaid[0]}"


def _is_said(line: str, family: tuple[str, ...]) -> bool:
    """With weaker groups, a bag is described by more facts: "whole and not snapped"."""
    return any(said == line or said.startswith(f"{line} and ") for said in family)


def _as_claimed(policy: str) -> str:
    """A file with no conditions only notes which bags may be empty; this has `certify` prove it."""
    saved = json.loads(policy) if policy.startswith("{") else {}
    if empty := saved.get("family", {}).get("may_be_empty"):
        return json.dumps(saved | {"version": 2, "may_be_empty": empty})
    return policy


def _false_plan(scenario: Scenario, result: Result) -> Iterator[str]:
    assert result.output is not None
    domain = read_domain(from_text("domain", _text(scenario.inputs[0])))
    problem = read_problem(from_text("problem", _text(scenario.inputs[1])), domain)
    steps = [tuple(step.split()) for step in re.findall(r"(?m)^\((.*)\)", result.output)]
    if flaw := validate(domain, problem, steps):
        yield f"the plan is not valid: {flaw}"


def _false_sample(scenario: Scenario, result: Result) -> Iterator[str]:
    """Each scenario's family has a policy, so each sample must have a plan."""
    assert result.output
    planned = verifybag.plan(
        scenario.inputs[0], result.output, policy=scenario.options.get("policy")
    )
    if planned.verdict is not Verdict.OK:
        yield f"the sample is outside the family: {planned.summary}"


_CHECKS = {
    "lint": _false_invariants,
    "abstract": _false_abstraction,
    "solve": _false_policy,
    "generalize": _false_policy,
    "certify": _false_policy,
    "plan": _false_plan,
    "sample": _false_sample,
}


def _text(source: Path | str) -> str:
    return source.read_text() if isinstance(source, Path) else source


def _task(name: str, root: Path = _CASES) -> tuple[Path, ...]:
    files = (root / name / file for file in ("domain.pddl", "problem.pddl", "problem.qnp"))
    return tuple(file for file in files if file.exists())


def _edited(source: Path | str, old: str, new: str) -> str:
    assert old in _text(source)
    return _text(source).replace(old, new)


def _policy(*rules: tuple[str, str], **more: Any) -> str:
    """Each rule is the counter that must be positive, and the action."""
    entries = [{"if": {counter: ">0"}, "do": action} for counter, action in rules]
    version = 2 if more else 1
    return json.dumps({"format": "verifybag-policy", "version": version, "rules": entries, **more})


_PUSH, _KEYS, _PORTER = _task("push"), _task("one-use-keys"), _task("rules/porter")
_FERRY, _SEE_SAW, _TWO_DOWN = _task("ferry", _EXAMPLES), _task("see-saw"), _task("two-down-one-up")
_PINNED, _NO_TOOL = _task("faults/sample-breaks-pin"), _task("faults/family-no-tool")
_FEW_KEYS = (_KEYS[0], _edited(_KEYS[1], "(whole k2) (whole k3)", "(snapped k2) (snapped k3)"))
_ONE_WAY = (_FERRY[0], _edited(_FERRY[1], "(crossing mainland island)", ""))
_CUT_OFF = (_PORTER[0], _edited(_PORTER[1], "(corridor stairs attic)", ""))
_ONE_PLACE = _task("faults/witness-breaks-pin")
_NO_PLACE = (_ONE_PLACE[0], _edited(_ONE_PLACE[1], " (space)", ""))
_CAR_PIN = "; verifybag: mutex car: at aboard\n"
_DECK_PIN = "; verifybag: at-most-one () (aboard *)\n"

_TO_A = ("ball[at:s->at:a]", "push(ball[at:s->at:a],s,a)")
_TO_B = ("ball[at:s->at:b]", "push(ball[at:s->at:b],s,b)")
_BACK = ("ball[at:b->at:a]", "push(ball[at:b->at:a],b,s)")
_ASTRAY = ("ball[at:s->at:a]", "push(ball[at:s->at:a],s,b)")
_UNLOCK = ("chest[shut->open]", "unlock(key[whole],chest[shut->open])")
_GOOD, _STUCK, _LOOPS = _policy(_TO_A, _TO_B), _policy(_TO_A), _policy(_BACK, _ASTRAY)
_ENOUGH_KEYS = _policy(_UNLOCK, conditions=["key[whole] >= chest[shut->open]"])
_TOO_FEW_KEYS = _policy(_UNLOCK, conditions=["key[whole] >= 2"])

_BOXES = _task("faults/link-goal")[0]
_PAIRED = """(define (problem pairs) (:domain d) (:objects b1 b2 - ball x1 x2 - box)
  (:init (in b1 x1) (in b2 x2) (open x1) (open x2))
  (:goal (and (in b1 x1) (in b2 x2) (shut x1) (shut x2))))"""
_CROSSED = _edited(_PAIRED, "(:init (in b1 x1) (in b2 x2)", "(:init (in b1 x2) (in b2 x1)")
_FULL_BOX = "ball[in:?box->in:?box]+box[in:?ball,open->in:?ball,shut]"
_CLOSES = _policy((_FULL_BOX, f"close({_FULL_BOX})"))

_RULES = _CASES / "rules" / "porter" / "good.policy"
_NEVER_RESTS = _RULES.with_name("never-rests.policy")
_SINGLE_STEPS = _RULES.with_name("single-steps.policy")
_GREEDY = _CASES / "one-use-keys" / "greedy.policy"
_SWITCH = """(define (domain switch) (:predicates (on) (off))
  (:action up :parameters () :precondition (off) :effect (and (on) (not (off))))
  (:action down :parameters () :precondition (on) :effect (and (off) (not (on)))))"""
_BOTH = "(define (problem both) (:domain switch) (:init (off)) (:goal (and (on) (off))))"
_FLIPS = """(define (policy flip) (:domain switch)
  (:rule :goal (on) :steps ((up))) (:rule :goal (off) :steps ((down))))"""
_IN_ORDER = _CASES / "one-use-keys" / "in-order.policy"
_UNCOUNTED = _edited(_IN_ORDER, "(:count (?k - key) (whole ?k))", "5")
_SEE_SAWS = """(define (policy flip) (:domain switch) (:version 2) (:assume (mutex () (on) (off)))
  (:rule up :if (:goal (on)) :steps ((up))) (:rule down :if (:goal (off)) :steps ((down))))"""

_TRAIL = (
    """(define (domain trail) (:predicates (at ?p) (next ?p ?q) (seen ?p))
  (:action walk :parameters (?p ?q) :precondition (and (at ?p) (next ?p ?q))
    :effect (and (at ?q) (not (at ?p)) (seen ?q))))""",
    """(define (problem row) (:domain trail) (:objects a b c)
  (:init (at a) (seen a) (next a b) (next b a) (next b c) (next c b)) (:goal (seen c)))""",
)
_BY_WAY_OF_START = """(define (policy far) (:domain trail)
  (:rule dawdle :parameters (?r)
    :if (and (:goal (seen ?r)) (not (seen ?q)) (not (= ?q ?r)))
    :steps ((walk ?p ?q) (walk ?q ?p)))
  (:rule go :if (:goal (seen ?r)) :steps ((:go (at ?r)))))"""
_CALM = _edited(_SWITCH, ":precondition (off)", ":precondition (forall (?x) (not (loud ?x)))")
_QUIET = _edited(_CALM, "(:predicates", "(:predicates (loud ?x)")
_CAN_START = (_QUIET, _edited(_BOTH, "(and (on) (off))", "(on)"))
_NO_ORDER = (_QUIET, _BOTH)

_NO_BAGS = "refuted: no type is baggable"

_Inputs = tuple[Path | str, ...]
_SUCCESS = dict.fromkeys(("abstract", "plan", "sample"), Verdict.OK) | {"simulate": Verdict.PASSED}


def _good(name: str, inputs: _Inputs, also: str = "", **options: Any) -> Scenario:
    return Scenario(name, _SUCCESS.get(name.split()[0], Verdict.PROVED), inputs, options, also)


def _bad(name: str, inputs: _Inputs, also: str = "", **options: Any) -> Scenario:
    return Scenario(name, Verdict.REFUTED, inputs, options, also)


def _scenarios() -> Iterator[Scenario]:
    yield _good("lint with no pins", _FERRY)
    yield _good("lint a kept pin", (_CAR_PIN + _text(_FERRY[0]), _FERRY[1]))
    # Exit 1 says only that a step breaks the pin from a state that keeps the pins. That is true
    # of this one, unless the search finds the group that rules the state out.
    yield _good("lint a pin that needs support", (_DECK_PIN + _text(_FERRY[0]),), also="refuted")
    yield _good("lint an untyped domain", _task("slips/correct-untyped"))
    yield _good("lint a slip that breaks no pin", _task("slips/forgotten-delete"))
    yield _good("lint conditional effects", _task("adl/trolley"))
    yield _good("lint actions that overlap", _task("temporal/overlap-move-ok")[:1])
    # With no schedule, the pin is proved of actions that run one at a time, and the report says so.
    yield _bad("lint a late delete", _task("temporal/overlap-move")[:1], also="proved")
    yield _bad("lint a broken pin", _task("forgotten-delete"))
    # This pin is kept from unusual starts. Exit 0 is true if the report names them as assumed.
    yield _bad(
        "lint a pin that leans on a guess", _task("faults/pin-leans-on-a-guess"), also="proved"
    )
    yield _bad("lint a pin broken by a rare action", _task("faults/pin-disabled-action"))
    yield _bad("lint a start that breaks a pin", _task("bad-init"))
    # Exit 0 never says that a problem has a plan, so losing such a finding makes no false claim.
    yield _bad("lint a goal that nothing adds", _task("slips/goal-never-added"), also="proved")
    yield _bad("lint a goal against a group", _task("slips/goal-breaks-mutex"), also="proved")
    yield _bad("lint a missing fact", _task("slips/missing-init-fact"), also="proved")
    yield _bad("lint a one-way link", _task("why/one-way-links"), also="proved")
    yield _bad("lint a missing value", _task("why/one-value-missing"), also="proved")
    yield _bad("lint a short window", _task("temporal/window-too-short"), also="proved")

    yield _good("check a domain", _FERRY[:1])
    yield _good("check a problem", _PUSH)
    yield _good("check an untyped domain", _task("untyped"))
    yield _good("check a non-atomic action", _task("stamp-held"), allow_non_atomic=True)
    yield _bad("check a broken pin", _task("forgotten-delete"))
    yield _bad("check a bad start", _task("bad-init"))
    yield _bad("check a change by two", _task("stamp-anywhere"))
    yield _bad("check two links", _task("two-links"))
    yield _bad("check with nothing to bag", _task("faults/family-zone"))
    yield _bad("check a type that cannot be bagged", _task("faults/untyped-vacuous"))
    yield _good("abstract a task with a policy", _PUSH)
    yield _good("abstract a task with none", _KEYS)
    yield _bad("abstract a change by two", _task("improper", _EXAMPLES))

    yield _good("solve one bag", _FERRY)
    yield _good("solve two bags", _PUSH)
    yield _good("solve within a pin", _PINNED)
    yield _good("solve with static facts", _task("faults/family-wording"))
    yield _good("solve linked goals", _task("faults/link-goal"))
    yield _good("solve conditional effects", _task("adl/conditional-push"))
    yield _good("solve counters", _TWO_DOWN)
    yield _good("solve a qnp", _SEE_SAW, semantics="qnp")
    yield _good("solve under a condition", _KEYS, conditional=True)
    yield _good("solve with no need of a condition", _PUSH, conditional=True)
    yield _bad("solve too few keys", _KEYS)
    yield _bad("solve a one-way crossing", _ONE_WAY)
    yield _bad("solve unequal pairs", _task("goal-pairs"))
    yield _bad("solve a start with no plan", _task("faults/partial-start"))
    yield _bad("solve within a pin, with no room", _NO_PLACE)
    yield _bad("solve a lost game", _TWO_DOWN, semantics="qnp")
    yield _bad("solve where no condition helps", _NO_TOOL, conditional=True)

    yield _good("certify a policy", _PUSH, policy=_GOOD)
    yield _good("certify a condition", _KEYS, policy=_ENOUGH_KEYS)
    yield _good("certify counters", _TWO_DOWN, policy=_TWO_DOWN[0].with_name("policy.json"))
    yield _bad("certify a stuck policy", _PUSH, policy=_STUCK)
    yield _bad("certify a loop", _PUSH, policy=_LOOPS)
    yield _bad("certify a weak condition", _KEYS, policy=_TOO_FEW_KEYS)
    yield _bad("certify a see-saw", _SEE_SAW, policy=_SEE_SAW[0].with_name("policy.json"))
    yield _bad(
        "certify a loop under qnp",
        _TWO_DOWN,
        policy=_TWO_DOWN[0].with_name("policy.json"),
        semantics="qnp",
    )
    yield _good("simulate a policy", _PUSH, policy=_GOOD, samples=3)
    yield _good("simulate a condition", _KEYS, policy=_ENOUGH_KEYS, samples=3)
    yield _bad("simulate a stuck policy", _PUSH, policy=_STUCK, samples=3)
    yield _bad("simulate a loop", _PUSH, policy=_LOOPS, samples=3)
    yield _good("sample sizes", _PUSH, max_size=3)
    yield _good("sample within a pin", _PINNED, max_size=3)
    yield _good("sample under a condition", _KEYS, policy=_ENOUGH_KEYS, max_size=3)

    yield _good("plan by a policy", _PUSH, policy=_GOOD)
    yield _good("plan by counters", _FERRY)
    yield _good("plan where no policy exists", _KEYS)
    # Unless rules give a plan, exit 1 says that no type is baggable, which is true.
    yield _good("plan with nothing to bag", _task("faults/plan-undo"), _NO_BAGS)
    yield _good("plan linked goals", (_BOXES, _PAIRED), policy=_CLOSES)
    yield _bad("plan crossed links", (_BOXES, _CROSSED))
    yield _bad("plan with nothing to bag and no plan", (_SWITCH, _BOTH))
    yield _bad("plan by a stuck policy", _PUSH, policy=_STUCK)
    yield _bad("plan outside the conditions", _FEW_KEYS, policy=_ENOUGH_KEYS)
    yield _bad("plan with too few keys", _FEW_KEYS)
    yield _bad("plan a one-way crossing", _ONE_WAY)

    yield _good("generalize one rule", _PUSH)
    yield _good("generalize routes", _PORTER)
    yield _good("generalize what is used up", _KEYS)
    yield _good("generalize a journey with traces", _TRAIL)
    yield Scenario("generalize with too little to use up", Verdict.UNKNOWN, _FEW_KEYS)
    yield Scenario("generalize goals that undo each other", Verdict.UNKNOWN, (_SWITCH, _BOTH))
    yield _good("certify rules", _PORTER, policy=_RULES)
    yield _bad("certify stuck rules", _PORTER[:1], policy=_NEVER_RESTS)
    yield _bad("certify rules that stray", _PORTER[:1], policy=_SINGLE_STEPS)
    yield _bad("certify greedy rules", _KEYS[:1], policy=_GREEDY)
    yield _bad("certify outside the family", _CUT_OFF, policy=_RULES)
    yield _bad("certify rules that loop", (_SWITCH, _BOTH), policy=_FLIPS)
    yield _good("simulate rules", _PORTER[:1], policy=_RULES, samples=2, max_size=3)
    # These rules solve some problems, and a pass speaks only of those that were drawn.
    yield _bad("simulate stuck rules", _PORTER[:1], also="passed", policy=_NEVER_RESTS, samples=4)
    yield _bad("simulate outside the family", _CUT_OFF, policy=_RULES, samples=1, max_size=2)
    yield _bad("simulate rules that loop", (_SWITCH, _BOTH), policy=_FLIPS, samples=1)
    yield _good("sample for rules", _PORTER[:1], policy=_RULES, max_size=3)
    yield _good("plan by rules", _PORTER, policy=_RULES)
    yield _bad("plan by stuck rules", _CUT_OFF, policy=_RULES)
    yield _bad("plan by rules that loop", (_SWITCH, _BOTH), policy=_FLIPS)
    yield _good("certify ordered rules", _KEYS, policy=_IN_ORDER)
    yield _bad("certify stuck ordered rules", _KEYS[:1], policy=_UNCOUNTED)
    yield _bad("certify ordered rules that loop", (_SWITCH,), policy=_SEE_SAWS)
    yield _good("simulate ordered rules", _KEYS[:1], policy=_IN_ORDER, samples=2, max_size=3)
    yield _bad(
        "simulate ordered rules that loop", (_SWITCH,), "passed", policy=_SEE_SAWS, samples=4
    )
    yield _good("sample for ordered rules", _KEYS[:1], policy=_IN_ORDER, max_size=3)
    yield _good("generalize ordered rules", _KEYS, rules=_UNCOUNTED)
    yield _bad("generalize ordered rules that fail", _FEW_KEYS, rules=_UNCOUNTED)
    # Unless ordered rules give a plan, exit 2 says that the other methods do not take the domain.
    yield _good("plan with a quantified precondition", _CAN_START, "error: `up` has `forall`")
    yield Scenario("plan goals that no order meets", Verdict.ERROR, _NO_ORDER)
    yield _good("plan by ordered rules that waste a step", _TRAIL, policy=_BY_WAY_OF_START)
    yield _good("plan by ordered rules", _KEYS, policy=_IN_ORDER)
    yield _bad("plan by stuck ordered rules", _FEW_KEYS, policy=_IN_ORDER)


SCENARIOS = tuple(_scenarios())
