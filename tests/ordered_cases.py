"""Random domains with policies of ordered rules, many of them near the edge of being right."""

from copy import deepcopy

from tests.ordered_naive import forms_in, parse, sections

_HEAD = "(define (domain d) (:requirements :adl :derived-predicates)"
_POLICY = "(define (policy p) (:domain d) (:version 2)"
_WALK = """(:action walk :parameters (?x ?y - a) :precondition (and (at ?x) (link ?x ?y))
    :effect (and (not (at ?x)) (at ?y) {}))"""
_WANTED = "(and (:goal (seen ?x)) (not (seen ?x)))"
_LOOK = "(:action look :parameters (?x - a) :precondition (and (at ?x)) :effect (and (seen ?x)))"
_PLACES = "(:types a) (:predicates (at ?x - a) (link ?x ?y - a) (seen ?x - a)"
_BOTH_WAYS = f"""(:assume (mutex () (at *)) (forall (?x ?y - a)
    (imply (and {_WANTED} (at ?y)) (and (:path link ?x ?y) (:path link ?y ?x)))))"""

RIGHT = {
    "towers": (
        """(:types a) (:predicates (on ?x ?y - a) (top ?x - a))
        (:derived (top ?x - a) (not (exists (?z - a) (on ?z ?x))))
        (:action lift :parameters (?x ?y - a) :precondition (and (on ?x ?y) (top ?x))
          :effect (and (not (on ?x ?y))))
        (:action put :parameters (?x ?y - a) :precondition (and (top ?x) (top ?y))
          :effect (and (on ?x ?y)))""",
        """(:assume (:acyclic (?x ?y - a) (on ?x ?y)) (:acyclic (?x ?y - a) (:goal (on ?x ?y)))
          (at-most-one (?x - a) (:goal (on ?x *))) (at-most-one (?x - a) (:goal (on * ?x))))
        (:rule down :parameters (?x ?y - a) :steps ((lift ?x ?y))
          :if (exists (?u ?v - a) (and (on ?u ?v) (or (not (:goal (on ?u ?v)))
                (exists (?w - a) (and (:goal (on ?v ?w)) (not (on ?v ?w))))))))
        (:rule up :parameters (?x ?y - a) :steps ((put ?x ?y))
          :if (and (:goal (on ?x ?y)) (forall (?w - a) (imply (:goal (on ?y ?w)) (on ?y ?w)))))""",
    ),
    "prerequisites": (
        """(:types a) (:predicates (link ?x ?y - a) (seen ?x - a))
        (:action study :parameters (?x - a) :effect (and (seen ?x))
          :precondition (and (forall (?y - a) (imply (link ?x ?y) (seen ?y)))))""",
        """(:assume (:acyclic (?x ?y - a) (and (link ?x ?y) (not (seen ?y)))))
        (:rule study :parameters (?x - a) :steps ((study ?x))
          :if (and (not (seen ?x))
                   (exists (?y - a) (and (:goal (seen ?y)) (:path link ?y ?x)))))""",
    ),
    "corridor": (
        f"{_PLACES}) {_WALK.format('')} {_LOOK}",
        f"""(:assume (mutex () (at *)) (at-most-one (?x - a) (link ?x *))
          (:acyclic (?x ?y - a) (link ?x ?y))
          (forall (?x ?y - a) (imply (and {_WANTED} (at ?y)) (:path link ?y ?x))))
        (:rule look :parameters (?x - a) :if {_WANTED} :steps ((look ?x)))
        (:rule walk :parameters (?x ?y - a) :steps ((walk ?x ?y)))""",
    ),
    "coins ahead": (
        f"""{_PLACES} (coin ?x - a)) {_WALK.format("")}
        (:action pay :parameters (?x ?y - a) :precondition (and (at ?y) (coin ?y))
          :effect (and (not (coin ?y)) (seen ?x)))""",
        f"""(:assume (mutex () (at *)) (at-most-one (?x - a) (link ?x *))
          (:acyclic (?x ?y - a) (link ?x ?y))
          (>= (:count (?x - a) (and (coin ?x) (exists (?y - a) (and (at ?y) (:path link ?y ?x)))))
              (:count (?x - a) {_WANTED})))
        (:rule pay :parameters (?x ?y - a) :if {_WANTED} :steps ((pay ?x ?y)))
        (:rule walk :parameters (?x ?y - a) :steps ((walk ?x ?y)))""",
    ),
    "two coins each": (
        """(:types a b) (:predicates (seen ?x - a) (dear ?x - a) (coin ?y - b) (gold ?y - b))
        (:action pay :parameters (?x - a ?y - b)
          :precondition (and (coin ?y) (imply (dear ?x) (gold ?y)))
          :effect (and (not (coin ?y)) (seen ?x)))
        (:action tip :parameters (?y - b) :precondition (and (coin ?y) (not (gold ?y)))
          :effect (and (not (coin ?y))))""",
        f"""(:assume (>= (:count (?y - b) (and (coin ?y) (gold ?y))) (:count (?x - a) {_WANTED}))
          (>= (:count (?y - b) (and (coin ?y) (not (gold ?y))))
              (+ 0 (:count (?x - a) (and {_WANTED} (dear ?x))))))
        (:rule dear :parameters (?x - a ?y ?z - b) :if (and {_WANTED} (dear ?x))
          :steps ((pay ?x ?y) (tip ?z)))
        (:rule cheap :parameters (?x - a ?y - b) :if {_WANTED} :steps ((pay ?x ?y)))""",
    ),
    "there and back": (
        f"{_PLACES}) {_WALK.format('')} {_LOOK}",
        f"""{_BOTH_WAYS}
        (:rule look :parameters (?x - a) :if {_WANTED} :steps ((:go (at ?x)) (look ?x)))""",
    ),
    "footprints": (
        f"{_PLACES}) {_WALK.format('(seen ?y)')}",
        f"""{_BOTH_WAYS} (:assume (forall (?x - a) (imply (at ?x) (seen ?x))))
        (:rule go :parameters (?x - a) :if {_WANTED} :steps ((:go (at ?x))))""",
    ),
}


