"""Random small domains with moves, rule policies for them, and problems of a policy's family."""

import re
from random import Random

from tests.rule_naive import (
    GO,
    Domain,
    Group,
    Policy,
    Problem,
    Rule,
    Runs,
    ground,
    variables_of,
)

PARENTS = "place agent item - object port - place truck - agent gem - item"
SIGNATURES = [[], [], ["item"], ["item"], ["agent"], ["place"], ["item", "place"], ["item", "item"]]
SIGNATURES += [["agent", "item"], ["gem"]]
LETTERS = {"place": "?p", "agent": "?a", "item": "?i", "gem": "?i"}

EDGES = [
    ("", ""),
    ("", "(road ?p ?q)"),
    ("", "(road ?p ?q)"),
    ("", "(road ?q ?p)"),
    ("", "(not (road ?p ?q))"),
    ("", "(not (= ?p ?q))"),
    ("", "(paved ?q)"),
    ("", "(paved ?p) (not (paved ?q))"),
    ("", "(paved ?p) (paved ?q)"),
    ("?a - agent", "(lane ?a ?p ?q)"),
    ("?a - agent", "(serves ?a ?q)"),
    ("?r - place", "(road ?p ?r) (road ?r ?q)"),
]


def action_text(name, parameters, needs, effects):
    declared = " ".join(f"{variable} - {own}" for variable, own in parameters.items())
    return (
        f"(:action {name} :parameters ({declared})\n"
        f"    :precondition (and {' '.join(needs)}) :effect (and {' '.join(effects)}))"
    )


