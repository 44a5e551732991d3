"""Values that the start does not give, though a step that is otherwise possible reads them."""

from collections.abc import Iterator
from itertools import islice

from verifybag._core.errors import listed
from verifybag._core.results import Change, Proposal
from verifybag._pddl.join import Join
from verifybag._pddl.logic import DURATION, Comparison, Fluent, fluents_in, subformulas
from verifybag._pddl.model import Action, Domain, Problem, show, substitute
from verifybag._pddl.outline import completing
from verifybag._prove.groups.reachable import Reachable

_MAX_STEPS = 5_000
_MAX_VALUES = 20
_MAX_TRIED_ALONE = 3


def value_proposals(domain: Domain, problem: Problem) -> Iterator[tuple[str, Proposal]]:
    """Each with the fault that it mends. The numbers are examples, like the function's others."""
    if not domain.functions:
        return
    words = (text.replace("(", " ").replace(")", " ").split() for text in problem.costs)
    given = {tuple(some[1:-1]): some[-1] for some in words}
    missing = [fluent for fluent in _read(domain, problem) if fluent not in given]
    if not 0 < len(missing) <= _MAX_VALUES:
        return
    alone = [[fluent] for fluent in missing] if 1 < len(missing) <= _MAX_TRIED_ALONE else []
    for fluents in (*alone, missing):
        choices = zip(*(_examples(fluent, given) for fluent in fluents), strict=True)
        for values in dict.fromkeys(choices):
            texts = [f"(= {show(f)} {value})" for f, value in zip(fluents, values, strict=True)]
            what = "a value" if len(fluents) == 1 else "values"
            title = f"add {what} to `:init`, such as {' '.join(texts)}"
            fault = f"the start has no value for {listed(map(show, fluents))}"
            yield fault, Proposal(title, tuple(Change(":init", text) for text in texts))


def _examples(fluent: Fluent, given: dict[Fluent, str]) -> tuple[str, str]:
    """A small value, as for a cost; and a large one, as for a stock."""
    own = sorted((value for other, value in given.items() if other[0] == fluent[0]), key=float)
    small = given.get((fluent[0], *reversed(fluent[1:])), own[0] if own else "1")
    return small, (own or sorted(["1", *given.values()], key=float))[-1]


def _read(domain: Domain, problem: Problem) -> dict[Fluent, None]:
    join = Join(problem.objects, sorted(Reachable(domain, problem).facts))
    phases = (phase for action in domain.actions.values() for phase in action.phases)
    updates = (u for phase in phases for effect in phase.conditional for u in effect.updates)
    assigned = {update.fluent[0] for update in updates if update.operator == "assign"}
    skipped = {DURATION[0], *problem.timed_functions}
    found: dict[Fluent, None] = {}
    for action in domain.actions.values():
        outline = completing(domain, action)
        fluents = [f for f in _fluents(action) if f[0] not in skipped]
        steps = join.bindings(outline.requires, outline.parameters) if fluents else ()
        for binding in islice(steps, _MAX_STEPS):
            ground = (substitute(fluent, binding) for fluent in fluents)
            found |= {f: None for f in ground if all(term[0] != "?" for term in f)}
    # What an action assigns may be meant to start without a value, so it counts only by itself.
    return {fluent: None for fluent in found if fluent[0] not in assigned} or found


def _fluents(action: Action) -> Iterator[Fluent]:
    for phase in action.phases:
        for part in (part for formula in phase.formulas for part, _ in subformulas(formula)):
            if isinstance(part, Comparison):
                yield from (*fluents_in(part.left), *fluents_in(part.right))
        for update in (update for effect in phase.conditional for update in effect.updates):
            yield from fluents_in(update.value)
            if update.operator != "assign":
                yield update.fluent
