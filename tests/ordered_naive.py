"""What a policy of ordered rules does on small problems, by brute force. It imports no verifybag.

Many states are evaluated at once: a fact's *column* is a number with one bit for each state.
`(:go (at ?x))` is taken to use the action `walk`, along the predicate `link`.
"""

import re
from collections import defaultdict
from functools import reduce
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, permutations, product
from operator import and_, or_

ALL_UP_TO = 21
"""With so many facts, every problem is tried. With more, a random sample."""
SAMPLE_BITS = 16
MOST_STARTS = 20_000


def parse(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text)):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else token
            stack[-1].append(item)
    return stack[0][0]


def unparse(form):
    return form if isinstance(form, str) else f"({' '.join(map(unparse, form))})"


def sections(form, head):
    return [part[1:] for part in form if part[0] == head]


def section(form, head):
    return [item for part in sections(form, head) for item in part]


def options(form):
    return dict(zip(form[1::2], form[2::2], strict=True))


def typed(words):
    found, waiting, words = [], [], iter(words)
    for word in words:
        if word == "-":
            kind = next(words)
            found, waiting = found + [(name, kind) for name in waiting], []
        else:
            waiting.append(word)
    return found + [(name, "object") for name in waiting]


def forms_in(form):
    if isinstance(form, list):
        yield form
        for part in form:
            yield from forms_in(part)


def set_bits(number):
    return (match.start() for match in re.finditer("1", bin(number)[:1:-1]))


