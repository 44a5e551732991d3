"""Sets that may shrink as ordered rules run, the plainest first."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import Atom
from verifybag._pddl.sorts import constant_sort, is_constant_sort
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.termination import Measure
from verifybag._rules.statements import (
    Holds,
    Sorts,
    Statement,
    conjunction,
    exists,
    fact,
    free_variables,
    fresh_variables,
    goal_predicate,
    negation,
    parts_of,
    predicates_of,
    related,
    signed,
    substituted,
)
from verifybag._rules.transitions import RuleEffect
from verifybag._search.ordered.printing import Printer, UnwritableError

_Set = tuple[Variables, Statement]


def measures(family: OrderedFamily) -> Iterator[Measure]:
    seen = set()
    for variables, body in _sets(family):
        with suppress(UnwritableError):
            printer, named = Printer(family.domain).naming(sorts for _, sorts in variables)
            body = substituted(body, dict(zip(dict(variables), dict(named), strict=True)))
            if (measure := Measure(printer.declaration(named), printer.text(body))) not in seen:
                seen.add(measure)
                yield measure


def _sets(family: OrderedFamily) -> Iterator[_Set]:
    unmet = [family.unmet_goal(*kind) for kind in family.policy.goal_kinds]
    facts = [_any_fact(name, sorts) for name, sorts in _written(family)]
    yield from unmet
    yield from ((variables, signed(f, sign)) for sign in (True, False) for variables, f in facts)
    for (variables, some), sign in product(facts, (True, False)):
        if (some.head, sign) in family.policy.goal_kinds:
            wanted = Holds(goal_predicate(str(some.head), sign), some.terms)
            yield variables, conjunction([signed(some, sign), negation(wanted)])
    for variables, some in facts:
        yield from _ahead(family, variables, some)
    for (variables, some), sign in product(facts, (True, False)):
        for name, has_work in _with_unmet_goals(variables, unmet):
            yield variables, conjunction([signed(some, sign), has_work])
            own, others = _split(variables, {name})
            yield own, conjunction([signed(exists(others, some), sign), has_work])
    for effect in family.effects:
        yield from _dealt_with(family, effect)
    for (variables, member), sign in product([*facts, *unmet], (True, False)):
        for kept in [set(), *({name} for name, _ in variables)]:
            own, others = _split(variables, kept)
            yield own, signed(exists(others, member), sign)


def _split(variables: Variables, kept: set[str]) -> tuple[Variables, Variables]:
    own = tuple(variable for variable in variables if variable[0] in kept)
    return own, tuple(variable for variable in variables if variable[0] not in kept)


def _written(family: OrderedFamily) -> dict[tuple[str, tuple[Sorts, ...]], None]:
    """Each predicate that a rule changes: with its own types, and with those of the rule."""
    found: dict[tuple[str, tuple[Sorts, ...]], None] = {}
    narrower: dict[tuple[str, tuple[Sorts, ...]], None] = {}
    for effect in family.effects:
        for write in effect.regression.writes:
            name, types = write.atom[0], dict(effect.variables + write.variables)
            signature = family.domain.predicates[name]
            own = (types.get(term, frozenset([constant_sort(term)])) for term in write.atom[1:])
            pairs = zip(own, signature, strict=True)
            found[name, signature] = None
            narrower[
                name, tuple(b if all(map(is_constant_sort, a)) else a & b for a, b in pairs)
            ] = None
    return found | narrower


def _any_fact(predicate: str, sorts: tuple[Sorts, ...]) -> tuple[Variables, Holds]:
    variables = fresh_variables(sorts)
    return variables, Holds(predicate, tuple(dict(variables)))


def _ahead(family: OrderedFamily, variables: Variables, some: Holds) -> Iterator[_Set]:
    """The places that a path leads to, or from, where something is: with that thing."""
    domain = family.domain
    for (name, signature), (here, sorts) in product(domain.predicates.items(), variables):
        is_static = name not in domain.changed_predicates and name not in domain.derived_predicates
        if is_static and len(signature) == 2 and sorts & signature[0] & signature[1]:
            ends, edge = _any_fact(name, signature)
            [(there, _)] = place = fresh_variables([sorts & (signature[0] | signature[1])])
            own, others = _split(variables, {here})
            for terms in ((here, there), (there, here)):
                path = related("path", ends, edge, terms)
                yield others + place, exists(own, conjunction([some, path]))


def _with_unmet_goals(variables: Variables, unmet: list[_Set]) -> Iterator[tuple[str, Statement]]:
    for (name, sorts), (own, goal) in product(variables, unmet):
        for subject in (subject for subject, admitted in own if sorts & admitted):
            yield name, substituted(exists(_split(own, {subject})[1], goal), {subject: name})


def _dealt_with(family: OrderedFamily, effect: RuleEffect) -> Iterator[_Set]:
    """The facts that a rule is there to change: those for which its lasting needs, or all, hold."""
    needs = parts_of(effect.applies)
    changed = family.domain.changed_predicates
    lasting = [need for need in needs if changed.isdisjoint(predicates_of(need))]
    guard = parts_of(effect.rule.guard.statement) if effect.rule.guard else ()
    writes = [write for write in effect.regression.writes if not write.variables]
    for parts, write in product((lasting, [*lasting, *guard]), writes):
        own, others = _split(effect.variables, _variables_in(write.atom))
        body = conjunction([signed(fact(write.atom), not write.value), *parts])
        used = tuple(variable for variable in others if variable[0] in free_variables(body))
        yield own, exists(used, body)
        for name, _ in own if own[1:] else ():
            yield _split(own, {name})[0], exists(used + _split(own, {name})[1], body)


def _variables_in(atom: Atom) -> set[str]:
    return {term for term in atom[1:] if term[0] == "?"}
