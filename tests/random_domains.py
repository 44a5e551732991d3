"""Random small domains, and their meaning by brute force. Shares no code with verifybag."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, permutations, product

PLACES = ("here", "there")


@dataclass
class Schema:
    name: str
    types: list
    requires: list = field(default_factory=list)
    forbids: list = field(default_factory=list)
    adds: list = field(default_factory=list)
    deletes: list = field(default_factory=list)

    def bindings(self, objects):
        variables = [f"?{kind}" for kind in self.types] + ["?from", "?to"]
        for names in product(*(objects[kind] for kind in self.types), PLACES, PLACES):
            yield dict(zip(variables, names, strict=True))

    def successor(self, state, binding):
        def ground(atoms):
            return {tuple(binding.get(term, term) for term in atom) for atom in atoms}

        def true(atom):
            return atom[1] == atom[2] if atom[0] == "=" else atom in state

        if all(map(true, ground(self.requires))) and not any(map(true, ground(self.forbids))):
            return frozenset(state - ground(self.deletes) | ground(self.adds))
        return None


@dataclass
class RandomDomain:
    """`groups` holds (type, predicates, exact). A type's name is one letter, as its objects start."""

    types: list
    signatures: dict
    groups: list
    schemas: list
    spelling: str

    def text(self):
        def typed(terms, kinds):
            pairs = zip(terms, kinds, strict=True)
            return " ".join(t if self.spelling == "untyped" else f"{t} - {k}" for t, k in pairs)

        signatures = dict(self.signatures)
        declarations = f"(:types {' '.join(self.types)} - thing place)"
        if self.spelling == "untyped":
            signatures |= {kind: [kind] for kind in [*self.types, "place"]}
            declarations = ""
        predicates = [
            f"({p} {typed([f'?x{n}' for n in range(len(s))], s)})" for p, s in signatures.items()
        ]
        lines = [
            f"(define (domain random) {declarations} (:constants {typed(PLACES[:1], ['place'])})"
        ]
        lines.append(f"(:predicates {' '.join(predicates)})")
        for schema in self.schemas:
            variables, kinds = (
                [*(f"?{t}" for t in schema.types), "?from", "?to"],
                [*schema.types, "place", "place"],
            )
            guards = list(zip(kinds, variables, strict=True)) if self.spelling == "untyped" else []
            lines.append(
                f"(:action {schema.name} :parameters ({typed(variables, kinds)})"
                f" :precondition {conjunction(guards + schema.requires, schema.forbids)}"
                f" :effect {conjunction(schema.adds, schema.deletes)})"
            )
        return "\n".join(lines) + ")"

    def problem_text(self, objects, state, wanted, unwanted):
        kinds = [(kind, name) for kind in self.types for name in objects[kind]] + [
            ("place", PLACES[1])
        ]
        untyped = self.spelling == "untyped"
        declared = " ".join(name if untyped else f"{name} - {kind}" for kind, name in kinds)
        facts = sorted(state) + ([*kinds, ("place", PLACES[0])] if untyped else [])
        return (
            f"(define (problem random) (:domain random) (:objects {declared})\n"
            f"(:init {' '.join(map(show, facts))}) (:goal {conjunction(wanted, unwanted)}))"
        )

    def objects(self, count):
        return {kind: [f"{kind}{n}" for n in range(count)] for kind in self.types}

    def states(self, objects):
        """Every state that keeps the groups, leaving out the atoms that are in none."""
        links = [p for p, signature in self.signatures.items() if is_link(signature)]
        for chosen in product(*(self._matchings(link, objects) for link in links)):
            base = [atom for matching in chosen for atom in matching]
            options = []
            for kind, predicates, exact in self.groups:
                for name in objects[kind]:
                    held = sum(atom[0] in predicates and name in atom for atom in base)
                    own = [
                        [(p, name, *rest)]
                        for p in predicates
                        if p not in links
                        for rest in product(PLACES, repeat=len(self.signatures[p]) - 1)
                    ]
                    options.append([] if held > 1 else [[]] if held else own + [[]] * (not exact))
            for values in product(*options):
                yield frozenset(base + [atom for value in values for atom in value])

    def _matchings(self, link, objects):
        left, right = (objects[kind] for kind in self.signatures[link])
        return [
            [(link, *pair) for pair in zip(some, others, strict=True)]
            for size in range(len(left) + 1)
            for some in combinations(left, size)
            for others in permutations(right, size)
        ]

    def keeps_groups(self, objects, state):
        tally = Counter((atom[0], name) for atom in state for name in atom[1:])
        counts = (
            (sum(tally[p, name] for p in predicates), exact)
            for kind, predicates, exact in self.groups
            for name in objects[kind]
        )
        return all(count == 1 or (count == 0 and not exact) for count, exact in counts)


