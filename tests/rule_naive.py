"""What a rule policy does, by brute force on ground states. Shares no code with verifybag.

A literal, and so a goal, is an atom and whether it is true. A state is a frozenset of atoms.
"""

import re
from collections import namedtuple
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

GO = ":go"

Action = namedtuple("Action", "name parameters needs adds deletes")
Rule = namedtuple("Rule", "goal steps condition", defaults=[()])
Group = namedtuple("Group", "exact parameters atoms")
Move = namedtuple("Move", "fact position variables guards")
Problem = namedtuple("Problem", "objects state goals")


def parse(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text.lower())):
        if token == "(":
            stack.append([])
        else:
            item = tuple(stack.pop()) if token == ")" else token
            stack[-1].append(item)
    return tuple(stack[0])


def show(tree):
    return tree if isinstance(tree, str) else f"({' '.join(map(show, tree))})"


def sections(text, name):
    return [part[1:] for part in parse(text)[0][1:] if part[0] == name]


def section(text, name):
    return tuple(item for part in sections(text, name) for item in part)


def keywords(items):
    return dict(zip(items[::2], items[1::2], strict=True))


def typed_names(items):
    names, waiting, items = {}, [], iter(items)
    for item in items:
        if item == "-":
            names |= dict.fromkeys(waiting, next(items))
            waiting = []
        else:
            waiting.append(item)
    return names | dict.fromkeys(waiting, "object")


def literals(tree):
    if not tree or tree[0] == "and":
        return tuple(literal for part in tree[1:] for literal in literals(part))
    return ((tree[1], False),) if tree[0] == "not" else ((tree, True),)


def ground(atom, binding):
    return tuple([binding.get(term, term) for term in atom])


def variables_of(*atoms):
    return list(dict.fromkeys(term for atom in atoms for term in atom if term[0] == "?"))


def holds(conditions, binding, state):
    for atom, sign in conditions:
        fact = ground(atom, binding)
        if (fact[1] == fact[2] if fact[0] == "=" else fact in state) != sign:
            return False
    return True


def read_group(tree):
    return Group(tree[0] == "mutex", typed_names(tree[1]), tree[2:])


def read_problem(text):
    goals = literals(section(text, ":goal")[0])
    return Problem(typed_names(section(text, ":objects")), frozenset(section(text, ":init")), goals)


class Domain:
    """A sort is a declared type without its subtypes, or a constant."""

    def __init__(self, text):
        self.text, self.name = text, parse(text)[0][1][1]
        self.parents = typed_names(section(text, ":types"))
        self.constants = typed_names(section(text, ":constants"))
        predicates = section(text, ":predicates")
        self.predicates = {p[0]: list(typed_names(p[1:]).values()) for p in predicates}
        self.actions = {a[0]: self.action(a[0], keywords(a[1:])) for a in sections(text, ":action")}
        self.changing = {atom[0] for a in self.actions.values() for atom in a.adds + a.deletes}
        self.sorts = cache(self.sorts)
        self.moves = {}
        for action in self.actions.values():
            self.note_move(action)

    @staticmethod
    def action(name, parts):
        effects = literals(parts[":effect"])
        adds, deletes = ([atom for atom, s in effects if s == sign] for sign in (True, False))
        needs = literals(parts.get(":precondition", ()))
        return Action(name, typed_names(parts[":parameters"]), needs, adds, deletes)

    def is_a(self, own, wanted):
        return own == wanted or (own != "object" and self.is_a(self.parents[own], wanted))

    def sorts(self, wanted):
        if not isinstance(wanted, str):
            return frozenset().union(*map(self.sorts, wanted[1:]))
        if wanted in self.constants:
            return frozenset([f"={wanted}"])
        types = {own for own in [*self.parents, "object"] if self.is_a(own, wanted)}
        return frozenset(types | {f"={c}" for c, own in self.constants.items() if own in types})

    def note_move(self, action):
        """Actions with the same mover and guards, up to their names for them, make one move."""
        if len(action.adds) != 1 or len(action.deletes) != 1:
            return
        (new,), (old,) = action.adds, action.deletes
        places = [n for n, (a, b) in enumerate(zip(old, new, strict=False)) if a != b]
        if old[0] != new[0] or len(places) != 1 or (old, True) not in action.needs:
            return
        ends = old[places[0]], new[places[0]]
        if any(end[0] != "?" or (old + new).count(end) > 1 for end in ends):
            return
        needs = [need for need in action.needs if need not in ((old, True), (new, False))]
        changing = sorted(atom for atom, _ in needs if atom[0] in self.changing)
        if any(atom[0] == old[0] or set(ends) & set(atom) for atom in changing):
            return
        own = [name for name in variables_of(old, *changing) if name not in ends]
        names = {name: f"?{n}" for n, name in enumerate(own)} | {ends[0]: "*"}
        guards = [need for need in needs if set(variables_of(need[0])) <= set(own)]
        move = Move(
            ground(old, names),
            places[0],
            tuple((names[name], action.parameters[name]) for name in own),
            frozenset((ground(atom, names), sign) for atom, sign in guards),
        )
        edge = [need for need in needs if need not in guards]
        self.moves.setdefault(move, []).append((action, own, ends, edge))

    def problem_text(self, problem):
        objects = [f"{o} - {own}" if self.parents else o for o, own in problem.objects.items()]
        return (
            f"(define (problem p) (:domain {self.name}) (:objects {' '.join(objects)})\n"
            f"  {show((':init', *sorted(problem.state)))}\n"
            f"  (:goal {conjunction(problem.goals)}))"
        )


