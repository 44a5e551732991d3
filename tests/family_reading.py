"""The printed family of a rule policy, read as a claim. Shares no code with verifybag.

It sees the text and the domain's types and predicates, but no action and no rule.
"""

import re
from itertools import product

from tests.rule_naive import ground, literals, parse, typed_names

OPENING = (
    r"every problem of \S+, on any map and of any size, "
    r"in which each goal is met at the start or has a rule that applies there"
)
ZONE = (
    r"(\(:zone .*?\)) says that \?a is \?b, or each leads to the other by steps from \?from to \?to"
)
MET = (
    r"no goal that is met at the start is one that a rule may undo: (.*?)"
    r"(?:; unless it is one that rules are for: (.*))?"
)


WHERE = (
    r"(?:, with (.*?),)? %s(?:always|where there is some (.*)|where(?:, for some (.*?):)? (\(.*))"
)


def read_condition(given, lone, some, body):
    """The variables that are given an object keep it, and must have their types."""
    types = [typed_names(parse(names)) for names in (given, lone, some)]
    assert not types[0].keys() & (types[1] | types[2])
    return types[0] | types[1] | types[2], ("and", *parse(body))


def read_goals(text):
    goal, names, marks = re.fullmatch(r"(\(.*?\))(?: for (.*?))?(?: with (.*))?", text).groups("")
    [(atom, sign)] = literals(parse(goal)[0])
    types = dict.fromkeys(atom[1:], "object") | typed_names(parse(names))
    return atom, sign, (types, ("and", *parse(marks)))


class PrintedFamily:
    """A line that it cannot read is an error."""

    def __init__(self, domain, lines):
        self.domain, self.is_whole = domain, True
        self.rules, self.zones, self.start, self.apart = [], {}, [], []
        self.barred, self.excepted = [], []
        assert re.fullmatch(OPENING, lines[0])
        for line in lines[1:]:
            self.read(line)

    def read(self, line):
        if found := re.fullmatch(r"a goal (\(.*?\))" + WHERE % "has a rule ", line):
            goal, *condition = found.groups("")
            self.rules.append((*literals(parse(goal)[0])[0], read_condition(*condition)))
        elif re.fullmatch(r"a goal .* has a rule also where .* applies", line):
            self.is_whole = False
        elif found := re.fullmatch(f"{ZONE}: (.*)", line):
            [(_, name, *owners, _, _)] = parse(found[1])
            ways = (re.fullmatch(r"by `.*?`" + WHERE % "", way) for way in found[2].split("; or "))
            self.zones[name] = owners, [read_condition(*way.groups("")) for way in ways]
        elif found := re.fullmatch(r"at the start, (.*)", line):
            self.start.append(self.read_group(found[1]))
        elif found := re.fullmatch(r"no two goals lie in one group: (.*)", line):
            self.apart.append(self.read_group(found[1]))
        elif found := re.fullmatch(MET, line):
            self.barred, self.excepted = (
                [read_goals(part) for part in text.split("; ") if part] for text in found.groups("")
            )
        else:
            assert line == "no goal is the opposite of another"

    def read_group(self, claim):
        but = re.search(r" \(other than (.*?)\)", claim)
        others = {name.removeprefix("any ") for name in re.split(", | and ", but[1])} if but else ()
        claim = claim.replace(but[0], "") if but else claim
        if terse := re.fullmatch(r"each (\S+) is in (at most|exactly) one of: (.*)", claim):
            sorts, signatures = self.domain.sorts(terse[1]), self.domain.predicates
            atoms = [
                (p, *("?x" if sorts & self.domain.sorts(own) else "*" for own in signatures[p]))
                for p in terse[3].split(", ")
            ]
            return {"?x": terse[1]}, others, terse[2] == "exactly", atoms
        found = re.fullmatch(r"(?:for each (.*), )?(at most|exactly) one of: (.*)", claim)
        return typed_names(parse(found[1] or "")), others, found[2] == "exactly", parse(found[3])

    def admits(self, objects, state, goals):
        return Reading(self, objects, state).admits(goals)


class Reading:
    def __init__(self, family, objects, state):
        self.family, self.state = family, state
        self.types = objects | family.domain.constants

    def is_a(self, name, wanted):
        if not isinstance(wanted, str):
            return any(self.is_a(name, each) for each in wanted[1:])
        own = self.types[name]
        while own not in (wanted, "object"):
            own = self.family.domain.parents.get(own, "object")
        return wanted in (name, own)

    def bindings(self, variables, given):
        choices = (
            [name for name in ([given[v]] if v in given else self.types) if self.is_a(name, own)]
            for v, own in variables.items()
        )
        return (given | dict(zip(variables, names, strict=True)) for names in product(*choices))

    def meets(self, condition, given):
        return any(
            self.holds(condition[1], binding) for binding in self.bindings(condition[0], given)
        )

    def holds(self, formula, binding):
        head, *parts = formula
        if head in ("and", "or"):
            return {"and": all, "or": any}[head](self.holds(part, binding) for part in parts)
        if head == "not":
            return not self.holds(parts[0], binding)
        if head == "exists":
            variables = typed_names(parts[0])
            assert not variables.keys() & binding.keys()
            return self.meets((variables, parts[1]), binding)
        if head == ":type":
            return self.is_a(binding.get(parts[0], parts[0]), parts[1])
        fact = ground(formula, binding)
        assert not any(term.startswith("?") for term in fact)
        if head == ":zone":
            _, name, *owners, a, b = fact
            return b in self.reached(name, owners, a) and a in self.reached(name, owners, b)
        return fact[1] == fact[2] if head == "=" else fact in self.state

    def reached(self, name, owners, start):
        variables, ways = self.family.zones[name]
        given, places = dict(zip(variables, owners, strict=True)), [start]
        for here in places:
            for there in self.types.keys() - places:
                if any(self.meets(way, given | {"?from": here, "?to": there}) for way in ways):
                    places.append(there)
        return places

    def fits(self, goal, patterns):
        for atom, sign, condition in patterns:
            if (atom[0], sign) == (goal[0][0], goal[1]):
                given = {t: name for t, name in zip(atom, goal[0], strict=True) if t[0] == "?"}
                if ground(atom, given) == goal[0] and self.meets(condition, given):
                    return True
        return False

    def instances(self, group, facts):
        """The facts that count in each."""
        variables, others, _, atoms = group
        for binding in self.bindings(variables, {}):
            if not any(name in others or self.types[name] in others for name in binding.values()):
                yield [
                    fact
                    for atom, fact in product(atoms, facts)
                    if atom[0] == fact[0]
                    and all(t in ("*", o) for t, o in zip(ground(atom, binding), fact, strict=True))
                ]

    def covers(self, goal):
        family = self.family
        if (goal[0] in self.state) != goal[1]:
            return self.fits(goal, family.rules)
        return not self.fits(goal, family.barred) or self.fits(goal, family.excepted)

    def admits(self, goals):
        wanted = {fact for fact, sign in goals if sign}
        for group in self.family.start:
            if not all(group[2] <= len(some) <= 1 for some in self.instances(group, self.state)):
                return False
        if any(len(set(some)) > 1 for g in self.family.apart for some in self.instances(g, wanted)):
            return False
        return not any((fact, False) in goals for fact in wanted) and all(map(self.covers, goals))
