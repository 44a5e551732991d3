"""Problems of a family, grown from a small one by changes that are mended or else taken back."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count, islice
from random import Random

from verifybag._core.errors import InputError
from verifybag._core.limits import MAX_SAMPLE_OBJECTS, checkpoint, within
from verifybag._pddl.model import Atom, Problem, substitute
from verifybag._pddl.sorts import likely_sorts
from verifybag._prove.groups.groups import parameter
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._rules.read_conditions import group_statement
from verifybag._rules.statements import Statement, goal_predicate, predicates_of, signature_of
from verifybag._rules.structure import Structure
from verifybag._search.ordered.mending import Mender
from verifybag._search.ordered.oracle import Oracle, problem_of
from verifybag._search.rules.samples import pinned_groups

_REPAIRS = 12
_STIRS_PER_OBJECT = 3
_MAX_STIRS = 300
_PATIENCE = 6
"""How often in a row a sort may fail to get another object."""


def sampled_problems(
    family: OrderedFamily, sizes: Iterable[int], random: Random
) -> Iterator[Problem]:
    """One for each size, which must not fall, with up to so many objects of each type.

    They keep the domain's pins, if any problem of the family does.
    """
    conjecture, oracle = family.non_empty(), Oracle(family.domain)
    for premises in ((*conjecture.premises, *pins_of(family)), conjecture.premises):
        if model := oracle.ask(type(conjecture)(conjecture.claim, (), premises)).model:
            grower = _ProblemGrower(family, premises, model.state, random)
            for number, size in enumerate(sizes, 1):
                checkpoint(f"drawing sample {number}")
                state = grower.grown_to(size)
                yield problem_of(family.domain, state, family.policy.goal_kinds, "sample")
            return


def pins_of(family: OrderedFamily) -> Iterator[Statement]:
    for group in pinned_groups(family.domain):
        parameters = tuple((parameter(n), sorts) for n, sorts in enumerate(group.sorts))
        with suppress(InputError):
            yield group_statement(family.domain, parameters, list(group.atoms), group.exact)


class _ProblemGrower:
    def __init__(
        self, family: OrderedFamily, wanted: Sequence[Statement], seed: Structure, random: Random
    ) -> None:
        self._domain, self._random = family.domain, random
        self._wanted = [(each, predicates_of(each)) for each in wanted]
        self._state = Structure(dict(seed.objects), seed.facts)
        goals = [goal_predicate(*kind) for kind in family.policy.goal_kinds]
        basic = [p for p in self._domain.predicates if p not in self._domain.derived_predicates]
        self._predicates = basic + goals * max(1, len(basic) // max(1, len(goals)))

    def grown_to(self, size: int) -> Structure:
        sorts = likely_sorts(self._domain)
        within(size * len(sorts), MAX_SAMPLE_OBJECTS, "objects in a sample")
        present = list(self._state.objects.values())
        lacking = {s: self._random.randint((size + 1) // 2, size) - present.count(s) for s in sorts}
        failures = dict.fromkeys(sorts, 0)
        while open_sorts := [s for s in sorts if lacking[s] > 0 and failures[s] < _PATIENCE]:
            if self._add_object(sort := self._random.choice(open_sorts)):
                lacking[sort], failures[sort] = lacking[sort] - 1, 0
            else:
                failures[sort] += 1
        for _ in range(min(_MAX_STIRS, _STIRS_PER_OBJECT * len(self._state.objects))):
            self._try(self._state, self._stirring())
        return self._state

    def _add_object(self, sort: str) -> bool:
        """It is like one that there is, or comes between two that a fact links."""
        old, random = self._state, self._random
        name = next(n for k in count(len(old.objects)) if (n := f"{sort}{k}") not in old.objects)
        state = Structure({**old.objects, name: sort}, old.facts)
        fellows = [other for other, own in old.objects.items() if own == sort]
        twin = random.choice(fellows or [name])
        about = [fact for fact in old.facts if twin in fact[1:]]
        changes = dict.fromkeys((substitute(fact, {twin: name}) for fact in about), True)
        if random.random() < 0.5:
            links = [f for f in about if len(f) == 3 and f[1] != f[2] and {*f[1:]} <= {*fellows}]
            changes = {fact: True for fact in changes if len(fact) == 2 and not links}
            for fact in {fact[0]: fact for fact in links}.values():
                changes |= {fact: False, (*fact[:2], name): True, (fact[0], name, fact[2]): True}
        if is_kept := self._try(state, changes, is_new=True):
            self._state = state
        return is_kept

    def _stirring(self) -> dict[Atom, bool]:
        predicate, state = self._random.choice(self._predicates), self._state
        if self._random.random() < 0.2 and " " not in predicate:
            facts = list(islice(state.of(predicate), 100))
            return {self._random.choice(facts): False} if facts else {}
        mender = Mender(self._domain, state, self._random)
        objects = mender.any_objects(signature_of(self._domain, predicate))
        return {} if objects is None else {(predicate, *objects): True}

    def _try(self, state: Structure, changes: dict[Atom, bool], is_new: bool = False) -> bool:
        """Whether they could be made. Of a new object's facts, any may go again."""
        mender, before = Mender(self._domain, state, self._random), dict[Atom, bool]()
        doubtful = list(self._wanted) if is_new else []
        for number in range(_REPAIRS):
            before = {fact: fact in state.facts for fact in changes} | before
            state.change(changes)
            mender.fixed.update(() if is_new and not number else changes)
            touched = {fact[0] for fact in changes}
            doubtful += (w for w in self._wanted if w[1] & touched and w not in doubtful)
            while doubtful and state.satisfies(doubtful[0][0]):
                del doubtful[0]
            if not doubtful:
                return True
            if not (changes := mender.changes_for(doubtful[0][0], {}, True)):
                break
        state.change(before)
        return False