def is_link(signature):
    return len(signature) == 2 and "place" not in signature


def show(atom):
    return f"({' '.join(atom)})"


def conjunction(true, false):
    return f"(and {' '.join([*map(show, true), *(f'(not {show(atom)})' for atom in false)])})"


def tuples(names, state):
    """Each set of linked objects, with its facts as they read once names give way to types."""
    linked = {name: frozenset([name]) for name in names}
    for atom in state:
        merged = frozenset().union(*(linked[name] for name in atom[1:] if name in linked))
        linked.update(dict.fromkeys(merged, merged))
    return {
        (
            members,
            frozenset(
                (atom[0], *(f"?{n[0]}" if n in members else n for n in atom[1:]))
                for atom in state
                if members & set(atom[1:])
            )
            | {(f"?{name[0]}",) for name in members},
        )
        for members in linked.values()
    }


def random_domain(random, slips=0.5):
    """Actions move objects between the values of their groups; some then lose or gain an atom."""
    types = list("abc"[: random.choice([1, 2, 2, 2, 3])])
    signatures = {"lit": ["place"], "red": [types[0]]}
    groups = []
    for number, kind in enumerate(
        [*types, *random.choices(types, k=random.randint(0, 4 - len(types)) % 3)]
    ):
        own = {f"p{number}": [kind, "place"] if number == 0 else [kind]}
        own |= {f"q{number}": [kind]} if random.random() < 0.5 else {}
        signatures |= own
        groups.append((kind, list(own), random.random() < 0.7))
    for number in range(random.choice([0, 1, 1, 1, 2, 2]) if len(types) > 1 else 0):
        signatures[f"link{number}"] = pair = random.sample(types, 2)
        for kind in pair:
            random.choice([group for group in groups if group[0] == kind])[1].append(
                f"link{number}"
            )
    domain = RandomDomain(
        types, signatures, groups, [], random.choice(["typed", "typed", "untyped"])
    )
    for number in range(random.randint(2, 4)):
        schema = _random_schema(random, domain, f"act{number}")
        part = random.choice([schema.requires, schema.adds, schema.deletes])
        if part and random.random() < slips / 2:
            part.remove(random.choice(part))
        domain.schemas.append(schema)
    return domain


def _random_schema(random, domain, name):
    schema = Schema(name, sorted(random.sample(domain.types, random.randint(1, len(domain.types)))))
    groups = [group for group in domain.groups if group[0] in schema.types]

    def assignment(moving):
        """A value for each of the groups, a link being the value of both of its own."""
        for _ in range(20):
            values = []
            for _, predicates, exact in moving:
                usable = [
                    p for p in predicates if set(domain.signatures[p]) <= {*schema.types, "place"}
                ]
                values.append(random.choice(usable + [None] * (not exact and len(predicates) == 1)))
            if all(
                values[n] == p for p in values for n, g in enumerate(moving) if p in g[1]
            ) and all(values.count(p) == 2 for p in values if p and is_link(domain.signatures[p])):
                return values
        return [predicates[0] for _, predicates, _ in moving]

    def atom(predicate, place):
        return (
            predicate,
            *(place if kind == "place" else f"?{kind}" for kind in domain.signatures[predicate]),
        )

    moving = [group for group in groups if random.random() < 0.8] or groups[:1]
    source, target = (
        random.choice(["?from", "?from", PLACES[0]]),
        random.choice(["?to", "?to", "?from", PLACES[0]]),
    )
    for group, old, new in zip(moving, assignment(moving), assignment(moving), strict=True):
        if old:
            schema.requires.append(atom(old, source))
            schema.deletes.append(atom(old, source))
        else:
            schema.forbids.append(atom(group[1][0], source))
        schema.adds += [atom(new, target)] if new else []
    extras = [
        (schema.forbids, ("=", "?from", "?to")),
        (schema.requires, ("=", "?to", PLACES[0])),
        *(
            (part, ("lit", random.choice(["?from", "?to"])))
            for part in (schema.requires, schema.forbids, schema.adds, schema.deletes)
        ),
        *(
            (part, ("red", "?a"))
            for part in (schema.requires, schema.forbids)
            if "a" in schema.types
        ),
    ]
    for part, extra in random.sample(extras, random.randint(0, 2)):
        part.append(extra)
    return schema