def literal_text(literal):
    return show(literal[0] if literal[1] else ("not", literal[0]))


def conjunction(conditions):
    return show(("and", *map(literal_text, conditions)))


@dataclass
class Policy:
    domain: Domain
    rules: list
    assumed: list

    @staticmethod
    def read(domain, text):
        rules = [
            Rule(literals(parts[":goal"])[0], parts[":steps"], literals(parts.get(":if", ())))
            for parts in map(keywords, sections(text, ":rule"))
        ]
        return Policy(domain, rules, list(map(read_group, section(text, ":assume"))))

    @property
    def text(self):
        lines = [f"(define (policy p) (:domain {self.domain.name})"]
        for exact, parameters, atoms in self.assumed:
            names = [f"{v} - {own}" if self.domain.parents else v for v, own in parameters.items()]
            lines.append(show((":assume", ("mutex" if exact else "at-most-one", names, *atoms))))
        for goal, steps, condition in self.rules:
            test = f" :if {conjunction(condition)}" if condition else ""
            lines.append(f"(:rule :goal {literal_text(goal)}{test} :steps {show(steps)})")
        return "\n  ".join(lines) + ")"

    @cached_property
    def typings(self):
        """For each rule, the sorts that each of its terms may have."""
        return list(map(self.typing, self.rules))

    def typing(self, rule):
        domain, uses = self.domain, []
        facts = [rule.goal[0], *(step[1] for step in rule.steps if step[0] == GO)]
        for atom, sign in [*rule.condition, *((fact, True) for fact in facts)]:
            loose = atom[0] == "=" or not sign
            types = ["object"] * len(atom[1:]) if loose else domain.predicates[atom[0]]
            uses += zip(atom[1:], types, strict=True)
        for step in (step for step in rule.steps if step[0] != GO):
            uses += zip(step[1:], domain.actions[step[0]].parameters.values(), strict=True)
        sorts = {name: frozenset([f"={name}"]) for name in domain.constants}
        for term, own in uses:
            if term[0] == "?":
                sorts[term] = sorts.get(term, domain.sorts(own)) & domain.sorts(own)
        return sorts

    @cached_property
    def moves(self):
        """By rule and step: those that fit a `:go`, in the last argument that any of them moves."""
        found = {}
        for number, rule in enumerate(self.rules):
            for step in (step for step in rule.steps if step[0] == GO):
                moves = [m for m in self.domain.moves if self.fits(m, step[1], number)]
                last = max((move.position for move in moves), default=0)
                found[number, step] = [move for move in moves if move.position == last]
        return found

    def fits(self, move, fact, number):
        terms, sorts = dict(zip(move.fact, fact, strict=False)), self.typings[number]
        pairs = zip(move.fact, fact, strict=False)
        if any((terms[own] if own[0] in "?*" else own) != term for own, term in pairs):
            return False
        return all(sorts[terms[v]] & self.domain.sorts(t) for v, t in move.variables if v in terms)

    def actions(self, number):
        """For each step of the rule: its action, unless it is a `:go`, and the action's terms."""
        for step in self.rules[number].steps:
            action = self.domain.actions.get(step[0])
            yield step, action, action and dict(zip(action.parameters, step[1:], strict=True))

    def needs(self, number):
        yield from (atom for atom, sign in self.rules[number].condition if sign)
        for _, action, terms in self.actions(number):
            yield from (ground(a, terms) for a, sign in (action.needs if action else ()) if sign)

    def effects(self, number):
        """In order. A `:go` leaves a place that has no name."""
        for step, action, terms in self.actions(number):
            if action:
                yield from ((ground(atom, terms), False) for atom in action.deletes)
                yield from ((ground(atom, terms), True) for atom in action.adds)
            else:
                fact, at = step[1], self.moves[number, step][0].position
                yield from [((*fact[:at], "*", *fact[at + 1 :]), False), (fact, True)]

    @cached_property
    def groups(self):
        moves = dict.fromkeys(move for some in self.moves.values() for move in some)
        movers = [({v: t for v, t in m.variables if v in m.fact}, (m.fact,)) for m in moves]
        return [*self.assumed, *(Group(False, *mover) for mover in movers)]

    @cached_property
    def marks(self):
        """For each rule: the static one-place facts that it needs of its goal's arguments."""
        return [
            {
                (atom[0], rule.goal[0].index(atom[1]))
                for atom in self.needs(number)
                if len(atom) == 2
                and atom[0] not in self.domain.changing
                and atom[1] in rule.goal[0]
            }
            for number, rule in enumerate(self.rules)
        ]

    def told_apart(self, one, other):
        """Whether it is assumed that no object has the marks of both rules."""
        return any(
            m == n and p != q and {(p, *group.parameters), (q, *group.parameters)} <= {*group.atoms}
            for (p, m), (q, n) in product(self.marks[one], self.marks[other])
            for group in self.assumed
            if list(group.parameters.values()) == ["object"]
        )

    @cached_property
    def kinds(self):
        """For each rule, the first rule of its kind."""
        shapes = [
            ((atom[0], sign), [sorts[term] for term in atom[1:]])
            for ((atom, sign), _, _), sorts in zip(self.rules, self.typings, strict=True)
        ]
        kinds = list(range(len(shapes)))
        for _, (a, one), (b, other) in product(shapes, enumerate(shapes), enumerate(shapes)):
            types = zip(one[1], other[1], strict=False)
            if one[0] == other[0] and all(x & y for x, y in types) and not self.told_apart(a, b):
                kinds[a] = min(kinds[a], kinds[b])
        return kinds


