"""One step of an action schema, over any number of objects, as a quantifier-free query.

The universe is an uninterpreted sort. A group's "there is a true atom" is named by witness
functions, and its "for each object" is instantiated on the terms of the query. Each instance
follows from the invariant, so `unsat` is a proof; a model may be spurious, and is replayed.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from verifybag._pddl.model import EQUALS, Action, Atom
from verifybag._pddl.sorts import Slot, Task, constant_sort, is_constant_sort
from verifybag._prove import smt
from verifybag._prove.domain.groups import Group

State = Callable[[Atom], str]
"""`Encoding.before` or `Encoding.after`."""


def after_definition(
    predicate: str, arity: int, adds: Iterable[Atom], deletes: Iterable[Atom]
) -> str:
    """The semantics of STRIPS: an atom is true if it is added, or was true and is not deleted."""
    formal = [f"a{position}" for position in range(1, arity + 1)]

    def among(atoms: Iterable[Atom]) -> str:
        return smt.any_of(smt.equal(formal, atom[1:]) for atom in atoms if atom[0] == predicate)

    kept = smt.all_of(
        [smt.call(smt.symbol("before", predicate), formal), smt.negation(among(deletes))]
    )
    signature = " ".join(f"({name} Obj)" for name in formal)
    body = smt.any_of([among(adds), kept])
    return f"(define-fun {smt.symbol('after', predicate)} ({signature}) Bool\n  {body})"


class Encoding:
    """Atoms here have SMT terms for arguments. Asking about one makes the axioms cover it."""

    def __init__(self, task: Task, groups: Sequence[Group], action: Action | None) -> None:
        self.task = task
        self.groups = groups
        self.action = action
        self.terms: dict[str, frozenset[str]] = {}
        """For each term, the sorts that it can have where it matters. Where it does not, it can
        stand for a spare object that has no sort and no facts, so the axioms rule nothing out."""
        self.atoms: dict[Atom, None] = {}
        self.sorts: dict[str, None] = {}
        self._symbols: dict[str, str] = {}
        self._after: dict[str, None] = {}
        self._givens: list[str] = []
        self.parameters: list[str] = []
        self.adds: list[Atom] = []
        self.deletes: list[Atom] = []
        self._precondition: list[str] = []
        if action:
            self.parameters += [self._parameter(*entry) for entry in action.parameters.items()]
            self.adds += map(self._atom, action.adds)
            self.deletes += map(self._atom, action.deletes)
            self._precondition += [self.before(self._atom(atom)) for atom in action.requires]
            self._precondition += [smt.negation(self.before(self._atom(a))) for a in action.forbids]

    def fresh(self, prefix: str, name: str, sorts: Iterable[str]) -> str:
        """A constant that stands for any object at all."""
        term = smt.symbol(prefix, name)
        self._symbols[term] = f"(declare-const {term} Obj)"
        self.terms[term] = self.terms.get(term, frozenset()).union(sorts)
        return term

    def is_a(self, term: str, sorts: Iterable[str]) -> str:
        possible = sorted(self.terms[term].intersection(sorts))
        self.sorts.update(dict.fromkeys(possible))
        return smt.any_of(f"(= (type {term}) {smt.symbol('type', sort)})" for sort in possible)

    def before(self, atom: Atom) -> str:
        if atom[0] == EQUALS:
            return smt.equal(atom[1:2], atom[2:])
        name = smt.symbol("before", atom[0])
        self._symbols[name] = f"(declare-fun {name} ({' '.join(['Obj'] * (len(atom) - 1))}) Bool)"
        self.atoms[atom] = None
        return smt.call(name, atom[1:])

    def after(self, atom: Atom) -> str:
        self.before(atom)
        self._after[atom[0]] = None
        return smt.call(smt.symbol("after", atom[0]), atom[1:])

    def changes(self, atom: Atom) -> str:
        return f"(xor {self.before(atom)} {self.after(atom)})"

    def witness(self, slot: Slot, term: str) -> Atom:
        """The one atom of a group's slot that can be true of the term before the step."""
        predicate, own = slot
        arguments = []
        for position, sorts in enumerate(self.task.domain.predicates[predicate], 1):
            argument = term
            if position != own:
                function = smt.symbol(f"arg{position}of{own}", predicate)
                self._symbols[function] = f"(declare-fun {function} (Obj) Obj)"
                argument = f"({function} {term})"
                self.terms.setdefault(argument, sorts)
            arguments.append(argument)
        return (predicate, *arguments)

    def none(self, state: State, group: Group, term: str) -> str:
        """Follows from: no atom of the group is true of the term."""
        atoms = [self.witness(slot, term) for slot in group.slots]
        if state == self.after:
            for predicate, own in group.slots:
                atoms += [(*a[:own], term, *a[own + 1 :]) for a in self.adds if a[0] == predicate]
        return smt.negation(smt.any_of(map(state, atoms)))

    def scripts(self, failures: Iterable[str], depths: int) -> Iterator[str]:
        """The query, with the groups instantiated one level deeper for as long as that adds any."""
        negated = smt.assert_any(failures)
        instantiated: set[str] = set()
        axioms: list[str] = []
        previous = None
        for _ in range(depths):
            for term in [term for term in self.terms if term not in instantiated]:
                instantiated.add(term)
                groups = [group for group in self.groups if group.sort in self.terms[term]]
                axioms.extend(self._group_axiom(group, term) for group in groups)
            if (text := self._text(axioms, negated)) == previous:
                return
            previous = text
            yield text

    def _parameter(self, name: str, sorts: frozenset[str]) -> str:
        term = self.fresh("parameter", name[1:], sorts)
        self._givens.append(self.is_a(term, sorts))
        return term

    def _constant(self, name: str) -> str:
        term = self.fresh("constant", name, [constant_sort(name)])
        self._givens.append(self.is_a(term, [constant_sort(name)]))
        return term

    def _atom(self, atom: Atom) -> Atom:
        terms = (
            smt.symbol("parameter", t[1:]) if t[0] == "?" else self._constant(t) for t in atom[1:]
        )
        return (atom[0], *terms)

    def _group_axiom(self, group: Group, term: str) -> str:
        values = [self.before(self.witness(slot, term)) for slot in group.slots]
        enough = smt.any_of(values) if group.exact else smt.TRUE
        one = smt.all_of([enough, smt.negation(smt.two_of(values))])
        return smt.implies(self.is_a(term, [group.sort]), one)

    def _atom_axioms(self, atom: Atom) -> str:
        """A true atom is well typed, and is the witness in each group that it belongs to."""
        signature = self.task.domain.predicates[atom[0]]
        facts = [
            self.is_a(term, sorts)
            for term, sorts in zip(atom[1:], signature, strict=True)
            if not (term in self.parameters and self.terms[term] <= sorts)
        ]
        for group in self.groups:
            for predicate, own in group.slots:
                if predicate == atom[0] and group.sort in self.terms[atom[own]]:
                    same = smt.equal(atom, self.witness((predicate, own), atom[own]))
                    facts.append(smt.implies(self.is_a(atom[own], [group.sort]), same))
        return smt.implies(self.before(atom), smt.all_of(facts))

    def _text(self, axioms: list[str], negated: str) -> str:
        facts = [self._atom_axioms(atom) for atom in list(self.atoms)]
        for term, sorts in list(self.terms.items()):
            for sort in sorted(filter(is_constant_sort, sorts)):
                same = smt.equal([term], [self._constant(sort[1:])])
                facts.append(smt.implies(self.is_a(term, [sort]), same))
        types = [smt.symbol("type", sort) for sort in sorted(self.sorts)]
        arity = {p: len(self.task.domain.predicates[p]) for p in self._after}

        def asserted(title: str, formulas: Iterable[str]) -> list[str]:
            lines = [
                f"(assert {formula})" for formula in dict.fromkeys(formulas) if formula != smt.TRUE
            ]
            return [f"; {title}", *lines] if lines else []

        return "\n".join(
            [
                "(set-logic QF_UF)",
                "(declare-sort Obj 0)",
                "(declare-sort Type 0)",
                "(declare-fun type (Obj) Type)",
                *(f"(declare-const {name} Type)" for name in types),
                *([f"(assert (distinct {' '.join(types)}))"] if len(types) > 1 else []),
                *sorted(self._symbols.values()),
                *(after_definition(p, n, self.adds, self.deletes) for p, n in arity.items()),
                *asserted("The action applies.", self._givens + self._precondition),
                *asserted("The groups hold before it.", axioms),
                *asserted("True atoms are well typed, and unique in their groups.", facts),
                "; The claim fails.",
                negated,
            ]
        )
