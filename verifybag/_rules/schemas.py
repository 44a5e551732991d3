"""Rules against their domain: typed variables, what each step needs and does, and kinds."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from verifybag._core.limits import checkpoint, timed
from verifybag._pddl.model import (
    EQUALS,
    Action,
    ArgumentPosition,
    Atom,
    Domain,
    Step,
    Types,
    once_per_domain,
    substitute,
)
from verifybag._pddl.sorts import constant_sort
from verifybag._pddl.usage import merged
from verifybag._rules.moves import FROM, Move, moves_of
from verifybag._rules.policy import GO, Goal, Rule

_TypesOf = Callable[[str], frozenset[str]]


@dataclass(frozen=True)
class Option:
    """A move that a `:go` may use, with the rule's terms for the move's variables."""

    move: Move
    terms: Mapping[str, str]
    hidden: Types
    """The variables that only its guards have."""
    requires: tuple[Atom, ...]
    forbids: tuple[Atom, ...]


@dataclass(frozen=True)
class StepSchema:
    """One step of a rule. A `:go` needs and deletes its fact with `origin` for the place."""

    step: Step
    requires: tuple[Atom, ...]
    forbids: tuple[Atom, ...]
    adds: tuple[Atom, ...]
    deletes: tuple[Atom, ...]
    origin: str = ""
    target: str = ""
    options: tuple[Option, ...] = ()
    """Unless the origin is the target, one of them must lead there."""

    @property
    def effects(self) -> list[tuple[Atom, bool]]:
        """Each atom, and whether it is added. Adds come last, as they win."""
        return [*((atom, False) for atom in self.deletes), *((atom, True) for atom in self.adds)]


@dataclass(frozen=True, eq=False)
class RuleSchema:
    rule: Rule
    variables: Types
    """The rule's own, and the origin of each `:go`. The names that are made up hold a space."""
    operators: tuple[StepSchema, ...]
    type_facts: tuple[ArgumentPosition, ...] = ()
    """The static one-place facts that it needs of its goal's arguments. They stand for types."""

    @cached_property
    def goal_types(self) -> tuple[frozenset[str], ...]:
        return tuple(map(self.types_of, self.rule.goal[0][1:]))

    @cached_property
    def net_effects(self) -> Mapping[Atom, bool]:
        """Whether each atom is last added or last deleted: a gripper that is taken may be freed."""
        return dict(effect for op in self.operators for effect in op.effects)

    @cached_property
    def types(self) -> Types:
        """Of its variables, and of those that only the guards of its moves have."""
        options = (option for op in self.operators for option in op.options)
        return {**self.variables, **{v: t for o in options for v, t in o.hidden.items()}}

    def types_of(self, term: str) -> frozenset[str]:
        return self.types[term] if term[0] == "?" else frozenset([constant_sort(term)])

    def may_equal(self, one: Atom, other: Atom) -> bool:
        pairs = zip(one[1:], other[1:], strict=False)
        return one[0] == other[0] and all(self.types_of(a) & self.types_of(b) for a, b in pairs)

    def is_for(self, goal: Goal, objects: Mapping[str, str]) -> bool:
        """Whether the goal has the predicate, the sign and the types of the rule's."""
        (own, sign), (fact, wanted) = self.rule.goal, goal
        typed = zip(fact[1:], self.goal_types, strict=False)
        return (own[0], sign) == (fact[0], wanted) and all(objects[o] in t for o, t in typed)


@once_per_domain
def schema_of(domain: Domain, rule: Rule) -> RuleSchema:
    """The domain is STRIPS, and its types are sorts. A variable may be left with none."""
    checkpoint()
    types: dict[str, frozenset[str]] = {}
    for term, admitted in _uses(domain, rule):
        types[term] = types.get(term, admitted) & admitted
    variables = {term: sorts for term, sorts in types.items() if term[0] == "?"}
    possible = all(constant_sort(t) in sorts for t, sorts in types.items() if t[0] != "?")
    schema = RuleSchema(rule, variables | ({} if possible else {"?ill typed": frozenset()}), ())
    operators = [StepSchema((), rule.requires, rule.forbids, (), ())] * bool(
        rule.requires or rule.forbids
    )
    origins = {}
    for number, step in enumerate(timed(rule.steps), 1):
        op = _go(domain, schema, step, number) if step[0] == GO else _act(domain, step)
        operators.append(op)
        if op.origin:
            origins[op.origin] = domain.predicates[step[1]][op.options[0].move.position - 1]
    return RuleSchema(
        rule,
        {**schema.variables, **origins},
        tuple(operators),
        _type_facts(domain, rule, operators),
    )


