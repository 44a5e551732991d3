"""Choosing assumptions from the pool: only those that some proof needs, and that the rules keep.

A conjecture is asked with the assumptions chosen so far. While it has a model, it gets some that
the model breaks. Those that its proof uses are chosen, and it has then to be proved that each rule
keeps them. One that is not kept leaves the pool. This is Sorcar (Neider and others, SAS 2019).

All this is asked only of small problems, which is quick. If the result is then not proved for every
size, it is done again with larger ones.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from verifybag._core.errors import Location, listed, quoted
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Attempt, Conjecture, Counterexample
from verifybag._prove.ordered.termination import never_used, sieve
from verifybag._rules.policy import Written
from verifybag._rules.read_ordered import read_assumption
from verifybag._rules.statements import Statement, parts_of
from verifybag._search.families.observations import Observations
from verifybag._search.families.pool import Pool
from verifybag._search.ordered.bounded import SmallProblems, usual_sizes
from verifybag._search.ordered.oracle import Oracle, oracle_for
from verifybag._search.ordered.proof import is_proved
from verifybag._search.ordered.ranking import find_ranking

_AT_ONCE = 6
_MOST_DROPPED = 30
_EFFORT = 3_000_000


@dataclass(frozen=True)
class NoFamily:
    """What the whole pool does not show."""

    words: str
    model: Counterexample | None = None
    location: Location | None = None
    is_undecided: bool = False


@dataclass
class Budget:
    """Effort, as the sizes of all the queries about small problems."""

    left: int = _EFFORT

    @property
    def is_spent(self) -> bool:
        return self.left < 0


def find_assumptions(
    family: OrderedFamily, seen: Observations, budget: Budget | None = None
) -> Sequence[str] | NoFamily:
    """The file's own are kept only if they are needed."""
    pool, sizes, budget = Pool(family, seen), usual_sizes(family.domain), budget or Budget()
    for _ in range(2):
        search = _Chooser(family, seen, pool, sizes, budget)
        if obstacle := search.choose():
            return obstacle
        search.minimise()
        texts = pool.texts(search.chosen)
        found = family.assuming(read_assumption(text, family.original) for text in texts)
        if is_proved(found, oracle_for(family.domain)):
            break
        sizes = {sort: size + 2 for sort, size in sizes.items()}
    return texts


class _Chooser(Oracle):
    """It answers for the family with no assumptions as if that had the whole pool."""

    def __init__(
        self,
        family: OrderedFamily,
        seen: Observations,
        pool: Pool,
        sizes: Mapping[str, int],
        budget: Budget,
    ) -> None:
        super().__init__(family.domain)
        self.pool, self.chosen = pool, dict[Written, None]()
        self._bare, self._small = family.assuming(()), SmallProblems(family.domain, sizes)
        self._cores: dict[tuple[Statement, ...], Sequence[Written]] = {}
        self._budget = budget
        self._goals = [*self._bare.moves(), self._bare.covers()]
        for objects, model in seen.uses:
            self.models[objects].append(model)

    def choose(self) -> NoFamily | None:
        if obstacle := self._close(self._goals):
            return obstacle
        for _ in range(_MOST_DROPPED):
            for number in range(len(self._bare.effects)):  # no assumption is made to idle a rule
                self.attempts[never_used(self._bare, number).premises] = Attempt()
            sieving = sieve(self._bare, find_ranking(self._bare, self))
            for cycle in sieving.left:
                rules = [self._bare.policy.rules[number] for number in cycle]
                words = f"{listed(quoted(rule.name) for rule in rules)} cannot go on for ever"
                return NoFamily(words, None, rules[0].location, self._budget.is_spent)
            if not (obstacle := self._close(goals := [*self._goals, *sieving.conjectures])):
                self._goals = goals
                break
        return obstacle

    def minimise(self) -> None:
        """The least natural are tried first."""
        for each in sorted(self.chosen, key=self.pool.rank.__getitem__, reverse=True):
            if each in self.chosen:
                self._do_without(each)

    def _close(self, goals: Sequence[Conjecture]) -> NoFamily | None:
        for _ in range(_MOST_DROPPED):
            needed: dict[Written, None] = {}
            for conjecture, kept in self._obligations(goals, needed):
                if (found := self.ask(conjecture)).answer != "unsat":
                    claim = conjecture.claim
                    obstacle = NoFamily(claim.words, found.model, claim.location, not found.model)
                    if not kept or self._budget.is_spent:
                        return obstacle
                    self._drop(kept)
                    break
                needed |= dict.fromkeys(self._cores[conjecture.premises])
                self.chosen |= needed
            else:
                self.chosen = needed
                return None
        return obstacle

    def _obligations(
        self, goals: Sequence[Conjecture], needed: Collection[Written]
    ) -> Iterator[tuple[Conjecture, Written | None]]:
        """The goals, and that what is needed is kept. That may grow meanwhile."""
        yield from ((goal, None) for goal in goals)
        done = set[Written]()
        while each := next((each for each in needed if each not in done), None):
            done.add(each)
            for number, effect in enumerate(self._bare.effects):
                if effect.after(each.statement) != each.statement:
                    yield self._bare.keeps(number, each.statement, each.text), each

    def _drop(self, assumption: Written) -> None:
        self.pool.drop(assumption)
        self.chosen.pop(assumption, None)
        for premises in [key for key, core in self._cores.items() if assumption in core]:
            del self._cores[premises], self.attempts[premises]

    def _do_without(self, assumption: Written) -> None:
        others = [each for each in self.chosen if each != assumption]
        needed: dict[Written, None] = {}
        for conjecture, _ in self._obligations(self._goals, needed):
            is_proved = set(self._cores[conjecture.premises]) <= set(others)
            if not is_proved and self._with(conjecture, others).answer != "unsat":
                return
            needed |= dict.fromkeys(self._cores[conjecture.premises])
        self.chosen = needed

    def _attempt(self, conjecture: Conjecture, effort: int) -> Attempt:
        active = list(self.chosen)
        while (found := self._with(conjecture, active)).model:
            if not (broken := next(filter(None, self.pool.broken_by(found.model.state)), None)):
                break
            active += broken[:_AT_ONCE]
        if found.answer == "unsat":
            for each in reversed(active[len(self.chosen) :]):
                if each in (core := self._cores[conjecture.premises]):
                    self._with(
                        conjecture, [a for a in {**self.chosen, **dict.fromkeys(core)} if a != each]
                    )
        return found

    def _with(self, conjecture: Conjecture, assumed: Sequence[Written]) -> Attempt:
        if self._budget.is_spent:
            return Attempt()
        self._budget.left -= self._small.size
        more = [part for each in assumed for part in parts_of(each.statement)]
        whole = replace(conjecture, premises=tuple(dict.fromkeys([*conjecture.premises, *more])))
        if (found := self._small.ask(whole)).answer == "unsat":
            used = found.used.difference(conjecture.premises)
            core = [each for each in assumed if not used.isdisjoint(parts_of(each.statement))]
            self._cores[conjecture.premises] = core
        return found
