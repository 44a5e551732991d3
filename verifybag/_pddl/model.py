"""Domains and problems. All names are in lower case.

The core is typed STRIPS with negative conditions and equality; the fields for all else are empty
in a STRIPS task.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, field
from fractions import Fraction
from functools import cached_property
from operator import itemgetter
from typing import Any, Concatenate, Literal, ParamSpec, TypeVar

from verifybag._core.errors import Location
from verifybag._core.files import Source
from verifybag._pddl.logic import Atom as Atom
from verifybag._pddl.logic import Axiom, Effect, Formula, atoms_in, bound_in

Step = tuple[str, ...]
"""An action and its arguments: `("move", "rooma", "roomb")`."""

ArgumentPosition = tuple[str, int]
"""A predicate, and a position in its atoms counted from 1."""

Types = Mapping[str, frozenset[str]]
"""For each variable, every type that its object may be declared with."""

_P = ParamSpec("_P")
_T = TypeVar("_T")

ROOT_TYPE = "object"
BOTH = "+"
"""`a+b` is the type of an object that is declared with both. No file can spell it."""
EQUALS = "="
COUNTED = "*"
"""In an atom of a mutex group: any object. Each one that makes the atom true counts."""


def show(atom: Atom | Step) -> str:
    return f"({' '.join(atom)})"


def show_literal(literal: tuple[Atom, bool]) -> str:
    atom, positive = literal
    return show(atom) if positive else f"(not {show(atom)})"


def picker(places: Sequence[int]) -> Callable[[tuple[Any, ...]], tuple[Any, ...]]:
    """A fast function that gives the items of a tuple at these places, always as a tuple."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))


def substitute(atom: Atom, binding: Mapping[str, str]) -> Atom:
    terms = atom[1:]
    return (atom[0], *map(binding.get, terms, terms))


@dataclass(frozen=True)
class Action:
    """Applicable where `requires` hold and `forbids` do not; deletes first, and then adds."""

    name: str
    parameters: Mapping[str, frozenset[str]] = field(hash=False)
    """For each variable, every type that its object may be declared with."""
    requires: tuple[Atom, ...]
    forbids: tuple[Atom, ...]
    adds: tuple[Atom, ...]
    deletes: tuple[Atom, ...]
    location: Location = field(compare=False)
    narrowed: Mapping[str, frozenset[str]] = field(default_factory=dict, compare=False)
    """The types taken from a parameter only because an added atom does not admit them."""
    formulas: tuple[Formula, ...] = ()
    """The conjuncts of the precondition that are no literal of a basic predicate."""
    conditional: tuple[Effect, ...] = ()
    """The effects that are conditional, quantified or numeric."""
    end: "Action | None" = None
    """Of a durative action, what follows its start: `over all`, and `at end`.

    It has the same name and parameters. The constraints on the duration are among the start's
    `formulas`."""
    over_all: "Action | None" = None
    """The part of `end` that must hold all the while: conditions, and no effect."""
    at_end: "Action | None" = None
    """The rest of `end`."""
    continuous: tuple[Effect, ...] = ()
    """The effects with `#t`. The value of each update is its rate: `2` for `(* #t 2)`."""

    @property
    def is_strips(self) -> bool:
        return not (self.formulas or self.conditional or self.end)

    @property
    def phases(self) -> tuple["Action", ...]:
        return (self, self.end) if self.end else (self,)

    @cached_property
    def conditions(self) -> tuple[Atom, ...]:
        """Each atom that the action may read."""
        formulas = (*self.formulas, *(effect.condition for effect in self.conditional))
        nested = (atom for formula in formulas for atom in atoms_in(formula))
        return (*self.requires, *self.forbids, *nested, *(self.end.conditions if self.end else ()))

    @cached_property
    def effects(self) -> tuple[Atom, ...]:
        """Each atom that it may add or delete."""
        nested = (atom for effect in self.conditional for atom in effect.adds + effect.deletes)
        return (*self.adds, *self.deletes, *nested, *(self.end.effects if self.end else ()))

    @property
    def atoms(self) -> tuple[Atom, ...]:
        return self.conditions + self.effects

    @cached_property
    def variables(self) -> Mapping[str, frozenset[str]]:
        """The types of its parameters, and of all that it quantifies over."""
        found = {**(self.end.variables if self.end else {}), **self.parameters}
        for formula in (*self.formulas, *(effect.condition for effect in self.conditional)):
            found.update(bound_in(formula))
        return found | {v: types for e in self.conditional for v, types in e.variables}


