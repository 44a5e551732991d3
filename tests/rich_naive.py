"""The ground semantics of PDDL beyond STRIPS, read from the text and with no code of verifybag.

A state is a frozenset of facts, and of `("=", fluent, value)` for each fluent that has a value.
Conditions are read before the step, and all deletes come before all adds.
"""

import operator
import re
from fractions import Fraction
from functools import lru_cache
from itertools import product

COMPARE = {"<": operator.lt, "<=": operator.le, "=": operator.eq}
COMPARE |= {">=": operator.ge, ">": operator.gt}
COMPUTE = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
UPDATE = {"increase": operator.add, "decrease": operator.sub, "assign": lambda _, new: new}
UPDATE |= {"scale-up": operator.mul, "scale-down": operator.truediv}
TIMES = {("at", "start"), ("over", "all"), ("at", "end")}
TRUE = ("and",)


def parse(text):
    """Nested tuples of words and numbers."""
    stack = [[]]
    for word in re.findall(r"[()]|[^\s()]+", re.sub(r";.*", "", text)):
        if word == "(":
            stack.append([])
        elif word == ")":
            done = tuple(stack.pop())
            stack[-1].append(done)
        else:
            stack[-1].append(Fraction(word) if re.fullmatch(r"-?\d[\d./]*", word) else word)
    return tuple(stack[0])


@lru_cache(maxsize=4096)
def typed(words):
    """Each name of a typed list, with the types that it may have."""
    if "-" not in words:
        return tuple((word, ("object",)) for word in words)
    dash = words.index("-")
    kind = words[dash + 1][1:] if isinstance(words[dash + 1], tuple) else (words[dash + 1],)
    return (*((word, kind) for word in words[:dash]), *typed(words[dash + 2 :]))


def during(tree, *times):
    """The part of a durative action's condition or effect that is for these times."""
    if tree[0] == "and":
        return ("and", *(during(part, *times) for part in tree[1:]))
    if tree[0] in ("forall", "when"):
        return (*tree[:2], during(tree[2], *times))
    return tree[2] if tree[1] in times else TRUE


class Domain:
    def __init__(self, text):
        self.text = text
        sections = parse(text)[0][2:]
        single = {section[0]: section[1:] for section in sections}
        self.parents = {name: kind[0] for name, kind in typed(single.get(":types", ()))}
        self.constants = {name: kind[0] for name, kind in typed(single.get(":constants", ()))}
        self.axioms = {s[1][0]: (s[1][1:], s[2]) for s in sections if s[0] == ":derived"}
        self.predicates = self._signatures(single[":predicates"])
        self.functions = self._signatures(single.get(":functions", ()))
        self.actions = {
            s[1]: dict(zip(s[2::2], s[3::2], strict=True))
            for s in sections
            if s[0] in (":action", ":durative-action")
        }

    def _signatures(self, heads):
        return {h[0]: [kind for _, kind in typed(h[1:])] for h in heads if h[0] not in self.axioms}

    def is_a(self, own, kind):
        return own in kind or (own != "object" and self.is_a(self.parents.get(own, "object"), kind))


class World:
    """A domain on some objects, each with its type."""

    def __init__(self, domain, objects):
        self.domain, self.objects = domain, objects | domain.constants
        self._members, self._views = {}, {}

    def members(self, kind):
        if kind not in self._members:
            self._members[kind] = [o for o, t in self.objects.items() if self.domain.is_a(t, kind)]
        return self._members[kind]

    def bindings(self, variables, outer=()):
        pairs = typed(variables)
        for names in product(*(self.members(kind) for _, kind in pairs)):
            yield dict(outer) | {v: name for (v, _), name in zip(pairs, names, strict=True)}

    def steps(self):
        return [
            (name, *binding.values())
            for name, action in self.domain.actions.items()
            for binding in self.bindings(action[":parameters"])
        ]

    def view(self, state):
        if state not in self._views:
            self._views[state] = _View(self, state)
        return self._views[state]

    def is_durative(self, step):
        return ":duration" in self.domain.actions[step[0]]

    def _bound(self, step):
        action = self.domain.actions[step[0]]
        binding = dict(zip((v for v, _ in typed(action[":parameters"])), step[1:], strict=True))
        if ":duration" in action:
            binding["?duration"] = action[":duration"][2]
        return action, binding

    def successor(self, state, step):
        """The state after the whole step, with nothing between its start and its end, or None."""
        middle = self.start(state, step)
        if middle is None or not self.is_durative(step):
            return middle
        return self.end(middle, step, state)

    def start(self, state, step):
        action, binding = self._bound(step)
        if self.is_durative(step):
            condition, effect = (during(action[key], "start") for key in (":condition", ":effect"))
        else:
            condition, effect = action[":precondition"], action[":effect"]
        view = self.view(state)
        return view.after(effect, binding, view) if view.holds(condition, binding) else None

    def goes_on(self, state, step):
        action, binding = self._bound(step)
        return self.view(state).holds(during(action[":condition"], "all"), binding)

    def end(self, state, step, started_in):
        action, binding = self._bound(step)
        view = self.view(state)
        if not view.holds(during(action[":condition"], "all", "end"), binding):
            return None
        return view.after(during(action[":effect"], "end"), binding, self.view(started_in))


