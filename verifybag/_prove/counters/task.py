"""A problem on counters, with the PDDL problem whose bags they count, if there is one."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from verifybag._core.results import Obligation, Verdict, Witness
from verifybag._counters.conditions import SizeCondition, at_most_one
from verifybag._counters.model import NumericProblem, Semantics
from verifybag._counters.run import Values
from verifybag._pddl.task import PddlTask
from verifybag._pddl.write import problem_text
from verifybag._prove.bags.actions import prove_abstract_actions
from verifybag._prove.bags.coverage import prove_coverage
from verifybag._prove.bags.endpoints import prove_goal, prove_initial
from verifybag._prove.bags.family import condition_in_words, family_in_words, numeric_family
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.bags.pinned import pinned_bags
from verifybag._prove.bags.words import sizes_in_words
from verifybag._prove.counters.instances import Instance, instantiate
from verifybag._prove.groups.pins import Options, resolve
from verifybag._prove.ledger import Ledger


@dataclass(frozen=True)
class BaggedProblem:
    pddl: PddlTask
    abstraction: Abstraction
    options: Options

    @cached_property
    def pinned(self) -> Mapping[str, bool]:
        """The bags that a pin keeps to one object; true if it keeps them from being empty, too."""
        pins = resolve(self.abstraction.task, self.options, absent=False)
        return pinned_bags(self.abstraction, pins.groups)

    @cached_property
    def endpoints(self) -> tuple[Obligation, Obligation]:
        """That the counters stand for the initial state, and for the goal."""
        return prove_initial(self.abstraction), prove_goal(self.abstraction)

    @cached_property
    def completeness(self) -> tuple[Obligation, ...]:
        """That every real step has an abstract action, so the counters miss no plan."""
        abstraction = self.abstraction
        return (
            *prove_abstract_actions(abstraction, abstraction.numeric.actions),
            *prove_coverage(abstraction),
        )

    def instance(self, values: Values) -> Instance:
        sizes = {counter: values.get(counter, 0) for counter in self.abstraction.contents}
        return instantiate(self.abstraction, self.pddl.strips.problem, sizes)


@dataclass(frozen=True)
class CounterTask:
    """A family: the starts that keep the pins and meet the conditions."""

    source: NumericProblem | BaggedProblem
    semantics: Semantics = "bqnp"
    size_conditions: tuple[SizeCondition, ...] = ()
    may_be_empty: tuple[str, ...] = ()

    def under(self, conditions: Iterable[SizeCondition], empty: Iterable[str]) -> "CounterTask":
        return replace(self, size_conditions=tuple(conditions), may_be_empty=tuple(empty))

    @property
    def bagged(self) -> BaggedProblem | None:
        return self.source if isinstance(self.source, BaggedProblem) else None

    @property
    def unrestricted(self) -> NumericProblem:
        source = self.source
        return source.abstraction.numeric if isinstance(source, BaggedProblem) else source

    @cached_property
    def problem(self) -> NumericProblem:
        conditions = dict.fromkeys([*self.pin_bounds, *self.size_conditions])
        free = [counter for counter in self.may_be_empty if not self.pinned.get(counter)]
        return (
            self.unrestricted.under(conditions, free) if conditions or free else self.unrestricted
        )

    @property
    def pinned(self) -> Mapping[str, bool]:
        return self.bagged.pinned if self.bagged else {}

    @property
    def given_sizes(self) -> Values:
        return self.bagged.abstraction.sizes if self.bagged else {}

    @property
    def given_start(self) -> dict[str, int]:
        return {name: int(sign) for name, sign in self.unrestricted.init} | dict(self.given_sizes)

    @property
    def pin_bounds(self) -> list[SizeCondition]:
        return [at_most_one(counter) for counter in self.pinned if counter in self.given_sizes]

    @property
    def conditions(self) -> tuple[SizeCondition, ...]:
        """Those that no pin accounts for, which are reported and saved with a policy."""
        bounds = self.pin_bounds
        return tuple(c for c in self.problem.conditions if c not in bounds)

    @property
    def broken_conditions(self) -> list[SizeCondition]:
        """Those that the given PDDL problem breaks."""
        return [c for c in self.problem.conditions if self.bagged and c.slack(self.given_sizes) < 0]

    @property
    def without_pins(self) -> NumericProblem:
        return self.problem.under(self.conditions) if self.pin_bounds else self.problem

    @property
    def goal_links_bags(self) -> bool:
        """Such a goal needs both of the objects that it links, so no bag may be empty."""
        subtypes = self.bagged.abstraction.subtypes if self.bagged else ()
        return any(wish.partners for subtype in subtypes for wish in subtype.goal)

    def require_endpoints(self, ledger: Ledger) -> None:
        endpoints = self.bagged.endpoints if self.bagged else ()
        ledger.require(o for o in endpoints if o not in ledger.result.obligations)

    def require_faithful_counters(self, ledger: Ledger) -> None:
        """Before a policy is blamed for a failed run, or for a name that the counters lack."""
        if not self.bagged:
            return
        whole, objects = self.bagged.abstraction, self.bagged.abstraction.problem.objects
        # `fold` puts tuples in the bags that its smaller problem does not have.
        own = {c: [t for t in tuples if t[0] in objects] for c, tuples in whole.contents.items()}
        counted = replace(whole, contents=own)
        actions = prove_abstract_actions(whole, whole.numeric.actions)
        for obligation in (prove_initial(counted), prove_goal(counted), *actions):
            if obligation.verdict is Verdict.UNKNOWN and obligation.failure:
                ledger.give_up(obligation.failure.message)
        for obligation in prove_coverage(whole):
            if obligation.failure and obligation.failure.rule == "coverage":
                ledger.give_up(obligation.failure.message)

    def may_vary(self, name: str) -> bool:
        """Whether it is a counter that need not start at zero, or a boolean that is left open."""
        problem = self.unrestricted
        if name not in problem.index:
            return False
        sign = dict(problem.init).get(name)
        return sign is None or (sign and problem.is_counter(name))

    @property
    def family(self) -> tuple[str, ...]:
        if self.bagged:
            return family_in_words(self.bagged.abstraction, self.without_pins, self.pinned)
        return numeric_family(self.problem, self.semantics)

    def condition_words(self, condition: SizeCondition) -> str:
        if self.bagged:
            return condition_in_words(self.bagged.abstraction, condition)
        return str(condition)

    def witness(self, values: Values, run: tuple[str, ...] = ()) -> Witness:
        given = tuple((name, value) for name, value in values.items() if value)
        if not self.bagged:
            words = [
                f"{name} = {n}" if self.problem.is_counter(name) else name for name, n in given
            ]
            return Witness(", ".join(words) or "all zero", given, run)
        abstraction = self.bagged.abstraction
        sizes = {counter: values.get(counter, 0) for counter in abstraction.contents}
        text = problem_text(self.bagged.pddl.domain, self.bagged.instance(values).problem)
        return Witness(sizes_in_words(abstraction, sizes), tuple(sizes.items()), run, text)
