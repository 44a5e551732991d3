"""The obligations on groups once more, ground on a few objects and with no code of verifybag.

States are well typed, deletes come before adds, a group on a type covers every object of that type
or below, and a fact that fits two atoms of a group counts twice.
"""

from collections import Counter
from itertools import product

import z3


def ground(atoms, binding):
    return {tuple(binding.get(term, term) for term in atom) for atom in atoms}


def instances(domain, groups, objects):
    """Each group with each binding of its parameters: (exact, those objects, the facts it counts)."""
    for group in groups:
        for owners in product(*(domain.members(kind, objects) for _, kind in group.parameters)):
            binding = dict(zip((v for v, _ in group.parameters), owners, strict=True))
            facts = [f for atom in group.atoms for f in _fitting(domain, atom, binding, objects)]
            yield group.exact, owners, facts


def _fitting(domain, atom, binding, objects):
    places = [
        [
            name
            for name in domain.members(kind, objects)
            if term in ("*", name) or binding.get(term) == name
        ]
        for term, kind in zip(atom[1:], domain.predicates[atom[0]], strict=True)
    ]
    return product([atom[0]], *places)


def holds(domain, groups, objects, state):
    """Counts the facts as they are, so that an ill-typed one of an untyped domain counts too."""
    for group in groups:
        for owners in product(*(domain.members(kind, objects) for _, kind in group.parameters)):
            binding = dict(zip((v for v, _ in group.parameters), owners, strict=True))
            count = sum(
                all(
                    t == "*" or binding.get(t, t) == name
                    for t, name in zip(atom, fact, strict=True)
                )
                for atom in group.atoms
                for fact in state
                if fact[0] == atom[0]
            )
            if count > 1 or (group.exact and not count):
                return False
    return True


def successor(action, binding, state):
    """The state after the step, or None if it does not apply."""

    def true(atom):
        return atom[1] == atom[2] if atom[0] == "=" else atom in state

    if not all(map(true, ground(action.requires, binding))) or any(
        map(true, ground(action.forbids, binding))
    ):
        return None
    return frozenset(state - ground(action.deletes, binding) | ground(action.adds, binding))


def reachable(domain, problem, limit=40):
    """The first states in breadth-first order. An untyped parameter takes any object."""
    steps = []
    for action in domain.actions:
        ranges = (
            domain.members(kind, problem.objects)
            if domain.typed or (kind[0], v) in action.requires
            else problem.objects
            for v, kind in action.parameters.items()
        )
        steps += [(action, dict(zip(action.parameters, c, strict=True))) for c in product(*ranges)]
    states = [frozenset(problem.init)]
    for state in states:
        yield state
        for action, binding in steps if len(states) < limit else ():
            after = successor(action, binding, state)
            if after is not None and after not in states and len(states) < limit:
                states.append(after)


def replays(domain, groups, before, step, after):
    """Whether the objects have types under which the step leads from keeping the groups to not."""
    action = next(action for action in domain.actions if action.name == step[0])
    binding = dict(zip(action.parameters, step[1:], strict=True))
    if successor(action, binding, before) != after:
        return False
    uses = [(name, (own,)) for name, own in domain.constants.items()]
    if domain.typed:
        uses += zip(step[1:], action.parameters.values(), strict=True)
    for fact in before | after:
        if domain.typed or fact[0] in domain.parents:
            uses += zip(fact[1:], domain.predicates[fact[0]], strict=True)
    names = sorted({*step[1:], *domain.constants, *(n for fact in before for n in fact[1:])})
    choices = [
        [
            own
            for own in [*domain.parents, "object"]
            if domain.constants.get(name, own) == own
            and all(own in domain.below(kind) for used, kind in uses if used == name)
            and holds(domain, groups, {name: own}, before)
        ]
        for name in names
    ]
    typings = (dict(zip(names, types, strict=True)) for types in product(*choices))
    return any(
        holds(domain, groups, o, before) and not holds(domain, groups, o, after) for o in typings
    )


