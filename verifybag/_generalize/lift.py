"""From a plan to a rule: a fresh variable for each argument, joined only along causal links."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations, count

from verifybag._pddl.model import COUNTED, EQUALS, Atom, Domain, Step, substitute
from verifybag._pddl.rules.macros import macro_of
from verifybag._pddl.rules.matching import Situation
from verifybag._pddl.rules.moves import Move
from verifybag._pddl.rules.policy import GO, Goal, Rule, renamed
from verifybag._prove.domain.groups import fitting


def lift(
    domain: Domain,
    moves: Sequence[Move],
    situation: Situation,
    plan: Sequence[Step],
    goal: Goal,
    then: tuple[Rule, Mapping[str, str]] | None = None,
    home: Collection[Atom] = (),
) -> Rule:
    """`then` is a rule that follows the plan, with its objects. It keeps its own joins.

    A mover that a step takes from one of the facts of `home` goes back there at the end.
    """
    objects = dict(then[1]) if then else {}
    numbers = count()

    def fresh(step: Step) -> Step:
        variables = [f"?{next(numbers)}" for _ in step[1:]]
        objects.update(zip(variables, step[1:], strict=True))
        return (step[0], *variables)

    steps, returns = list[Step](), dict[Atom, Step]()
    for step in map(fresh, plan):
        action = domain.actions[step[0]]
        binding = dict(zip(action.parameters, step[1:], strict=True))
        needs = (substitute(atom, binding) for atom in action.requires)
        steps += [
            (GO, *a) for a in needs if is_place(domain, moves, situation, substitute(a, objects))
        ]
        steps.append(step)
        for atom in (substitute(atom, binding) for atom in action.deletes):
            if (fact := substitute(atom, objects)) in home and is_place(
                domain, moves, situation, fact
            ):
                returns.setdefault(fact, (GO, *atom))
    steps += returns.values()
    if then:
        rule = Rule(then[0].goal, (*steps, *then[0].steps), then[0].requires, then[0].forbids)
    else:
        wanted = fresh(goal[0])
        places = [substitute(step[1:], objects) for step in steps if step[0] == GO]
        is_there = [fact for fact in places if fact[:-1] == goal[0][:-1]][-1:] == [goal[0]]
        if goal[1] and not is_there and is_place(domain, moves, situation, goal[0]):
            steps.append((GO, *wanted))
        rule = Rule((wanted, goal[1]), tuple(steps))
        if all(step[0] == GO for step in steps):  # in an untyped domain, say which movers it is for
            guards = (a[0] for move in moves for a in move.requires if a[1:] == move.fact[1:2])
            marks = (name for name in guards if name not in domain.changed_predicates)
            true = dict.fromkeys(m for m in marks if (m, *goal[0][1:2]) in situation.facts)
            rule = replace(rule, requires=tuple((mark, wanted[1]) for mark in true))
    return tidied(domain, renamed(rule, _Links(domain, situation, rule, objects).names()))


def is_place(domain: Domain, moves: Sequence[Move], situation: Situation, fact: Atom) -> bool:
    """Whether the fact says where a mover is: a truck, say, and not a parcel."""
    for move in (move for move in moves if move.fact[0] == fact[0]):
        binding = fitting(move.fact, fact) or {}
        guards = (
            substitute(a, binding) for a in move.requires if a[0] not in domain.changed_predicates
        )
        marks = (fact for fact in guards if not any(term[0] == "?" for term in fact))
        typed = all(situation.objects.get(binding.get(v, "")) in types for v, types in move.movers)
        if binding and typed and all(situation.holds(mark, {}) for mark in marks):
            return True
    return False


class _Links:
    """Plays the rule with its objects, and joins the terms of atoms that must be one fact."""

    def __init__(
        self, domain: Domain, situation: Situation, rule: Rule, objects: Mapping[str, str]
    ) -> None:
        self._objects, self._parents = objects, dict[str, str]()
        self._given: dict[Goal, Atom] = {}
        """For each literal that a step has brought about, the atom that did so."""
        self._found: dict[Atom, list[Atom]] = {}
        """For each fact of the start, the atoms that need it."""
        self._unused: set[Atom] = set()
        for stage in macro_of(domain, rule).stages:
            if stage.step[:1] == (GO,):
                guards = (atom for option in stage.options for atom in option.requires)
                self._go(stage.step[1:], stage.requires[0], list(guards))
                continue
            for atom, sign in [
                *((a, True) for a in stage.requires),
                *((a, False) for a in stage.forbids),
            ]:
                self._need(atom, sign)
            for atom, sign in [
                *((a, False) for a in stage.deletes),
                *((a, True) for a in stage.adds),
            ]:
                self._give(atom, sign)
        self._need(*rule.goal)
        self._join_repeats(domain)

    def names(self) -> dict[str, str]:
        return {term: self._root(term) for term in list(self._parents)}

    def _need(self, atom: Atom, sign: bool) -> None:
        fact = substitute(atom, self._objects)
        self._unused.discard(fact)
        if atom[0] == EQUALS and sign:
            self._join(atom[:2], (EQUALS, atom[2]))
        elif (fact, sign) in self._given:
            self._join(atom, self._given[fact, sign])
        elif sign:
            self._found.setdefault(fact, []).append(atom)

    def _give(self, atom: Atom, sign: bool) -> None:
        fact = substitute(atom, self._objects)
        self._given.pop((fact, not sign), None)
        self._given[fact, sign] = atom
        if sign:
            self._unused.add(fact)

    def _go(self, atom: Atom, start: Atom, guards: Sequence[Atom]) -> None:
        """A mover is joined with the steps that let it move, never by where it happens to be."""
        for needed in (start, *guards):
            pattern = tuple(t if t[0] != "?" else self._objects.get(t, COUNTED) for t in needed)
            for (fact, sign), giver in self._given.items():
                if (
                    sign
                    and fact[0] == pattern[0]
                    and giver[0] != GO
                    and fitting(pattern, fact) is not None
                ):
                    known = [n for n, term in enumerate(pattern) if term != COUNTED]
                    self._join(tuple(needed[n] for n in known), tuple(giver[n] for n in known))
        self._given[substitute(atom, self._objects), True] = (GO, *atom[1:])

    def _join_repeats(self, domain: Domain) -> None:
        """A fact that is put back is the one that was taken; one needed twice is seldom two."""
        for fact in self._unused & self._found.keys():
            if giver := self._given.get((fact, True)):
                self._join(giver, self._found[fact][0])
        for _ in range(2):
            for one, other in self._pairs():
                shared = any(
                    self._root(a) == self._root(b) for a, b in zip(one[1:], other[1:], strict=True)
                )
                if shared or one[0] in domain.changed_predicates:
                    self._join(one, other)

    def _pairs(self) -> Iterator[tuple[Atom, Atom]]:
        return (pair for atoms in self._found.values() for pair in combinations(atoms, 2))

    def _join(self, one: Atom, other: Atom) -> None:
        for pair in zip(one[1:], other[1:], strict=True):
            root, child = sorted(map(self._root, pair), key=lambda term: term[0] == "?")
            if root != child:
                self._parents[child] = root

    def _root(self, term: str) -> str:
        while term in self._parents:
            term = self._parents[term]
        return term


def tidied(domain: Domain, rule: Rule) -> Rule:
    """Without a `:go` to where the mover has just been sent, and with the actions' own names."""
    macro, steps, there = macro_of(domain, rule), [], list[Atom]()
    for stage in (stage for stage in macro.stages if stage.step):
        if stage.step[0] != GO or stage.step[1:] not in there:
            there = [a for a in there if not any(macro.may_equal(a, d) for d in stage.deletes)]
            there += stage.adds
            steps.append(stage.step)
    stems: dict[str, str] = {}
    for step in (step for step in steps if step[0] != GO):
        for term, name in zip(step[1:], domain.actions[step[0]].parameters, strict=True):
            stems.setdefault(term, re.sub(r"(?<=[^?])[-_\d]+$", "", name))
    terms = (
        t
        for atom in (rule.goal[0], *steps, *rule.requires, *rule.forbids)
        for t in atom
        if t[0] == "?"
    )
    variables = {term: stems.get(term, "?x") for term in terms}
    names, all_stems = dict[str, str](), list(variables.values())
    for number, (variable, stem) in enumerate(variables.items(), 1):
        names[variable] = stem + (
            str(all_stems[:number].count(stem)) if all_stems.count(stem) > 1 else ""
        )
    return renamed(Rule(rule.goal, tuple(steps), rule.requires, rule.forbids), names)
