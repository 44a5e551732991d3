"""What a rule needs of the start, written as PDDL writes a precondition.

It is the list of needs that the proof reads, less what the family's other conditions imply.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain, count, groupby

from verifybag._pddl.model import (
    EQUALS,
    ROOT_TYPE,
    Atom,
    Domain,
    Types,
    show,
    show_literal,
    substitute,
)
from verifybag._pddl.sorts import type_name
from verifybag._prove.rules.family import Family
from verifybag._rules.moves import Move
from verifybag._rules.needs import CanGo, Condition, needs_of
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import Option, RuleSchema, StepSchema

_TRUE, _FALSE = "(and)", "(or)"


def declaration(domain: Domain, variables: Types) -> str:
    """`?from ?to - place ?t - truck`; with no types, if the domain has none."""
    by_type: dict[str, list[str]] = {}
    for variable, sorts in variables.items():
        by_type.setdefault(type_name(domain, sorts), []).append(variable)
    if by_type.keys() == {ROOT_TYPE}:
        return " ".join(variables)
    return " ".join(f"{' '.join(names)} - {kind}" for kind, names in by_type.items())


def with_types(domain: Domain, variables: Types) -> str:
    """`, with ?t - truck,`; nothing, if any objects will do."""
    typed = {name: sorts for name, sorts in variables.items() if sorts != domain.all_sorts}
    return f", with {declaration(domain, typed)}," if typed else ""


def where(domain: Domain, variables: Types, conditions: Iterable[str]) -> str:
    """`where, for some ?t - tool: (sharp ?t)`."""
    some, text = declaration(domain, variables), " ".join(conditions)
    if not variables:
        return f"where {text}" if text else "always"
    return f"where, for some {some}: {text}" if text else f"where there is some {some}"


def zone_atom(move: Move, terms: Mapping[str, str], ends: Sequence[str]) -> str:
    """A move goes by the name of its first action."""
    return show((":zone", move.ways[0].action.name, *map(terms.__getitem__, move.owners), *ends))


def rule_in_words(family: Family, schema: RuleSchema) -> Iterator[str]:
    """When the rule applies to its goal, if that is not met. Nothing, if it plainly never does."""
    wording, domain, goal = _Wording(family, schema), family.domain, schema.rule.goal
    given = {name: sorts for name, sorts in wording.variables.items() if name in goal[0]}
    others = {name: sorts for name, sorts in wording.variables.items() if name not in given}
    if _FALSE not in (conditions := wording.conditions()):
        subject = f"a goal {show_literal(goal)}{with_types(domain, given)}"
        yield f"{subject} has a rule {where(domain, others, conditions)}"


class _Wording:
    def __init__(self, family: Family, schema: RuleSchema) -> None:
        self._family, self._schema = family, schema
        self._type_facts: dict[str, set[str]] = {}
        for atom in (atom for op in schema.operators for atom in op.requires):
            if len(atom) == 2 and atom[0] not in family.domain.changed_predicates:
                self._type_facts.setdefault(atom[1], set()).add(atom[0])
        self.variables = {
            name: sorts for name, sorts in schema.variables.items() if " " not in name
        }
        self._names: dict[str, str] = {}
        """What is written for each variable that the rule's author did not name."""
        for op, need in needs_of(schema):
            if op and op.origin and isinstance(need, Condition):
                self._name_origin(op, need)
        fact, wanted = schema.rule.goal
        self._known = {fact: not wanted}
        """What the start is known to say of some atoms."""

    def conditions(self) -> list[str]:
        """Each once. A literal that one need asks for outright is taken as known in the others."""
        needs = [
            (op, self._renamed(need) if isinstance(need, Condition) else need)
            for op, need in needs_of(self._schema)
        ]
        outright = {
            number: (need.atom, need.sign)
            for number, (_, need) in enumerate(needs)
            if isinstance(need, Condition) and all(sign != need.sign for _, sign in need.effects)
        }
        for atom, sign in outright.values():
            if self._known.setdefault(atom, sign) != sign:
                return [_FALSE]
        parts: list[str] = []
        for number, (op, need) in enumerate(needs):
            if number in outright:
                parts.append(show_literal(outright[number]))
            if isinstance(need, Condition):
                parts += self._conjuncts(need)
            elif op:
                parts.append(self._can_go(op, need))
        return [part for part in dict.fromkeys(parts) if part != _TRUE]

    def _name_origin(self, op: StepSchema, start: Condition) -> None:
        """A mover that is in one place at most sets out from where a step last put it."""
        schema, position = self._schema, start.atom.index(op.origin)
        is_in_one_place = any(
            all(schema.types_of(option.terms[name]) <= sorts for name, sorts in option.move.movers)
            for option in op.options
        )
        for latest, is_added in self._renamed(start).effects[:1]:
            is_same_mover = substitute(start.atom, {op.origin: latest[position]}) == latest
            fits = self._sorts(latest[position]) <= schema.types_of(op.origin)
            if is_in_one_place and is_added and is_same_mover and fits:
                self._names[op.origin] = latest[position]
                return
        self._names[op.origin] = name = _unused("?start", self.variables)
        self.variables[name] = schema.variables[op.origin]

    def _sorts(self, term: str) -> frozenset[str]:
        return self.variables[term] if term in self.variables else self._schema.types_of(term)

    def _renamed(self, condition: Condition) -> Condition:
        effects = ((substitute(atom, self._names), sign) for atom, sign in condition.effects)
        atom = substitute(condition.atom, self._names)
        return Condition.after(atom, condition.sign, effects, self._may_equal)

    def _may_equal(self, one: Atom, other: Atom) -> bool:
        """Not if no object may have both their type facts, such as `truck` and `parcel`."""
        return not any(
            (unary, other_unary) in self._family.exclusive_types
            for term, other_term in zip(one[1:], other[1:], strict=True)
            for unary in self._type_facts.get(term, ())
            for other_unary in self._type_facts.get(other_term, ())
        )

    def _conjuncts(self, condition: Condition) -> list[str]:
        """An effect can give the literal, or spoil it, by being the same fact."""
        atom, wanted, effects = condition
        parts = [self._literal((atom, wanted))]
        for is_added, some in groupby(reversed(effects), lambda effect: effect[1]):
            same = [self._same(atom, other) for other, _ in some]
            if is_added == wanted:
                parts = [_any_of([*same, _all_of(parts)])]
            else:
                parts += map(_negation, same)
        return parts

    def _same(self, one: Atom, other: Atom) -> str:
        """Two atoms of which the start says opposite things are different facts."""
        if {self._known.get(one), self._known.get(other)} == {True, False}:
            return _FALSE
        return _all_of(map(self._equal, one[1:], other[1:]))

    def _equal(self, one: str, other: str) -> str:
        return _TRUE if one == other else self._literal(((EQUALS, *sorted([one, other])), True))

    def _literal(self, literal: Goal) -> str:
        atom, sign = literal
        for same in [atom, (EQUALS, *atom[:0:-1])] if atom[0] == EQUALS else [atom]:
            if same in self._known:
                return _TRUE if self._known[same] == sign else _FALSE
        return show_literal(literal)

    def _can_go(self, op: StepSchema, can_go: CanGo) -> str:
        """A place is in its own zone, so a move with no guards also covers staying there."""
        ends = self._names[op.origin], op.target
        if ends[0] == ends[1]:
            return _TRUE
        ways = [self._way(option, guards, ends) for option, guards in can_go.options]
        is_unguarded = any(way.startswith("(:zone ") for way in ways)
        return _any_of(ways if is_unguarded else [self._equal(*ends), *ways])

    def _way(self, option: Option, guards: Sequence[Condition], ends: Sequence[str]) -> str:
        domain, move = self._family.domain, option.move
        hidden: dict[str, frozenset[str]] = {}
        for variable, sorts in option.hidden.items():
            self._names[variable] = name = _unused("?x", {*self.variables, *hidden})
            hidden[name] = sorts
        terms = {name: self._names.get(term, term) for name, term in option.terms.items()}
        narrower = (
            f"(:type {terms[name]} {type_name(domain, sorts)})"
            for name, sorts in move.movers
            if not self._sorts(terms[name]) <= sorts
        )
        guarded = (part for guard in guards for part in self._conjuncts(self._renamed(guard)))
        body = _all_of([*narrower, *guarded, zone_atom(move, terms, ends)])
        is_plain = not hidden or body == _FALSE
        return body if is_plain else f"(exists ({declaration(domain, hidden)}) {body})"


def _unused(stem: str, taken: Collection[str]) -> str:
    names: Iterator[str] = chain([stem], (f"{stem}{number}" for number in count(2)))
    return next(name for name in names if name not in taken)


def _connected(word: str, unit: str, zero: str, parts: Iterable[str]) -> str:
    kept = [part for part in dict.fromkeys(parts) if part != unit]
    if zero in kept:
        return zero
    return kept[0] if len(kept) == 1 else show((word, *kept))


def _all_of(parts: Iterable[str]) -> str:
    return _connected("and", _TRUE, _FALSE, parts)


def _any_of(parts: Iterable[str]) -> str:
    return _connected("or", _FALSE, _TRUE, parts)


def _negation(part: str) -> str:
    return {_TRUE: _FALSE, _FALSE: _TRUE}.get(part, f"(not {part})")
