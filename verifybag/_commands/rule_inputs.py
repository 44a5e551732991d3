"""A domain, problems for it and a rule policy, read as the commands on rules need them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from verifybag._commands.inputs import Input, Pddl, source_of
from verifybag._core.files import Source
from verifybag._core.results import MacroReport, PolicyReport, Witness
from verifybag._explain.bags.advice import on_reading
from verifybag._pddl.model import Domain, Problem, Step, show, show_literal
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.problem import read_problem
from verifybag._pddl.sorts import declared_task
from verifybag._pddl.split import original_step, split_domain
from verifybag._pddl.write import problem_text
from verifybag._prove.groups.pins import group_of
from verifybag._prove.ledger import Ledger
from verifybag._rules.policy import RulePolicy, step_text
from verifybag._rules.read import read_rules
from verifybag._rules.write import condition_text, group_text, rules_text


@dataclass(frozen=True)
class RuleTask:
    original: Domain
    given: Sequence[Pddl]

    @cached_property
    def domain(self) -> Domain:
        """STRIPS, with its declared types as sorts."""
        return declared_task(split_domain(self.original), None).domain

    @cached_property
    def problems(self) -> Sequence[Problem]:
        """The given ones, for `domain`."""
        tasks = (declared_task(pddl.strips.domain, pddl.strips.problem) for pddl in self.given)
        return [task.problem for task in tasks if task.problem]

    def read(self, policy: Source) -> RulePolicy:
        return read_rules(policy, self.domain, partial(group_of, self.domain))

    def plan(self, steps: Sequence[Step]) -> list[Step]:
        """In the actions that the author wrote."""
        return [original_step(split_domain(self.original), step) for step in steps]

    def witness(self, summary: str, problem: Problem, steps: Sequence[Step] = ()) -> Witness:
        run = tuple(map(show, self.plan(steps)))
        return Witness(summary, (), run, problem_text(self.original, problem))


def load_rule_task(ledger: Ledger, domain: Input, problems: Sequence[Input]) -> RuleTask:
    first = source_of(domain, "domain")
    model = read_domain(first)
    sources = [source_of(problem, "problem") for problem in problems]
    ledger.describe(files=(first.name, *(source.name for source in sources)))
    ledger.report(*(f for f in on_reading(model) if f.severity == "warning"))
    return RuleTask(model, [Pddl(model, read_problem(source, model)) for source in sources])


def policy_report(policy: RulePolicy) -> PolicyReport:
    macros = tuple(
        MacroReport(
            show_literal(rule.goal), condition_text(rule), tuple(map(step_text, rule.steps))
        )
        for rule in policy.rules
    )
    assumes = tuple(map(group_text, policy.assumes))
    return PolicyReport((), macros=macros, assumes=assumes, text=rules_text(policy))
