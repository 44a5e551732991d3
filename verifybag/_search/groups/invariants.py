"""The invariants of a domain: the candidates that Z3 proves."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy

from verifybag._core.limits import checkpoint
from verifybag._pddl.model import COUNTED, Action, Domain, Problem
from verifybag._prove.groups.events import may_overlap
from verifybag._prove.groups.groups import Group, GroupFacts
from verifybag._prove.groups.invariants import Invariant
from verifybag._prove.groups.mutex import Groups, keeps
from verifybag._prove.groups.mutex import relevant as relevant
from verifybag._prove.groups.timed import is_timed
from verifybag._search.groups.candidates import candidates, implies, is_trivial
from verifybag._search.groups.incidental import is_incidental, is_unlikely
from verifybag._search.groups.passing import passing_groups


def breakers(domain: Domain, group: Group, others: Sequence[Group] = ()) -> Iterator[Action]:
    """The actions not proved to keep the group. The others come in only where they may help."""
    return (a for a in domain.actions.values() if not _keeps_given(domain, a, group, others))


def _keeps_given(domain: Domain, action: Action, group: Group, others: Sequence[Group]) -> bool:
    if keeps(domain, action, (group,)):
        return True
    given = relevant(domain, action, group, others)
    return bool(given) and keeps(domain, action, (group,), given)


class Invariants:
    """The candidates that hold at the start and are kept, less those that follow from others."""

    def __init__(self, domain: Domain, problem: Problem | None, pinned: Groups = ()) -> None:
        self.domain, self.problem, self.pinned = domain, problem, pinned
        self.candidates = [group for group in candidates(domain) if not is_trivial(group)]
        self.found: list[Invariant] = []
        self._start = GroupFacts(problem.objects, problem.init) if problem else None
        doubtful = [group for group in self.candidates if self._fails(group, ())]
        helpers = self.groups
        self.failed = [
            g for g in doubtful if not is_incidental(domain, g) and self._fails(g, helpers)
        ]
        """Those that balance, and that some action breaks all the same."""

    @property
    def groups(self) -> list[Group]:
        """The pinned ones, and the others that are not incidental."""
        return [*self.pinned, *(found.group for found in self.found if not found.incidental)]

    def believing(self, groups: Iterable[Group]) -> "Invariants":
        """As if these held too. That is for guessing what an author meant, never for a proof."""
        other = copy(self)
        other.found = [*self.found, *map(Invariant, groups)]
        return other

    def starts_true(self, group: Group) -> bool:
        """Nor may the problem's clock change it."""
        if self.problem and is_timed(self.problem, group):
            return False
        return not (self._start and self._start.breach(group))

    def is_kept(self, group: Group) -> bool:
        return not any(breakers(self.domain, group))

    def _fails(self, group: Group, helpers: Sequence[Group]) -> bool:
        """Try a candidate that would say something new, and note it if it holds."""
        checkpoint()
        incidental = is_incidental(self.domain, group)
        if incidental and (group.exact or any(a.count(COUNTED) > 1 for a in group.atoms)):
            return False
        known = [*self.pinned, *(i.group for i in self.found if incidental or not i.incidental)]
        if any(implies(self.domain, other, group) for other in known) or not self.starts_true(
            group
        ):
            return False
        if (needed := _needed(self.domain, group, helpers)) is None:
            return True
        if not (incidental or self.problem) and is_unlikely(self.domain, group):
            if group.exact:  # its at-most-one form comes later
                return False
            incidental = True
        self.found.append(Invariant(group, needed, incidental))
        return False


def invariants(domain: Domain, problem: Problem | None, pinned: Groups = ()) -> list[Invariant]:
    known = known_of(domain, problem, pinned)
    found = list(known.found)
    for group in passing_groups(domain) if may_overlap(domain) else ():
        others = (*pinned, *(other.group for other in found if not other.incidental))
        is_new = not any(implies(domain, other, group) for other in others)
        if is_new and known.starts_true(group) and known.is_kept(group):
            found.append(Invariant(group))
    return found


def known_of(domain: Domain, problem: Problem | None, pinned: Groups) -> Invariants:
    """The latest search is kept with its domain, as the explanations ask for it again."""
    last = domain.memo.get(Invariants)
    if last is None or last.problem is not problem or last.pinned != pinned:
        last = domain.memo[Invariants] = Invariants(domain, problem, pinned)
    return last


def _needed(domain: Domain, group: Group, helpers: Sequence[Group]) -> Groups | None:
    """A few of the helpers, given which each action keeps the group; nothing if all do not do.

    Queries grow with the groups in them, so an action is first tried with those chosen so far.
    """
    needed: list[Group] = []
    for action in domain.actions.values():
        if _keeps_given(domain, action, group, needed):
            continue
        if not _keeps_given(domain, action, group, more := list(helpers)):
            return None
        for helper in (helper for helper in reversed(helpers) if helper not in needed):
            if _keeps_given(domain, action, group, fewer := [g for g in more if g != helper]):
                more = fewer
        needed = more
    return tuple(needed)
