"""Formulas, numbers and conditional effects: what an action has beyond STRIPS."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

from verifybag._core.limits import checkpoint

Atom = tuple[str, ...]
"""A predicate and its arguments: `("at", "?b", "rooma")`. Variables start with `?`."""

Fluent = tuple[str, ...]
"""A function and its arguments: `("charge", "?r")`."""

DURATION: Fluent = ("?duration",)

Variables = tuple[tuple[str, frozenset[str]], ...]
"""Each with every type that its object may have. A quantifier never reuses a name of its action."""


@dataclass(frozen=True)
class Operation:
    """`+`, `-`, `*` or `/`, on two operands."""

    operator: str
    left: "Expression"
    right: "Expression"


Expression: TypeAlias = Fraction | Fluent | Operation


@dataclass(frozen=True)
class Comparison:
    """`<`, `<=`, `=`, `>=` or `>`."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Not:
    part: "Formula"


@dataclass(frozen=True)
class And:
    parts: tuple["Formula", ...] = ()


@dataclass(frozen=True)
class Exists:
    variables: Variables
    body: "Formula"


Formula: TypeAlias = Atom | Not | And | Exists | Comparison
"""`or`, `imply` and `forall` are written with these, by the functions below."""


def negated(formula: Formula) -> Formula:
    return formula.part if isinstance(formula, Not) else Not(formula)


def all_of(parts: list[Formula]) -> Formula:
    flat = tuple(conjunct for part in parts for conjunct in conjuncts(part))
    return flat[0] if len(flat) == 1 else And(flat)


def either(*parts: Formula) -> Formula:
    return negated(all_of([negated(part) for part in parts]))


def for_all(variables: Variables, body: Formula) -> Formula:
    return Not(Exists(variables, negated(body)))


@dataclass(frozen=True)
class Update:
    """`assign`, `increase`, `decrease`, `scale-up` or `scale-down`."""

    operator: str
    fluent: Fluent
    value: Expression


@dataclass(frozen=True)
class Effect:
    """`(forall VARIABLES (when CONDITION ...))`. The condition is read before the step."""

    variables: Variables = ()
    condition: Formula = And()
    adds: tuple[Atom, ...] = ()
    deletes: tuple[Atom, ...] = ()
    updates: tuple[Update, ...] = ()


@dataclass(frozen=True)
class Axiom:
    """One `(:derived (PREDICATE PARAMETERS) BODY)`."""

    predicate: str
    parameters: Variables
    body: Formula


def subformulas(formula: Formula, positive: bool = True) -> Iterator[tuple[Formula, bool]]:
    """Each, the formula itself first, and whether it stands under an even number of `not`s."""
    yield formula, positive
    match formula:
        case Not(part):
            yield from subformulas(part, not positive)
        case And(parts):
            for part in parts:
                yield from subformulas(part, positive)
        case Exists(_, body):
            yield from subformulas(body, positive)


def atoms_in(formula: Formula) -> Iterator[Atom]:
    return (part for part, _ in subformulas(formula) if isinstance(part, tuple))


def needed_by(axioms: Iterable[Axiom]) -> dict[str, frozenset[str]]:
    """For each derived predicate, all those that its truth rests on: itself, if it is recursive."""
    direct: dict[str, set[str]] = {}
    for axiom in axioms:
        direct.setdefault(axiom.predicate, set()).update(a[0] for a in atoms_in(axiom.body))

    def reached(predicate: str) -> frozenset[str]:
        checkpoint()
        found, stack = set(direct[predicate]), list(direct[predicate])
        while stack:
            new = direct.get(stack.pop(), set()) - found
            found |= new
            stack += new
        return frozenset(found)

    return {predicate: reached(predicate) for predicate in direct}


def bound_in(formula: Formula) -> Iterator[tuple[str, frozenset[str]]]:
    for part, _ in subformulas(formula):
        yield from part.variables if isinstance(part, Exists) else ()


def free_in(formula: Formula) -> list[str]:
    """The variables that it takes from outside."""
    parts = [part for part, _ in subformulas(formula)]
    sides = (side for p in parts if isinstance(p, Comparison) for side in (p.left, p.right))
    atoms = [*atoms_in(formula), *(fluent for side in sides for fluent in fluents_in(side))]
    terms = {term for atom in atoms for term in atom[1:] if term[0] == "?"}
    return sorted(terms.difference(name for name, _ in bound_in(formula)))


def conjuncts(formula: Formula) -> Iterator[Formula]:
    if isinstance(formula, And):
        for part in formula.parts:
            yield from conjuncts(part)
    else:
        yield formula


def fluents_in(expression: Expression) -> Iterator[Fluent]:
    if isinstance(expression, Operation):
        yield from fluents_in(expression.left)
        yield from fluents_in(expression.right)
    elif isinstance(expression, tuple):
        yield expression


Retyping = Callable[[frozenset[str]], frozenset[str]]


def retyped_variables(variables: Variables, change: Retyping) -> Variables:
    return tuple((name, change(types)) for name, types in variables)


def retyped(formula: Formula, change: Retyping) -> Formula:
    """With other types for its quantifiers."""
    match formula:
        case Not(part):
            return Not(retyped(part, change))
        case And(parts):
            return And(tuple(retyped(part, change) for part in parts))
        case Exists(variables, body):
            return Exists(retyped_variables(variables, change), retyped(body, change))
    return formula


def retyped_effect(effect: Effect, change: Retyping) -> Effect:
    variables = retyped_variables(effect.variables, change)
    return replace(effect, variables=variables, condition=retyped(effect.condition, change))