def keeps(domain, action, groups, assumed, size=2):
    """No step of the action leads from a state that keeps `assumed` to one that breaks `groups`."""
    world = _World(domain, assumed, _objects(domain, size, action))
    claims = list(instances(domain, groups, world.objects))
    cases = []
    for binding in _bindings(domain, action, world.objects):
        changes = dict.fromkeys(ground(action.deletes, binding), "false")
        changes |= dict.fromkeys(ground(action.adds, binding), "true")
        broken = [
            f"(not {world.kept(exact, owners, facts, changes)})"
            for exact, owners, facts in claims
            if not changes.keys().isdisjoint(facts) or not set(groups) <= set(assumed)
        ]
        cases.append(f"(and {world.applies(action, binding)} {_any(broken)})")
    return world.state(_any(cases)) is None


def can_apply(domain, action, groups, size=2):
    world = _World(domain, groups, _objects(domain, size, action))
    steps = [world.applies(action, b) for b in _bindings(domain, action, world.objects)]
    return world.state(_any(steps)) is not None


def satisfiable(domain, groups, own, size=2):
    """Whether some state with an object of this very type keeps the groups."""
    world = _World(domain, groups, _objects(domain, size))
    return world.state(world.fact(("exists", f"{own}-0"))) is not None


def some_state(random, domain, groups, objects):
    """A state on exactly these objects that keeps the groups, if there is one."""
    world = _World(domain, groups, objects)
    everyone = " ".join(world.fact(("exists", name)) for name in objects)
    facts = [fact for _, _, facts in instances(domain, groups, objects) for fact in facts]
    for wishes in (3, 1, 0):
        wished = " ".join(map(world.fact, random.sample(facts, min(wishes, len(facts)))))
        if (state := world.state(f"(and true {everyone} {wished})")) is not None:
            return state
    return None


def _objects(domain, size, action=None):
    kinds = action.parameters.values() if action else ()
    needed = Counter(own for kind in kinds for own in domain.below(kind))
    objects = {f"{t}-{n}": t for t in domain.parents for n in range(max(size, needed[t]))}
    return objects | domain.constants


def _bindings(domain, action, objects):
    """Up to symmetry: of the objects of one type that are not yet used, only the first is tried."""
    bindings = [{}]
    for variable, kind in action.parameters.items():
        longer = []
        for binding in bindings:
            named = {*binding.values(), *domain.constants}
            members = domain.members(kind, objects)
            fresh = {objects[name]: name for name in reversed(members) if name not in named}
            longer += [
                binding | {variable: n} for n in members if n in named or n in fresh.values()
            ]
        bindings = longer
    return bindings


def _any(formulas):
    return f"(or false {' '.join(formulas)})"


class _World:
    """A Boolean for each fact, and one for each object: any of them may be absent, bar constants."""

    def __init__(self, domain, groups, objects):
        self.objects = objects
        self._symbols = {}
        self._given = [self.kept(*instance, {}) for instance in instances(domain, groups, objects)]
        self._given += [self.fact(("exists", name)) for name in domain.constants]

    def fact(self, atom):
        if atom[0] == "=":
            return str(atom[1] == atom[2]).lower()
        return self._symbols.setdefault(atom, f"f{len(self._symbols)}")

    def _exist(self, names):
        return f"(and true {' '.join(self.fact(('exists', name)) for name in names)})"

    def kept(self, exact, owners, facts, changes):
        values = " ".join(changes.get(fact) or self.fact(fact) for fact in facts)
        enough = _any([values]) if exact else "true"
        return f"(=> {self._exist(owners)} (and {enough} ((_ at-most 1) false {values})))"

    def applies(self, action, binding):
        true = map(self.fact, sorted(ground(action.requires, binding)))
        false = (f"(not {self.fact(atom)})" for atom in sorted(ground(action.forbids, binding)))
        return f"(and {self._exist(binding.values())} {' '.join([*true, *false])})"

    def state(self, formula):
        facts = {atom: name for atom, name in self._symbols.items() if atom[0] != "exists"}
        given = [f"(=> {name} {self._exist(atom[1:])})" for atom, name in facts.items()]
        script = [f"(declare-const {name} Bool)" for name in self._symbols.values()]
        script += [f"(assert {part})" for part in (*self._given, *given, formula)]
        solver = z3.SolverFor("QF_FD")
        solver.from_string("\n".join(script))
        answer = solver.check()
        assert answer != z3.unknown
        if answer == z3.unsat:
            return None
        model = solver.model()
        true = {symbol.name() for symbol in model.decls() if z3.is_true(model[symbol])}
        return frozenset(atom for atom, name in facts.items() if name in true)