class _View:
    """A state with its derived facts. An axiom negates only the predicates of earlier axioms."""

    def __init__(self, world, state):
        self._world = world
        self._stored = {fact for fact in state if fact[0] != "="}
        self._values = {fact[1]: fact[2] for fact in state if fact[0] == "="}
        self._derived = {}

    def _extension(self, name):
        if name not in self._derived:
            variables, body = self._world.domain.axioms[name]
            known, size = self._derived.setdefault(name, set()), -1
            while size < len(known):
                size = len(known)
                bindings = self._world.bindings(variables)
                known |= {(name, *b.values()) for b in bindings if self.holds(body, b)}
        return self._derived[name]

    def holds(self, formula, binding, first=None):
        head, *parts = formula
        if head == "and":
            return all(self.holds(part, binding, first) for part in parts)
        if head == "or":
            return any(self.holds(part, binding) for part in parts)
        if head == "not":
            return not self.holds(parts[0], binding)
        if head == "imply":
            return not self.holds(parts[0], binding) or self.holds(parts[1], binding)
        if head in ("exists", "forall"):
            cases = (self.holds(parts[1], b) for b in self._world.bindings(parts[0], binding))
            return any(cases) if head == "exists" else all(cases)
        if formula[:2] in TIMES:
            return (first if parts[0] == "start" else self).holds(parts[1], binding)
        if head in COMPARE:
            return COMPARE[head](*(self._value(part, binding) for part in parts))
        facts = self._extension(head) if head in self._world.domain.axioms else self._stored
        return _ground(formula, binding) in facts

    def _value(self, term, binding):
        if not isinstance(term, tuple):
            return binding.get(term, term)
        if term[0] in COMPUTE:
            return COMPUTE[term[0]](*(self._value(part, binding) for part in term[1:]))
        return self._values[_ground(term, binding)]

    def _changes(self, effect, binding, first):
        if effect[0] == "and":
            for part in effect[1:]:
                yield from self._changes(part, binding, first)
        elif effect[0] == "forall":
            for inner in self._world.bindings(effect[1], binding):
                yield from self._changes(effect[2], inner, first)
        elif effect[0] == "when":
            if self.holds(effect[1], binding, first):
                yield from self._changes(effect[2], binding, first)
        elif effect[0] in UPDATE:
            yield effect[0], _ground(effect[1], binding), self._value(effect[2], binding)
        elif effect[0] == "not":
            yield "delete", _ground(effect[1], binding), None
        else:
            yield "add", _ground(effect, binding), None

    def after(self, effect, binding, first):
        """`first` is the state in which the action started."""
        changes, values = list(self._changes(effect, binding, first)), dict(self._values)
        for how, fluent, value in changes:
            if how in UPDATE:
                values[fluent] = UPDATE[how](values.get(fluent), value)
        facts = self._stored - {fact for how, fact, _ in changes if how == "delete"}
        facts |= {fact for how, fact, _ in changes if how == "add"}
        return frozenset(facts | {("=", *pair) for pair in values.items()})


def _ground(atom, binding):
    return tuple(binding.get(term, term) for term in atom)


def reachable(world, init, timed=(), overlap=False, limit=150):
    """The first (state, steps that led to it and ended) in breadth-first order, at rest.

    The timed literals come at any moment, in their order. With `overlap`, two actions may run at once.
    """
    nodes, steps = {(init, 0, ()): ()}, world.steps()
    queue = list(nodes)
    for node in queue:
        if not node[2]:
            yield node[0], nodes[node]
        moves = _moves(world, steps, *node, timed, overlap) if len(queue) < limit else ()
        for done, following in moves:
            state, _, running = following
            is_new = state is not None and following not in nodes
            if is_new and all(world.goes_on(state, step) for step, _ in running):
                nodes[following] = nodes[node] + done
                queue.append(following)


def _moves(world, steps, state, clock, running, timed, overlap):
    for literal in timed[clock : clock + 1]:
        after = state - {literal[1]} if literal[0] == "not" else state | {literal}
        yield (), (after, clock + 1, running)
    for n, (step, first) in enumerate(running):
        yield (step,), (world.end(state, step, first), clock, running[:n] + running[n + 1 :])
    for step in steps:
        if not (overlap and world.is_durative(step)):
            yield (step,), (world.successor(state, step), clock, running)
        elif len(running) < 2:
            yield (), (world.start(state, step), clock, (*running, (step, state)))
