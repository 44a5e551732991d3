"""Facts that a start may lack: one that fills a hole in a group, mirrors a link, or is needed."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from itertools import islice, product

from verifybag._explain.groups.odd_start import fellows, kinds_of
from verifybag._explain.repairs.options import Amendment
from verifybag._pddl.model import COUNTED, ArgumentPosition, Atom, Domain, Problem
from verifybag._pddl.outline import outlined
from verifybag._pddl.sorts import sort_task
from verifybag._pddl.usage import usage_classes
from verifybag._prove.groups.groups import Group, GroupFacts, Key, fitting, parameter
from verifybag._prove.groups.timed import is_timed
from verifybag._search.groups.invariants import invariants

_MAX_OF_A_KIND = 60
_MAX_INSTANCES = 100_000

Instance = tuple[Group, Key]


def _repeats(fact: Atom) -> bool:
    return len(set(fact[1:])) < len(fact) - 1


class StartFacts:
    """What is usual in one problem's start, by which a further fact is judged."""

    def __init__(self, domain: Domain, problem: Problem) -> None:
        self._domain, self._problem = domain, problem
        task = sort_task(domain, problem)
        assert task.problem
        self._signatures, self._sorts = task.domain.predicates, task.problem.objects
        self._goals = {atom for atom, positive in problem.goal if positive}
        actions = outlined(domain).actions.values()
        self._added = {atom[0] for action in actions for atom in action.adds}
        self._deleted = {atom[0] for action in actions for atom in action.deletes}
        self._forbidden = {atom[0] for action in actions for atom in action.forbids}
        self._facts: dict[str, list[Atom]] = defaultdict(list)
        self._uses: dict[ArgumentPosition, Counter[str]] = defaultdict(Counter)
        self._roles: dict[str, set[ArgumentPosition]] = defaultdict(set)
        for fact in problem.init:
            self._facts[fact[0]].append(fact)
            for n, name in enumerate(fact[1:], 1):
                self._uses[fact[0], n][name] += 1
                self._roles[name].add((fact[0], n))
        self._class = {p: positions for positions in usage_classes(domain) for p in positions}
        found = (i.group for i in invariants(task.domain, None) if not i.incidental)
        self._groups = [group for group in found if not is_timed(problem, group)]
        counts, kinds = GroupFacts(self._sorts, problem.init), kinds_of(task.domain, task.problem)
        self._filled: set[Instance] = set()
        self.holes: dict[Instance, bool] = {}
        """The empty instances of exactly-one groups, and whether most like them are filled."""
        for group in self._groups:
            filled = counts.instances(group)
            self._filled.update((group, key) for key in filled)
            keys = islice(product(*counts.ranges(group)), _MAX_INSTANCES) if group.exact else ()
            for alike in fellows(kinds, keys):
                empty = [key for key in alike if key not in filled]
                is_odd = 2 * len(empty) <= len(alike)
                self.holes |= {(group, key): is_odd for key in empty[:_MAX_OF_A_KIND]}
        self._mirrors = dict(self._mirrored())
        self._usual = [*self._fillers(), *self._mirrors, *self._like_fellows()]

    def options(self, needed: Collection[Atom], chosen: Collection[Atom]) -> list[Amendment]:
        """Never a goal, and never a fact that would break a group beside those `chosen`."""
        taken = {instance for fact in chosen for instance in self.instances(fact)}
        options = []
        for fact in dict.fromkeys([*needed, *self._usual]):
            instances = self.instances(fact)
            is_new = fact not in self._problem.init and fact not in chosen
            is_free = self._filled.isdisjoint(instances) and taken.isdisjoint(instances)
            if is_new and is_free and fact not in self._goals and self._is_typed(fact):
                cost = self._cost(fact, instances)
                if cost is not None and (fact in needed or not needed or cost < 1):
                    is_aside = bool(needed) and fact not in needed
                    options.append(Amendment(cost + 0.4 * is_aside, fact))
        for name in sorted(self._forbidden - self._deleted):
            facts = self._facts[name][:_MAX_OF_A_KIND]
            options += [Amendment(3 + len(facts) / 10, fact, removes=True) for fact in facts]
        return options

    def instances(self, fact: Atom) -> list[Instance]:
        """Those that the fact counts in."""
        found = []
        for group in self._groups:
            for pattern in group.by_predicate.get(fact[0], ()):
                binding = fitting(pattern, fact)
                if binding is not None and len(binding) == len(group.sorts):
                    key = tuple(binding[parameter(n)] for n in range(len(binding)))
                    if all(self._sorts[o] in s for o, s in zip(key, group.sorts, strict=True)):
                        found.append((group, key))
        return found

    def _is_typed(self, fact: Atom) -> bool:
        signature = self._domain.predicates.get(fact[0], ())
        objects = self._problem.objects
        return all(objects[name] in types for name, types in zip(fact[1:], signature, strict=True))

    def _cost(self, fact: Atom, instances: list[Instance]) -> float | None:
        """None for a fact that an action is meant to give, or a first self-relation."""
        holes = [self.holes[instance] for instance in instances if instance in self.holes]
        is_known = bool(self._facts[fact[0]])
        oddness = sum(self._oddness(fact, n) for n in range(1, len(fact)))
        if _repeats(fact):
            if is_known and not any(map(_repeats, self._facts[fact[0]])):
                return None
            oddness += 3
        if holes:
            # An object starts at a place rather than in a hand, and is placed rather than moved.
            return 0.6 - 0.3 * sum(holes) - 0.2 * len(holes) + 0.3 * (not is_known) + oddness / 4
        if fact in self._mirrors:
            return self._mirrors[fact]
        if fact[0] not in self._added:
            return 2 + oddness
        if fact[0] in self._deleted and (is_known or self._is_only_given_back(fact[0])):
            return 2.2 + oddness
        return None

    def _is_only_given_back(self, predicate: str) -> bool:
        """Each action that adds it needs it, or undoes what one that used it up has done."""
        actions = outlined(self._domain).actions.values()
        takers = (a for a in actions if predicate in {f[0] for f in a.deletes if f in a.requires})
        gained = {predicate, *(atom[0] for action in takers for atom in action.adds)}
        givers = (action for action in actions if any(a[0] == predicate for a in action.adds))
        return all(any(atom[0] in gained for atom in action.requires) for action in givers)

    def _oddness(self, fact: Atom, n: int) -> float:
        """Below zero if the object lacks what others like it have at this position."""
        name, position = fact[n], (fact[0], n)
        uses, roles, objects = self._uses[position], self._roles[name], self._problem.objects
        most = max(uses.values(), default=0)
        if name in uses:
            return 0.8 if most == 1 else -0.3 * uses[name] / most
        if most > 1 and any(max(self._uses[fact[0], m].values()) == 1 for m in range(1, len(fact))):
            return 0.2  # a place that is new, where each object has one and they share them
        if len(self._domain.types) == 1 and roles and roles.isdisjoint(self._class[position]):
            return 3
        peers = (self._uses[role].keys() - {name} for role in roles)
        if any(len(some) > 1 and some <= uses.keys() for some in peers):
            return -1
        others = [o for o in islice(uses, _MAX_OF_A_KIND) if objects[o] == objects[name]]
        fixed = {role for role in roles if role[0] not in self._domain.changed_predicates}
        if any(fixed <= self._roles[other] for other in others):
            return -1 if any(roles <= self._roles[other] for other in others) else -0.6
        return 0.5 if uses else 0

    def _fillers(self) -> Iterator[Atom]:
        odd_first = sorted(self.holes, key=lambda hole: not self.holes[hole])
        for group, key in odd_first[:_MAX_OF_A_KIND]:
            for atom in group.instance(key):
                choices = (
                    [o for o, sort in self._sorts.items() if sort in sorts] if t == COUNTED else [t]
                    for t, sorts in zip(atom[1:], self._signatures[atom[0]], strict=True)
                )
                yield from islice(product([atom[0]], *choices), _MAX_OF_A_KIND)

    def _mirrored(self) -> Iterator[tuple[Atom, float]]:
        """The way back along a link: by the same predicate, or one that mostly is its reverse."""
        init = self._problem.init
        links = [name for name in self._facts if name not in self._added]
        for name, other in product(links, repeat=2):
            facts = self._facts[name]
            if 2 < len(facts[0]) == len(self._facts[other][0]):
                backs = [(other, fact[2], fact[1], *fact[3:]) for fact in facts]
                missing = [back for back in backs if back not in init]
                same_kind = (other, 2) in self._class[name, 1]
                if 2 * len(missing) <= len(backs):
                    yield from ((back, 0.2) for back in missing[:_MAX_OF_A_KIND])
                elif name == other and same_kind:
                    # A way leads on by one action; an order, such as of levels, serves many.
                    actions = self._domain.actions.values()
                    reads = sum(atom[0] == name for a in actions for atom in a.conditions)
                    cost = 1.3 + min(reads, 8) / 10
                    yield from ((back, cost) for back in missing[:_MAX_OF_A_KIND])

    def _like_fellows(self) -> Iterator[Atom]:
        """For an object that lacks a fact which most of its type have, each of their facts."""
        by_type = defaultdict(list)
        for name, sort in self._sorts.items():
            by_type[sort].append(name)
        for (predicate, n), uses in list(self._uses.items()):
            for names in by_type.values():
                lacking = [name for name in names if name not in uses]
                if lacking and 2 * len(lacking) <= len(names):
                    pairs = product(self._facts[predicate], lacking)
                    for fact, name in islice(pairs, _MAX_OF_A_KIND):
                        yield (*fact[:n], name, *fact[n + 1 :])
