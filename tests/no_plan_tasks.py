"""Random tasks as PDDL, and a search for their plans that shares no code with `lint`.

A formula or an effect is a nested tuple, which is written out as it stands.
"""

import operator
from itertools import combinations, product

FACTS = [("p", "a"), ("p", "b"), ("q", "a"), ("q", "b"), ("r",), ("s",)]
FLUENTS = [("f", "a"), ("f", "b"), ("g",)]
ORDERS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}
SUMS = {"+": operator.add, "-": operator.sub, "*": operator.mul}
UPDATES = {"increase": "+", "decrease": "-", "scale-up": "*"}
HORIZON = 7


def written(item):
    return f"({' '.join(map(written, item))})" if isinstance(item, tuple) else str(item)


def on(item, name, variable="?v"):
    if isinstance(item, dict):
        return {key: on(part, name, variable) for key, part in item.items()}
    if isinstance(item, tuple):
        return tuple(on(part, name, variable) for part in item)
    return name if item == variable else item


class RandomTask:
    def __init__(self, random, kind):
        self.random, self.is_temporal = random, kind == "temporal"
        self.is_adl = kind == "adl" or (kind != "strips" and random.random() < 0.3)
        self.is_numeric = kind == "numeric" or (self.is_temporal and random.random() < 0.4)
        self.init = frozenset(fact for fact in FACTS if random.random() < 0.45)
        self.values = {f: random.randint(-1, 4) for f in FLUENTS if random.random() < 0.85}
        self.schemas = [
            self.action() for _ in range(random.randint(2, 3 if self.is_temporal else 5))
        ]
        links = [("link", *pair) for pair in product("ab", "ab") if random.random() < 0.6]
        self.init |= {*links}
        self.schemas = [self.lifted(a) if random.random() < 0.4 else a for a in self.schemas]
        self.actions = [
            on(on(schema, x, "?x"), y, "?y")
            for schema in self.schemas
            for x, y in (product("ab", "ab") if "parameters" in schema else ["ab"])
        ]
        wanted = [(x if x not in self.init else ("not", x)) for x in random.sample(FACTS, 2)]
        self.goal = ("and", *wanted[: random.randint(1, 2)], *self.conditions(1)[1:])
        count = random.randint(0, 4) * self.is_temporal
        self.timed = [(random.randint(1, 5), self.literal(FACTS[3:])) for _ in range(count)]

    def literal(self, facts=FACTS, positive=0.6):
        fact = self.random.choice(facts)
        return fact if self.random.random() < positive else ("not", fact)

    def number(self, depth=1):
        draw = self.random.random()
        if draw < 0.2 and depth:
            return (self.random.choice([*SUMS]), self.number(0), self.number(0))
        return self.random.choice(FLUENTS) if draw < 0.45 else self.random.randint(-1, 4)

    def condition(self):
        random = self.random
        if self.is_numeric and random.random() < 0.45:
            comparison = (random.choice([*ORDERS]), random.choice(FLUENTS), self.number())
            return ("not", comparison) if random.random() < 0.2 else comparison
        if self.is_adl and (draw := random.random()) < 0.4:
            if draw < 0.2:
                return ("or", self.condition(), self.literal())
            body = self.literal([("p", "?v"), ("q", "?v")])
            return (random.choice(["forall", "exists"]), ("?v", "-", "thing"), body)
        return self.literal(positive=0.75)

    def conditions(self, most):
        return ("and", *(self.condition() for _ in range(self.random.randint(0, most))))

    def effect(self):
        random = self.random
        if self.is_numeric and random.random() < 0.4:
            return (random.choice([*UPDATES, "assign"]), random.choice(FLUENTS), self.number())
        if self.is_adl and (draw := random.random()) < 0.35:
            if draw < 0.2:
                return ("when", self.condition(), self.literal())
            each = [("p", "?v"), ("q", "?v")]
            body = ("when", self.literal(each), self.literal(each))
            return ("forall", ("?v", "-", "thing"), body)
        return self.literal(FACTS[:5] if self.is_temporal else FACTS, 0.55)

    def effects(self, least, most):
        return ("and", *(self.effect() for _ in range(self.random.randint(least, most))))

    def action(self):
        if not self.is_temporal:
            return {"start": (self.conditions(2), self.effects(2, 4))}
        shortest = self.random.randint(1, 3)
        return {
            "start": (self.conditions(1), self.effects(0, 2)),
            "all": self.conditions(1),
            "end": (self.conditions(self.random.randint(0, 1)), self.effects(1, 3)),
            "lasts": range(shortest, shortest + self.random.randint(1, 2)),
        }

    def lifted(self, action):
        """With parameters for the constants, and a static condition on them."""
        action = on(on(action, "?x", "a"), "?y", "b")
        static = self.literal([("link", "?x", "?y"), ("=", "?x", "?y")], 0.5)
        condition, effect = action["start"]
        return action | {"start": ((*condition, static), effect), "parameters": True}

    def texts(self):
        actions = []
        for number, action in enumerate(self.schemas):
            condition, effect = map(written, action["start"])
            head = f"a{number} :parameters ({'?x ?y - thing' * ('parameters' in action)})"
            if not self.is_temporal:
                actions.append(f"(:action {head} :precondition {condition} :effect {effect})")
                continue
            lasts, (last, final) = action["lasts"], map(written, action["end"])
            actions.append(f"""(:durative-action {head}
              :duration (and (>= ?duration {lasts[0]}) (<= ?duration {lasts[-1]}))
              :condition (and (at start {condition}) (over all {written(action["all"])})
                (at end {last}))
              :effect (and (at start {effect}) (at end {final})))""")
        init = [*sorted(self.init), *(("=", *pair) for pair in self.values.items())]
        init += (("at", *event) for event in self.timed)
        return (
            f"""(define (domain d) (:types thing) (:constants a b - thing)
              (:predicates (p ?x - thing) (q ?x - thing) (r) (s) (link ?x ?y - thing))
              (:functions (f ?x - thing) (g))
              {" ".join(actions)})""",
            f"""(define (problem p) (:domain d) (:init {" ".join(map(written, init))})
              (:goal {written(self.goal)}))""",
        )

    def has_plan(self, most=400):
        """None if the search was cut short. A schedule has whole times, up to `HORIZON`."""
        start = (self.init, tuple(sorted(self.values.items())), (), 0)
        seen, queue = {start}, [start]
        for state in queue:
            if not state[2] and holds(self.goal, state[0], dict(state[1])):
                return True
            if len(seen) < most:
                new = set(self.ticks(*state) if self.is_temporal else self.steps(*state)) - seen
                queue += sorted(new, key=lambda after: (sorted(after[0]), *after[1:]))
                seen |= new
        return None if len(seen) >= most or self.is_temporal else False

    def steps(self, facts, values, running, time):
        for action in self.actions:
            if after := happen([action["start"]], facts, dict(values)):
                yield (*after, running, time)

    def ticks(self, facts, values, running, time):
        if time > HORIZON:
            return
        due = [self.actions[n]["end"] for n, ends in running if ends == time]
        due += [(("and",), literal) for at, literal in self.timed if at == time]
        rest = [pair for pair in running if pair[1] > time]
        for size in range(3 - len(rest)):
            for chosen in combinations(range(len(self.actions)), size):
                starts = [self.actions[n]["start"] for n in chosen]
                if not (after := happen(due + starts, facts, dict(values))):
                    continue
                lasting = [self.actions[n]["all"] for n in (*chosen, *dict(rest))]
                if all(holds(formula, after[0], dict(after[1])) for formula in lasting):
                    for lengths in product(*(self.actions[n]["lasts"] for n in chosen)):
                        begun = [(n, time + d) for n, d in zip(chosen, lengths, strict=True)]
                        yield (*after, tuple(sorted(rest + begun)), time + 1)


