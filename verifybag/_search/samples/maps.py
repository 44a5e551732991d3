"""Random problems of a rule policy's family, made from its rules alone."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise, product
from random import Random

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.evaluation import Universe
from verifybag._pddl.join import unify
from verifybag._pddl.model import COUNTED, EQUALS, Atom, Problem, Types, substitute
from verifybag._pddl.sorts import is_constant_sort, likely_sorts
from verifybag._prove.groups.groups import Group, GroupFacts, Key
from verifybag._prove.rules.family import Family, clashing, is_met
from verifybag._rules.moves import FROM, TO, Move
from verifybag._rules.policy import Goal
from verifybag._rules.schemas import RuleSchema, StepSchema
from verifybag._search.rules.matching import Situation, covers

_ATTEMPTS = 40
_TRIES = 8
_PLENTY = (0.0, 0.5, 1.0)
"""How often a need gets a fact of its own. Where that is never, the goals have to share one."""


def sample_problem(
    family: Family, size: int, random: Random, keeping: Sequence[Group] = ()
) -> Problem | None:
    """One with an unmet goal, whose start keeps these further groups; None if none was found.

    It has up to about `size` goals, and as many objects of each type. Its types are sorts.
    """
    for _ in range(_ATTEMPTS if family.rules else 0):
        checkpoint()
        problem = _Sketch(family, keeping, _objects(family, size, random), random).problem(size)
        if problem and not family.outside(problem, goals=()):
            return problem
    return None


def _objects(family: Family, size: int, random: Random) -> dict[str, str]:
    domain, objects = family.domain, dict(family.domain.constants)
    sorts = [sort for sort in likely_sorts(domain) if not is_constant_sort(sort)]
    roles = 3 if len(sorts) == 1 else 1  # the objects of an untyped domain play every part
    for sort in sorts:
        count = random.randint(1, max(size, 2)) * roles + random.randint(0, 1)
        names = (f"{sort}-{number}" for number in range(1, count + 1))
        objects |= {name: sort for name in names if name not in objects}
    return objects


class _Sketch:
    """A start that grows, and never has two facts in a group of the family or of `keeping`."""

    def __init__(
        self, family: Family, keeping: Sequence[Group], objects: Mapping[str, str], random: Random
    ) -> None:
        self._groups = (*family.groups, *keeping)
        self._family, self._objects, self._random = family, objects, random
        self._universe = Universe(objects)
        self._facts: dict[Atom, None] = {}
        self._taken: set[tuple[int, Key]] = set()
        self._plenty = {p: random.choice(_PLENTY) for p in sorted(family.domain.predicates)}

    def problem(self, size: int) -> Problem | None:
        random, wanted = self._random, []
        for _ in range(random.randint(1, max(size, 1))):
            schema = random.choice(self._family.schemas)
            wanted += next(filter(None, (self._try(schema) for _ in range(_TRIES))), [])
        self._add_noise(random.randint(0, size))
        self._fill_groups()
        met = random.sample(list(self._facts), min(len(self._facts), random.randint(0, 2)))
        changing = self._family.domain.changed_predicates
        goals = self._covered([*wanted, *((fact, True) for fact in met if fact[0] in changing)])
        name = self._family.domain.name
        return Problem(f"{name}-sample", name, self._objects, self._facts, goals) if goals else None

    def _covered(self, wanted: Iterable[Goal]) -> tuple[Goal, ...]:
        """Those that the family allows together; none unless one of them is unmet."""
        family, situation = self._family, Situation(self._objects, self._facts)
        goals: list[Goal] = []
        for goal in dict.fromkeys(wanted):
            apart = not clashing(family.apart, self._objects, [*goals, goal])
            goals += [goal] * (apart and covers(family, goal, situation))
        return () if all(is_met(goal, situation) for goal in goals) else tuple(goals)

    def _try(self, schema: RuleSchema) -> list[Goal]:
        """Add what the rule needs for some objects, and give its goal; or change nothing."""
        before = dict(self._facts), set(self._taken)
        binding: dict[str, str] = {}
        changes: dict[Atom, bool] = {}
        needs = (self._supply(op, schema.variables, binding, changes) for op in schema.operators)
        fact, sign = schema.rule.goal
        if all(needs) and self._bind(fact, schema.variables, binding):
            if ((fact := substitute(fact, binding)) in self._facts) != sign:
                return [(fact, sign)]
            if not sign and self._add(fact):
                return [(fact, sign)]
        self._facts, self._taken = before
        return []

    def _supply(
        self, op: StepSchema, types: Types, binding: dict[str, str], changes: dict[Atom, bool]
    ) -> bool:
        if not all(self._need(atom, types, binding, changes) for atom in op.requires):
            return False
        if not all(self._bind(atom, types, binding) for atom in (op.step, *op.adds)):
            return False
        if op.origin and not self._join(op, binding, changes):
            return False
        changes |= {substitute(atom, binding): False for atom in op.deletes}
        changes |= {substitute(atom, binding): True for atom in op.adds}
        return True

    def _need(
        self, atom: Atom, types: Types, binding: dict[str, str], changes: Mapping[Atom, bool]
    ) -> bool:
        """Bind the atom so that it holds: by a fact that is there, or by a new one."""
        checkpoint()
        if atom[0] == EQUALS:
            return True
        pattern = substitute(atom, binding)
        there = (f for f in (*self._facts, *changes) if f[0] == atom[0] and changes.get(f, True))
        tries = (unify(pattern, fact, types, self._objects) for fact in there)
        fits = [fit for fit in tries if fit is not None]
        if not fits or self._random.random() < self._plenty[atom[0]]:
            for _ in range(_TRIES):
                chosen: dict[str, str] = {}
                fact = substitute(pattern, chosen) if self._bind(pattern, types, chosen) else None
                if fact and changes.get(fact, True) and self._add(fact):
                    binding |= chosen
                    return True
        binding |= self._random.choice(fits) if fits else {}
        return bool(fits)

    def _join(self, op: StepSchema, binding: dict[str, str], changes: Mapping[Atom, bool]) -> bool:
        """Put both ends of a `:go` on a cycle, often a one-way one through other places."""
        origin, target = binding[op.origin], binding.get(op.target, op.target)
        if origin == target:
            return True
        option = self._random.choice(op.options)
        if not all(self._need(atom, option.hidden, binding, changes) for atom in option.requires):
            return False
        own = {name: binding.get(term, term) for name, term in option.terms.items()}
        places = self._universe.of(option.move.places)
        there, back = (self._random.sample(places, len(places) > 2 and self._coin()) for _ in "12")
        cycle = [origin, *there, target, *back, origin]
        for ends in pairwise(cycle):
            self._lay(option.move, own | dict(zip((FROM, TO), ends, strict=True)))
        return True

    def _lay(self, move: Move, binding: dict[str, str]) -> None:
        edge = self._random.choice(move.ways).edge
        for atom in edge.requires:
            if atom[0] != EQUALS and self._bind(atom, edge.parameters, binding):
                self._add(substitute(atom, binding))

    def _add_noise(self, count: int) -> None:
        """Stray one-way edges, and facts that no goal needs."""
        predicates = list(self._family.domain.predicates)
        for _ in range(count):
            if self._family.moves and self._coin():
                self._lay(self._random.choice(self._family.moves), {})
            else:
                name = self._random.choice(predicates)
                self._add_any((name, *[COUNTED] * len(self._family.domain.predicates[name])))

    def _fill_groups(self) -> None:
        for number, group in enumerate(self._groups):
            keys = product(*map(self._universe.of, group.sorts)) if group.exact else ()
            for key in (key for key in timed(keys) if (number, key) not in self._taken):
                atoms = group.instance(key)
                any(self._add_any(self._random.choice(atoms)) for _ in range(3 * _TRIES))

    def _add_any(self, pattern: Atom) -> bool:
        signature = self._family.domain.predicates[pattern[0]]
        choices: list[Sequence[str]] = [
            self._universe.of(types) if term == COUNTED else [term] * (self._objects[term] in types)
            for term, types in zip(pattern[1:], signature, strict=True)
        ]
        return all(choices) and self._add((pattern[0], *map(self._random.choice, choices)))

    def _add(self, fact: Atom) -> bool:
        """Whether the fact is there now, which the groups and its predicate's types may forbid."""
        if fact in self._facts:
            return True
        signature = self._family.domain.predicates[fact[0]]
        if not all(self._objects.get(o) in t for o, t in zip(fact[1:], signature, strict=True)):
            return False
        tally = GroupFacts(self._objects, [fact])
        groups = ((n, g) for n, g in enumerate(self._groups) if fact[0] in g.by_predicate)
        keys = {(number, key) for number, group in groups for key in tally.instances(group)}
        if not keys.isdisjoint(self._taken):
            return False
        self._taken |= keys
        self._facts[fact] = None
        return True

    def _bind(self, atom: Atom, types: Types, binding: dict[str, str]) -> bool:
        """Any objects for the variables that have none yet, if there are some."""
        for term in atom[1:]:
            if term[0] == "?" and term not in binding:
                if not (choices := self._universe.of(types[term])):
                    return False
                binding[term] = self._random.choice(choices)
        return True

    def _coin(self) -> bool:
        return self._random.random() < 0.5