class World:
    """A domain with some objects."""

    def __init__(self, domain, objects):
        self.domain, self.objects = domain, objects
        self.sort = objects | {name: f"={name}" for name in domain.constants}
        self.of, self.edges = cache(self.of), cache(self.edges)

    def of(self, sorts):
        return [name for name, own in self.sort.items() if own in sorts]

    def bindings(self, parameters, given=None):
        free = [name for name in parameters if name not in (given or {})]
        for names in product(*(self.of(self.domain.sorts(parameters[name])) for name in free)):
            yield dict(zip(free, names, strict=True)) | (given or {})

    @cached_property
    def facts(self):
        return [
            (name, *binding.values())
            for name, types in self.domain.predicates.items()
            for binding in self.bindings(dict(enumerate(types)))
        ]

    @cached_property
    def steps(self):
        actions = self.domain.actions.values()
        return [(a.name, *b.values()) for a in actions for b in self.bindings(a.parameters)]

    def after(self, step, state):
        """None if the step cannot be taken."""
        action = self.domain.actions[step[0]]
        binding = dict(zip(action.parameters, step[1:], strict=True))
        if not holds(action.needs, binding, state) or not self.takes(action.parameters, binding):
            return None
        kept = state.difference([ground(atom, binding) for atom in action.deletes])
        return kept.union([ground(atom, binding) for atom in action.adds])

    def takes(self, parameters, binding):
        return all(self.sort[o] in self.domain.sorts(parameters[v]) for v, o in binding.items())

    def members(self, group):
        """The facts of each instance of the group. One that fits two atoms is there twice."""
        return [
            [
                fact
                for atom in group.atoms
                for fact in self.facts
                if fact[0] == atom[0]
                and all(t in ("*", o) for t, o in zip(ground(atom, binding), fact, strict=True))
            ]
            for binding in self.bindings(group.parameters)
        ]

    def edges(self, move, objects, static):
        edges = {}
        for action, own, (start, end), needs in self.domain.moves[move]:
            for binding in self.bindings(action.parameters, dict(zip(own, objects, strict=True))):
                if holds(needs, binding, static):
                    step = (action.name, *(binding[name] for name in action.parameters))
                    edges.setdefault(binding[start], {})[binding[end]] = step
        return edges

    def journeys(self, fact, moves, state):
        """The states after a `:go`. Each is reached by real steps."""
        if fact in state:
            yield state
            return
        static = frozenset(f for f in state if f[0] not in self.domain.changing)
        for move in moves:
            at, variables = move.position, dict(move.variables)
            mover = {v: o for v, o in zip(move.fact, fact, strict=True) if v in variables}
            origins = [o for o in self.sort if (*fact[:at], o, *fact[at + 1 :]) in state]
            for binding in self.bindings(variables, mover) if self.takes(variables, mover) else ():
                if origins and holds(move.guards, binding, state):
                    edges = self.edges(move, tuple(binding[v] for v in variables), static)
                    there = paths(edges, origins[0]).get(fact[at])
                    if there and origins[0] in paths(edges, fact[at]):
                        yield self.walk(there, state)

    def walk(self, steps, state):
        for step in steps:
            state = self.after(step, state)
            assert state is not None, f"{step} of {steps} cannot be taken"
        return state


