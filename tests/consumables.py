"""Random tasks in which things get used up, and brute force on them, with no code of verifybag.

A fact is text, such as `lies ?key p1`. A variable is named after its type, and the facts of an
object are written with that variable, so that equal objects can be counted.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import combinations, pairwise, product

PLACE_VARIABLES = ("?from", "?to")


def facts(text):
    return [fact.strip() for fact in text.split(",") if fact.strip()]


def variables(*texts):
    return list(dict.fromkeys(re.findall(r"\?\w+", " ".join(texts))))


def type_of(variable):
    return "place" if variable in PLACE_VARIABLES else variable[1:]


def bound(texts, binding):
    return {" ".join(binding.get(word, word) for word in text.split()) for text in texts}


def listed(texts):
    return " ".join(f"({text})" for text in texts)


@dataclass
class Schema:
    name: str
    keeps: list
    takes: list
    gives: list

    @property
    def parameters(self):
        return variables(*self.keeps, *self.takes, *self.gives)

    def parts(self, binding):
        """What it needs, deletes and adds."""
        return [bound(p, binding) for p in (self.keeps + self.takes, self.takes, self.gives)]

    def text(self):
        parameters = " ".join(f"{v} - {type_of(v)}" for v in self.parameters)
        deleted = listed(f"not ({fact})" for fact in self.takes)
        return (
            f"  (:action {self.name} :parameters ({parameters})\n"
            f"    :precondition (and {listed(self.keeps + self.takes)})\n"
            f"    :effect (and {deleted} {listed(self.gives)}))"
        )


@dataclass
class Task:
    traits: set = field(default_factory=set)
    schemas: list = field(default_factory=list)
    bags: list = field(default_factory=list)
    """The facts that each object of a bag starts with."""
    named: dict = field(default_factory=dict)
    """The type of each constant."""
    init: list = field(default_factory=list)
    goal: list = field(default_factory=list)
    """Besides that each job is done."""

    def action(self, name, keeps="", takes="", gives=""):
        self.schemas.append(Schema(name, facts(keeps), facts(takes), facts(gives)))

    def bag(self, text):
        self.bags.append(facts(text))

    def domain(self):
        def kind(word):
            return self.named.get(word) or type_of(word)

        used = [fact for s in self.schemas for fact in s.keeps + s.takes + s.gives]
        used += [*self.init, *(fact for bag in self.bags for fact in bag)]
        signatures = {head: list(map(kind, rest)) for head, *rest in map(str.split, used)}
        predicates = (
            " ".join([head, *(f"?x{n} - {own}" for n, own in enumerate(kinds))])
            for head, kinds in signatures.items()
        )
        types = sorted({own for kinds in signatures.values() for own in kinds})
        constants = " ".join(f"{name} - {own}" for name, own in self.named.items())
        lines = [
            "(define (domain chores) (:requirements :strips :typing)",
            f"  (:types {' '.join(types)}) (:constants {constants})",
            f"  (:predicates {listed(predicates)})",
            *(schema.text() for schema in self.schemas),
        ]
        return "\n".join(lines) + ")\n"

    def instance(self, sizes):
        """The objects with their types, the initial state and the goal."""
        objects, init, goal = {}, set(self.init), set(self.goal)
        for number, (bag, size) in enumerate(zip(self.bags, sizes, strict=True)):
            [variable] = variables(*bag)
            for name in (f"{variable[1:]}{number}-{n}" for n in range(size)):
                objects[name] = type_of(variable)
                init |= bound(bag, {variable: name})
                goal |= {f"done {name}"} if variable == "?job" else set()
        return objects, init, goal

    def problem(self, sizes):
        objects, init, goal = self.instance(sizes)
        return (
            "(define (problem some) (:domain chores)\n"
            f"  (:objects {' '.join(f'{name} - {own}' for name, own in objects.items())})\n"
            f"  (:init {listed(sorted(init))})\n  (:goal (and {listed(sorted(goal))})))\n"
        )

    def accepts(self, sizes, plan):
        _, state, goal = self.instance(sizes)
        for name, *arguments in map(str.split, re.findall(r"^\((.*)\)", plan, re.MULTILINE)):
            [schema] = (schema for schema in self.schemas if schema.name == name)
            needs, deletes, adds = schema.parts(
                dict(zip(schema.parameters, arguments, strict=True))
            )
            if not needs <= state:
                return False
            state = state - deletes | adds
        return goal <= state


class Search:
    """Exhaustive, on the real facts. Objects with the same facts are not told apart."""

    def __init__(self, task):
        self.task, self.dead, self.alive, self.steps = task, set(), set(), []
        for schema in task.schemas:
            choices = [
                [v] * (v not in PLACE_VARIABLES)
                + [name for name, own in task.named.items() if own == type_of(v)]
                for v in schema.parameters
            ]
            for chosen in product(*choices):
                parts = schema.parts(dict(zip(schema.parameters, chosen, strict=True)))
                self.steps.append(
                    [
                        (owner, *({f for f in part if variables(f) == owner} for part in parts))
                        for owner in [[], *([v] for v in chosen if v[0] == "?")]
                    ]
                )

    def _after(self, state):
        """A state counts pairs: a variable, or none for the rest of the world, and its facts."""
        for step in self.steps:
            options = []
            for owner, needs, deletes, adds in step:
                owner = "".join(owner)
                fitting = [own for (who, own), _ in state if who == owner and needs <= own]
                if not fitting:
                    break
                options.append([((owner, own), (owner, own - deletes | adds)) for own in fitting])
            else:
                for changes in product(*options):
                    counts = dict(state)
                    for old, new in changes:
                        counts[old] -= 1
                        counts[new] = counts.get(new, 0) + 1
                    yield frozenset(item for item in counts.items() if item[1])

    def _is_goal(self, state):
        wanted = {"": set(self.task.goal), "?job": {"done ?job"}}
        return all(wanted[who] <= own for (who, own), _ in state if who in wanted)

    def has_plan(self, sizes):
        counts = Counter({("", frozenset(self.task.init)): 1})
        for bag, size in zip(self.task.bags, sizes, strict=True):
            counts[variables(*bag)[0], frozenset(bag)] += size
        start = frozenset((+counts).items())
        stack, parents = [start], {start: None}
        while stack:
            if (state := stack.pop()) in self.alive or self._is_goal(state):
                while state is not None:
                    self.alive.add(state)
                    state = parents[state]
                return True
            fresh = [s for s in self._after(state) if s not in parents and s not in self.dead]
            parents |= dict.fromkeys(fresh, state)
            stack += fresh
        self.dead.update(parents)
        return False


def random_task(random):
    """Each job uses up a key. The traits add other ways, and other needs."""
    task = Task(set(random.sample(sorted(TRAITS), random.choice([1, 1, 2, 2, 3]))))
    work = {"keeps": "", "takes": "todo ?job, whole ?key", "gives": "done ?job, spent ?key"}
    task.bag("todo ?job")
    task.bag("whole ?key")
    for name, trait in TRAITS.items():
        if name in task.traits:
            trait(task, work, random)
    task.action("work", **work)
    random.shuffle(task.schemas)
    return task


def _extend(work, **more):
    for part, text in more.items():
        work[part] += f", {text}"


def _second_resource(task, work, random):
    task.bag("full ?can")
    _extend(work, takes="full ?can", gives="drained ?can")
    if random.random() < 0.3:
        task.action("refill", "", "drained ?can, whole ?key", "full ?can, spent ?key")


def _kept_tool(task, work, random):
    if random.random() < 0.5:
        task.bag("cold ?oven")
        fuel = random.choice([("", ""), ("whole ?key", "spent ?key")])
        task.action("heat", "", f"cold ?oven, {fuel[0]}", f"hot ?oven, {fuel[1]}")
        _extend(work, keeps="hot ?oven")
    else:
        task.bag("hot ?oven")
        _extend(work, takes="hot ?oven", gives="cold ?oven")
        task.action("heat", "", "cold ?oven", "hot ?oven")


def _one_way_places(task, work, random):
    places = [f"p{n}" for n in range(random.randint(2, 4))]
    task.named |= dict.fromkeys(places, "place")
    roads = list(pairwise(places))
    if random.random() < 0.25:
        roads.append(random.choice(list(combinations(places, 2)))[:: random.choice([1, -1])])
    task.init += ["here p0", *(f"road {a} {b}" for a, b in roads)]
    task.action("walk", "road ?from ?to", "here ?from", "here ?to")
    task.action("take", "here ?from", "lies ?key ?from", "whole ?key")
    task.bags[1:2] = [[f"lies ?key {place}"] for place in random.sample(places, 2)]
    sites = random.sample(places, 2) if random.random() < 0.4 else places[-1:]
    task.bags[:1] = [["todo ?job", f"site ?job {place}"] for place in sites]
    _extend(work, keeps="here ?from, site ?job ?from")


def _special(task, work, random):
    """A fussy job needs a fine key, and a plain one takes any."""
    task.bags += [[*task.bags[0], "fussy ?job"]]
    task.bags += [[*next(bag for bag in task.bags if "?key" in bag[0]), "fine ?key"]]
    for bag in task.bags:
        bag += ["plain ?job"] * ("todo ?job" in bag and "fussy ?job" not in bag)
    task.action("fuss", **work | {"keeps": f"{work['keeps']}, fussy ?job, fine ?key"})
    _extend(work, keeps="plain ?job")


def _substitute(task, work, random):
    task.bag("new ?coin")
    if random.random() < 0.3:
        task.action("deposit", "", "new ?coin, unpaid", "gone ?coin, paid")
        task.action(
            "hire", work["keeps"], "todo ?job, new ?coin, paid", "done ?job, gone ?coin, unpaid"
        )
        task.init.append("unpaid")
    else:
        task.action("pay", work["keeps"], "todo ?job, new ?coin", "done ?job, gone ?coin")


def _making(task, work, random):
    """A blank and some ore become a key, in one step or in two."""
    task.bag("blank ?key")
    task.bag("raw ?ore")
    if random.random() < 0.5:
        task.action("cast", "", "blank ?key, raw ?ore", "rough ?key, molten ?ore")
        task.action("file", "", "rough ?key", "whole ?key")
    else:
        task.action("cast", "", "blank ?key, raw ?ore", "whole ?key, molten ?ore")


def _one_off(task, work, random):
    choice = random.randrange(3)
    if choice == 0:
        task.named["master"] = "key"
        task.init.append("whole master")
    elif choice == 1:
        task.init.append("favour")
        task.action("beg", work["keeps"], "todo ?job, favour", "done ?job")
    else:
        task.action("lock-up", "", "whole ?key", "spent ?key, locked")
        task.goal.append("locked")


def _waste(task, work, random):
    task.action("snap", "", "whole ?key", "spent ?key")


TRAITS = {
    "second resource": _second_resource,
    "kept tool": _kept_tool,
    "one-way places": _one_way_places,
    "special": _special,
    "substitute": _substitute,
    "making": _making,
    "one-off": _one_off,
    "waste": _waste,
}


def random_qnp(random):
    """Actions lower some counters and raise later ones, so that every run is bounded."""
    counters = [f"X{n}" for n in range(random.randint(2, 4))]
    booleans = [f"b{n}" for n in range(random.choice([0, 0, 1, 1, 2]))]
    wanted = random.sample(counters[:-1], random.randint(1, min(2, len(counters) - 1)))
    init = {x: 1 for x in counters if x in wanted or random.random() < 0.8}
    init |= {x: 0 for x in counters if x not in init and random.random() < 0.5}
    init |= {b: random.randint(0, 1) for b in booleans if random.random() < 0.9}
    goal = dict.fromkeys(wanted, 0)
    goal |= {f: 1 for f in [counters[-1], *booleans] if random.random() < 0.12}
    supplies, actions = [x for x in counters if x not in wanted], {}
    for number in range(len(wanted) + random.randint(0, 2)):
        lowered = {random.choice(supplies), *wanted[number : number + 1]}
        lowered |= {x for x in counters if random.random() < 0.15}
        later = counters[counters.index(min(lowered)) + 1 :]
        effect = {x: 1 for x in later if random.random() < 0.25} | dict.fromkeys(sorted(lowered), 0)
        effect |= {b: random.randint(0, 1) for b in booleans if random.random() < 0.4}
        needs = {x: int(random.random() < 0.7) for x in counters if random.random() < 0.08}
        needs |= {b: random.randint(0, 1) for b in booleans if random.random() < 0.25}
        actions[f"a{number}"] = needs | dict.fromkeys(sorted(lowered), 1), effect
    for b in (b for b in booleans if random.random() < 0.5):
        actions[f"flip-{b}"] = {b: (value := random.randint(0, 1))}, {b: 1 - value}

    def line(pairs):
        return " ".join([str(len(pairs)), *(f"{name} {value}" for name, value in pairs.items())])

    lines = ["random", line(dict.fromkeys(counters, 1) | dict.fromkeys(booleans, 0))]
    lines += [line(init), line(goal), str(len(actions))]
    lines += [part for name, parts in actions.items() for part in (name, *map(line, parts))]
    return "\n".join(lines) + "\n"
