"""Seeded random domains with pins, as plain data that prints as PDDL in any order and spelling.

An atom is a tuple of a predicate and its terms. A kind is a tuple of types: several mean `either`.
"""

from dataclasses import dataclass, field
from itertools import product


@dataclass(frozen=True)
class Group:
    """For each binding of the (variable, kind) parameters, one fact fits the atoms, or at most one."""

    parameters: tuple
    atoms: tuple
    exact: bool


@dataclass
class Action:
    name: str
    parameters: dict = field(default_factory=dict)
    requires: list = field(default_factory=list)
    forbids: list = field(default_factory=list)
    adds: list = field(default_factory=list)
    deletes: list = field(default_factory=list)


@dataclass
class Domain:
    """If not `typed`, the types are only what the author means, and each is also a predicate."""

    parents: dict
    typed: bool = True
    constants: dict = field(default_factory=dict)
    predicates: dict = field(default_factory=dict)
    actions: list = field(default_factory=list)
    pins: list = field(default_factory=list)
    pins_share_a_line: bool = False
    long_pins: bool = False
    bare_pins: bool = False
    """The parameters of long pins are written with no type."""

    def below(self, kind):
        """The types of the kind, and all their subtypes."""
        children = [name for name, parent in self.parents.items() if parent in kind]
        return sorted({*kind, *(self.below(children) if children else ())})

    def members(self, kind, objects):
        types = self.below(kind)
        return [name for name, own in objects.items() if own in types]


@dataclass
class Problem:
    objects: dict
    """With the domain's constants."""
    init: list
    goal: list


def wide_domain(random):
    """Actions move objects between the values of their groups; some then slip."""
    domain = Domain(dict.fromkeys(["ta", "tb", "tc"][: random.choice([1, 2, 2, 3])], "object"))
    domain.typed = random.random() < 0.8
    if domain.typed and random.random() < 0.45:
        domain.parents |= {"td": "ta", "te": random.choice(["ta", "ta", "td"])}
    if domain.typed and random.random() < 0.2:
        domain.constants["k"] = random.choice(list(domain.parents))
    groups = []
    for _ in range(random.randint(1, 3)):
        groups.append(_group(random, domain, groups))
    for _ in range(random.randint(0, 2)):
        _predicate(domain, [_kind(random, domain) for _ in range(random.randint(0, 2))])
    domain.actions = [
        _action(random, domain, groups, f"act{n}") for n in range(random.randint(1, 3))
    ]
    for action in random.choices(domain.actions, k=random.choice([0, 1, 1, 2])):
        _slip(random, domain, action)
    pinned = random.sample(groups, random.randint(1, len(groups)))
    domain.pins = [_pin(random, domain, group) for group in pinned]
    domain.pins_share_a_line = len(pinned) > 1 and random.random() < 0.1
    if not domain.typed:
        _guard(random, domain)
    if random.random() < 0.5:
        traps = [_two_ends, _hidden_slip, _subtype_slip] if domain.typed else [_stray_relation]
        random.choice(traps)(random, domain)
    return domain


def _two_ends(random, domain):
    """A wide predicate with a type in two places, each place in a group, and then both in one."""
    own, other = (random.choice(list(domain.parents)),), ("tz",)
    domain.parents["tz"] = "object"
    wide = _predicate(domain, [own, own, other])
    terms = {"?a": own, "?b": own, "?c": other}
    action = Action("join", terms, forbids=[("=", "?a", "?b")], adds=[(wide, *terms)])
    for place, (variable, kind) in enumerate(terms.items()):
        spare = _predicate(domain, [kind])
        action.requires.append((spare, variable))
        action.deletes.append((spare, variable))
        domain.pins.append(Group((("?x", kind),), ((spare, "?x"), _slot(wide, 3, place)), True))
    if random.random() < 0.7:
        domain.pins.append(Group((("?x", own),), (_slot(wide, 3, 0), _slot(wide, 3, 1)), False))
    domain.actions.append(action)


def _forgetful(random, domain, name, kind=None):
    """An action that moves within a pinned group, and mostly forgets its delete."""
    group = random.choice(domain.pins)
    action = Action(name, {"?own": kind or _narrowest(domain, group)})
    old, new = (_instance(random, domain, action, a, {"?x": "?own"}) for a in group.atoms[:2])
    action.requires, action.adds = [old], [new]
    action.deletes = [old] * (random.random() < 0.3)
    domain.actions.append(action)
    return action


def _hidden_slip(random, domain):
    """The forgetful action needs two facts that look like values of one group, and are not."""
    domain.parents["tz"] = "object"
    first, second, spent = ((_predicate(domain, [("tz",)]), "?z") for _ in range(3))
    domain.actions.append(Action("spend", {"?z": ("tz",)}, [first], [], [spent], [first]))
    action = _forgetful(random, domain, "hidden")
    action.parameters["?z"] = ("tz",)
    action.requires += [first, second]
    action.adds.append(spent)
    action.deletes.append(second)


