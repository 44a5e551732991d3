"""Why a rule never applies, and what to try on a policy that fails. Each change is tried first."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from verifybag._core.errors import LimitError
from verifybag._pddl.model import Domain, Step, show, show_literal
from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.rules.cases import Case
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.proof import RuleProof, prove_family
from verifybag._prove.rules.runs import FailedRun
from verifybag._rules.moves import moves_of
from verifybag._rules.needs import Condition, needs_of
from verifybag._rules.policy import GO, Rule, step_text
from verifybag._rules.schemas import RuleSchema, StepSchema, schema_of
from verifybag._search.groups.examples import small_example
from verifybag._search.rules.proof import guess_cases
from verifybag._search.rules.refinement import Refiner
from verifybag._search.rules.samples import pinned_groups
from verifybag._search.rules.used_up import is_stuck_for_want

USED_UP = "the steps use something up: try `verifybag solve --conditional`, which counts it"


def why_idle(family: Family, rule: Rule) -> tuple[str, str]:
    """The first need that cannot be met along with those before it; and what to do about that."""
    schema, refiner = schema_of(family.domain, rule), Refiner()
    needs = needs_of(schema)

    def is_impossible(first: int) -> bool:
        return refiner.decide(family, Case("non-empty", schema, first=first)).answer == "unsat"

    if not (count := bisect_left(range(len(needs)), True, key=is_impossible)):
        return "no problem has such a goal unmet", "look for an `:assume` that says it always holds"
    op, need = needs[count - 1]
    if op is None:
        return "its steps never achieve its goal", "end it with a step that does"
    if not isinstance(need, Condition):
        why = f"{_step_name(schema, op)} has no move that can take it there"
        return why, "see that the steps before it leave true what the move needs"
    literal = show_literal((need.atom, need.sign))
    if not op.step:
        why = f"its `:if` needs {literal}, which cannot hold with the rest while the goal is unmet"
        return why, "correct the `:if`, or an `:assume` that contradicts it"
    lacking = "its mover to be somewhere" if op.origin else literal
    why = (
        f"{_step_name(schema, op)} needs {lacking}, "
        "which cannot hold at that point if the goal was unmet"
    )
    if need.sign and not op.origin:
        go, place = (GO, *need.atom), _place(schema, op)
        steps = (*rule.steps[:place], go, *rule.steps[place:])
        mended = replace(family, rules=(replace(rule, steps=steps),))
        if (
            _can_go(mended)
            and refiner.decide(mended, Case("non-empty", mended.schemas[0])).failures
        ):
            return why, f"put {step_text(go)} before that step"
    return why, "add a step before it that sees to that, or correct its arguments"


def _place(schema: RuleSchema, op: StepSchema) -> int:
    """Among the rule's steps, from 0. Two steps may be alike."""
    return [id(other) for other in schema.operators if other.step].index(id(op))


def _step_name(schema: RuleSchema, op: StepSchema) -> str:
    return f"step {_place(schema, op) + 1}, {step_text(op.step)},"


def _can_go(family: Family) -> bool:
    """Whether each `:go` has a move, as the reader demands."""
    operators = (op for schema in family.schemas for op in schema.operators)
    return all(op.options for op in operators if op.step[:1] == (GO,))


def after_a_failure(family: Family, run: FailedRun) -> str:
    """Nothing, if the usual advice will do. A time-out here does not lose the refutation."""
    pins = pinned_groups(family.domain)
    if any(breaches(pins, run.problem.objects, run.problem.init)):
        return _pin_advice(family, pins)
    with suppress(LimitError):
        for rules in _with_go(family):
            mended = replace(family, rules=rules)
            if _can_go(mended) and (proof := _proof_of(mended)).holds and not proof.idle:
                return "\n".join(_go_advice(family.rules, rules))
        if is_stuck_for_want(family, run):
            return USED_UP
    return ""


def _proof_of(family: Family) -> RuleProof:
    return prove_family(family, guess_cases, small_example)


def _pin_advice(family: Family, pins: Sequence[Group]) -> str:
    advice = (
        "this start breaks a pin of the domain, which a policy does not assume unless it says so"
    )
    with suppress(LimitError):
        if _proof_of(replace(family, assumed=(*family.assumed, *pins))).holds:
            groups = " ".join(f"({group.pin})" for group in pins)
            advice += f"\nit is proved with (:assume {groups})"
    return advice


def _go_advice(old: Sequence[Rule], new: Sequence[Rule]) -> Iterator[str]:
    yield "a mover can be left too far away; `:go` takes any number of moves, and this is proved:"
    for number, (before, after) in enumerate(zip(old, new, strict=True), 1):
        if before != after:
            yield f"in rule {number}, :steps {show(tuple(map(step_text, after.steps)))}"


def _with_go(family: Family) -> Iterator[tuple[Rule, ...]]:
    """With a `:go` for each single move; then also before each step that needs a mover's place."""
    tried = {family.rules}
    for everywhere in (False, True):
        rules = tuple(
            replace(schema.rule, steps=tuple(_going(family.domain, schema, everywhere)))
            for schema in family.schemas
        )
        if rules not in tried:
            tried.add(rules)
            yield rules


def _going(domain: Domain, schema: RuleSchema, everywhere: bool) -> Iterator[Step]:
    moving = {way.action.name for move in moves_of(domain) for way in move.ways}
    moved = {move.fact[0] for move in moves_of(domain)}
    latest: Step = ()
    for op in (op for op in schema.operators if op.step):
        if op.step[0] == GO or op.step[0] in moving:
            if (go := (GO, *op.adds[0])) != latest:
                yield (latest := go)
            continue
        for atom in op.requires if everywhere else ():
            if atom[0] in moved and atom not in op.deletes and (GO, *atom) != latest:
                yield (latest := (GO, *atom))
        yield op.step
        latest = () if any(atom[0] in moved for atom, _ in op.effects) else latest