class World:
    """A domain and a policy, with some objects."""

    def __init__(self, domain, policy, objects):
        self.parents = dict(typed(section(domain, ":types")))
        self.objects = dict(typed(section(domain, ":constants"))) | objects
        self.derived = {head[0]: (head[1:], body) for head, body in sections(domain, ":derived")}
        self.actions = {action[0]: options(action) for action in sections(domain, ":action")}
        self.assumed = ["and", *section(policy, ":assume")]
        self.rules = [options(rule) for rule in sections(policy, ":rule")]
        atoms = [
            (name, *binding.values())
            for name, *parameters in section(domain, ":predicates")
            for binding in self.bindings(parameters, {})
        ]
        kinds = {self.goal(form[1], {})[:2] for form in forms_in(policy) if form[:1] == [":goal"]}
        self.goals = [(sign, *a) for sign in (True, False) for a in atoms if (sign, a[0]) in kinds]
        self.facts = [atom for atom in atoms if atom[0] not in self.derived] + self.goals
        self.every = 1

    def of_type(self, kind):
        def is_a(own):
            return own == kind or (own != "object" and is_a(self.parents.get(own, "object")))

        return [name for name, own in self.objects.items() if is_a(own)]

    def bindings(self, variables, outer):
        names = dict(typed(variables))
        for chosen in product(*map(self.of_type, names.values())):
            yield outer | dict(zip(names, chosen, strict=True))

    @staticmethod
    def goal(literal, binding):
        atom = literal[1] if literal[0] == "not" else literal
        return (literal[0] != "not", *(binding.get(word, word) for word in atom))

    def all_of(self, columns):
        return reduce(and_, columns, self.every)

    def tally(self, columns):
        """For each number, the states in which at least so many of the columns are true."""
        reached = [self.every]
        for column in columns:
            more = zip([*reached[1:], 0], reached, strict=True)
            reached = [self.every, *(same | (fewer & column) for same, fewer in more)]
        return [*reached, 0, 0]

    def counted(self, form, state, binding):
        if isinstance(form, str):
            return [self.every] * int(form)
        if form[0] == "+":
            return [column for part in form[1:] for column in self.counted(part, state, binding)]
        return [self.holds(form[2], state, each) for each in self.bindings(form[1], binding)]

    def closure(self, edge):
        reach = {pair: edge(*pair) for pair in product(self.objects, repeat=2)}
        for via, start, end in product(self.objects, repeat=3):
            reach[start, end] |= reach[start, via] & reach[via, end]
        return reach

    def holds(self, form, state, binding):
        def each(parts):
            return (self.holds(part, state, binding) for part in parts)

        match form:
            case ["and", *parts]:
                return self.all_of(each(parts))
            case ["or", *parts]:
                return reduce(or_, each(parts), 0)
            case ["not", part]:
                return self.every ^ self.holds(part, state, binding)
            case ["imply", one, other]:
                return self.holds(["or", ["not", one], other], state, binding)
            case ["exists", _, _]:
                return reduce(or_, self.counted(form, state, binding), 0)
            case ["forall", _, _]:
                return self.all_of(self.counted(form, state, binding))
            case ["=", one, other]:
                return self.every * (binding.get(one, one) == binding.get(other, other))
            case [":goal", literal]:
                return state.get(self.goal(literal, binding), 0)
            case [":path", name, *ends]:
                start, end = (binding.get(term, term) for term in ends)
                if (":path", name) not in state:
                    state[":path", name] = self.closure(lambda *pair: state.get((name, *pair), 0))
                return self.every if start == end else state[":path", name][start, end]
            case [":acyclic", variables, body]:
                edges = {
                    tuple(pair.values()): self.holds(body, state, pair)
                    for pair in self.bindings(variables, {})
                }
                reach = self.closure(lambda *pair: edges.get(pair, 0))
                return self.all_of(self.every ^ reach[name, name] for name in self.objects)
            case [">=", *sides]:
                more, fewer = (self.tally(self.counted(side, state, binding)) for side in sides)
                more += [0] * len(fewer)
                return self.all_of(m | (self.every ^ f) for m, f in zip(more, fewer, strict=False))
            case ["mutex" | "at-most-one" as kind, variables, *atoms]:
                tallies = (
                    self.tally(state[fact] for fact in self.matching(atoms, inner))
                    for inner in self.bindings(variables, binding)
                )
                least = 1 if kind == "mutex" else 0
                return self.all_of(tally[least] & (self.every ^ tally[2]) for tally in tallies)
        terms = [binding.get(term, term) for term in form[1:]]
        if form[0] not in self.derived:
            return state.get((form[0], *terms), 0)
        variables, body = self.derived[form[0]]
        own = [inner for inner in self.bindings(variables, {}) if list(inner.values()) == terms]
        return self.holds(body, state, own[0]) if own else 0

    def matching(self, atoms, binding):
        patterns = [
            self.goal(atom[1], binding) if atom[0] == ":goal" else self.goal(atom, binding)[1:]
            for atom in atoms
        ]
        return [
            fact
            for fact in self.facts
            if any(
                len(fact) == len(p) and all(w in ("*", f) for w, f in zip(p, fact, strict=True))
                for p in patterns
            )
        ]

    def unmet(self, state):
        missing = (
            state[goal] & self.holds(["not", list(goal[1:])] if goal[0] else goal[1:], state, {})
            for goal in self.goals
        )
        return reduce(or_, missing, 0)

    def changes(self, effect, state, binding, where):
        match effect:
            case ["and", *parts]:
                for part in parts:
                    yield from self.changes(part, state, binding, where)
            case ["forall", variables, part]:
                for inner in self.bindings(variables, binding):
                    yield from self.changes(part, state, inner, where)
            case ["when", condition, part]:
                where &= self.holds(condition, state, binding)
                yield from self.changes(part, state, binding, where)
            case _:
                sign, *fact = self.goal(effect, binding)
                yield sign, tuple(fact), where

    def outcomes(self, steps, state, where):
        """For each way to take the ground steps: the states in which it runs, and what follows."""
        if not where or not steps:
            yield from [(where, state)] * bool(where)
        elif steps[0][0] == ":go":
            target = steps[0][1][1]
            others = [place for place in self.of_type("a") if place != target]
            for count in range(len(others) + 1):
                for way in ([*some, target] for some in permutations(others, count)):
                    can = ["and", ["at", way[0]], [":path", "link", target, way[0]]]
                    walks = [["walk", *pair] for pair in pairwise(way)] + steps[1:]
                    yield from self.outcomes(walks, state, where & self.holds(can, state, {}))
        else:
            action = self.actions[steps[0][0]]
            for binding in self.bindings(action[":parameters"], {}):
                if list(binding.values()) == steps[0][1:]:
                    where &= self.holds(action[":precondition"], state, binding)
                    after = dict(state)
                    changes = self.changes(action[":effect"], state, binding, where)
                    for sign, fact, column in sorted(changes, key=lambda change: change[0]):
                        after[fact] = after[fact] | column if sign else after[fact] & ~column
                    yield from self.outcomes(steps[1:], after, where)

    def columns(self, states):
        self.every = 2 ** len(states) - 1
        rows = [format(state, f"0{len(self.facts)}b")[::-1] for state in reversed(states)]
        columns = (int("".join(column), 2) for column in zip(*rows, strict=True))
        return dict(zip(self.facts, columns, strict=True))

    def starts(self, random):
        """The unsolved members of the family, and whether those are all of them."""
        count = len(self.facts)
        size = 2 ** (count if count <= ALL_UP_TO else SAMPLE_BITS)
        self.every, state = 2**size - 1, {}
        for number, fact in enumerate(self.facts):
            if count > ALL_UP_TO:
                sparse = len(fact) - isinstance(fact[0], bool)
                state[fact] = self.all_of(random.getrandbits(size) for _ in range(sparse))
                continue
            column, width = (2 ** (2**number) - 1) << 2**number, 2 ** (number + 1)
            while width < size:
                column, width = column | column << width, width * 2
            state[fact] = column
        members = list(set_bits(self.holds(self.assumed, state, {}) & self.unmet(state)))
        chosen = random.sample(members, min(len(members), MOST_STARTS))
        if count > ALL_UP_TO:
            texts = [format(state[fact], f"0{size}b") for fact in reversed(self.facts)]
            chosen = {int("".join(text[~index] for text in texts), 2) for index in chosen[:500]}
        return list(chosen), count <= ALL_UP_TO and len(chosen) == len(members)

    def faults(self, starts):
        """Of "stuck", "loop" and "leaves the family": those that some choice of objects meets."""
        found, successors, seen, batch = set(), defaultdict(set), set(starts), list(starts)
        while batch:
            state = self.columns(batch)
            waiting = self.unmet(state)
            if waiting & ~self.holds(self.assumed, state, {}):
                found.add("leaves the family")
            for rule in self.rules:
                used = 0
                for where, after in self.uses(rule, state, waiting):
                    used |= where
                    following = {index: batch[index] for index in set_bits(where)}
                    for number, fact in enumerate(self.facts):
                        for index in set_bits((after[fact] ^ state[fact]) & where):
                            following[index] ^= 1 << number
                    for index, successor in following.items():
                        successors[batch[index]].add(successor)
                waiting &= ~used
            if waiting:
                found.add("stuck")
            batch = list({after for each in batch for after in successors[each]} - seen)
            seen.update(batch)
        try:
            TopologicalSorter(successors).prepare()
        except CycleError:
            found.add("loop")
        return found

    def uses(self, rule, state, waiting):
        def ground(form, binding):
            is_word = isinstance(form, str)
            return binding.get(form, form) if is_word else [ground(f, binding) for f in form]

        for binding in self.bindings(rule[":parameters"], {}):
            where = waiting & self.holds(rule.get(":if", ["and"]), state, binding)
            yield from self.outcomes(ground(rule[":steps"], binding), state, where)


def faults_on(domain, policy, problem):
    """None if the problem is not in the family."""
    world = World(domain, policy, dict(typed(section(problem, ":objects"))))
    [goal] = section(problem, ":goal")
    goals = (world.goal(literal, {}) for literal in (goal[1:] if goal[0] == "and" else [goal]))
    facts = {*map(tuple, section(problem, ":init")), *goals}
    if not facts <= set(world.facts):
        return None
    start = sum(1 << world.facts.index(fact) for fact in facts)
    return world.faults([start]) if world.holds(world.assumed, world.columns([start]), {}) else None


def small_worlds(domain, policy):
    """Up to four objects, of any of the types; at most one has no type."""
    kinds = [*dict(typed(section(domain, ":types"))), "object"]
    for counts in product(range(5), repeat=len(kinds)):
        if sum(counts) <= 4 - counts[-1] and counts[-1] <= 1:
            sizes = zip(kinds, counts, strict=True)
            yield World(domain, policy, {f"{k}{n}": k for k, count in sizes for n in range(count)})