def _uses(domain: Domain, rule: Rule) -> Iterator[tuple[str, frozenset[str]]]:
    """Each term, with the sorts that a place where it stands admits."""
    facts = [rule.goal[0], *rule.requires, *(step[1:] for step in rule.steps if step[0] == GO)]
    for atom in facts:
        signature = (domain.all_sorts,) * 2 if atom[0] == EQUALS else domain.predicates[atom[0]]
        yield from zip(atom[1:], signature, strict=True)
    for step in (step for step in rule.steps if step[0] != GO):
        yield from zip(step[1:], domain.actions[step[0]].parameters.values(), strict=True)
    yield from ((term, domain.all_sorts) for atom in rule.forbids for term in atom[1:])


def _act(domain: Domain, step: Step) -> StepSchema:
    action: Action = domain.actions[step[0]]
    binding = dict(zip(action.parameters, step[1:], strict=True))
    parts = (action.requires, action.forbids, action.adds, action.deletes)
    requires, forbids, adds, deletes = (tuple(substitute(a, binding) for a in p) for p in parts)
    return StepSchema(step, requires, forbids, adds, deletes)


def _go(domain: Domain, schema: RuleSchema, step: Step, number: int) -> StepSchema:
    fact = step[1:]
    options = options_for(moves_of(domain), schema.types_of, fact, number)
    if not options:
        return StepSchema(step, (fact,), (), (), ())
    position, origin = options[0].move.position, f"?origin {number}"
    start = (*fact[:position], origin, *fact[position + 1 :])
    return StepSchema(step, (start,), (), (fact,), (start,), origin, fact[position], options)


def options_for(
    moves: Sequence[Move], types_of: _TypesOf, fact: Atom, number: int
) -> tuple[Option, ...]:
    """For the step with this number. Of two arguments of a fact that can move, the later does."""
    options = [o for move in moves if (o := _option(types_of, move, fact, number))]
    position = max((option.move.position for option in options), default=0)
    return tuple(option for option in options if option.move.position == position)


def _option(types_of: _TypesOf, move: Move, fact: Atom, number: int) -> Option | None:
    if move.fact[0] != fact[0]:
        return None
    terms: dict[str, str] = {}
    for own, term in zip(move.fact[1:], fact[1:], strict=True):
        if own != FROM and (terms.setdefault(own, term) if own[0] == "?" else own) != term:
            return None
    if not all(types_of(terms[name]) & types for name, types in move.movers):
        return None
    label = f"{number} {move.ways[0].action.name}"
    hidden = {f"{name} {label}": types for name, types in move.variables if name not in terms}
    terms |= {name: f"{name} {label}" for name, _ in move.variables if name not in terms}
    requires, forbids = (
        tuple(substitute(a, terms) for a in p) for p in (move.requires, move.forbids)
    )
    return Option(move, terms, hidden, requires, forbids)


def _type_facts(
    domain: Domain, rule: Rule, operators: Sequence[StepSchema]
) -> tuple[ArgumentPosition, ...]:
    goal, needs = rule.goal[0], (atom for op in operators for atom in op.requires)
    static = (a for a in needs if len(a) == 2 and a[0] not in domain.changed_predicates)
    return tuple(dict.fromkeys((a[0], goal.index(a[1], 1)) for a in static if a[1] in goal[1:]))


def kinds_of(
    schemas: Sequence[RuleSchema], exclusive: Collection[tuple[str, str]]
) -> list[list[RuleSchema]]:
    """Rules whose goals can be the same are of one kind. Kinds come in the order of their first.

    No object has both predicates of an `exclusive` pair.
    """

    def overlap(one: RuleSchema, other: RuleSchema) -> bool:
        (own, sign), (theirs, wanted) = one.rule.goal, other.rule.goal
        if any(
            m == n and (p, q) in exclusive for p, m in one.type_facts for q, n in other.type_facts
        ):
            return False
        types = zip(one.goal_types, other.goal_types, strict=False)
        return (own[0], sign) == (theirs[0], wanted) and all(a & b for a, b in types)

    alike: dict[object, list[int]] = {}
    for number, schema in enumerate(schemas):
        (predicate, *_), sign = schema.rule.goal
        alike.setdefault((predicate, sign, schema.goal_types, schema.type_facts), []).append(number)
    pairs = timed(combinations((numbers[0] for numbers in alike.values()), 2))
    overlapping = [(one, other) for one, other in pairs if overlap(schemas[one], schemas[other])]
    parts = merged([*alike.values(), *overlapping])
    return [[schemas[n] for n in part] for part in sorted(map(sorted, parts))]


def may_undo(schemas: Sequence[RuleSchema], goal: Goal, objects: Mapping[str, str]) -> bool:
    """Whether the types allow some rule to leave the goal false."""
    fact, positive = goal
    return any(
        all(objects[o] in schema.types_of(t) for o, t in zip(fact[1:], effect[1:], strict=True))
        for schema in schemas
        for effect, sign in schema.net_effects.items()
        if effect[0] == fact[0] and sign != positive
    )