def right_case(name):
    domain, policy = RIGHT[name]
    domain, policy = parse(f"{_HEAD} {domain})"), parse(f"{_POLICY} {policy})")
    assumed = [each for part in sections(policy, ":assume") for each in part]
    return domain, [*policy[:4], [":assume", *assumed], *(f for f in policy if f[0] == ":rule")]


def random_case(random):
    """The kind of case, a domain and a policy."""
    kind = random.choice(["edited", "edited", "keeps", "keeps", "covers", "ends"])
    if kind == "edited":
        domain, policy = right_case(random.choice(list(RIGHT)))
        goes = any(form[:1] == [":go"] for form in forms_in(policy))
        for _ in range(random.choice([1, 1, 2])):
            _edit(random, domain, policy, goes)
        return kind, domain, policy
    return kind, *getattr(_Maker(random), kind)()


def _edit(random, domain, policy, goes):
    """A `:go` keeps its precondition, which the brute force takes for granted."""
    actions = [form for form in domain if form[0] == ":action"]
    effects = [action[action.index(":effect") + 1] for action in actions]
    roots = [policy[4], *(rule[rule.index(":if") + 1] for rule in policy[5:] if ":if" in rule)]
    if not goes:
        roots += [action[action.index(":precondition") + 1] for action in actions]
    places = [(form, n) for root in roots for form in forms_in(root) for n in _conditions(form)]
    (form, n), effect = random.choice(places), random.choice(effects)
    part = form[n]
    match random.randrange(8):
        case 0 | 1 if form[0] in ("and", "or", ":assume") and len(form) > 2:
            del form[n]
        case 2 if part[0] not in (">=", ":acyclic", "mutex", "at-most-one"):
            form[n] = part[1] if part[0] == "not" else ["not", part]
        case 3 if len(part) > 2 and all(isinstance(word, str) for word in part):
            part[-2:] = part[:-3:-1]
        case 4:
            policy[5:] = random.sample(policy[5:], len(policy[5:]))
        case 5:
            fact = [random.choice(["seen", "seen", "coin"]), random.choice(["?x", "?y"])]
            effect.append(random.choice([fact, ["not", fact]]))
        case 6 if part[0] == ">=":
            side = random.choice([1, 2])
            part[side] = ["+", part[side], random.choice(["1", deepcopy(part[side])])]
        case 7 if part[0] in _NEIGHBOURS:
            part[0] = _NEIGHBOURS[part[0]]
        case _:
            _edit(random, domain, policy, goes)