def paths(edges, start):
    found, queue = {start: ()}, [start]
    for place in queue:
        for other, step in edges.get(place, {}).items():
            if other not in found:
                found[other] = (*found[place], step)
                queue.append(other)
    return found


class Runs:
    """A policy among some objects. No two goals may lie in one of the groups `apart`."""

    def __init__(self, policy, objects, apart=()):
        self.policy, self.world = policy, World(policy.domain, objects)
        self.counted = [(g.exact, some) for g in policy.groups for some in self.world.members(g)]
        self.apart = [set(some) for group in apart for some in self.world.members(group)]
        self.outcomes = cache(self.outcomes)

    def text(self, state, goals):
        return self.policy.domain.problem_text(Problem(self.world.objects, state, goals))

    def keeps_groups(self, state):
        return all(exact <= sum(f in state for f in some) <= 1 for exact, some in self.counted)

    def can_be(self, atom, fact, sorts):
        pairs = zip(atom[1:], fact[1:], strict=True)
        return atom[0] == fact[0] and all(self.world.sort[o] in sorts[t] for t, o in pairs)

    def rules_for(self, goal):
        for number, ((atom, sign), _, _) in enumerate(self.policy.rules):
            if sign == goal[1] and self.can_be(atom, goal[0], self.policy.typings[number]):
                yield number

    def kind(self, goal, state):
        numbers = (n for n in self.rules_for(goal) if self.is_marked(n, goal, state))
        return next((self.policy.kinds[n] for n in numbers), len(self.policy.rules))

    def extended(self, binding, atoms, sorts):
        free = [name for name in variables_of(*atoms) if name not in binding]
        for names in product(*(self.world.of(sorts[name]) for name in free)):
            yield binding | dict(zip(free, names, strict=True))

    def outcomes(self, goal, state):
        """Each state in which a rule for the goal, with any objects, can end."""
        ends = set()
        for number in self.rules_for(goal):
            rule, sorts = self.policy.rules[number], self.policy.typings[number]
            start = {t: o for t, o in zip(rule.goal[0], goal[0], strict=True) if t[0] == "?"}
            if ground(rule.goal[0], start) == goal[0]:
                for binding in self.extended(start, [atom for atom, _ in rule.condition], sorts):
                    if holds(rule.condition, binding, state):
                        ends.update(self.ends(number, rule.steps, binding, state))
        return {end for end in ends if (goal[0] in end) == goal[1]}

    def ends(self, number, steps, binding, state):
        if not steps:
            yield state
            return
        step = steps[0]
        atom = step[1] if step[0] == GO else step
        for full in self.extended(binding, [atom], self.policy.typings[number]):
            if step[0] == GO:
                moves = self.policy.moves[number, step]
                afters = set(self.world.journeys(ground(atom, full), moves, state))
            else:
                afters = {self.world.after(ground(atom, full), state)} - {None}
            for after in afters:
                yield from self.ends(number, steps[1:], full, after)

    def may_undo(self, goal):
        """Judging by types, and by the last thing that each rule does to each of its atoms."""
        for number, sorts in enumerate(self.policy.typings):
            anywhere = sorts | {"*": self.policy.domain.sorts("object")}
            last = dict(self.policy.effects(number))
            if any(s != goal[1] and self.can_be(a, goal[0], anywhere) for a, s in last.items()):
                return True
        return False

    def is_marked(self, number, goal, state):
        return all((name, goal[0][at]) in state for name, at in self.policy.marks[number])

    def covers(self, goal, state):
        if (goal[0] in state) != goal[1]:
            return bool(self.outcomes(goal, state))
        return self.kind(goal, state) < len(self.policy.rules) or not self.may_undo(goal)

    def clash(self, goals):
        wanted = {fact for fact, sign in goals if sign}
        opposite = any((fact, False) in goals for fact in wanted)
        return opposite or any(len(wanted & some) > 1 for some in self.apart)

    def in_family(self, state, goals):
        fine = self.keeps_groups(state) and not self.clash(goals)
        return fine and all(self.covers(goal, state) for goal in goals)

    def failure(self, state, goals, done=None, trail=()):
        """`stuck` or `loops`, if some run does; else None."""
        done = set() if done is None else done
        unmet = [goal for goal in goals if (goal[0] in state) != goal[1]]
        if not unmet or state in done:
            return None
        if state in trail:
            return "loops"
        first = min(self.kind(goal, state) for goal in unmet)
        due = [goal for goal in unmet if self.kind(goal, state) == first]
        afters = {after for goal in due for after in self.outcomes(goal, state)}
        for after in afters:
            if failure := self.failure(after, goals, done, (*trail, state)):
                return failure
        done.add(state)
        return None if afters else "stuck"
