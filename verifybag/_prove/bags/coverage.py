"""The coverage obligation: every step that changes anything has an abstract action."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from verifybag._core.errors import quoted
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._pddl.model import EQUALS, Action, Step, show, substitute
from verifybag._pddl.successors import Matcher
from verifybag._prove.bags.counting import prove_separate
from verifybag._prove.bags.links import Bagging
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.groups.example import Finder


def prove_coverage(
    abstraction: Abstraction, only: Iterable[str] | None = None, find: Finder = lambda _: None
) -> Iterator[Obligation]:
    """Z3 shows that a step's tuples can stand side by side; enumeration, that one stands for it."""
    bagging = Bagging(abstraction.task, abstraction.groups)
    representatives = _Representatives(abstraction)
    actions = abstraction.task.domain.actions
    for name in actions if only is None else only:
        action = actions[name]
        obligation = prove_separate(bagging, action, find)
        if obligation.verdict is Verdict.PROVED and (step := representatives.missing(action)):
            message = f"no abstract action stands for {quoted(show(step))}; this is a bug"
            failure = Finding("error", "coverage", message, action.location)
            obligation = replace(obligation, verdict=Verdict.UNKNOWN, failure=failure)
        yield obligation


class _Representatives:
    """Matches the schemas against one tuple of every bag, with every boolean true."""

    def __init__(self, abstraction: Abstraction) -> None:
        self._abstraction = abstraction
        self._booleans = set(abstraction.atoms.values())
        self._refinements = {abstraction.refinements[name] for name in abstraction.numeric.actions}
        self._origin: dict[str, tuple[str, str]] = {}
        objects = dict(abstraction.named)
        self._facts = {*abstraction.named_facts, *self._booleans}
        for index, (counter, bag) in enumerate(abstraction.bags.items()):
            binding = {name: f"#{index}{name}" for name in bag.variables}
            self._origin |= {binding[name]: (name, counter) for name in binding}
            objects |= {binding[name]: name[1:] for name in binding}
            self._facts.update(substitute(fact, binding) for fact in bag.facts)
        self._matcher = Matcher(objects, sorted(self._facts))

    def missing(self, action: Action) -> Step | None:
        for step in self._matcher.steps(action):
            origins = [self._origin[name] for name in step[1:] if name in self._origin]
            counters = tuple(dict.fromkeys(counter for _, counter in origins))
            lifted = (step[0], *[self._origin.get(name, (name,))[0] for name in step[1:]])
            if (lifted, counters) not in self._refinements and self._matters(action, step):
                variables = [
                    v for counter in counters for v in self._abstraction.bags[counter].variables
                ]
                if len(set(variables)) == len(variables):
                    return lifted
        return None

    def _matters(self, action: Action, step: Step) -> bool:
        """Whether the step applies, and changes something, for some values of the booleans."""
        binding = dict(zip(action.parameters, step[1:], strict=True))
        requires, forbids, adds, deletes = (
            {substitute(atom, binding) for atom in atoms}
            for atoms in (action.requires, action.forbids, action.adds, action.deletes)
        )

        def surely_true(atom: tuple[str, ...]) -> bool:
            if atom[0] == EQUALS:
                return atom[1] == atom[2]
            return atom in (requires if atom in self._booleans else self._facts)

        if not all(map(surely_true, requires)) or any(map(surely_true, forbids)):
            return False
        return not all(map(surely_true, adds)) or bool((deletes - adds - forbids) & self._facts)