def _subtype_slip(random, domain):
    """The forgetful action is for a subtype, which a problem may have no object of."""
    domain.pins = domain.pins[:1]
    domain.parents["tz"] = _narrowest(domain, domain.pins[0])[0]
    _forgetful(random, domain, "rare", ("tz",))


def _narrowest(domain, group):
    """The widest type that all the atoms of the group take."""
    places = [domain.below(domain.predicates[a[0]][a.index("?x") - 1]) for a in group.atoms]
    return next((own,) for own in domain.parents if all(own in place for place in places))


def _stray_relation(random, domain):
    """The forgetful action is unguarded, and shares a static fact with an action on another type."""
    domain.parents["tz"] = "object"
    domain.predicates["tz"] = (("tz",),)
    near = _predicate(domain, [tuple(domain.parents), ("tz",)])
    here = _predicate(domain, [("tz",), ("tz",)])
    needs = [("tz", "?z"), (near, "?z", "?z")]
    domain.actions.insert(0, Action("stray", {"?z": ("tz",)}, needs, [], [(here, "?z", "?z")]))
    action = _forgetful(random, domain, "unguarded")
    action.parameters["?z"] = ("tz",)
    action.requires.append((near, "?own", "?z"))


def _kind(random, domain):
    types = list(domain.parents)
    either = domain.typed and len(types) > 1 and random.random() < 0.1
    return tuple(random.sample(types, 2 if either else 1))


def _predicate(domain, signature):
    name = f"p{len(domain.predicates)}"
    domain.predicates[name] = tuple(signature)
    return name


def _group(random, domain, earlier):
    """Each atom is of a new predicate, or a position of an old one that is, mostly, in no group."""
    kind, atoms = (random.choice(list(domain.parents)),), []
    for _ in range(random.randint(2, 3)):
        taken = [*atoms, *(a for group in earlier if random.random() < 0.8 for a in group.atoms)]
        old = [
            atom
            for name, signature in domain.predicates.items()
            for place, admitted in enumerate(signature)
            if kind[0] in domain.below(admitted)
            and (atom := _slot(name, len(signature), place)) not in taken
        ]
        if old and random.random() < 0.4:
            atoms.append(random.choice(old))
            continue
        signature = [_kind(random, domain) for _ in range(random.choice([1, 1, 1, 1, 2, 2, 3, 4]))]
        place = random.randrange(len(signature))
        signature[place] = kind
        atoms.append(_slot(_predicate(domain, signature), len(signature), place))
    return Group((("?x", kind),), tuple(atoms), random.random() < 0.7)


def _slot(predicate, arity, place):
    return (predicate, *("?x" if n == place else "*" for n in range(arity)))


def _pin(random, domain, group):
    """Now and then the pin speaks of the parent type, whose other objects may have no way to keep it."""
    ((variable, (name,)),) = group.parameters
    if domain.parents[name] != "object" and random.random() < 0.25:
        return Group(((variable, (domain.parents[name],)),), group.atoms, group.exact)
    return group


def _term(random, domain, action, kind, reuse=0.6):
    types = domain.below(kind)
    fitting = [v for v, own in action.parameters.items() if set(own) <= set(types)]
    fitting += domain.members(kind, domain.constants)
    if fitting and (random.random() < reuse or len(action.parameters) >= 4):
        return random.choice(fitting)
    variable = f"?v{len(action.parameters)}"
    action.parameters[variable] = kind if random.random() < 0.7 else (random.choice(types),)
    return variable


def _instance(random, domain, action, pattern, binding):
    places = zip(pattern[1:], domain.predicates[pattern[0]], strict=True)
    return (pattern[0], *(binding.get(t) or _term(random, domain, action, k) for t, k in places))


def _any_atom(random, domain, action):
    name = random.choice(list(domain.predicates))
    return _instance(random, domain, action, (name, *"*" * len(domain.predicates[name])), {})


def _action(random, domain, groups, name):
    action = Action(name)
    for group in random.sample(groups, random.randint(1, min(2, len(groups)))):
        binding = {v: _term(random, domain, action, k, 0.3) for v, k in group.parameters}
        binding |= {name: name for name in domain.constants}
        old, new = (
            _instance(random, domain, action, atom, binding)
            for atom in random.sample(group.atoms, 2)
        )
        action.requires.append(old)
        action.deletes.append(old)
        if group.exact or random.random() < 0.8:
            action.adds.append(new)
    for literals in (action.requires, action.forbids):
        if random.random() < 0.3:
            literals.append(_any_atom(random, domain, action))
    for literals, chance in ((action.requires, 0.1), (action.forbids, 0.35)):
        terms = [*action.parameters, *domain.constants]
        if len(terms) > 1 and random.random() < chance:
            literals.append(("=", *random.sample(terms, 2)))
    return action


