"""What to tell the author of ordered rules, beyond the verdict. Advice is tried first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from verifybag._core.errors import listed, quoted
from verifybag._core.results import Finding
from verifybag._explain.witnesses import compact_problem, witness_details
from verifybag._pddl.model import Problem, substitute
from verifybag._prove.ordered.certify import Details, Doubts
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Conjecture
from verifybag._prove.ordered.runs import Refutation
from verifybag._prove.ordered.termination import RuleRanking
from verifybag._prove.rules.task import RuleTask
from verifybag._rules.policy import step_text
from verifybag._rules.structure import Structure
from verifybag._search.families.choice import NoFamily
from verifybag._search.families.missing import missing_assumption
from verifybag._search.ordered.advice import better_order, needless_assumption
from verifybag._search.ordered.oracle import Oracle, oracle_for, problem_of
from verifybag._search.ordered.refuting import failing

_FIND_THEM = "`verifybag generalize DOMAIN EXAMPLE... --rules POLICY` looks for the assumptions"
_SHRINKING = (
    "each cycle of rules needs a set, such as the unmet goals, that one of them takes from and "
    "none adds to\njoin steps that belong together into one rule, or narrow a guard"
)


def doubts_about(task: RuleTask, family: OrderedFamily) -> Doubts:
    oracle = oracle_for(family.domain)

    def of_conjecture(conjecture: Conjecture, finding: Finding) -> Finding:
        if not (model := oracle.ask(conjecture).model):
            message = (
                f"cannot tell whether {conjecture.claim.words}: no proof and no state was found"
            )
            advice = "simpler assumptions, with fewer quantifiers inside each other, may do"
            return replace(finding, message=message, details=(("help", advice),))
        problem = problem_of(family.domain, model.state, family.policy.goal_kinds)
        details = [("state", compact_problem(task.ordered_witness("", problem)))]
        for rule in (r for r in family.policy.rules if r.name == conjecture.claim.subject):
            names = family.use(family.policy.rules.index(rule)).names
            binding = {own: model.objects[name] for own, name in names.items()}
            steps = (step_text(substitute(step, binding)) for step in rule.steps)
            details.append(("rule", f"{rule.name}: {' '.join(steps)}"))
        message = (
            f"the assumptions are too weak to show that {conjecture.claim.words}; "
            "no run was found to fail"
        )
        advice = _assumption_advice(task, family, oracle, model.state, may_drop=True)
        return replace(finding, message=message, details=(*details, ("help", advice)))

    def of_cycle(cycle: Sequence[int]) -> Details:
        return (("help", f"{_SHRINKING}; an assumption may be missing too: {_FIND_THEM}"),)

    def of_refutation(found: Refutation) -> Details:
        witness = task.ordered_witness("", found.problem, found.run.steps)
        return (*witness_details(witness), ("help", _repair(task, family, oracle, found.problem)))

    return Doubts(of_conjecture, of_cycle, of_refutation)


def no_family_finding(task: RuleTask, family: OrderedFamily, obstacle: NoFamily) -> Finding:
    """The family has no assumptions."""
    message = f"nothing that the examples have in common shows that {obstacle.words}"
    details: Details = (("help", _SHRINKING),)
    if obstacle.is_undecided:
        message = f"the search ran out of effort before it could show that {obstacle.words}"
        details = (("help", "rules with fewer steps and variables are easier to prove"),)
    if obstacle.model:
        problem = problem_of(family.domain, obstacle.model.state, family.policy.goal_kinds)
        details = (("state", compact_problem(task.ordered_witness("", problem))),)
        if found := failing(family, problem):
            details += (("run", found.run.failure(family)),)
        advice = (
            "if a run can come to this state, the rules must deal with it\n"
            "if none can, say why in `:assume`: what the file assumes is tried first"
        )
        details += (("help", advice),)
    return Finding("error", "obstacle", message, obstacle.location, details)


def idle_rules(family: OrderedFamily, ranking: RuleRanking) -> Iterator[Finding]:
    """Once the ranking is proved."""
    for rule in (rule for n, rule in enumerate(family.policy.rules) if n in ranking.idle):
        message = f"{quoted(rule.name)} is never used"
        advice = (
            "an earlier rule always comes first, or its guard, its steps and `:assume` conflict"
        )
        yield Finding("warning", "idle-rule", message, rule.location, (("help", advice),))


def _repair(task: RuleTask, family: OrderedFamily, oracle: Oracle, problem: Problem) -> str:
    if order := better_order(family, oracle, problem):
        return f"the policy is proved with its rules in this order: {listed(map(quoted, order))}"
    return _assumption_advice(task, family, oracle, Structure.at_start(problem), may_drop=False)


def _assumption_advice(
    task: RuleTask, family: OrderedFamily, oracle: Oracle, state: Structure, may_drop: bool
) -> str:
    if may_drop and (needless := needless_assumption(family, oracle)):
        return f"the policy is proved without the assumption {needless.text}"
    if missing := missing_assumption(family, oracle, state, task.written_problems):
        return f"the policy is proved if you also assume {missing.text}"
    return f"if no problem is to be like this, rule it out in `:assume`; {_FIND_THEM}"