def value(term, values):
    if isinstance(term, int):
        return term
    if term[0] in SUMS:
        left, right = value(term[1], values), value(term[2], values)
        return None if None in (left, right) else SUMS[term[0]](left, right)
    return values.get(term)


def holds(formula, facts, values):
    head, *parts = formula
    if head in ("forall", "exists"):
        head, parts = "and" if head == "forall" else "or", [on(parts[1], x) for x in "ab"]
    if head in ("and", "or"):
        return (all if head == "and" else any)(holds(part, facts, values) for part in parts)
    if head == "not":
        return not holds(parts[0], facts, values)
    if head == "=" and isinstance(parts[0], str):
        return parts[0] == parts[1]
    if head in ORDERS:
        sides = [value(part, values) for part in parts]
        return None not in sides and ORDERS[head](*sides)
    return formula in facts


def fired(effect, facts, values):
    head, *parts = effect
    if head == "forall":
        head, parts = "and", [on(parts[1], x) for x in "ab"]
    if head == "when":
        head, parts = "and", parts[1:] if holds(parts[0], facts, values) else []
    if head != "and":
        return [effect]
    return [one for part in parts for one in fired(part, facts, values)]


def named(item):
    """The facts and fluents in a formula or an effect."""
    if not isinstance(item, tuple):
        return set()
    if item[0] in ("p", "q", "r", "s", "f", "g"):
        return {on(item, "a"), on(item, "b")}
    return set().union(*map(named, item[1:]))


def happen(events, facts, values):
    """Events at one instant must not change what another one names."""
    if not all(holds(condition, facts, values) for condition, _ in events):
        return None
    changes = [fired(effect, facts, values) for _, effect in events]
    for n, own in enumerate(changes):
        touched = {one if one in FACTS else one[1] for one in own}
        if any(touched & named(("and", *other)) for m, other in enumerate(events) if m != n):
            return None
    changes = [one for own in changes for one in own]
    updates = [one for one in changes if one not in FACTS and one[0] != "not"]
    after = dict(values)
    for kind, fluent, term in updates:
        same = [other[0] for other in updates if other[1] == fluent]
        amount = value(term, values)
        if amount is None or (len(same) > 1 and {*same} - {"increase", "decrease"}):
            return None
        after[fluent] = (
            amount if kind == "assign" else value((UPDATES[kind], fluent, amount), after)
        )
        if after[fluent] is None or abs(after[fluent]) > 10**30:
            return None
    facts = facts - {one[1] for one in changes if one[0] == "not"} | {*changes} & {*FACTS}
    return facts, tuple(sorted(after.items()))
