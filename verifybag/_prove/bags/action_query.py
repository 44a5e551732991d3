"""The queries for one abstract action. Its named objects are numbers; `labels` give them names."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from verifybag._pddl.model import EQUALS, Atom
from verifybag._prove import smt
from verifybag._prove.groups.encoding import after_definition

Literal = tuple[Atom, bool]


class BagState(NamedTuple):
    """Any state at all, except that the chosen objects are exactly as their bags describe."""

    possible: bool
    """The step is well typed, its objects are chosen, and its static preconditions are true."""
    members: tuple[str, ...]
    facts: tuple[Atom, ...]
    conditions: tuple[Literal, ...]
    """The step's other preconditions."""


class PreconditionCase(NamedTuple):
    before: BagState
    chosen: int
    """Counters are numbered from 0, and the first so many are those of the chosen bags."""
    counters: tuple[tuple[int, bool], ...]
    booleans: tuple[Literal, ...]

    def script(self, labels: Mapping[str, str]) -> str:
        query = _Query(self.before, labels, dict(self.booleans))
        numbers = sorted({*range(self.chosen), *dict(self.counters)})
        abstract = [smt.literal(f"positive{number}", sign) for number, sign in self.counters]
        abstract += map(query.holds, self.booleans)
        real = [*(f"positive{number}" for number in range(self.chosen)), query.applies]
        return "\n".join(
            [
                *query.state,
                *(f"(declare-const positive{number} Bool)" for number in numbers),
                "; The precondition differs from: each bag holds a tuple, and the step applies.",
                f"(assert (xor\n  {smt.all_of(abstract)}\n  {smt.all_of(real)}))",
            ]
        )


class EffectCase(NamedTuple):
    before: BagState
    fixed: tuple[Literal, ...]
    """The values of those atoms in the effect that are named but are no boolean."""
    adds: tuple[Atom, ...]
    deletes: tuple[Atom, ...]
    accounted: bool
    """The bags that are kept or raised take in just the chosen objects, each in its subtype."""
    facts: tuple[Atom, ...]
    """What those bags say."""
    booleans: tuple[Literal, ...]

    def script(self, labels: Mapping[str, str]) -> str:
        mentioned = [*self.adds, *self.deletes, *self.facts, *dict(self.booleans)]
        query = _Query(self.before, labels, mentioned)
        adds, deletes = (
            [query.terms(atom) for atom in atoms] for atoms in (self.adds, self.deletes)
        )
        lines = [
            *query.state,
            f"(assert {smt.all_of([query.applies, *map(query.holds, self.fixed)])})",
        ]
        differences = [smt.FALSE if self.accounted else smt.TRUE]
        for predicate, arity in query.arity.items():
            rest = smt.call(smt.symbol("rest", predicate), _numbered("a", arity))
            for atom, sign in self.booleans:
                if atom[0] == predicate:
                    same = smt.equal(_numbered("a", arity), query.terms(atom)[1:])
                    rest = f"(ite {same} {str(sign).lower()} {rest})"
            lines.append(after_definition(predicate, arity, adds, deletes))
            lines.append(query.described("claimed", predicate, self.facts, rest))
            sides = (
                smt.call(smt.symbol(s, predicate), _numbered("any", arity))
                for s in ("after", "claimed")
            )
            differences.append(f"(xor {' '.join(sides)})")
        probes = _numbered("any", max(query.arity.values(), default=0))
        lines += [f"(declare-const {name} Obj)" for name in probes]
        lines.append("; Some atom is not as claimed: the objects are in the kept and raised bags,")
        lines.append("; the booleans are set as listed, and nothing else has changed.")
        return "\n".join([*lines, smt.assert_any(differences)])


def _numbered(stem: str, count: int) -> list[str]:
    return [f"{stem}{position}" for position in range(1, count + 1)]


class _Query:
    def __init__(self, before: BagState, labels: Mapping[str, str], atoms: Iterable[Atom]) -> None:
        self._objects = {
            number: smt.symbol("chosen", name[1:]) if name[0] == "?" else smt.symbol("object", name)
            for number, name in labels.items()
        }
        self._members = [self._objects[member] for member in before.members]
        atoms = [*dict(before.conditions), *before.facts, *atoms]
        self.arity = {atom[0]: len(atom) - 1 for atom in atoms if atom[0] != EQUALS}
        self.applies = (
            smt.all_of(map(self.holds, before.conditions)) if before.possible else smt.FALSE
        )
        objects = list(self._objects.values())
        self.state = ["(set-logic QF_UF)", "(declare-sort Obj 0)"]
        self.state += [f"(declare-const {name} Obj)" for name in objects]
        if len(objects) > 1:
            self.state.append(f"(assert (distinct {' '.join(objects)}))")
        for predicate, arity in self.arity.items():
            rest = smt.symbol("rest", predicate)
            self.state.append(f"(declare-fun {rest} ({' '.join(['Obj'] * arity)}) Bool)")
            value = smt.call(rest, _numbered("a", arity))
            self.state.append(self.described("before", predicate, before.facts, value))

    def terms(self, atom: Atom) -> Atom:
        return (atom[0], *[self._objects[term] for term in atom[1:]])

    def holds(self, literal: Literal) -> str:
        (predicate, *terms), sign = self.terms(literal[0]), literal[1]
        name = "=" if predicate == EQUALS else smt.symbol("before", predicate)
        return smt.literal(smt.call(name, terms), sign)

    def described(self, state: str, predicate: str, facts: Sequence[Atom], rest: str) -> str:
        """Of the chosen objects, just these facts are true; of the others, the `rest`."""
        formal = _numbered("a", self.arity[predicate])
        chosen = smt.any_of(f"(= {name} {member})" for name in formal for member in self._members)
        listed = smt.any_of(
            smt.equal(formal, self.terms(f)[1:]) for f in facts if f[0] == predicate
        )
        body = rest if chosen == smt.FALSE else f"(ite {chosen} {listed} {rest})"
        signature = " ".join(f"({name} Obj)" for name in formal)
        return f"(define-fun {smt.symbol(state, predicate)} ({signature}) Bool\n  {body})"