class Maker:
    def __init__(self, random):
        self.random = random
        self.constants = random.choice([{}, {}, {"home": "place"}, {"key": "item"}])
        self.fluents = {f"f{n}": random.choice(SIGNATURES) for n in range(random.randint(2, 4))}
        self.mover = random.choice([None, "", "", "?a ", "?a "])

    def chance(self, share):
        return self.random.random() < share

    def at(self, place, parameters):
        parameters.update({"?a": parameters.get("?a", "agent")} if self.mover else {})
        parameters.setdefault(place, "place")
        return f"(at {self.mover}{place})"

    def atom(self, parameters, names=None):
        name, terms = self.random.choice(names or list(self.fluents)), []
        for own in self.fluents[name]:
            named = [c for c, kind in self.constants.items() if kind == own and self.chance(0.2)]
            other = own == "item" and self.chance(0.7 if "?i" in terms else 0.15)
            terms.append(named[0] if named else "?j" if other else LETTERS[own])
            if not named and (own == "gem" or terms[-1] not in parameters):
                parameters[terms[-1]] = own
        return f"({' '.join([name, *terms])})"

    def literal(self, parameters, names=None):
        atom = self.atom(parameters, names)
        return f"(not {atom})" if self.chance(0.25) else atom

    def move(self, name):
        extra, edge = self.random.choice(EDGES)
        parameters = dict([extra.split(" - ")] if extra else [])
        old, new = self.at("?p", parameters), self.at("?q", parameters)
        if self.chance(0.15) and not edge.startswith(("(lane", "(serves")):
            narrowed = self.random.choice([{"?q": "port"}, {"?p": "port", "?q": "port"}])
            parameters |= {"?a": "truck"} if self.mover and self.chance(0.5) else narrowed
        needs, effects = [old, edge], [f"(not {old})", new]
        placeless = [name for name, types in self.fluents.items() if "place" not in types]
        if self.chance(0.25):
            needs.append(f"(not {new})")
        if self.chance(0.35) and placeless:
            needs.append(self.literal(parameters, placeless))
        if self.chance(0.08):
            needs.append(self.literal(parameters).replace("?p", "?q"))
        if self.chance(0.08):
            needs.append(fuel := self.atom(parameters))
            effects.append(f"(not {fuel})")
        return action_text(name, parameters, needs, effects)

    def work(self, name):
        parameters = {}
        needs = [self.literal(parameters) for _ in range(self.random.choice([0, 1, 1, 2]))]
        used = [need for need in needs if self.chance(0.45)]
        effects = [need[5:-1] if need.startswith("(not") else f"(not {need})" for need in used]
        effects += [self.atom(parameters)] + [self.literal(parameters)] * self.chance(0.3)
        if self.mover is not None and self.chance(0.7):
            needs.append(here := self.at("?p", parameters))
            needs += [self.random.choice(["(paved ?p)", "(not (paved ?p))"])] * self.chance(0.3)
            if self.chance(0.1):
                effects += [f"(not {here})"] * self.chance(0.7) + [self.at("?q", parameters)]
        if {"?i", "?j"} <= set(parameters) and self.chance(0.3):
            needs.append("(not (= ?i ?j))")
        return action_text(name, parameters, needs, list(dict.fromkeys(effects)))

    def carrying(self):
        """Picking up and putting down, perhaps with one hand, perhaps at a price."""
        self.fluents |= {"in": ["item", "place"], "held": ["item"], "free": []}
        hand = self.chance(0.6)
        for name, old, new in [
            ("pick", ["(in ?i ?p)", *["(free)"] * hand], ["(held ?i)"]),
            ("put", ["(held ?i)"], ["(in ?i ?p)", *["(free)"] * hand]),
        ]:
            parameters = {"?i": "item"}
            needs = [self.at("?p", parameters), *old]
            needs += [self.literal(parameters)] if self.chance(0.2) else []
            new += [self.literal(parameters)] if self.chance(0.2) else []
            yield action_text(name, parameters, needs, [*(f"(not {a})" for a in old), *new])

    def text(self):
        actions = [self.work(f"work{n}") for n in range(self.random.randint(1, 3))]
        predicates = {"road": ["place"] * 2, "paved": ["place"], "serves": ["agent", "place"]}
        predicates["lane"] = ["agent", "place", "place"]
        if self.mover is not None:
            predicates["at"] = ["agent"] * bool(self.mover) + ["place"]
            actions += self.carrying() if self.chance(0.4) else []
            actions += [self.move(f"move{n}") for n in range(self.random.choice([1, 1, 2]))]
        declared = [
            f"({' '.join([name, *(f'?x{n} - {own}' for n, own in enumerate(types))])})"
            for name, types in (predicates | self.fluents).items()
            if re.search(rf"\({name}\b", "".join(actions))
        ]
        lines = [
            "(define (domain d)",
            "(:requirements :strips :typing :negative-preconditions :equality)",
            f"(:types {PARENTS})",
            *(f"(:constants {name} - {own})" for name, own in self.constants.items()),
            f"(:predicates {' '.join(declared)})",
        ]
        text = "\n  ".join(lines + actions) + ")"
        return re.sub(r"\(:types.*| - \w+| :typing", "", text) if self.chance(0.15) else text


def random_domain(random):
    return Domain(Maker(random).text())


def random_objects(domain, random):
    """Up to three of each type that is used, spread over its subtypes."""
    if not domain.parents:
        return {f"o{n}": "object" for n in range(random.randint(2, 3))}
    objects = {}
    for top in (own for own, parent in domain.parents.items() if parent == "object"):
        below = [own for own in domain.parents if domain.is_a(own, top)]
        count = random.choice([1, 2, 2, 3, 3]) + (len(below) > 2)
        objects |= {f"{top}{n}": random.choice(below) for n in range(count)}
    return objects


def random_state(runs, random):
    """It keeps the policy's groups if a few repairs can make it."""
    share = {name: random.choice([0.1, 0.4, 0.6, 0.9]) for name in runs.policy.domain.predicates}
    state = {fact for fact in runs.world.facts if random.random() < share[fact[0]]}
    for exact, some in runs.counted * 2:
        true = [fact for fact in some if fact in state] or some * exact
        state = state.difference(some).union(random.sample(true, min(1, len(true))))
    return frozenset(state)