def _slip(random, domain, action):
    literals = random.choice([action.requires, action.adds, action.deletes])
    if literals and random.random() < 0.5:
        literals.pop(random.randrange(len(literals)))
    else:
        literals.append(_any_atom(random, domain, action))


def _guard(random, domain, chance=0.8):
    domain.predicates |= {name: ((name,),) for name in domain.parents}
    for action in domain.actions:
        action.requires += [
            (k[0], v) for v, k in action.parameters.items() if random.random() < chance
        ]


def shaped_domain(random):
    """Like `wide_domain`, with long pins on groups of any shape."""
    domain = Domain(dict.fromkeys(["ta", "tb"][: random.choice([1, 2, 2])], "object"))
    domain.typed, domain.long_pins = random.random() < 0.7, True
    domain.bare_pins = random.random() < (0.2 if domain.typed else 0.6)
    if domain.typed and random.random() < 0.3:
        domain.parents["td"] = "ta"
    if domain.typed and random.random() < 0.3:
        domain.constants["k"] = random.choice(list(domain.parents))
    groups = []
    for _ in range(random.randint(1, 2)):
        groups.append(_shaped_group(random, domain, groups))
    domain.actions = [
        _action(random, domain, groups, f"act{n}") for n in range(random.randint(1, 2))
    ]
    domain.pins = random.sample(groups, random.randint(1, len(groups)))
    if random.random() < 0.6:
        random.choice([_pairing, _revaluing, _filling])(random, domain)
    if random.random() < 0.3:
        _slip(random, domain, random.choice(domain.actions))
    if not domain.typed:
        _guard(random, domain, 0.8 if domain.bare_pins else 1)
    return domain


def _shaped_group(random, domain, earlier):
    """No, one or two parameters. A predicate may come twice, or be in an earlier group too."""
    kinds = {v: _kind(random, domain) for v in ["?x", "?y"][: random.choice([0, 1, 1, 2, 2])]}
    atoms = [_shaped_atom(random, domain, kinds) for _ in range(random.randint(2, 3))]
    known = [atom[0] for group in earlier for atom in group.atoms]
    if random.random() < 0.35:
        name = random.choice([atoms[0][0], *known])
        fitting = [
            ["*", *(v for v in kinds if kinds[v] == kind), *domain.members(kind, domain.constants)]
            for kind in domain.predicates[name]
        ]
        others = [a for a in product([name], *fitting) if a not in atoms and set(kinds) <= set(a)]
        atoms += random.sample(others, min(1, len(others)))
    return Group(tuple(kinds.items()), tuple(atoms), random.random() < 0.6)


def _shaped_atom(random, domain, kinds):
    """Of a new predicate: the parameters in any order, counted arguments, and perhaps a constant."""
    places = list(kinds.items())
    for _ in range(min(random.choice([0, 0, 1, 1, 2]), 3 - len(places))):
        kind = _kind(random, domain)
        places.append((random.choice(["*", "*", *domain.members(kind, domain.constants)]), kind))
    random.shuffle(places)
    return (_predicate(domain, [kind for _, kind in places]), *(term for term, _ in places))


def _pairing(random, domain):
    """One predicate twice: an object is single, or at either end of a pair."""
    kind = (random.choice(list(domain.parents)),)
    single, pair = _predicate(domain, [kind]), _predicate(domain, [kind, kind])
    apart, together = [(single, "?a"), (single, "?b")], [(pair, "?a", "?b")]
    distinct = [("=", "?a", "?b")] * (random.random() < 0.4)
    for name, old, new, forbids in (
        ("pair", apart, together, distinct),
        ("part", together, apart, []),
    ):
        terms = {"?a": kind, "?b": kind}
        domain.actions.append(Action(name, terms, [*old], forbids, [*new], [*old]))
    atoms = ((single, "?x"), _slot(pair, 2, 0), _slot(pair, 2, 1))
    domain.pins.append(Group((("?x", kind),), atoms, random.random() < 0.6))


def _revaluing(random, domain):
    """A counted argument takes another value, and the old one may stay."""
    kinds = {v: _kind(random, domain) for v in ["?x", "?y"][: random.randint(0, 2)]}
    kind = _kind(random, domain)
    name = _predicate(domain, [*kinds.values(), kind])
    old, new = (name, *kinds, "?old"), (name, *kinds, "?new")
    terms, deletes = kinds | {"?old": kind, "?new": kind}, [old] * (random.random() < 0.4)
    domain.actions.append(Action("revalue", terms, [old], [], [new], deletes))
    domain.pins.append(Group(tuple(kinds.items()), ((name, *kinds, "*"),), random.random() < 0.6))