_NEIGHBOURS = {"and": "or", "or": "and", "forall": "exists", "exists": "forall"}
_NEIGHBOURS |= {"mutex": "at-most-one", "at-most-one": "mutex"}


def _conditions(form):
    if form[:1] in (["and"], ["or"], ["not"], ["imply"], [":assume"]):
        return range(1, len(form))
    return [2] if form[:1] in (["forall"], ["exists"], [":count"], [":acyclic"]) else []


class _Maker:
    """Few predicates, so that the parts of a case often bear on each other."""

    def __init__(self, random):
        self.random, self.pick = random, random.choice
        self.theme = self.pick(["count", "acyclic", "path"])
        self.role = "link" if self.theme == "path" else self.pick(["r", "r", "link"])
        self.has_subtype, self.has_constant = random.random() < 0.15, random.random() < 0.15

    def some(self, make, *counts):
        return " ".join(make() for _ in range(self.pick(counts)))

    def kind(self):
        return self.pick(["a", "a", "b" if self.has_subtype else "a"])

    def atom(self, terms, changes=False):
        terms = [*terms, *terms, *["c"] * self.has_constant]
        if self.random.random() < 0.6 or (changes and self.role == "link"):
            return f"({self.pick('ppq')} {self.pick(terms)})"
        one = self.pick(terms)
        other = self.pick([term for term in terms if term != one] * 3 + [one])
        heads = [self.role] * 4 + ["="] + [":path link"] * (5 if self.theme == "path" else 0)
        return f"({self.role if changes else self.pick(heads)} {one} {other})"

    def literal(self, terms, changes=False):
        atom = self.atom(terms, changes)
        return self.pick([atom, atom, f"(not {atom})"] + [f"(not {atom})"] * changes)

    def condition(self, terms, depth=1):
        if not terms or (depth and self.random.random() < 0.3):
            new = f"?v{len(terms)}"
            parts = self.some(lambda: self.condition([*terms[-1:], new], depth - 1), 2)
            shape = self.pick(["exists ({}) (and {})", "forall ({}) (or {})"])
            return f"({shape.format(f'{new} - {self.kind()}', parts)})"
        if depth <= 0 or self.random.random() < 0.5:
            return self.literal(terms)
        return f"({self.pick(['and', 'and', 'or'])} {self.some(lambda: self.literal(terms), 2)})"

    def count(self):
        terms = self.pick([["?s"], ["?s"], ["?s"], ["?s", "?t"]])
        one = f"(:count ({' '.join(terms)} - {self.kind()}) {self.condition(terms)})"
        other = f"(:count (?s - a) {self.literal(['?s'])})"
        return self.pick([one, one, other, f"(+ {one} {other})", f"(+ {other} 1)", "1", "2"])

    def edge(self):
        own = self.pick([f"({self.role} ?s ?t)"] * 3 + [f"({self.role} ?t ?s)"])
        more = self.literal(["?s", "?t"])
        return self.pick([own, own, f"(and {own} {more})", f"(or {own} (and (p ?s) {more}))"])

    def assumption(self, theme=None):
        match theme or self.pick([self.theme, "group", "plain"]):
            case "count":
                return f"(>= {self.count()} {self.count()})"
            case "acyclic":
                return f"(:acyclic (?s ?t - {self.kind()}) {self.edge()})"
            case "path":
                ends = f"(and {self.literal(['?s'])} {self.literal(['?t'])})"
                return f"(forall (?s ?t - a) (imply {ends} (:path link ?s ?t)))"
            case "group":
                role = self.role
                atoms = [
                    "(p ?s) (q ?s)",
                    f"({role} ?s *)",
                    f"({role} * ?s)",
                    f"(p ?s) ({role} ?s *)",
                ]
                group = self.pick([*(f"(?s - a) {each}" for each in atoms), "() (p *)"])
                return f"({self.pick(['mutex', 'at-most-one', 'at-most-one'])} {group})"
        return self.condition([])

    def effect(self, terms):
        plain, inner = self.literal(terms, True), [terms[0], "?e"]
        when = f"(when {self.literal(inner).replace(':path ', '')} {self.literal(inner, True)})"
        conditional = f"(when {self.literal(terms, True)} {plain})"
        return self.pick([*[plain] * 6, conditional, f"(forall (?e - a) {when})"])

    def action(self, name, needs="", does=""):
        terms = ["?x", "?y"]
        needs += self.some(lambda: self.literal(terms).replace(":path ", ""), 1, 2, 3)
        if self.random.random() < 0.6:
            taken = self.atom(terms, True)
            needs, does = f"{needs} {taken}", f"{does} (not {taken})"
        does += self.some(lambda: self.effect(terms), 1, 1, 2)
        return f"""(:action {name} :parameters (?x - {self.kind()} ?y - a)
            :precondition (and {needs}) :effect (and {does}))"""

    def rule(self, name, steps):
        guard = self.some(lambda: self.condition(["?x", "?y"]), 0, 1, 1)
        return f"(:rule {name} :parameters (?x ?y - a) :if (and {guard}) :steps ({steps}))"

    def case(self, actions, rules, last_guard="", more=""):
        assumed = f"{self.assumption(self.theme)} {self.some(self.assumption, 0, 0, 1, 2)} {more}"
        domain = f"""{_HEAD} (:types {"b - a " * self.has_subtype} a)
            {"(:constants c - a)" * self.has_constant}
            (:predicates (half) (done) (p ?x - a) (q ?x - a) ({self.role} ?x ?y - a)) {actions}
            (:action finish :parameters () :precondition (and) :effect (done)))"""
        policy = f"""{_POLICY} (:assume {assumed}) {rules} (:rule finish :parameters ()
            :if (and (:goal (done)) {last_guard}) :steps ((finish))))"""
        return parse(domain), parse(policy)

    def keeps(self):
        """One rule is used once, so only the assumptions are in doubt."""
        actions = self.action("one", "(not (half))", "(half)") + self.action("two")
        steps = self.pick(["(one ?x ?y)"] * 3 + ["(one ?x ?y) (two ?y ?x)"])
        return self.case(actions, self.rule("once", steps))

    def covers(self):
        """The only rule's guard has to follow from the assumptions."""
        member, other = self.literal(["?s"]), self.literal(["?s"])
        onwards = f"(exists (?t - a) (and {self.edge()} {member.replace('?s', '?t')}))"
        there = f"(exists (?s - a) (and {member} (not {onwards})))"
        guards = [there, there, self.condition([]), f"(exists (?s - a) {other})"]
        return self.case("", "", self.pick(guards), f"(exists (?s - a) {member})")

    def ends(self):
        """The last rule always applies, but the others may go on for ever."""
        names = ["one", "two"][: self.pick([1, 2])]
        actions = [self.action(name) for name in names]
        if self.random.random() < 0.5:
            along = f"(p ?x) ({self.role} {self.pick(['?x ?y', '?y ?x'])})"
            actions[0] = f"""(:action one :parameters (?x ?y - a) :precondition (and {along})
                :effect (and (not (p ?x)) (p ?y) {self.some(lambda: self.effect(["?x"]), 0, 1)}))"""
        rules = (self.rule(name, f"({name} ?x ?y)") for name in names)
        return self.case(" ".join(actions), " ".join(rules))
