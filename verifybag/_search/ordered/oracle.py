"""Asking many conjectures about one policy. A model of one often refutes the next."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from verifybag._core.limits import checkpoint
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Domain, Problem, once_per_domain
from verifybag._prove.ordered.ground import Attempt, Conjecture, Counterexample, Hint
from verifybag._rules.statements import ROUTE, Statement
from verifybag._rules.structure import Structure
from verifybag._search.ordered.bounded import SmallProblems, usual_sizes
from verifybag._search.ordered.instances import EFFORT, attempt

_AT_FIRST = 8


class Oracle:
    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.attempts: dict[tuple[Statement, ...], Attempt] = {}
        self.models = defaultdict[Variables, list[Counterexample]](list)

    @property
    def hints(self) -> Mapping[tuple[Statement, ...], Sequence[Hint]]:
        return {key: each.hints for key, each in self.attempts.items() if each.answer == "unsat"}

    def proves(self, conjecture: Conjecture, effort: int = EFFORT) -> bool:
        return self.ask(conjecture, effort).answer == "unsat"

    def ask(self, conjecture: Conjecture, effort: int = EFFORT) -> Attempt:
        if conjecture.premises not in self.attempts:
            conjecture.claim.begin()
            if model := self.known_model(conjecture):
                return Attempt((), "sat", model)
            self.attempts[conjecture.premises] = found = self._attempt(conjecture, effort)
            if found.model:
                self.models[conjecture.objects].insert(0, found.model)
        return self.attempts[conjecture.premises]

    def known_model(self, conjecture: Conjecture) -> Counterexample | None:
        checkpoint()
        for model in self.models[conjecture.objects]:
            if all(model.state.satisfies(each, model.objects) for each in conjecture.premises):
                return model
        return None

    def _attempt(self, conjecture: Conjecture, effort: int) -> Attempt:
        """What is not soon decided gets a small model, or full effort and no spare premises."""
        if (found := attempt(self.domain, conjecture, _AT_FIRST)).answer != "unknown":
            return found
        if (found := self._small.ask(conjecture)).model:
            return found
        if found.answer == "unsat":
            fewer = replace(conjecture, premises=tuple(self._small.needed(conjecture)))
            found = attempt(self.domain, fewer, max(effort, EFFORT))
            if found.answer == "unsat" or fewer == conjecture:
                return found
        return attempt(self.domain, conjecture, effort)

    @cached_property
    def _small(self) -> SmallProblems:
        return SmallProblems(self.domain, usual_sizes(self.domain))


@once_per_domain
def oracle_for(domain: Domain) -> Oracle:
    """Policies for one domain share many conjectures."""
    return Oracle(domain)


def problem_of(
    domain: Domain, state: Structure, kinds: Sequence[tuple[str, bool]], name: str = "small"
) -> Problem:
    """With only the goals of these kinds."""
    facts = sorted(fact for fact in state.facts if not fact[0].startswith(ROUTE))
    marked = ((f[0].split(" "), f[1:]) for f in facts if " " in f[0])
    goals = (((words[-1], *objects), len(words) == 2) for words, objects in marked)
    start = dict.fromkeys(fact for fact in facts if " " not in fact[0])
    goal = tuple((fact, sign) for fact, sign in goals if (fact[0], sign) in kinds)
    return Problem(name, domain.name, dict(state.objects), start, goal)