def _filling(random, domain):
    """An action needs an at-most-one group to have no fact, and adds one, or two."""
    kinds = {v: _kind(random, domain) for v in ["?x", "?y"][: random.randint(0, 2)]}
    atoms = [(_predicate(domain, kinds.values()), *kinds) for _ in range(2)]
    domain.actions.append(Action("fill", dict(kinds), [], [*atoms], atoms[: random.randint(1, 2)]))
    domain.pins.append(Group(tuple(kinds.items()), tuple(atoms), False))


def wide_objects(random, domain):
    """Some subtypes have no object, and a parent type may have its own."""
    counts = {
        name: random.choice([0, 1, 1, 2] if domain.parents[name] != "object" else [1, 2])
        for name in domain.parents
    }
    objects = {f"{name}-{n}": name for name, count in counts.items() for n in range(count)}
    return objects | domain.constants


def wide_problem(random, domain, objects, state):
    """`state` settles the pinned predicates; the other facts are drawn here."""
    settled = {atom[0] for group in domain.pins for atom in group.atoms}
    init = sorted(state)
    for name, signature in domain.predicates.items():
        for terms in product(*(domain.members(kind, objects) for kind in signature)):
            if name not in settled and (name in domain.parents or random.random() < 0.5):
                init.append((name, *terms))
    return Problem(objects, init, [])


class Printer:
    """Writes PDDL. `order` and `names` are sources of randomness that reorder and rename."""

    def __init__(self, domain, order=None, names=None):
        self._domain = domain
        self._order = order
        self._names = names
        self._spelled = {word: word for word in ("=", "*", "object")}

    def domain(self):
        domain = self._domain
        pins = [f"; verifybag: {self._pin(group)}" for group in self._shuffled(domain.pins)]
        predicates = (
            f"({self._name(name)} {self._typed((f'?a{n}', k) for n, k in enumerate(signature))})"
            for name, signature in self._shuffled(domain.predicates.items())
        )
        lines = [(" " if domain.pins_share_a_line else "\n").join(pins), "(define (domain wide)"]
        if domain.typed:
            lines.append(f"(:types {self._declared(domain.parents)})")
        if domain.constants:
            lines.append(f"(:constants {self._declared(domain.constants)})")
        lines.append(f"(:predicates {' '.join(predicates)})")
        return "\n".join([*lines, *map(self._action, self._shuffled(domain.actions)), ")"])

    def problem(self, problem):
        objects = {o: t for o, t in problem.objects.items() if o not in self._domain.constants}
        return (
            f"(define (problem one) (:domain wide) (:objects {self._declared(objects)})\n"
            f"(:init {' '.join(map(self._atom, self._shuffled(problem.init)))})\n"
            f"(:goal {self._conjunction(problem.goal, [])}))"
        )

    def _shuffled(self, items):
        items = list(items)
        return self._order.sample(items, len(items)) if self._order else items

    def _name(self, word):
        if self._names and word not in self._spelled:
            stem = "".join(self._names.choices("abcxyz", k=2))
            self._spelled[word] = f"{'?' * word.startswith('?')}{stem}{len(self._spelled)}"
        return self._spelled.get(word, word)

    def _kind(self, kind):
        names = " ".join(map(self._name, self._shuffled(kind)))
        return f"(either {names})" if len(kind) > 1 else names

    def _typed(self, pairs):
        typed = self._domain.typed
        return " ".join(self._name(n) + (f" - {self._kind(k)}" if typed else "") for n, k in pairs)

    def _declared(self, types):
        return self._typed((name, (own,)) for name, own in self._shuffled(types.items()))

    def _atom(self, atom):
        return f"({' '.join(map(self._name, atom))})"

    def _conjunction(self, true, false):
        literals = [*map(self._atom, true), *(f"(not {self._atom(atom)})" for atom in false)]
        return f"(and {' '.join(self._shuffled(literals))})"

    def _action(self, action):
        parameters = self._typed(self._shuffled(action.parameters.items()))
        return (
            f"(:action {self._name(action.name)} :parameters ({parameters})\n"
            f"  :precondition {self._conjunction(action.requires, action.forbids)}\n"
            f"  :effect {self._conjunction(action.adds, action.deletes)})"
        )

    def _pin(self, group):
        word, atoms = "mutex" if group.exact else "at-most-one", self._shuffled(group.atoms)
        if self._domain.long_pins:
            parameters = " ".join(
                self._name(v) + ("" if self._domain.bare_pins else f" - {self._kind(k)}")
                for v, k in group.parameters
            )
            return f"{word} ({parameters}) {' '.join(map(self._atom, atoms))}"
        ((variable, kind),) = group.parameters
        slots = (self._name(a[0]) + (f"@{a.index(variable)}" if len(a) > 2 else "") for a in atoms)
        return f"{word} {self._kind(kind)}: {' '.join(slots)}"
