"""Guesses for the proof of a rule policy: lemmas, a problem of its family, a run that fails."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from verifybag._prove.groups.groups import Group, breaches
from verifybag._prove.rules.cases import Case, cases_of
from verifybag._prove.rules.family import Family
from verifybag._prove.rules.proof import CaseGuess
from verifybag._prove.rules.runs import FailedRun
from verifybag._search.rules.counterexamples import bad_run, counterexample_of, problems_of
from verifybag._search.rules.groups import with_goal_groups
from verifybag._search.rules.refinement import Decision, Refiner
from verifybag._search.rules.samples import pinned_groups


def guess_cases(family: Family) -> Iterator[CaseGuess]:
    """One for each case, in the checker's order, until one has a counterexample."""
    refiner, member = Refiner(), None
    for schema in family.schemas:
        decision = refiner.decide(family, Case("non-empty", schema))
        member = member or next(problems_of(family, decision), None)
        yield CaseGuess(decision.lemmas, member)
    for case in cases_of(family):
        decision = refiner.decide(family, case)
        found = _believable(family, decision, refiner) if decision.failures else None
        yield CaseGuess(decision.lemmas, counterexample=found)
        if found:
            return


def _believable(family: Family, decision: Decision, refiner: Refiner) -> FailedRun | None:
    """Its goals lie in no group of the domain's. If it can, its start keeps those and the pins."""
    family, pins = with_goal_groups(family), pinned_groups(family.domain)
    if not (found := counterexample_of(family, decision)):
        return None
    found = _keeping(family, family.apart, refiner, [decision.case]) or found
    if any(breaches(pins, found.problem.objects, found.problem.init)):
        pinned = replace(family, assumed=(*family.assumed, *pins))
        cases = list(cases_of(pinned))
        usual = _keeping(family, (*pins, *family.apart), Refiner(), cases)
        return usual or _keeping(family, pins, Refiner(), cases) or found
    return found


def _keeping(
    family: Family, groups: Sequence[Group], refiner: Refiner, cases: Sequence[Case]
) -> FailedRun | None:
    narrower = replace(family, assumed=(*family.assumed, *groups))
    found = filter(None, (counterexample_of(narrower, refiner.decide(narrower, c)) for c in cases))
    return next(filter(None, (bad_run(family, each.problem) for each in found)), None)
