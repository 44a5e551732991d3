"""The state after some steps, told in terms of the state before them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Atom, Domain, Types
from verifybag._pddl.sorts import constant_sort
from verifybag._rules.statements import (
    FALSE,
    TRUE,
    Conjunction,
    Definition,
    Holds,
    Negation,
    Sorts,
    Statement,
    at_least,
    conjunction,
    defined,
    disjunction,
    equal,
    exists,
    fresh_variables,
    is_a,
    negation,
    opened,
    signature_of,
    substituted,
)


@dataclass(frozen=True)
class Write:
    """For all objects that meet the condition, the fact becomes true, or false."""

    atom: Atom
    value: bool
    variables: Variables = ()
    condition: Statement = TRUE
    """Of the state before the first step."""


class Regression:
    """After some writes, the last that applies to a fact decides; with none, it is as it was.

    So `(clear ?x)` holds after `(putdown ?b)` if `?x` is `?b`, or `(clear ?x)` held before.
    """

    def __init__(self, domain: Domain, types: Types, writes: Sequence[Write] = ()) -> None:
        self._domain, self._types, self.writes = domain, types, writes
        self.changed = frozenset(write.atom[0] for write in writes)
        self._known: dict[tuple[Definition, tuple[Sorts, ...]], tuple[Variables, Statement]] = {}

    def then(self, writes: Iterable[Write]) -> "Regression":
        return Regression(self._domain, self._types, (*self.writes, *writes))

    def of(self, statement: Statement, variables: Variables = ()) -> Statement:
        """Its free variables are the rule's, and these."""
        return self._statement(statement, {**self._types, **dict(variables)})

    def _statement(self, statement: Statement, types: Types) -> Statement:
        match statement:
            case Negation(part):
                return negation(self._statement(part, types))
            case Conjunction(parts):
                return conjunction(self._statement(part, types) for part in parts)
            case Holds(Definition()):
                return self._call(statement, types)
            case Holds(str(head), terms) if head in self.changed:
                return self._fact((head, *terms), types)
            case Holds():
                return statement
        counts = [(weight, self._call(some, types)) for weight, some in statement.counts]
        return at_least([(w, s) for w, s in counts if isinstance(s, Holds)], statement.bound)

    def _call(self, call: Holds, types: Types) -> Statement:
        """A count, a path or a cycle stays a call, of another definition."""
        definition = call.definition
        if self.changed.isdisjoint(definition.predicates):
            return call
        sorts = tuple(self._sorts(term, types) for term in call.terms)
        if (definition, sorts) not in self._known:
            outer, own = fresh_variables(sorts), fresh_variables(definition.bound)
            names = tuple(name for name, _ in outer)
            body = opened(Holds(definition, names), [name for name, _ in own])
            body = self._statement(body, {**self._types, **dict(outer + own)})
            if definition.kind == "exists" and own:
                after = exists(own, body)
            else:
                head = defined(definition.kind, own, body)
                after = Holds(head.head, (*head.terms, *names[definition.parameters :]))
            self._known[definition, sorts] = outer, after
        outer, after = self._known[definition, sorts]
        return substituted(after, {v: term for (v, _), term in zip(outer, call.terms, strict=True)})

    def _fact(self, atom: Atom, types: Types) -> Statement:
        ways, spared = list[Statement](), list[Statement]()
        for write in reversed(self.writes):
            if write.atom[0] == atom[0]:
                hits = self._hits(write, atom, types)
                if write.value:
                    ways.append(conjunction([hits, *spared]))
                else:
                    spared.append(negation(hits))
        signature = zip(atom[1:], signature_of(self._domain, atom[0]), strict=True)
        may_hold = all(self._sorts(term, types) & sorts for term, sorts in signature)
        before = Holds(atom[0], atom[1:]) if may_hold else FALSE
        return disjunction([conjunction([before, *spared]), *ways])

    def _hits(self, write: Write, atom: Atom, types: Types) -> Statement:
        """A variable of the write that stands in its atom is replaced by the term that it meets."""
        free, parts = dict(write.variables), list[Statement]()
        binding: dict[str, str] = {}
        for own, term in zip(write.atom[1:], atom[1:], strict=True):
            sorts = self._sorts(term, types)
            if own in free:
                binding[own], admitted = term, free.pop(own)
                parts.append(TRUE if sorts <= admitted else is_a(term, sorts & admitted))
            else:
                own = binding.get(own, own)
                parts.append(equal(term, own) if sorts & self._sorts(own, types) else FALSE)
        if FALSE in parts:
            return FALSE
        condition = exists(tuple(free.items()), write.condition)
        return conjunction([*parts, substituted(condition, binding)])

    def _sorts(self, term: str, types: Mapping[str, Sorts]) -> Sorts:
        if term[0] != "?":
            return frozenset([constant_sort(term)])
        return types.get(term, self._domain.all_sorts)


def shared(statement: Statement) -> Statement:
    """As one call, so that a statement which is built on it many times stays small."""
    inner = statement.part if isinstance(statement, Negation) else statement
    is_small = isinstance(inner, Holds) or inner == TRUE
    return statement if is_small else defined("exists", (), statement)
