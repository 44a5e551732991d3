"""Seeded random domains beyond STRIPS, as PDDL text.

Each action keeps a pinned group thanks to one construct, unless it slips in that very construct.
A variable's first letter gives its type. An untyped domain has a predicate for each type.
"""

import re
from itertools import count

TYPES = {"i": "item", "b": "box", "p": "place"}
PREDICATES = ["in ?i ?p", "held ?i", "free", "seen ?i ?p", "on ?i1 ?i2", "under ?i"]
SPARE = ["lit ?p", "mark ?i", "link ?p1 ?p2", "calm"]
SHAPES = [
    ("?i", ["in ?i *p", "held ?i"]),
    ("?b", ["in ?b *p", "held ?b"]),
    ("?p", ["in *i ?p"]),
    ("", ["free", "held *i"]),
    ("?i ?p", ["in ?i ?p", "seen ?i ?p"]),
    ("?i", ["on ?i *i", "on *i ?i", "under ?i"]),
    ("?i", ["seen ?i home", "under ?i"]),
]
SIGNATURES = {
    name: [(TYPES[variable[1]],) for variable in variables]
    for name, *variables in map(str.split, PREDICATES + SPARE)
}
TIMINGS = [
    ("at start", "at start"),
    ("at start", "at end"),
    ("over all", "at end"),
    ("at end", "at end"),
]
LOOK = "(:action look :parameters (?i ?p) :precondition (and (item ?i) (place ?p)) :effect (calm))"
"""Makes types of both guards, whatever the other actions use."""
FAMILIES = ["formula", "effect", "derived", "numeric", "durative"]


def variables_in(text):
    return list(dict.fromkeys(re.findall(r"\?[ibp]\d*", text)))