def all_goals(world):
    facts = (fact for fact in world.facts if fact[0] in world.domain.changing)
    return [(fact, sign) for fact in facts for sign in (True, False)]


def family_problems(runs, random, tries):
    """Each start is then stripped of facts, as far as the family allows: scarcity finds faults."""
    goals = all_goals(runs.world)
    ruled = [goal for goal in goals if any(True for _ in runs.rules_for(goal))]
    for _ in range(tries):
        state, chosen = random_state(runs, random), []
        candidates = (
            random.sample(ruled, min(10, len(ruled))) + random.sample(goals, len(goals))[:1]
        )
        for goal in candidates if runs.keeps_groups(state) else ():
            keen = (goal[0] in state) != goal[1] or random.random() < 0.4
            if keen and len(chosen) < 3 and runs.in_family(state, [*chosen, goal]):
                chosen.append(goal)
        if chosen:
            yield state, chosen
            for fact in random.sample(runs.world.facts, min(12, len(runs.world.facts))):
                other = state ^ {fact}
                if (fact in state or random.random() < 0.3) and runs.in_family(other, chosen):
                    yield (state := other), chosen


def random_start(domain, random):
    """Some objects, and a state in which each mover is in one place."""
    movers = [({v: t for v, t in m.variables if v in m.fact}, (m.fact,)) for m in domain.moves]
    policy = Policy(domain, [], [Group(True, *mover) for mover in movers])
    runs = Runs(policy, random_objects(domain, random))
    return runs.world, random_state(runs, random)


def short_plans(world, state, limit=25):
    """For each goal that a few steps achieve, the first plan found."""
    plans, queue, seen = {}, [(state, ())], {state}
    for before, plan in queue:
        for step in world.steps:
            if (after := world.after(step, before)) is not None and after not in seen:
                seen.add(after)
                queue += [(after, (*plan, step))] * (len(queue) < limit)
                for fact in sorted(after ^ state):
                    plans.setdefault((fact, fact in after), (*plan, step))
    return plans


def lifted(domain, goal, plan, random):
    """Mostly with a `:go` wherever a step needs a mover, in the place of the moves."""
    moving = {way[0].name for ways in domain.moves.values() for way in ways}
    moved, steps = {move.fact[0] for move in domain.moves}, []
    if random.random() < 0.15:
        moving = moved = set()
    keep = domain.constants if random.random() < 0.5 else ()
    names = {o: o if o in keep else f"?{o}" for atom in (goal[0], *plan) for o in atom[1:]}
    for step in (ground(step, names) for step in plan if step[0] not in moving):
        action = domain.actions[step[0]]
        binding = dict(zip(action.parameters, step[1:], strict=True))
        steps += [(GO, ground(a, binding)) for a, sign in action.needs if sign and a[0] in moved]
        steps.append(step)
    fact = ground(goal[0], names)
    if plan[-1][0] in moving:
        steps.append((GO, fact if goal[1] else (*fact[:-1], "?away")))
    return Rule((fact, goal[1]), tuple(steps))


def random_group(domain, random):
    names = sorted(domain.changing) if random.random() < 0.8 else list(domain.predicates)
    own = random.choice([None, *(own for name in names for own in domain.predicates[name])])
    names = [name for name in names if own is None or own in domain.predicates[name]]
    atoms = []
    for name in random.sample(names, min(len(names), random.randint(1, 2))):
        types = domain.predicates[name]
        at = random.choice([n for n, kind in enumerate(types) if kind == own] or [-1])
        atoms.append((name, *("?x" if n == at else "*" for n in range(len(types)))))
    return Group(random.random() < 0.3, {"?x": own} if own else {}, tuple(atoms))


def seems_invariant(domain, group, random):
    runs = Runs(Policy(domain, [], [group]), random_objects(domain, random))
    states = filter(runs.keeps_groups, [random_state(runs, random) for _ in range(12)])
    afters = (runs.world.after(step, state) for state in states for step in runs.world.steps)
    return all(after is None or runs.keeps_groups(after) for after in afters)


