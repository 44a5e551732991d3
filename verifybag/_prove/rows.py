"""The precondition and effect obligations, for each row of the table of abstract actions.

A row is translated with its named objects and subtypes numbered in order of appearance. Rows whose
translations are equal differ only by a renaming, so one query proves them all.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from verifybag._bags.model import Abstraction, Bag
from verifybag._errors import counted, quoted
from verifybag._limits import checkpoint
from verifybag._prove import smt
from verifybag._prove.encoding import after_definition
from verifybag._prove.row_replay import replay_row
from verifybag._qnp.model import Literals
from verifybag._results import Obligation
from verifybag._strips.model import EQUALS, Action, Atom, show, substitute


class _Bag(NamedTuple):
    members: tuple[tuple[str, str], ...]
    """Each variable, with its subtype."""
    facts: tuple[Atom, ...]


class _Literals(NamedTuple):
    counters: tuple[tuple[_Bag, bool], ...]
    booleans: tuple[tuple[Atom, bool], ...]


class _Row(NamedTuple):
    """All that the queries depend on."""

    schema: str
    arguments: tuple[str, ...]
    constants: tuple[tuple[str, str], ...]
    well_typed: bool
    chosen: tuple[_Bag, ...]
    fixed: tuple[tuple[Atom, bool], ...]
    """The atoms of the precondition that are no feature, with their initial values."""
    precondition: _Literals
    effect: _Literals


def prove_rows(abstraction: Abstraction, names: Iterable[str]) -> Iterator[Obligation]:
    checkpoint("translating the abstract actions")
    translator = _Translator(abstraction)
    classes: dict[_Row, list[str]] = {}
    for number, name in enumerate(names):
        if not number & 0xFF:
            checkpoint()
        classes.setdefault(translator.translate(name, _Numbering()), []).append(name)
    for row, (name, *others) in classes.items():
        action = abstraction.task.domain.actions[row.schema]
        numbering = _Numbering()
        translator.translate(name, numbering)
        query = _Query(action, row, {new: old for old, new in numbering.items()})
        step = show(abstraction.refinements[name].step)
        also = f" (and {counted(len(others), 'other')} that differ only in names)" * bool(others)
        for kind, script, words in (
            ("precondition", query.precondition(), f"applies exactly when {step} does"),
            ("effect", query.effect(), f"changes the counters and booleans exactly as {step} does"),
        ):
            claim = smt.Claim(kind, action.name, f"{quoted(name)} {words}{also}", action.location)
            yield claim.prove(script, partial(replay_row, abstraction, name, kind))


class _Numbering(dict[str, str]):
    def __missing__(self, name: str) -> str:
        self[name] = number = name if name[0] == "?" else str(len(self))
        return number

    def atom(self, atom: Atom) -> Atom:
        return (atom[0], *[self[term] for term in atom[1:]])

    def bag(self, bag: Bag) -> _Bag:
        subtypes = [self[f"#{subtype.number}"] for subtype in bag.subtypes]
        facts = [self.atom(fact) for fact in sorted(bag.facts)]
        return _Bag(tuple(zip(bag.variables, subtypes, strict=True)), tuple(facts))


class _Translator:
    def __init__(self, abstraction: Abstraction) -> None:
        self._abstraction = abstraction
        self._features = set(abstraction.atoms.values())
        self._sorts = {**abstraction.named, **{f"?{sort}": sort for sort in abstraction.groups}}
        self._constants = {
            name: sorted({t for atom in action.atoms for t in atom[1:]} - set(action.parameters))
            for name, action in abstraction.task.domain.actions.items()
        }

    def translate(self, name: str, numbering: _Numbering) -> _Row:
        abstraction = self._abstraction
        step, counters = abstraction.refinements[name]
        action = abstraction.task.domain.actions[step[0]]
        binding = dict(zip(action.parameters, step[1:], strict=True))
        arguments = tuple([numbering[term] for term in step[1:]])
        fixed = []
        for schematic in action.requires + action.forbids:
            atom = substitute(schematic, binding)
            named = not any(term[0] == "?" for term in atom)
            if named and atom[0] != EQUALS and atom not in self._features:
                fixed.append((numbering.atom(atom), atom in abstraction.problem.init))
        row = abstraction.numeric.actions[name]
        return _Row(
            action.name,
            arguments,
            tuple([(constant, numbering[constant]) for constant in self._constants[action.name]]),
            all(self._sorts.get(binding[v]) in sorts for v, sorts in action.parameters.items()),
            tuple([numbering.bag(abstraction.bags[counter]) for counter in counters]),
            tuple(fixed),
            self._literals(row.precondition, numbering),
            self._literals(row.effect, numbering),
        )

    def _literals(self, literals: Literals, numbering: _Numbering) -> _Literals:
        bags, atoms = self._abstraction.bags, self._abstraction.atoms
        return _Literals(
            tuple([(numbering.bag(bags[name]), sign) for name, sign in literals if name in bags]),
            tuple(
                [(numbering.atom(atoms[name]), sign) for name, sign in literals if name not in bags]
            ),
        )


class _Query:
    """The state is arbitrary, except that the chosen tuples are exactly as their bags describe."""

    def __init__(self, action: Action, row: _Row, labels: Mapping[str, str]) -> None:
        self._row = row
        self._objects = {
            number: smt.symbol("chosen", name[1:]) if name[0] == "?" else smt.symbol("object", name)
            for number, name in labels.items()
            if name[0] != "#"
        }
        binding = dict(zip(action.parameters, row.arguments, strict=True)) | dict(row.constants)
        self._requires, self._forbids, self._adds, self._deletes = (
            [self._terms(substitute(atom, binding)) for atom in atoms]
            for atoms in (action.requires, action.forbids, action.adds, action.deletes)
        )
        self._members = [member for bag in row.chosen for member in bag.members]
        bags = [*row.chosen, *(bag for bag, _ in row.effect.counters)]
        booleans = row.precondition.booleans + row.effect.booleans
        atoms = [*action.atoms, *(f for bag in bags for f in bag.facts), *(a for a, _ in booleans)]
        self._arity = {atom[0]: len(atom) - 1 for atom in atoms if atom[0] != EQUALS}

    def precondition(self) -> str:
        row = self._row
        counters = [*row.chosen, *(bag for bag, _ in row.precondition.counters)]
        positive = {bag: f"positive{n}" for n, bag in enumerate(dict.fromkeys(counters), 1)}
        abstract = [smt.literal(positive[bag], sign) for bag, sign in row.precondition.counters]
        abstract += [
            self._holds(self._terms(atom), sign) for atom, sign in row.precondition.booleans
        ]
        real = [*(positive[bag] for bag in row.chosen), self._applies()]
        return "\n".join(
            [
                *self._state(),
                *(f"(declare-const {name} Bool)" for name in positive.values()),
                "; The precondition differs from: each bag holds a tuple, and the step applies.",
                f"(assert (xor\n  {smt.all_of(abstract)}\n  {smt.all_of(real)}))",
            ]
        )

    def effect(self) -> str:
        row = self._row
        lowered = [bag for bag, up in row.effect.counters if not up]
        raised = [bag for bag, up in row.effect.counters if up]
        result = [bag for bag in row.chosen if bag not in lowered] + raised
        accounted = sorted(m for bag in result for m in bag.members) == sorted(self._members)
        accounted &= set(lowered) <= set(row.chosen) and set(raised).isdisjoint(row.chosen)
        lines = [*self._state(), f"(assert {self._applies()})"]
        differences = [smt.FALSE if accounted else smt.TRUE]
        for predicate, arity in self._arity.items():
            formal = [f"a{position}" for position in range(1, arity + 1)]
            rest = smt.call(smt.symbol("rest", predicate), formal)
            for atom, sign in row.effect.booleans:
                if atom[0] == predicate:
                    same = smt.equal(formal, self._terms(atom)[1:])
                    rest = f"(ite {same} {str(sign).lower()} {rest})"
            lines.append(after_definition(predicate, arity, self._adds, self._deletes))
            lines.append(self._described("claimed", predicate, result, rest))
            probe = [f"any{position}" for position in range(1, arity + 1)]
            sides = (smt.call(smt.symbol(side, predicate), probe) for side in ("after", "claimed"))
            differences.append(f"(xor {' '.join(sides)})")
        probes = range(1, max(self._arity.values(), default=0) + 1)
        lines += [f"(declare-const any{position} Obj)" for position in probes]
        lines.append("; Some atom is not as claimed: the objects are in the kept and raised bags,")
        lines.append("; the booleans are set as listed, and nothing else has changed.")
        return "\n".join([*lines, smt.assert_any(differences)])

    def _terms(self, atom: Atom) -> Atom:
        return (atom[0], *[self._objects[term] for term in atom[1:]])

    def _holds(self, atom: Atom, sign: bool) -> str:
        name = "=" if atom[0] == EQUALS else smt.symbol("before", atom[0])
        return smt.literal(smt.call(name, atom[1:]), sign)

    def _applies(self) -> str:
        variables = [name for name, _ in self._members]
        bound = all(term in variables for term in self._row.arguments if term[0] == "?")
        if not (self._row.well_typed and bound and len(set(variables)) == len(variables)):
            return smt.FALSE
        conditions = [self._holds(atom, True) for atom in self._requires]
        return smt.all_of(conditions + [self._holds(atom, False) for atom in self._forbids])

    def _state(self) -> list[str]:
        objects = list(self._objects.values())
        objects += [smt.symbol("chosen", v[1:]) for v, _ in self._members if v not in self._objects]
        lines = ["(set-logic QF_UF)", "(declare-sort Obj 0)"]
        lines += [f"(declare-const {name} Obj)" for name in dict.fromkeys(objects)]
        lines += [f"(assert (distinct {' '.join(dict.fromkeys(objects))}))"] * (
            len(set(objects)) > 1
        )
        for predicate, arity in self._arity.items():
            rest = smt.symbol("rest", predicate)
            lines.append(f"(declare-fun {rest} ({' '.join(['Obj'] * arity)}) Bool)")
            formal = [f"a{position}" for position in range(1, arity + 1)]
            lines.append(
                self._described("before", predicate, self._row.chosen, smt.call(rest, formal))
            )
        fixed = (self._holds(self._terms(atom), sign) for atom, sign in self._row.fixed)
        return lines + [f"(assert {formula})" for formula in fixed]

    def _described(self, state: str, predicate: str, bags: Sequence[_Bag], rest: str) -> str:
        """Of the chosen objects, just the facts of the bags are true; of others, the `rest`."""
        formal = [f"a{position}" for position in range(1, self._arity[predicate] + 1)]
        members = [smt.symbol("chosen", name[1:]) for name, _ in self._members]
        chosen = smt.any_of(f"(= {argument} {member})" for argument in formal for member in members)
        facts = [self._terms(fact) for bag in bags for fact in bag.facts if fact[0] == predicate]
        listed = smt.any_of(smt.equal(formal, fact[1:]) for fact in facts)
        body = rest if chosen == smt.FALSE else f"(ite {chosen} {listed} {rest})"
        signature = " ".join(f"({name} Obj)" for name in formal)
        return f"(define-fun {smt.symbol(state, predicate)} ({signature}) Bool\n  {body})"