class Generator:
    def __init__(self, random, family):
        self.random, self.family = random, family
        self.typed = random.random() < 0.8
        self._numbers, self._axioms = count(1), []
        self._slips = False

    def domain(self):
        random = self.random
        shapes = [s for s in SHAPES if self.typed or not re.search(r"\?b|home", str(s))]
        groups = [
            (*s, random.random() < 0.6) for s in random.sample(shapes, random.choice([1, 1, 2]))
        ]
        actions = [self._action(n, random.choice(groups)) for n in range(random.randint(1, 2))]
        guards = [] if self.typed else ["item ?i", "place ?p"]
        actions += [] if self.typed else [LOOK]
        heads = [*PREDICATES, *SPARE, *guards, *(head for head, _ in self._axioms)]
        lines = [*map(self._pin, groups), "(define (domain rich)"]
        if self.typed:
            lines.append("(:types item place - object box - item) (:constants home - place)")
        lines.append(f"(:predicates {' '.join(map(self._head, heads))})")
        if re.search(r"\((load|fuel)", str([actions, self._axioms])):
            lines.append(f"(:functions {self._head('load ?i')} (fuel))")
        lines += [f"(:derived {self._head(head)} {body})" for head, body in self._axioms]
        return "\n".join([*lines, *actions, ")"])

    def _pin(self, group):
        owners, atoms, exact = group
        header = " ".join(f"{v} - {TYPES[v[1]]}" for v in owners.split())
        body = re.sub(r"\*\w", "*", " ".join(f"({atom})" for atom in atoms))
        return f"; verifybag: {'mutex' if exact else 'at-most-one'} ({header}) {body}"

    def _head(self, head):
        return f"({head.split()[0]} {self._declared(variables_in(head))})"

    def _declared(self, variables):
        return " ".join(f"{v} - {TYPES[v[1]]}" if self.typed else v for v in variables)

    def _guarded(self, variables, body):
        guards = "" if self.typed else " ".join(f"({TYPES[v[1]]} {v})" for v in variables)
        return f"(and {guards} {body})" if guards else body

    def _fresh(self, letter):
        return f"?{letter}{next(self._numbers)}"

    def _exists(self, variables, body):
        return f"(exists ({self._declared(variables)}) {self._guarded(variables, body)})"

    def _all(self, variables, body):
        if not variables:
            return body
        body = body if self.typed else f"(imply {self._guarded(variables, '')} {body})"
        return f"(forall ({self._declared(variables)}) {body})"

    def _each(self, variables, effect, condition=""):
        if condition := self._guarded(variables, condition):
            effect = f"(when {condition} {effect})"
        return f"(forall ({self._declared(variables)}) {effect})" if variables else effect

    def _or_slip(self, right, *wrong):
        return self.random.choice(wrong) if self._slips else right

    def _member(self, atom):
        """The atom with a new variable for each counted place, and these variables."""
        fresh = [self._fresh(letter) for letter in re.findall(r"\*(\w)", atom)]
        return "({})".format(re.sub(r"\*\w", "{}", atom).format(*fresh)), fresh

    def _atom(self, scope, heads):
        def terms(variable):
            fitting = [v for v in scope if v[1] in {"i": "ib", "p": "p"}[variable[1]]]
            return fitting + ["home"] * (self.typed and variable[1] == "p")

        head = self.random.choice([h for h in heads if all(map(terms, variables_in(h)))])
        return "({})".format(re.sub(r"\?\w+", lambda v: self.random.choice(terms(v[0])), head))

    def _condition(self, scope, depth=2):
        """Any condition on these variables."""
        word = (
            self.random.choice(["", "", "not", "and", "or", "imply", "some", "all"])
            if depth
            else ""
        )
        if word in ("some", "all"):
            variable = self._fresh(self.random.choice("ibp" if self.typed else "ip"))
            body = self._condition([*scope, variable], depth - 1)
            return (self._exists if word == "some" else self._all)([variable], body)
        if word:
            parts = (self._condition(scope, depth - 1) for _ in range(1 if word == "not" else 2))
            return f"({word} {' '.join(parts)})"
        if self.family == "numeric" and self.random.random() < 0.4:
            comparison = self.random.choice(["<", "<=", "=", ">=", ">"])
            return f"({comparison} {self._fluent(scope)} {self._expression(scope)})"
        return self._atom(scope, SPARE * 2 + PREDICATES)

    def _fluent(self, scope):
        return self._atom(scope, ["load ?i", "fuel"])

    def _expression(self, scope):
        one, other = self._fluent(scope), self._fluent(scope)
        linear = ["0", "1", "2", one, f"(+ {one} 1)", f"(- {one} {other})", f"(/ {one} 2)"]
        return self.random.choice([*linear * 2, f"(* {one} {other})"])

    def _side_effect(self, scope):
        if self.family == "numeric" and self.random.random() < 0.2:
            item = self._fresh("i")
            return self._each([item], f"(increase {self._fluent([item])} 1)")
        if self.family == "numeric":
            how = self.random.choice(["assign", "increase", "decrease", "scale-up"])
            return f"({how} {self._fluent(scope)} {self._expression(scope)})"
        variables = [self._fresh(self.random.choice("ip"))] * (self.random.random() < 0.3)
        atom = self._atom(scope + variables, SPARE * 5 + PREDICATES)
        condition = self._condition(scope + variables, 1) if self.random.random() < 0.4 else ""
        return self._each(variables, self.random.choice([atom, f"(not {atom})"]), condition)

    def _action(self, number, group):
        random, (_, atoms, _) = self.random, group
        self._slips = random.random() < 0.3
        old, new = (self._member(atom)[0] for atom in random.sample(atoms * 2, 2))
        scope = variables_in(old + new)
        if "(on" in old + new:  # such a fact counts for two owners
            old, new, scope = "(on ?i ?i0)", "(on ?i0 ?i)", ["?i", "?i0"]
        condition, effect, scope = getattr(self, f"_by_{self.family}")(group, old, new, scope)
        extra = self._condition(scope) if random.random() < 0.4 else ""
        extra = self._guarded(scope, extra)
        side = self._side_effect(scope) if random.random() < 0.6 else ""
        head = f"act{number} :parameters ({self._declared(scope)})"
        if self.family != "durative" and random.random() < 0.75:
            body = f":precondition (and {condition} {extra})\n  :effect (and {effect} {side})"
            return f"(:action {head}\n  {body})"
        if self.family != "durative":
            checked, done = random.choice(TIMINGS)
            condition, effect = f"({checked} (and {condition}))", f"({done} (and {effect}))"
        extra = extra and f"({random.choice(['at start', 'over all', 'at end'])} {extra})"
        time = "at start" if self.family == "derived" else random.choice(["at start", "at end"])
        side = side and f"({time} {side})"
        body = f":condition (and {condition} {extra})\n  :effect (and {effect} {side})"
        return f"(:durative-action {head} :duration (= ?duration 2)\n  {body})"

    def _disguised(self, fact, scope):
        """A formula that implies the fact."""
        other = self._condition(scope, 1)
        forms = [
            f"(or (and {fact} {other}) (and {self._or_slip(fact, '')} (not {other})))",
            f"(and {other} (imply {self._or_slip(f'{other} {fact}', f'{fact} {other}')}))",
            f"(not ({self._or_slip('or', 'and')} (not {fact}) {other}))",
        ]
        for variable in variables_in(fact)[:1]:
            twin = self._fresh(
                self._or_slip(variable[1], "b" if self.typed and "i" in variable else variable[1])
            )
            copy, same = re.sub(rf"\{variable}\b", twin, fact), f"(= {twin} {variable})"
            forms.append(self._exists([twin], f"(and {self._or_slip(same, '')} {copy})"))
            wrong = [f"(not {same})", *[same] * (twin[1] != variable[1])]
            forms.append(self._all([twin], f"(imply {self._or_slip(same, *wrong)} {copy})"))
        return self.random.choice(forms)

    def _by_formula(self, group, old, new, scope):
        if group[2] or self.random.random() < 0.4:
            return self._disguised(old, scope), f"(not {old}) {new}", scope
        members = [self._member(atom) for atom in group[1]]
        empty = [self._all(fresh, f"(not {atom})") for atom, fresh in members]
        atom, fresh = members[0]
        weak = self._exists(fresh, f"(not {atom})") if fresh else ""
        empty[0] = self._or_slip(empty[0], weak)
        return " ".join(empty), new, variables_in(" ".join([*scope, group[0]]))

    def _by_effect(self, group, old, new, scope):
        move, other = f"(and (not {old}) {new})", self._condition(scope, 1)
        form = self.random.randrange(6)
        if form == 0:
            return "", f"(when {self._disguised(old, scope)} {move})", scope
        if form == 1:
            back = self._or_slip(f"(and (not {new}) {old})", old, f"(not {new})")
            return "", f"(when {old} {move}) (when {new} {back})", scope
        if form == 2:
            rest = self._or_slip(f"(not {other})", self._condition(scope, 1))
            return old, f"(not {old}) (when {other} {new}) (when {rest} {old})", scope
        if form == 3:
            kept = self._or_slip(new, f"(when (not {other}) {new})")
            return old, f"(not {old}) {kept} (when {other} (not {new}))", scope
        if form == 4:
            members = [self._member(atom) for atom in group[1]]
            only = self._or_slip("", other)
            clear = " ".join(self._each(fresh, f"(not {atom})", only) for atom, fresh in members)
            return "", f"{clear} {new}", variables_in(" ".join([*scope, group[0]]))
        owners = self._or_slip([v for v in scope if v in group[0].split()], scope)
        return "", self._each(owners, move, old), [v for v in scope if v not in owners]

    def _derive(self, variables, body):
        """`body` may call the new predicate as `SELF`."""
        name = f"d{next(self._numbers)}"
        head = " ".join([name, *variables])
        self._axioms.append((head, self._guarded(variables, body.replace("SELF", name))))
        return f"({head})"

    def _by_derived(self, group, old, new, scope):
        form = self.random.randrange(7)
        if form < 2:
            condition = self._derive(scope, self._disguised(old, scope))
        elif form < 5:
            lacking = self._derive(scope, f"(not {self._disguised(old, scope)})")
            condition = f"(not {lacking})" if form < 4 else self._derive(scope, f"(not {lacking})")
        else:
            here, there = self._fresh("p"), self._fresh("p")
            onward = self._exists([there], f"(and (link {here} {there}) (SELF {there}))")
            near = self._derive([here], f"(or (lit {here}) {onward})")
            near = self.random.choice([near, f"(not {near})", f"(and {near} (not (lit {here})))"])
            condition, scope = f"({self._or_slip('and', 'or')} {old} {near})", [*scope, here]
        return condition, f"(not {old}) {new}", scope

    def _by_numeric(self, group, old, new, scope):
        one, other, form = self._fluent(scope), self._fluent(scope), self.random.randrange(9)
        less, more = f"({self._or_slip('<', '<=')} {one} 1)", f"(>= {one} 1)"
        if form < 3:
            return old, f"(not {old}) (when {less} {new}) (when {more} {old})", scope
        never = [
            f"(and {less} {more})",
            f"(and (> (- {one} {other}) 1) (< (* 2 {one}) (+ (* {other} 2) {self._or_slip(2, 5)})))",
            f"(and (= (/ {one} 2) 1) (not (= {one} {self._or_slip(2, 1)})))",
        ]
        never = never[form % 3] if form < 8 else f"(< (* {one} {one}) {self._or_slip(0, 1)})"
        return f"(or {old} {never})", f"(not {old}) {new}", scope

    def _by_durative(self, group, old, new, scope):
        move, form = f"(at start (not {old})) (at end {new})", self.random.randrange(6)
        late, flag = self.random.choice(["over all", "at end"]), self._atom(scope, SPARE)
        if form == 0:
            return f"(at start {self._disguised(old, scope)})", move, scope
        if form == 1:
            early = self._or_slip("", f"(at start {old})")
            return f"({late} {old})", f"{early} (at end (not {old})) (at end {new})", scope
        if form == 2:
            mark = f"(at {self._or_slip('start', 'end')} {flag})"
            return (
                f"({late} (or {old} (not {flag})))",
                f"{mark} (at end (not {old})) (at end {new})",
                scope,
            )
        if form == 3:
            one, change = self._fluent(scope), self.random.choice(["2", "?duration"])
            bound, how = self._or_slip((0, "decrease"), (2, "increase"))
            condition = f"(at start (or {old} (<= {one} 1))) ({late} (>= {one} {bound}))"
            return condition, f"{move} (at start ({how} {one} {change}))", scope
        if form == 4:
            effect = f"(at {self._or_slip('start', 'end')} {flag}) (at start (not {old}))"
            return f"(at start {old})", f"{effect} (when (at end {flag}) (at end {new}))", scope
        early, time = (
            self._or_slip("", f"(at start (not {old}))"),
            self.random.choice(["start", "end"]),
        )
        return "", f"{early} (when (at {time} {old}) (at {time} (and (not {old}) {new})))", scope


def rich_domain(random, family):
    return Generator(random, family).domain()


def show(tree):
    if isinstance(tree, tuple):
        return f"({' '.join(map(show, tree))})"
    return tree if isinstance(tree, str) else f"{float(tree):g}"


def rich_problem(world, init, timed, goal):
    objects = {o: t for o, t in world.objects.items() if o not in world.domain.constants}
    declared = " ".join(f"{o} - {t}" if world.domain.parents else o for o, t in objects.items())
    facts = [*sorted(map(show, init)), *(f"(at {n + 1} {show(t)})" for n, t in enumerate(timed))]
    return (
        f"(define (problem one) (:domain rich) (:objects {declared})\n"
        f"(:init {' '.join(facts)})\n(:goal {show(('and', *goal))}))"
    )
