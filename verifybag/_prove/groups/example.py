"""A few objects, a state and a step. A search proposes one, and it is replayed without Z3."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property

from verifybag._pddl.logic import Fluent
from verifybag._pddl.model import Action, Atom, Domain, Step, show
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._pddl.sorts import constant_sort, is_constant_sort
from verifybag._prove.groups.encoding import GroupQuery
from verifybag._prove.groups.groups import Group, breaches


@dataclass(frozen=True)
class Example:
    """Some objects, a state that keeps the groups, and perhaps a step that applies in it."""

    objects: Mapping[str, str]
    before: frozenset[Atom]
    step: Step
    after: frozenset[Atom] = frozenset()
    values: Mapping[Fluent, Fraction] = field(default_factory=dict)
    """Of the fluents that the step reads, before it."""
    help: str = ""
    """Advice for the author, which claims nothing."""

    @property
    def details(self) -> tuple[tuple[str, str], ...]:
        def facts(state: frozenset[Atom]) -> str:
            return " ".join(map(show, sorted(state))) or "(no facts)"

        if not self.step:
            return (("state", facts(self.before)),)
        values = "".join(f" (= {show(f)} {_number(n)})" for f, n in sorted(self.values.items()))
        return (
            ("before", facts(self.before) + values.replace("(?duration)", "?duration")),
            ("action", show(self.step)),
            ("after", facts(self.after)),
        )


def _number(value: Fraction) -> str:
    return str(value) if value.denominator == 1 else f"(/ {value.numerator} {value.denominator})"


class _Values(dict[Fluent, Fraction]):
    """The fluents that have been read. One that was given no value is 1."""

    def __init__(self, given: Mapping[Fluent, Fraction]) -> None:
        self._given = given

    def __missing__(self, fluent: Fluent) -> Fraction:
        return self.setdefault(fluent, self._given.get(fluent, Fraction(1)))


@dataclass(frozen=True)
class Wanted:
    """What a checker asks of a search: a state that keeps the groups, where the action applies."""

    domain: Domain
    groups: Sequence[Group]
    action: Action | None = None
    shows: Callable[[Example], bool] = lambda _: True
    """What else must be true of it."""
    sorts: Sequence[str] = ()
    """It has an object of each."""
    satisfiable: GroupQuery | None = None
    """A query whose models suggest where to look."""
    broken: Sequence[Group] = ()
    """If it is to show that the action breaks one of some groups, those groups."""

    @cached_property
    def one_action(self) -> Domain:
        """The domain with only the action, which may be a variant of one of its own."""
        return replace(self.domain, actions={a.name: a for a in [self.action] if a})

    def found_by(self, find: "Finder") -> Example | None:
        guess = find(self)
        return guess and self.replay(guess)

    def replay(self, guess: Example) -> Example | None:
        """The guess with its true outcome, if it is what is wanted."""
        domain, objects = self.one_action, guess.objects
        types = {(sort, name) for name, sort in objects.items() if sort in domain.type_predicates}
        facts = guess.before | types
        if not (
            bool(guess.step) == bool(self.action)
            and self._are_enough(objects)
            and all(_is_fact(domain, objects, fact) for fact in facts - types)
            and not any(breaches(self.groups, objects, facts))
        ):
            return None
        world = World(domain, objects, facts, values := _Values(guess.values))
        try:
            if guess.step:
                world.apply(guess.step)
        except InvalidStepError:
            return None
        example = replace(guess, before=facts, after=frozenset(world.facts), values=values)
        return example if self.shows(example) else None

    def _are_enough(self, objects: Mapping[str, str]) -> bool:
        """Each has a real sort. A constant may be left out only if nothing asks about it."""
        domain = self.one_action
        ranges = (sorts for group in self.groups if group.exact for sorts in group.sorts)
        needed = {*self.sorts, *(s for sorts in ranges for s in sorts if is_constant_sort(s))}
        needed.update(() if domain.is_strips else domain.constants.values())
        return needed <= set(objects.values()) and all(
            sort == constant_sort(name)
            if is_constant_sort(sort) or name in domain.constants
            else sort in domain.all_sorts
            for name, sort in objects.items()
        )


Finder = Callable[[Wanted], Example | None]


def _is_fact(domain: Domain, objects: Mapping[str, str], fact: Atom) -> bool:
    signature = domain.predicates.get(fact[0])
    return (
        signature is not None
        and len(signature) == len(fact) - 1
        and fact[0] not in domain.derived_predicates
        and all(objects.get(name) in sorts for name, sorts in zip(fact[1:], signature, strict=True))
    )