@dataclass(frozen=True)
class Pin:
    """What the author says must hold: `bag` types, or a `mutex` or `at-most-one` group.

    The short form has a `type` and `predicates`; the long form, `parameters` and `atoms`.
    """

    kind: str
    type: str
    predicates: tuple[str, ...] = ()
    location: Location | None = field(default=None, compare=False)
    parameters: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each variable, with the types that it is declared with."""
    atoms: tuple[Atom, ...] = ()


@dataclass(frozen=True)
class Remark:
    """Something that the reader did and the author should know."""

    warning: bool
    message: str
    location: Location


@dataclass(frozen=True)
class Aside:
    """What only `lint` takes: a preference, a trajectory constraint, or an object of two types.

    The first two are in no precondition and no goal, so every real plan is a plan of the model.
    """

    kind: Literal["preference", "constraint", "two types"]
    name: str
    """Of the preference, if it has one; or of the object."""
    location: Location = field(compare=False)
    formulas: tuple[Formula, ...] = field(default=(), compare=False)
    """The conditions in it, which only say what names it uses."""


@dataclass(frozen=True)
class Allowance:
    """The author accepts the warnings of a rule: in a file, or between two places in it."""

    rule: str
    file: str
    span: tuple[Location, Location] | None = None

    def covers(self, rule: str, place: Location) -> bool:
        if (rule, place.file) != (self.rule, self.file):
            return False
        return not self.span or astuple(self.span[0]) <= astuple(place) <= astuple(self.span[1])


@dataclass(frozen=True)
class Domain:
    name: str
    types: Mapping[str, frozenset[str]]
    """For each type, itself and all the types below it."""
    constants: Mapping[str, str]
    predicates: Mapping[str, tuple[frozenset[str], ...]]
    actions: Mapping[str, Action]
    pins: tuple[Pin, ...]
    remarks: tuple[Remark, ...] = field(compare=False)
    location: Location = field(compare=False)
    untyped: bool = False
    """The file declares no types, and those here were inferred."""
    type_predicates: frozenset[str] = frozenset()
    """The inferred types that are predicates too: each is true of the objects of its sort."""
    allowances: tuple[Allowance, ...] = field(default=(), compare=False)
    axioms: tuple[Axiom, ...] = ()
    """In an order of strata: a body denies only predicates whose axioms all come before it."""
    functions: Mapping[str, tuple[frozenset[str], ...]] = field(default_factory=dict)
    clocked: frozenset[str] = frozenset()
    """The predicates and functions that a problem may change while a durative action runs."""
    asides: tuple[Aside, ...] = ()
    source: Source | None = field(default=None, compare=False, repr=False)
    """The file as it was given."""
    requirements: frozenset[str] = field(default=frozenset(), compare=False)
    """As declared, each with its colon."""
    no_overlap: bool = False
    """A comment says that durative actions never run at the same time."""

    @cached_property
    def flowing(self) -> frozenset[str]:
        """The functions that a continuous effect changes. A proof must leave them free."""
        effects = (effect for action in self.actions.values() for effect in action.continuous)
        return frozenset(update.fluent[0] for effect in effects for update in effect.updates)

    @cached_property
    def all_sorts(self) -> frozenset[str]:
        """More than those below `object`, if a type is declared above it."""
        return frozenset[str]().union(*self.types.values())

    @cached_property
    def derived_predicates(self) -> frozenset[str]:
        return frozenset(axiom.predicate for axiom in self.axioms)

    @cached_property
    def changed_predicates(self) -> frozenset[str]:
        """Those that an effect names. A derived one is not among them, and yet is not static."""
        return frozenset(atom[0] for action in self.actions.values() for atom in action.effects)

    @cached_property
    def is_strips(self) -> bool:
        return not self.axioms and all(action.is_strips for action in self.actions.values())

    @cached_property
    def memo(self) -> dict[Any, Any]:
        return {}


def once_per_domain(
    function: Callable[Concatenate[Domain, _P], _T],
) -> Callable[Concatenate[Domain, _P], _T]:
    """Remember a function's results with its domain, so that all its problems share them."""

    def remembering(domain: Domain, /, *arguments: _P.args, **keywords: _P.kwargs) -> _T:
        key = (function, arguments, *keywords.items())
        if key not in domain.memo:
            domain.memo[key] = function(domain, *arguments, **keywords)
        result: _T = domain.memo[key]
        return result

    return remembering


@dataclass(frozen=True)
class TimedLiteral:
    time: Fraction
    atom: Atom
    positive: bool
    location: Location = field(compare=False)


@dataclass(frozen=True)
class Problem:
    name: str
    domain: str
    objects: Mapping[str, str]
    """The type of each object, the domain's constants included."""
    init: Mapping[Atom, None]
    """The true facts, as a set that keeps their order."""
    goal: tuple[tuple[Atom, bool], ...]
    costs: tuple[str, ...] = ()
    """The initial values of functions, kept as text for the problems that we write."""
    metric: str = ""
    init_location: Location | None = field(default=None, compare=False)
    goal_location: Location | None = field(default=None, compare=False)
    source: Source | None = field(default=None, compare=False, repr=False)
    """The file in lower case and without comments. Atoms are looked up in it when asked for."""
    allowances: tuple[Allowance, ...] = field(default=(), compare=False)
    goal_formulas: tuple[Formula, ...] = ()
    """The conjuncts of the goal that are no literal of a basic predicate."""
    timed: tuple[TimedLiteral, ...] = ()
    timed_functions: frozenset[str] = frozenset()
    """Those that are given a value at some time after the start."""
    expanded: tuple[Formula, ...] = ()
    """The formulas that some of the goal's literals have come from."""
    choices: tuple[str, ...] = ()
    """The text of the goals that an action has taken over, for the problems that we write."""
    chosen_objects: frozenset[str] = frozenset()
    """Those that they name, which have become constants."""
    asides: tuple[Aside, ...] = ()

    def locate(self, fact: Atom) -> Location | None:
        """Where an initial fact stands; for any other atom, where `:init` does."""
        start = self.init_location
        return self._first(fact, start) if fact in self.init else start

    def locate_goal(self, atom: Atom) -> Location | None:
        """Where the goal has the atom, negated or not; for any other, where `:goal` stands."""
        start = self.goal_location
        return self._first(atom, start) if atom in dict(self.goal) else start

    def _first(self, atom: Atom, start: Location | None) -> Location | None:
        if not (self.source and start):
            return start
        text, words = self.source.text, r"\s+".join(map(re.escape, atom))
        offset = len(text) - len(text.split("\n", start.line - 1)[-1]) + start.column - 1
        found = re.compile(rf"\(\s*{words}\s*\)").search(text, offset)
        return self.source.at(found.start()) if found else start
