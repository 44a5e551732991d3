"""Why a rule never applies, and what to try on a policy that fails. Each change is tried first."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from verifybag._core.errors import LimitError
from verifybag._pddl.model import Domain, Step, show
from verifybag._prove.rules.cases import Case
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.proof import prove_family
from verifybag._prove.rules.refinement import Refiner
from verifybag._prove.rules.replay import Counterexample
from verifybag._rules.macros import Macro, Stage, macro_of
from verifybag._rules.moves import moves_of
from verifybag._rules.needs import Condition, needs_of
from verifybag._rules.policy import GO, Rule, goal_text, step_text
from verifybag._search.rules.used_up import is_stuck_for_want

USED_UP = "the steps use something up: try `verifybag solve --conditional`, which counts it"


def why_idle(family: Family, rule: Rule) -> tuple[str, str]:
    """The first need that cannot be met along with those before it; and what to do about that."""
    macro, refiner = macro_of(family.domain, rule), Refiner()
    needs = needs_of(macro)

    def is_impossible(first: int) -> bool:
        return refiner.decide(family, Case("non-empty", macro, first=first)).answer == "unsat"

    if not (count := bisect_left(range(len(needs)), True, key=is_impossible)):
        return "no problem has such a goal unmet", "look for an `:assume` that says it always holds"
    stage, need = needs[count - 1]
    if stage is None:
        return "its steps never achieve its goal", "end it with a step that does"
    if not isinstance(need, Condition):
        why = f"{_step_name(macro, stage)} has no move that can take it there"
        return why, "see that the steps before it leave true what the move needs"
    literal = goal_text((need.atom, need.sign))
    if not stage.step:
        why = f"its `:if` needs {literal}, which cannot hold with the rest while the goal is unmet"
        return why, "correct the `:if`, or an `:assume` that contradicts it"
    lacking = "its mover to be somewhere" if stage.origin else literal
    why = (
        f"{_step_name(macro, stage)} needs {lacking}, "
        "which cannot hold at that point if the goal was unmet"
    )
    if need.sign and not stage.origin:
        go, place = (GO, *need.atom), _place(macro, stage)
        steps = (*rule.steps[:place], go, *rule.steps[place:])
        mended = replace(family, rules=(replace(rule, steps=steps),))
        if _can_go(mended) and refiner.decide(mended, Case("non-empty", mended.macros[0])).failures:
            return why, f"put {step_text(go)} before that step"
    return why, "add a step before it that sees to that, or correct its arguments"


def _place(macro: Macro, stage: Stage) -> int:
    """Among the rule's steps, from 0. Two steps may be alike."""
    return [id(other) for other in macro.stages if other.step].index(id(stage))


def _step_name(macro: Macro, stage: Stage) -> str:
    return f"step {_place(macro, stage) + 1}, {step_text(stage.step)},"


def _can_go(family: Family) -> bool:
    """Whether each `:go` has a move, as the reader demands."""
    stages = (stage for macro in family.macros for stage in macro.stages)
    return all(stage.options for stage in stages if stage.step[:1] == (GO,))


def after_a_failure(family: Family, run: Counterexample) -> str:
    """Nothing, if the usual advice will do. A time-out here does not lose the refutation."""
    with suppress(LimitError):
        for rules in _with_go(family):
            mended = replace(family, rules=rules)
            if _can_go(mended) and (proof := prove_family(mended)).holds and not proof.idle:
                return "\n".join(_go_advice(family.rules, rules))
        if is_stuck_for_want(family, run):
            return USED_UP
    return ""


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
            replace(macro.rule, steps=tuple(_going(family.domain, macro, everywhere)))
            for macro in family.macros
        )
        if rules not in tried:
            tried.add(rules)
            yield rules


def _going(domain: Domain, macro: Macro, everywhere: bool) -> Iterator[Step]:
    moving = {way.action.name for move in moves_of(domain) for way in move.ways}
    moved = {move.fact[0] for move in moves_of(domain)}
    latest: Step = ()
    for stage in (stage for stage in macro.stages if stage.step):
        if stage.step[0] == GO or stage.step[0] in moving:
            if (go := (GO, *stage.adds[0])) != latest:
                yield (latest := go)
            continue
        for atom in stage.requires if everywhere else ():
            if atom[0] in moved and atom not in stage.deletes and (GO, *atom) != latest:
                yield (latest := (GO, *atom))
        yield stage.step
        latest = () if any(atom[0] in moved for atom, _ in stage.effects) else latest
