"""One step of an action schema, over any number of objects, as a quantifier-free query.

The universe is an uninterpreted sort. A group's "there is a true atom" is named by witness
functions, and its "for each object" is instantiated on the terms of the query. Each instance
follows from the invariant, so `unsat` is a proof; a model may be spurious, and is replayed.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product

from verifybag._core.limits import checkpoint
from verifybag._pddl.logic import Fluent
from verifybag._pddl.model import COUNTED, Action, Atom, Domain
from verifybag._pddl.sorts import constant_sort
from verifybag._prove import smt
from verifybag._prove.groups.formulas import GeneralStep
from verifybag._prove.groups.groups import Group, Key, parameter
from verifybag._prove.groups.terms import Terms

State = Callable[[Atom], str]
"""`Encoding.before` or `Encoding.after`."""

_MAX_INSTANCES = 200
"""Of one group at a time. Leaving instances out can lose a proof, but never make one."""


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


@dataclass(frozen=True)
class GroupQuery:
    """A script and what its symbols stand for. It is a copy, so a search cannot alter a proof."""

    script: str
    terms: tuple[str, ...]
    sorts: tuple[str, ...]
    parameters: tuple[str, ...]
    atoms: Mapping[str, Atom]
    fluents: Mapping[str, Fluent]


class Encoding(Terms):
    """A state that keeps the groups, and a step of the action from it, if there is one."""

    def __init__(self, domain: Domain, groups: Sequence[Group], action: Action | None) -> None:
        super().__init__(domain)
        self.groups = tuple(groups)
        self.action = action
        self._after: dict[str, None] = {}
        self._instances: dict[tuple[int, Key], str] = {}
        self._atom_axioms: dict[Atom, str] = {}
        self.premises: dict[str, list[str]] = {}
        """Further assertions, under their titles."""
        self.parameters: list[str] = []
        self.adds: list[Atom] = []
        self.deletes: list[Atom] = []
        self._general: GeneralStep | None = None
        """The step, if the action is beyond STRIPS."""
        assert all(domain.derived_predicates.isdisjoint(group.predicates) for group in groups)
        if action:
            self._take(action)

    def _take(self, action: Action) -> None:
        binding = {v: self.some("parameter", v[1:], s) for v, s in action.parameters.items()}
        self.parameters += binding.values()
        if not action.is_strips:
            self._general = GeneralStep(self, action, binding)
            self._givens += list(self._general.conditions())
            return
        self.adds += [self.bound(atom, binding) for atom in action.adds]
        self.deletes += [self.bound(atom, binding) for atom in action.deletes]
        self._givens += [self.before(self.bound(atom, binding)) for atom in action.requires]
        self._givens += [smt.negation(self.before(self.bound(a, binding))) for a in action.forbids]

    def in_range(self, group: Group, key: Key) -> str:
        return smt.all_of(map(self.is_a, key, group.sorts))

    def after(self, atom: Atom) -> str:
        if self._general:
            return self._general.after(atom)
        self.before(atom)
        self._after[atom[0]] = None
        return smt.call(smt.symbol("after", atom[0]), atom[1:])

    def changes(self, atom: Atom) -> str:
        return f"(xor {self.before(atom)} {self.after(atom)})"

    def pattern(self, atom: Atom, key: Key) -> Atom:
        """A group's atom, with terms for its parameters and constants. Its `*`s stay."""
        terms = {parameter(index): term for index, term in enumerate(key)} | {COUNTED: COUNTED}
        return (atom[0], *(terms.get(term) or self.constant(term) for term in atom[1:]))

    def any_fact(self, pattern: Atom, label: str) -> Atom:
        """The pattern, with any objects at all for its `*`s."""
        places = enumerate(zip(pattern[1:], self.domain.predicates[pattern[0]], strict=True), 1)
        arguments = [
            self.fresh(f"{label}{position}", pattern[0], sorts) if term == COUNTED else term
            for position, (term, sorts) in places
        ]
        return (pattern[0], *arguments)

    def witness(self, pattern: Atom) -> Atom:
        """A fact that fits the pattern and is true before the step, if there is any."""
        fixed = {n: term for n, term in enumerate(pattern) if n and term != COUNTED}
        arguments = []
        for position, sorts in enumerate(self.domain.predicates[pattern[0]], 1):
            if (argument := fixed.get(position)) is None:
                function = smt.symbol(f"arg{position}of{'-'.join(map(str, fixed))}", pattern[0])
                argument = self.function(function, list(fixed.values()), "Obj")
                self.terms.setdefault(argument, sorts)
            arguments.append(argument)
        return (pattern[0], *arguments)

    def none(self, state: State, group: Group, key: Key) -> str:
        """Follows from: no fact fits this instance of the group."""
        patterns = [self.pattern(atom, key) for atom in group.atoms]
        true = [state(atom) for atom in list(map(self.witness, patterns))]
        adds = self._general.adds() if self._general else self.adds
        for pattern, added in product(patterns, adds if state == self.after else ()):
            if pattern[0] == added[0]:
                pairs = zip(pattern, added, strict=True)
                true.append(state(tuple(new if term == COUNTED else term for term, new in pairs)))
        return smt.negation(smt.any_of(true))

    def scripts(self, failures: Iterable[str], depths: int) -> Iterator[str]:
        """The query, with the groups instantiated one level deeper for as long as that adds any."""
        negated = smt.assert_any(failures)
        previous = None
        for depth in range(depths):
            checkpoint()
            if self._general:
                self._general.instantiate()
            self._instantiate(on_every_term=depth > 0)
            if (text := self._text(negated)) == previous:
                return
            previous = text
            yield text

    def query(self, script: str) -> GroupQuery:
        """For the latest of the `scripts`."""
        atoms = {self.before(atom): atom for atom in list(self.atoms)}
        fluents = dict(self._general.numbers.fluents) if self._general else {}
        terms, sorts, parameters = tuple(self.terms), tuple(self.sorts), tuple(self.parameters)
        return GroupQuery(script, terms, sorts, parameters, atoms, fluents)

    def _instantiate(self, on_every_term: bool) -> None:
        """The instances that the atoms so far may count in; and those that must have a fact."""
        wanted = [
            (number, key) for atom in list(self.atoms) for number, key, _ in self._counted_in(atom)
        ]
        for number, group in enumerate(self.groups if on_every_term else ()):
            wanted += [(number, key) for key in self._keys(group, {}) if group.exact]
        for number, key in wanted:
            if (number, key) not in self._instances:
                self._instances[number, key] = self._group_axiom(self.groups[number], key)

    def _keys(self, group: Group, known: dict[str, str]) -> list[Key]:
        choices = [
            [t for t in ([known[name]] if name in known else self.terms) if self.terms[t] & sorts]
            for name, sorts in ((parameter(n), sorts) for n, sorts in enumerate(group.sorts))
        ]
        return list(islice(product(*choices), _MAX_INSTANCES))

    def _counted_in(self, atom: Atom) -> Iterator[tuple[int, Key, Atom]]:
        """Each instance of a group that the atom may count in, and the pattern that it must fit."""
        for number, group in enumerate(self.groups):
            for own in group.by_predicate.get(atom[0], ()):
                for key in self._keys(group, dict(zip(own[1:], atom[1:], strict=True))):
                    yield number, key, self.pattern(own, key)

    def _group_axiom(self, group: Group, key: Key) -> str:
        values = [self.before(self.witness(self.pattern(atom, key))) for atom in group.atoms]
        enough = smt.any_of(values) if group.exact else smt.TRUE
        one = smt.all_of([enough, smt.negation(smt.two_of(values))])
        return smt.implies(self.in_range(group, key), one)

    def _atom_axiom(self, atom: Atom) -> str:
        """A true atom is well typed, and is the witness in each group that it counts in."""
        facts = [
            self.is_a(term, sorts)
            for term, sorts in zip(atom[1:], self.domain.predicates[atom[0]], strict=True)
            if not (term in self.parameters and self.terms[term] <= sorts)
        ]
        for number, key, pattern in self._counted_in(atom):
            fits = [smt.equal([a], [b]) for a, b in zip(pattern, atom, strict=True) if a != COUNTED]
            counts = smt.all_of([self.in_range(self.groups[number], key), *fits])
            facts.append(smt.implies(counts, smt.equal(atom, self.witness(pattern))))
        axiom = smt.implies(self.before(atom), smt.all_of(facts))
        if atom[0] in self.domain.type_predicates:
            return smt.all_of([axiom, smt.implies(self.is_a(atom[1], atom[:1]), self.before(atom))])
        return axiom

    def _text(self, negated: str) -> str:
        for atom in [atom for atom in self.atoms if atom not in self._atom_axioms]:
            self._atom_axioms[atom] = self._atom_axiom(atom)
        facts = list(self._atom_axioms.values())
        for term, sorts in list(self.terms.items()):
            for name in self.constants_among(sorts):
                same = smt.equal([term], [self.constant(name)])
                facts.append(smt.implies(self.is_a(term, [constant_sort(name)]), same))
        types = [smt.symbol("type", sort) for sort in sorted(self.sorts)]
        definitions = self._general.definitions if self._general else []
        arity = {p: len(self.domain.predicates[p]) for p in self._after}
        numeric = self._general and self._general.numbers.used
        return "\n".join(
            [
                f"(set-logic {'QF_UFLRA' if numeric else 'QF_UF'})",
                "(declare-sort Obj 0)",
                "(declare-sort Type 0)",
                "(declare-fun type (Obj) Type)",
                *(f"(declare-const {name} Type)" for name in types),
                *([f"(assert (distinct {' '.join(types)}))"] if len(types) > 1 else []),
                *(f"(define-fun {f} ((x Obj)) Bool {body})" for f, body in self._unions.values()),
                *sorted(self._symbols.values()),
                *(after_definition(p, n, self.adds, self.deletes) for p, n in arity.items()),
                *smt.asserted(
                    "The action applies." if self.action else "These exist.", self._givens
                ),
                *(line for part in self.premises.items() for line in smt.asserted(*part)),
                *smt.asserted("What its quantifiers and derived predicates mean.", definitions),
                *smt.asserted("The groups hold before it.", self._instances.values()),
                *smt.asserted("True atoms are well typed, and unique in their groups.", facts),
                "; The claim fails.",
                negated,
            ]
        )
