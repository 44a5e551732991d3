"""Rules run on a symbolic state, over any number of objects and any map.

A zone is an uninterpreted function of the place, so no path is ever encoded. Each formula here is
exact when that function names the real zones.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby, product

from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import Binding
from verifybag._pddl.model import COUNTED, Atom, Domain
from verifybag._prove import smt
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.groups import Group, Key, parameter
from verifybag._rules.moves import FROM, Move, moves_of
from verifybag._rules.needs import Condition, needs_of
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import Option, RuleSchema, StepSchema

State = tuple[tuple[Sequence[Atom], Sequence[Atom]], ...]
"""What each step since the start has added, and what it has deleted."""

START: State = ()


class Query:
    """Terms are named after their variables, so two queries that are built alike share them."""

    def __init__(self, domain: Domain, groups: Iterable[Group]) -> None:
        self.encoding = Encoding(domain, [replace(g, exact=False) for g in groups], None)
        self.terms = [self.encoding.constant(name) for name in domain.constants]
        self.zones: dict[str, tuple[Move, Key, str]] = {}
        """For each use of a zone function: its move, its owners and its place."""

    def assume(self, title: str, formula: str) -> None:
        self.encoding.premises.setdefault(title, []).append(formula)

    def fresh(self, label: str, name: str, sorts: Iterable[str]) -> str:
        self.terms.append(self.encoding.fresh(label, name.removeprefix("?"), sorts))
        return self.terms[-1]

    def any_objects(self, schema: RuleSchema, label: str) -> Binding:
        return {name: self.fresh(label, name, sorts) for name, sorts in schema.types.items()}

    def holds(self, atom: Atom, state: State) -> str:
        """An atom is true if it was added, or was true and has not been deleted."""
        checkpoint()
        formula = self.encoding.before(atom)
        for adds, deletes in state:
            if any(other[0] == atom[0] for other in deletes):
                formula = smt.all_of([formula, smt.negation(_among(atom, deletes))])
            if any(other[0] == atom[0] for other in adds):
                formula = smt.any_of([_among(atom, adds), formula])
        return formula

    def is_met(self, goal: Goal, state: State) -> str:
        return smt.literal(self.holds(goal[0], state), goal[1])

    def goal_of(self, schema: RuleSchema, binding: Binding) -> Goal:
        return self.encoding.bound(schema.rule.goal[0], binding), schema.rule.goal[1]

    def run(
        self, schema: RuleSchema, given: Binding, state: State, first: int | None = None
    ) -> tuple[str, State]:
        """That the rule applies with these terms, or meets its `first` needs; and the state after.

        An origin that is not given is wherever the mover then is.
        """
        binding, after = dict(given), list(state)
        for op in schema.operators:
            if op.origin and op.origin not in binding:
                binding[op.origin] = self._whereabouts(op, binding, tuple(after))
            after.append((self._bound(op.adds, binding), self._bound(op.deletes, binding)))
        formulas = []
        for _, need in needs_of(schema)[:first]:
            if isinstance(need, Condition):
                formulas.append(self._meets(need, binding, state))
            else:
                ends = self.encoding.bound(("", *need.ends), binding)[1:]
                ways = [self._leads(*option, ends, binding, state) for option in need.options]
                formulas.append(smt.any_of([smt.equal(ends[:1], ends[1:]), *ways]))
        formulas += [self.encoding.is_a(binding[v], sorts) for v, sorts in schema.variables.items()]
        return smt.all_of(formulas), tuple(after)

    def _meets(self, condition: Condition, binding: Binding, state: State) -> str:
        """The state is that before the rule's first step."""
        atom = self.encoding.bound(condition.atom, binding)
        formula = self.is_met((atom, condition.sign), state)
        for is_added, effects in groupby(reversed(condition.effects), lambda effect: effect[1]):
            touched = _among(atom, self._bound((other for other, _ in effects), binding))
            if is_added == condition.sign:
                formula = smt.any_of([touched, formula])
            else:
                formula = smt.all_of([formula, smt.negation(touched)])
        return formula

    def are_apart(self, one: Goal, other: Goal, groups: Iterable[Group]) -> str:
        """Two goals are about different facts, which do not count in one instance of a group."""
        clashes = [_among(one[0], [other[0]])]
        for group in groups if one[1] and other[1] else ():
            patterns = (group.by_predicate.get(goal[0][0], ()) for goal in (one, other))
            clashes += [self._share(group, own, (one[0], other[0])) for own in product(*patterns)]
        return smt.negation(smt.any_of(clashes))

    def has_a_fact(self, group: Group, key: Key) -> str:
        """Of an instance of an exactly-one group, at the start."""
        known = set(self.encoding.terms)
        patterns = [self.encoding.pattern(atom, key) for atom in group.atoms]
        facts = [self.encoding.any_fact(pattern, "some") for pattern in patterns]
        self.terms += [term for term in self.encoding.terms if term not in known]
        some = smt.any_of([self.encoding.before(fact) for fact in facts])
        return smt.implies(self.encoding.in_range(group, key), some)

    def _share(self, group: Group, patterns: Sequence[Atom], facts: Sequence[Atom]) -> str:
        places = [
            pair for p, f in zip(patterns, facts, strict=True) for pair in zip(p, f, strict=True)
        ]
        key = tuple(dict(places).get(parameter(index), "") for index in range(len(group.sorts)))
        if not all(key):
            return smt.FALSE
        wanted = [term for pattern in patterns for term in self.encoding.pattern(pattern, key)]
        pairs = zip(wanted, places, strict=True)
        fits = [smt.equal([term], [own]) for term, (_, own) in pairs if term != COUNTED]
        return smt.all_of([self.encoding.in_range(group, key), *fits])

    def _bound(self, atoms: Iterable[Atom], binding: Binding) -> list[Atom]:
        return [self.encoding.bound(atom, binding) for atom in atoms]

    def _leads(
        self, option: Option, guards: Iterable[Condition], ends: Key, binding: Binding, state: State
    ) -> str:
        """The guards hold, and the two places lie in one zone."""
        if not option.hidden.keys() <= binding.keys():
            return smt.FALSE
        encoding, move = self.encoding, option.move
        terms = {name: encoding.bound(("", t), binding)[1] for name, t in option.terms.items()}
        needs = [encoding.is_a(terms[name], sorts) for name, sorts in move.variables]
        needs += [encoding.is_a(end, move.places) for end in ends]
        needs += [self._meets(guard, binding, state) for guard in guards]
        if move.clique:
            for end, (atoms, sign) in product(ends, zip(move.clique, (True, False), strict=True)):
                needs += [
                    self.is_met((a, sign), START) for a in self._bound(atoms, terms | {FROM: end})
                ]
            return smt.all_of(needs)
        owners = tuple(terms[name] for name in move.owners)
        first, second = (self._zone(move, owners, end) for end in ends)
        return smt.all_of([*needs, smt.equal([first], [second])])

    def _zone(self, move: Move, owners: Key, place: str) -> str:
        label = f"zone{moves_of(self.encoding.domain).index(move)}"
        term = self.encoding.function(smt.symbol(label, move.fact[0]), [*owners, place], "Obj")
        self.zones[term] = move, owners, place
        return term

    def _whereabouts(self, op: StepSchema, binding: Binding, state: State) -> str:
        """A name for the mover's latest place. Any term would be sound; this one always fits."""
        encoding, position = self.encoding, op.options[0].move.position
        fact = encoding.bound(op.requires[0], {**binding, op.origin: COUNTED})
        place = encoding.witness(fact)[position]
        sorts = encoding.terms[place]
        for added in (atom for adds, _ in state for atom in adds if atom[0] == fact[0]):
            mover = (*added[:position], COUNTED, *added[position + 1 :])
            place = f"(ite {smt.equal(mover, fact)} {added[position]} {place})"
            sorts |= encoding.terms[added[position]]
        term = self.fresh("place", fact[0], sorts)
        self.assume("Names for the places of movers.", f"(= {term} {place})")
        return term


def _among(atom: Atom, others: Iterable[Atom]) -> str:
    return smt.any_of(smt.equal(atom, other) for other in others if other[0] == atom[0])