def mutated(domain, rule, random):
    steps, sorts = list(rule.steps), Policy(domain, [rule], []).typings[0]
    at, how = random.randrange(len(steps)), random.randrange(6)

    def terms(types):
        fitting = ([t for t in sorts if sorts[t] & domain.sorts(own)] for own in types)
        return (
            random.choice([*some, *some, f"?new{len(sorts)}{n}"]) for n, some in enumerate(fitting)
        )

    if how == 0 and len(steps) > 1:
        del steps[at]
    elif how == 1:
        steps.insert(random.randrange(len(steps)), steps.pop(at))
    elif how == 2:
        action = random.choice(list(domain.actions.values()))
        steps.insert(
            random.choice([at, len(steps)]), (action.name, *terms(action.parameters.values()))
        )
    elif how == 3:
        name = random.choice(list(domain.predicates))
        test = ((name, *terms(domain.predicates[name])), random.random() < 0.6)
        return rule._replace(condition=(*rule.condition, test))
    elif how == 4 and domain.moves:
        name = random.choice(list(domain.moves)).fact[0]
        steps.insert(random.choice([at, len(steps)]), (GO, (name, *terms(domain.predicates[name]))))
    elif old := variables_of(steps[at][1] if steps[at][0] == GO else steps[at]):
        name = random.choice(old)
        names = {name: random.choice([f"{name}x", *(t for t in sorts if sorts[t] == sorts[name])])}
        step = steps[at]
        steps[at] = (GO, ground(step[1], names)) if step[0] == GO else ground(step, names)
    return rule._replace(steps=tuple(steps))


def is_well_formed(domain, rule):
    policy = Policy(domain, [rule], [])
    return all(policy.typings[0].values()) and all(policy.moves.values())


def random_policy(domain, random):
    """Lifted real plans for a few kinds of goal, some of them spoiled."""
    rules, heads = [], None
    for _ in range(random.randint(1, 3) + 6):
        plans = short_plans(*random_start(domain, random))
        found = sorted({(fact[0], sign) for fact, sign in plans})
        found += [head for head in found if head[1] and head[0] != "at"] * 3
        heads = heads or random.sample(found, min(len(found), random.choice([1, 1, 2, 2, 3])))
        for head in heads:
            goals = [goal for goal in plans if (goal[0][0], goal[1]) == head]
            if goals := random.sample(goals, min(2, len(goals))):
                goal = max(goals, key=lambda goal: len(plans[goal]))
                rules.append(lifted(domain, goal, plans[goal], random))
        if rules and random.random() < 0.6:
            break
    rules = list(dict.fromkeys(rules))[:4]
    for _ in range(random.choice([0, 0, 1, 1, 2]) if rules else 0):
        at = random.randrange(len(rules))
        rules[at] = mutated(domain, rules[at], random)
    rules = [rule for rule in rules if is_well_formed(domain, rule)]
    groups = [random_group(domain, random) for _ in range(random.choice([0, 0, 2, 4]))]
    groups = [g for g in groups if random.random() < 0.05 or seems_invariant(domain, g, random)]
    return Policy(domain, random.sample(rules, len(rules)), groups)


def random_case(seed):
    random = Random(seed)
    while not (policy := random_policy(random_domain(random), random)).rules:
        pass
    return policy


def random_example(domain, random):
    """Its goals are some of what a random walk changes. None if that is nothing."""
    world, start = random_start(domain, random)
    state = start
    for _ in range(random.randint(2, 8)):
        afters = (world.after(step, state) for step in world.steps)
        state = random.choice([after for after in afters if after not in (None, state)] or [state])
    goals = [(fact, fact in state) for fact in sorted(state ^ start)]
    goals = [goal for goal in goals if goal[1]] or goals
    return goals and Problem(world.objects, start, random.sample(goals, min(3, len(goals))))
