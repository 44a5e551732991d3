"""Drafts that differ a little from one that fails. Each repair is a general idea."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from verifybag._pddl.model import EQUALS, Atom, Domain, show, show_literal, substitute
from verifybag._pddl.sorts import is_constant_sort, type_name
from verifybag._rules.policy import GO, Goal
from verifybag._rules.statements import Sorts
from verifybag._search.families.vocabulary import declared, joined, negated
from verifybag._search.learning.beginnings import helper
from verifybag._search.learning.drafts import Draft, DraftRule, unmet
from verifybag._search.learning.macros import Chaining, Macro
from verifybag._search.ordered.advice import with_one_moved

Kind = tuple[str, bool]


@dataclass(frozen=True)
class _Precedence:
    """Goals of a kind wait for others."""

    kind: Kind
    waits: Callable[[Atom], str]
    """For such a goal: that another, which comes before it, is unmet."""


class Repairs:
    def __init__(self, chaining: Chaining, kinds: Sequence[Kind]) -> None:
        self._chaining, self._domain, self._kinds = chaining, chaining.domain, kinds
        static = self._domain.predicates.keys() - self._domain.changed_predicates
        self._static = {p: self._domain.predicates[p] for p in sorted(static)}
        self._precedences = list(self._all_precedences())

    def of(self, draft: Draft) -> Iterator[Draft]:
        """The likelier first."""
        if not any(rule.role == "clear" for rule in draft):
            yield from self._cleared(draft, None)
            for precedence in self._precedences:
                if (guarded := _waiting(draft, precedence)) != draft:
                    yield guarded
                    yield from self._cleared(guarded, precedence)
        yield from with_one_moved(draft)
        yield from self._choosier(draft)
        yield from self._helped(draft)
        yield from self._steered(draft)
        yield from self._careful(draft)
        yield from (draft[:n] + draft[n + 1 :] for n in range(len(draft)) if draft[1:])

    def _all_precedences(self) -> Iterator[_Precedence]:
        """By a goal about one of the same objects, or about one that a static relation leads to."""
        places = [
            (kind, position, sorts)
            for kind in self._kinds
            for position, sorts in enumerate(self._domain.predicates[kind[0]], 1)
        ]
        pairs = sorted(product(places, places), key=lambda pair: pair[0][0] != pair[1][0])
        for (kind, own, these), (other, position, those) in pairs:
            if these & those and (kind, own) != (other, position):
                yield _Precedence(kind, self._waits(own, other, position, ""))
            for (name, ends), step in product(self._static.items(), (1, -1)):
                if len(ends) == 2 and ends[::step][0] & these and ends[::step][1] & those:
                    terms = ("{own}", "{other}")[::step]
                    yield _Precedence(kind, self._waits(own, other, position, (name, *terms)))
                    if ends[0] & ends[1]:
                        path = (":path", name, *terms)
                        yield _Precedence(kind, self._waits(own, other, position, path))

    def _waits(
        self, own: int, kind: Kind, position: int, link: Atom | str
    ) -> Callable[[Atom], str]:
        def text(goal: Atom) -> str:
            variables = _variables(self._domain, kind[0], "?first")
            other, parts = variables[position - 1][0], []
            if link:
                parts = [show(substitute(tuple(link), {"{own}": goal[own], "{other}": other}))]
                parts += [f"(not (= {other} {goal[own]}))"] * (link[0] == ":path")
            names = {} if link else {other: goal[own]}
            fact = substitute((kind[0], *dict(variables)), names)
            return _some(
                [v for v in variables if v[0] not in names], [*parts, *unmet((fact, kind[1]))]
            )

        return text

    def _cleared(self, draft: Draft, precedence: _Precedence | None) -> Iterator[Draft]:
        """First of all a rule takes away facts like the goals, for as long as one is misplaced."""
        for kind in [precedence.kind] if precedence else self._kinds:
            macros = self._chaining.macros(kind[0], not kind[1])
            for macro in (m for m in macros if _only_takes_away(m)):
                wrong = self._misplaced(macro, precedence)
                variables = _variables(self._domain, kind[0], "?wrong")
                fact = (kind[0], *dict(variables))
                anywhere = _some(variables, [show_literal((fact, kind[1])), *wrong(fact)])
                for guard in ([anywhere], wrong(macro.target[0])):
                    yield (DraftRule(macro, "clear", tuple(guard)), *draft)

    def _misplaced(
        self, macro: Macro, precedence: _Precedence | None
    ) -> Callable[[Atom], list[str]]:
        """Of a fact that the macro could take away: that it is not wanted, or not yet."""
        target, sign = macro.target
        homes = [a for a in macro.changed(True) if a[0] == target[0]]

        def parts(fact: Atom) -> list[str]:
            names = dict(zip(target[1:], fact[1:], strict=True))
            own = [g for g in macro.lasting if {t for t in g[0][1:] if t[0] == "?"} <= {*names}]
            found = [show_literal((substitute(atom, names), value)) for atom, value in own]
            for home in homes:
                pairs = zip(fact[1:], home[1:], strict=True)
                found += (f"(not (= {term} {place}))" for term, place in pairs if place[0] != "?")
            reasons = [negated(unmet((fact, not sign))[0])]
            reasons += [precedence.waits(fact)] if precedence else []
            return list(dict.fromkeys([*found, joined("or", reasons)]))

        return parts

    def _choosier(self, draft: Draft) -> Iterator[Draft]:
        """A rule is first tried on the objects that have some static mark, or that lack it."""
        marks = {name: ends[0] for name, ends in self._static.items() if len(ends) == 1}
        for (number, rule), (name, admitted) in product(enumerate(draft), marks.items()):
            asked = {atom for atom, _ in rule.macro.needs}
            for variable, sorts in rule.macro.sorts.items():
                if sorts & admitted and (name, variable) not in asked:
                    for text in (show_literal(((name, variable), sign)) for sign in (False, True)):
                        if {text, negated(text)}.isdisjoint(rule.guard):
                            choosy = replace(rule, guard=(*rule.guard, text))
                            yield (*draft[:number], choosy, *draft[number:])
                            yield (*draft[:number], choosy, *draft[number + 1 :])

    def _helped(self, draft: Draft) -> Iterator[Draft]:
        """When no rule applies, one more brings about what they need."""
        changing = self._domain.changed_predicates
        needs = {(a[0], sign) for rule in draft for a, sign in rule.macro.needs if a[0] in changing}
        place = sum(rule.role != "advance" for rule in draft)
        for macro in (m for need in sorted(needs) for m in self._chaining.macros(*need)):
            is_new = all(rule.macro.steps != macro.steps for rule in draft)
            if is_new and any(step[0] != GO for step in macro.steps):
                yield (*draft[:place], helper(macro), *draft[place:])

    def _steered(self, draft: Draft) -> Iterator[Draft]:
        """A one-way step is taken only towards places where there is work."""
        for number, rule in ((n, r) for n, r in enumerate(draft) if r.role == "advance"):
            arrival, links = rule.macro.target[0], [a for a, s in rule.macro.lasting if len(a) == 3]
            for link in (a for a in links if a[0] != EQUALS and a[2] in arrival and not rule.guard):
                for goal_rule in (r for r in draft if r.role == "goal"):
                    for guard in _ahead(goal_rule.macro, link):
                        yield (*draft[:number], replace(rule, guard=(guard,)), *draft[number + 1 :])

    def _careful(self, draft: Draft) -> Iterator[Draft]:
        """No rule undoes a goal."""

        def harmless(rule: DraftRule) -> DraftRule:
            undone = ((a, not value) for a, value in rule.macro.changes)
            wanted = (negated(unmet(g)[0]) for g in undone if (g[0][0], g[1]) in self._kinds)
            guard = tuple(dict.fromkeys([*rule.guard, *wanted]))
            return rule if rule.role == "clear" else replace(rule, guard=guard)

        yield tuple(map(harmless, draft))


def _waiting(draft: Draft, precedence: _Precedence) -> Draft:
    def guarded(rule: DraftRule) -> DraftRule:
        atom, sign = rule.macro.target
        if rule.role != "goal" or (atom[0], sign) != precedence.kind:
            return rule
        guard = dict.fromkeys([*rule.guard, negated(precedence.waits(atom))])
        return replace(rule, guard=tuple(guard))

    return tuple(map(guarded, draft))


def _only_takes_away(macro: Macro) -> bool:
    """It makes no such fact in return, unless with a constant, as a block is put on the table."""
    atom, sign = macro.target
    returned = (other for other in macro.changed(not sign) if other[0] == atom[0])
    return all(any(term[0] != "?" for term in other[1:]) for other in returned)


def _ahead(macro: Macro, link: Atom) -> Iterator[str]:
    """That each unmet goal of the macro has its place at the link's end, or beyond."""
    domain, (goal, sign) = macro.domain, macro.target
    names = {v: f"?work{n or ''}" for n, v in enumerate(macro.sorts)}
    places = [v for v, sorts in macro.sorts.items() if sorts & domain.predicates[link[0]][1]]
    for place in places:
        ties: list[list[Goal]] = [[]] if place in goal else []
        ties += (
            [n]
            for n in macro.needs
            if n[1] and place in n[0] and {*n[0][1:]} & {*goal[1:]} - {place}
        )
        for tie in ties:
            used = dict.fromkeys(t for a, _ in [macro.target, *tie] for t in a[1:] if t[0] == "?")
            parts = [*unmet((substitute(goal, names), sign))]
            parts += (show(substitute(atom, names)) for atom, _ in tie)
            parts.append(f"(not (:path {link[0]} {link[2]} {names[place]}))")
            yield negated(_some([(names[v], _type(domain, macro.sorts[v])) for v in used], parts))


def _variables(domain: Domain, predicate: str, stem: str) -> list[tuple[str, str]]:
    places = enumerate(domain.predicates[predicate], 1)
    return [(f"{stem}{n if n > 1 else ''}", _type(domain, sorts)) for n, sorts in places]


def _type(domain: Domain, sorts: Sorts) -> str:
    return "object" if all(map(is_constant_sort, sorts)) else type_name(domain, sorts)


def _some(variables: Sequence[tuple[str, str]], parts: Sequence[str]) -> str:
    body = joined("and", parts)
    return f"(exists ({declared(variables)}) {body})" if variables else body
