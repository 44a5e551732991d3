"""A numeric problem to work on, with the PDDL behind it if there is any."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from verifybag._commands.bagging import abstraction_of
from verifybag._commands.inputs import Input, Pddl, load_task
from verifybag._core.errors import InputError, Location, listed, quoted
from verifybag._core.results import Finding, Sizes, Witness
from verifybag._counters import model as qnp
from verifybag._counters.conditions import SizeCondition, at_most_one
from verifybag._counters.policy_file import PolicyFile
from verifybag._explain.bags.places import steps_in_words
from verifybag._pddl.write import problem_text
from verifybag._prove.bags.family import family_in_words, numeric_family
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.bags.pinned import never_above_one, pinned_bags
from verifybag._prove.bags.words import describe, sizes_in_words
from verifybag._prove.counters.instances import Instance, instantiate
from verifybag._prove.groups.pins import Options, resolve
from verifybag._prove.ledger import Ledger
from verifybag._search.counters.pinned import proposals_within_pins
from verifybag._search.counters.portfolio import Proposal


@dataclass(frozen=True)
class BaggedProblem:
    pddl: Pddl
    abstraction: Abstraction

    def has_sizes(self, values: Mapping[str, int]) -> bool:
        """Whether these are the sizes of the problem that was given."""
        return all(values[counter] == size for counter, size in self.abstraction.sizes.items())

    def instance(self, values: Mapping[str, int]) -> Instance:
        sizes = {counter: values[counter] for counter in self.abstraction.contents}
        return instantiate(self.abstraction, self.pddl.strips.problem, sizes)


@dataclass(frozen=True)
class CounterTask:
    problem: qnp.NumericProblem
    semantics: qnp.Semantics
    origin: BaggedProblem | None
    pinned: Mapping[str, bool] = field(default_factory=dict)
    """The bags that a pin keeps to one object; true if it keeps them from being empty, too."""

    @staticmethod
    def of(origin: BaggedProblem, options: Options) -> "CounterTask":
        """The family of a problem, less the sizes that break a pin."""
        abstraction = origin.abstraction
        pinned = pinned_bags(abstraction, resolve(abstraction.task, options, absent=False).groups)
        subject = CounterTask(abstraction.numeric, "bqnp", origin, pinned)
        return subject.under((), ()) if subject.pin_bounds else subject

    @property
    def pin_bounds(self) -> list[SizeCondition]:
        """The conditions of the problem that come from pins."""
        starting = self.origin.abstraction.contents if self.origin else {}
        return [at_most_one(counter) for counter in self.pinned if counter in starting]

    @property
    def conditions(self) -> tuple[SizeCondition, ...]:
        """The other conditions, which are a policy's own, and are reported and saved with it."""
        bounds = self.pin_bounds
        return tuple(c for c in self.problem.conditions if c not in bounds)

    @property
    def without_pins(self) -> qnp.NumericProblem:
        return self.problem.under(self.conditions) if self.pin_bounds else self.problem

    @property
    def family(self) -> tuple[str, ...]:
        if self.origin:
            return family_in_words(self.origin.abstraction, self.without_pins, self.pinned)
        return numeric_family(self.problem, self.semantics)

    def under(
        self, conditions: Iterable[SizeCondition], may_be_empty: Iterable[str]
    ) -> "CounterTask":
        """The pins still hold."""
        every = dict.fromkeys([*self.pin_bounds, *conditions])
        free = (counter for counter in may_be_empty if not self.pinned.get(counter))
        return replace(self, problem=self.problem.under(every, free))

    def proposals(self, rounds: int | None = None) -> Iterator[Proposal]:
        """What the search offers, for a subject with no conditions of its own."""
        origin = self.origin
        small = never_above_one(origin.abstraction, self.pinned) if origin and self.pinned else ()
        return proposals_within_pins(self.problem, self.semantics, small, rounds)

    def while_words(self, counter: str) -> str:
        if not self.origin:
            return f"{counter} > 0"
        abstraction = self.origin.abstraction
        return "some {} is {}".format(*describe(abstraction, abstraction.bags[counter]))

    def steps_words(self, actions: Sequence[str]) -> str:
        if not self.origin:
            runs = [(action, len(list(same))) for action, same in groupby(actions)]
            return ", ".join(action + f" ({n} steps)" * (n > 1) for action, n in runs)
        abstraction = self.origin.abstraction
        steps = [abstraction.refinements[action].step for action in actions]
        return steps_in_words(abstraction.task.domain, steps)

    def witness(self, values: Mapping[str, int], run: tuple[str, ...] = ()) -> Witness:
        given = tuple((name, value) for name, value in values.items() if value)
        if not self.origin:
            words = [
                f"{name} = {n}" if self.problem.is_counter(name) else name for name, n in given
            ]
            return Witness(", ".join(words) or "all zero", given, run)
        abstraction = self.origin.abstraction
        sizes = {counter: values[counter] for counter in abstraction.contents}
        text = problem_text(self.origin.pddl.domain, self.origin.instance(values).problem)
        return Witness(sizes_in_words(abstraction, sizes), tuple(sizes.items()), run, text)


def load_subject(
    ledger: Ledger,
    task: Input,
    problem: Input | None,
    options: Options,
    semantics: str = "bqnp",
    policy: PolicyFile | None = None,
) -> CounterTask:
    if semantics not in ("bqnp", "qnp"):
        raise InputError(f"the semantics is `bqnp` or `qnp`, not {quoted(str(semantics))}")
    loaded, files = load_task(task, problem)
    ledger.describe(files=tuple(files), semantics=semantics)
    if isinstance(loaded, qnp.NumericProblem):
        if options.bag or options.mutex:
            raise InputError("`--bag` and `--mutex` are for PDDL, not for a .qnp file")
        ledger.describe(sizes=Sizes(0, 0, *loaded.counts))
        ledger.report(*_on_open_start(loaded, files[0]))
        return CounterTask(loaded, "qnp" if semantics == "qnp" else "bqnp", None)
    if semantics == "qnp":
        raise InputError("`--semantics qnp` is for .qnp files: a PDDL action moves one object")
    abstraction = abstraction_of(ledger, loaded, _with_saved_choice(options, loaded, policy))
    return CounterTask.of(BaggedProblem(loaded, abstraction), options)


def _on_open_start(problem: qnp.NumericProblem, file: str) -> Iterator[Finding]:
    given = dict(problem.init)
    if names := [quoted(name) for name in problem.features if name not in given]:
        shown = names if len(names) <= 6 else [*names[:5], f"{len(names) - 5:,} more"]
        message = (
            f"{listed(shown)} may start either way: the initial state gives no value, "
            "which qnp2fond and DSET read as false"
        )
        yield Finding("note", "reading", message, Location(file))


def _with_saved_choice(options: Options, pddl: Pddl, policy: PolicyFile | None) -> Options:
    """A policy says if `--bag` or a goal limited its bags. That only picks what is then proved."""
    if policy and isinstance(unbagged := policy.notes.get("unbagged"), list):
        options = replace(options, unbagged=list(map(str, unbagged)))
    if not policy or options.bag or any(pin.kind == "bag" for pin in pddl.domain.pins):
        return options
    names = " ".join(name for rule in policy.rules for name in (rule.action, *rule.condition))
    options = replace(options, preferred=re.findall(r"([^\s(,+\[]+)\[", names))
    saved = policy.notes.get("bag")
    known = [*pddl.domain.types, *pddl.domain.predicates]
    usable = isinstance(saved, list) and all(name in known for name in saved)
    return replace(options, bag=saved) if usable and saved else options
