"""Conjectures about the problems that have only a few objects, decided by writing everything out.

A model is a real counterexample. That there is none proves nothing, but it tells which premises a
proof is likely to need.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count, product

from verifybag._core.limits import checkpoint
from verifybag._pddl.logic import Variables
from verifybag._pddl.model import EQUALS, Atom, Domain
from verifybag._pddl.sorts import is_constant_sort, likely_sorts
from verifybag._prove import smt
from verifybag._prove.ordered.ground import Attempt, Conjecture, Counterexample
from verifybag._prove.solver import Session
from verifybag._rules.statements import (
    ROUTE,
    Conjunction,
    Definition,
    Holds,
    Negation,
    Sorts,
    Statement,
    exists,
    free_variables,
    parts_of,
    signature_of,
)
from verifybag._rules.structure import Structure

Names = tuple[str, ...]

_MOST_FORMULAS = 40_000
_MOST_CHOICES = 250


class _TooLargeError(Exception):
    pass


def usual_sizes(domain: Domain) -> dict[str, int]:
    """More objects of a sort that can form chains."""
    likely = likely_sorts(domain)
    signatures = domain.predicates.values()
    linked = {s for s in likely if any(sum(s in each for each in own) > 1 for own in signatures)}
    return {sort: 4 if sort in linked else 3 if sort in likely else 1 for sort in domain.all_sorts}


class SmallProblems:
    """Those with at most so many objects of each sort. One solver serves every question."""

    def __init__(self, domain: Domain, sizes: Mapping[str, int]) -> None:
        self._domain, self._objects = domain, {**domain.constants}
        for sort in sorted(sort for sort in domain.all_sorts if not is_constant_sort(sort)):
            names = (name for n in count(1) if (name := f"{sort}{n}") not in self._objects)
            self._objects |= dict.fromkeys([next(names) for _ in range(sizes[sort])], sort)
        self._start()

    def _start(self) -> None:
        self._session, self._lines, self.size = Session(), list[str](), 0
        self._present = {
            name: "true" if is_constant_sort(sort) else self._named()
            for name, sort in self._objects.items()
        }
        self._facts: dict[Atom, str] = {}
        self._calls: dict[tuple[Definition, Names], str] = {}
        self._closures: dict[tuple[Definition, Names], dict[tuple[str, str], str]] = {}
        self._nested: dict[Definition, tuple[Variables, Statement]] = {}
        self._choices: dict[Variables, tuple[str, dict[str, dict[str, str]]]] = {}
        self._switches: dict[tuple[Statement, Variables], str] = {}

    def ask(self, conjecture: Conjecture) -> Attempt:
        """`unsat` is said only of the small problems."""
        is_fresh = not self._switches
        try:
            chosen, choices = self._choices_for(conjecture.objects)
            switches = {p: self._switch(p, conjecture.objects) for p in conjecture.premises}
        except _TooLargeError:
            self._start()
            return Attempt() if is_fresh else self.ask(conjecture)
        self._session.add("".join(self._lines))
        self._lines.clear()
        if (answer := self._session.check([chosen, *switches.values()])) == "sat":
            return Attempt((), answer, self._model(choices))
        core = set(self._session.core(switches.values())) if answer == "unsat" else set()
        return Attempt((), answer, None, frozenset(p for p in switches if switches[p] in core))

    def needed(self, conjecture: Conjecture) -> Sequence[Statement]:
        """Premises that have no model, with none to spare. The last are the first to go."""
        kept = conjecture.premises
        for premise in reversed(conjecture.premises[1:]):
            if premise in kept:
                others = tuple(each for each in kept if each != premise)
                found = self.ask(Conjecture(conjecture.claim, conjecture.objects, others))
                kept = others if found.answer == "unsat" else kept
        return kept

    def _model(self, choices: Mapping[str, dict[str, str]]) -> Counterexample:
        def true(formulas: Sequence[str]) -> Iterator[int]:
            return (n for n, is_true in enumerate(self._session.truths(formulas)) if is_true)

        names, facts = list(self._objects), list(self._facts)
        objects = {names[n]: self._objects[names[n]] for n in true(list(self._present.values()))}
        state = Structure(objects, [facts[n] for n in true(list(self._facts.values()))])
        return Counterexample(state, list(choices.values())[next(true(list(choices)))])

    def _choices_for(self, variables: Variables) -> tuple[str, dict[str, dict[str, str]]]:
        """That one of them is made, and a symbol for each choice of objects, up to symmetry."""
        if variables not in self._choices:
            bindings: list[dict[str, str]] = [{}]
            for variable, sorts in variables:
                bindings = [b | {variable: name} for b in bindings for name in self._next(b, sorts)]
                if len(bindings) > _MOST_CHOICES:
                    raise _TooLargeError
            choices = {self._named(): binding for binding in bindings}
            for symbol, binding in choices.items():
                self._implies(symbol, _all([self._present[name] for name in binding.values()]))
            self._implies(chosen := self._named(), _any(list(choices)))
            self._choices[variables] = chosen, choices
        return self._choices[variables]

    def _next(self, binding: Mapping[str, str], sorts: Sorts) -> list[str]:
        used = [name for name in self._of(sorts) if name in binding.values()]
        first = {self._objects[n]: n for n in reversed(self._of(sorts)) if n not in used}
        return [*used, *first.values()]

    def _switch(self, premise: Statement, variables: Variables) -> str:
        key = premise, variables if free_variables(premise) else ()
        if key not in self._switches:
            self._switches[key] = switch = self._named()
            for symbol, binding in (
                self._choices_for(key[1])[1].items() if key[1] else [("true", {})]
            ):
                self._implies(_all([switch, symbol]), self._formula(premise, binding))
        return self._switches[key]

    def _formula(self, statement: Statement, binding: Mapping[str, str]) -> str:
        match statement:
            case Negation(part):
                return smt.negation(self._formula(part, binding))
            case Conjunction(parts):
                found = []
                for part in parts:
                    found.append(self._formula(part, binding))
                    if found[-1] == "false":
                        break
                return _all(found)
            case Holds(head, terms):
                names = tuple(map(binding.get, terms, terms))
                if isinstance(head, frozenset):
                    return _truth(self._objects[names[0]] in head)
                if isinstance(head, str):
                    return (
                        _truth(names[0] == names[1]) if head == EQUALS else self._fact(head, names)
                    )
                if (head, names) not in self._calls:
                    self._calls[head, names] = self._call(head, names)
                return self._calls[head, names]
        sizes = (
            f"(* {smt.number(w)} {self._formula(some, binding)})" for w, some in statement.counts
        )
        return f"(>= (+ 0 {' '.join(sizes)}) {smt.number(statement.bound)})"

    def _fact(self, predicate: str, names: Names) -> str:
        if (fact := (predicate, *names)) not in self._facts:
            signature = () if predicate.startswith(ROUTE) else signature_of(self._domain, predicate)
            if any(
                self._objects[n] not in sorts for n, sorts in zip(names, signature, strict=False)
            ):
                return "false"
            self._facts[fact] = symbol = self._named()
            self._implies(symbol, _all([self._present[name] for name in names]))
        return self._facts[fact]

    def _call(self, definition: Definition, names: Names) -> str:
        checkpoint()
        given = names[: definition.parameters]
        if definition.kind == "exists":
            return self._named(
                _any(list(self._members(*self._one_by_one(definition), given).values()))
            )
        if definition.kind == "count":
            members = self._members(definition.variables, definition.body, given).values()
            return f"(+ 0 0 {' '.join(f'(ite {self._named(each)} 1 0)' for each in members)})"
        reach, start, end = (
            self._closure(definition.as_kind("path"), given),
            names[-2:][0],
            names[-1],
        )
        if definition.kind == "cycle":
            return reach.get((end, end), "false")
        ways = [(start, end)] + [(end, start)] * (definition.kind == "zone")
        return "true" if start == end else _all([reach.get(way, "false") for way in ways])

    def _one_by_one(self, definition: Definition) -> tuple[Variables, Statement]:
        """Once the busiest variable has an object, the others often fall apart."""
        if definition not in self._nested:
            uses = [name for part in parts_of(definition.body) for name in free_variables(part)]
            variables = sorted(definition.variables, key=lambda variable: -uses.count(variable[0]))
            inner = exists(tuple(variables[1:]), definition.body)
            self._nested[definition] = tuple(variables[:1]), inner
        return self._nested[definition]

    def _members(self, variables: Variables, body: Statement, given: Names) -> dict[Names, str]:
        binding, found = {f"?{n}": name for n, name in enumerate(given)}, {}
        for names in product(*(self._of(sorts) for _, sorts in variables)):
            binding.update(zip(dict(variables), names, strict=True))
            found[names] = _all(
                [*map(self._present.__getitem__, names), self._formula(body, binding)]
            )
        return found

    def _closure(self, edges: Definition, given: Names) -> Mapping[tuple[str, str], str]:
        """Where one or more edges lead, by Warshall's algorithm."""
        if (edges, given) not in self._closures:
            members = self._members(edges.variables, edges.body, given).items()
            reach = {(start, end): self._named(formula) for (start, end), formula in members}
            for via in self._of(edges.bound[0] & edges.bound[1]):
                for start, end in reach:
                    further = _all([reach[start, via], reach[via, end]])
                    if via not in (start, end):
                        reach[start, end] = self._named(_any([reach[start, end], further]))
            self._closures[edges, given] = reach
        return self._closures[edges, given]

    def _of(self, sorts: Sorts) -> list[str]:
        return [name for name, sort in self._objects.items() if sort in sorts]

    def _named(self, formula: str | None = None) -> str:
        if formula and not formula.startswith("("):
            return formula
        self.size += 1
        if self.size > _MOST_FORMULAS:
            raise _TooLargeError
        self._lines.append(f"(declare-const b{self.size} Bool)")
        self._lines += [f"(assert (= b{self.size} {formula}))"] * bool(formula)
        return f"b{self.size}"

    def _implies(self, condition: str, conclusion: str) -> None:
        self._lines.append(f"(assert (=> {condition} {conclusion}))")


def _truth(value: bool) -> str:
    return "true" if value else "false"


def _all(formulas: Sequence[str]) -> str:
    return _joined("and", formulas, "true", "false")


def _any(formulas: Sequence[str]) -> str:
    return _joined("or", formulas, "false", "true")


def _joined(word: str, formulas: Sequence[str], neutral: str, decisive: str) -> str:
    if decisive in formulas:
        return decisive
    parts = [formula for formula in formulas if formula != neutral] or [neutral]
    return f"({word} {' '.join(parts)})" if parts[1:] else parts[0]
