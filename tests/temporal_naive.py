"""Random temporal domains, and an exhaustive search of their schedules. It imports no verifybag.

There are three objects, the fewest with which two ends at one instant can go to different places.
Durations are free, so any order of starts and ends can be timed.
A literal is `(atom, positive)`.
"""

from collections import namedtuple
from functools import cache
from itertools import combinations, combinations_with_replacement, permutations, product

OBJECTS = ("a", "b", "c")
MOST_RUNNING = 2
Act = namedtuple("Act", "name start during end early late")
"""Conditions at three times, and effects at two. With `during` None, it takes no time."""
Event = namedtuple("Event", "kind step needs effects")

X, Y, HELD, FREE, BUSY = ("at", "?x"), ("at", "?y"), ("held",), ("free",), ("busy",)
PINS = ["(at *)", "(at *) (held)"]


def random_action(random, name, tokens):
    """It trades one fact for another at random times, perhaps under a lock, with some noise."""
    start, during, end, early, late = parts = [], [], [], [], []
    old, new = random.sample(tokens, 2)
    needs = [[start]] * 4 + [[during]] * 3 + [[end], [start, during], [start, end]]
    for part in random.choice(needs):
        part.append((old, True))
    random.choice([early, late, late]).append((old, False))
    random.choice([early, late, late, late]).append((new, True))
    if random.random() < 0.5:
        flag, value = random.choice([(FREE, True), (FREE, True), (BUSY, False)])
        random.choice([start, start, start, during, end]).append((flag, value))
        random.choice([early, early, early, late]).append((flag, not value))
        late.append((flag, value))
    for _ in range(random.choice([0, 0, 1, 2])):
        random.choice(parts).append((random.choice([*tokens, FREE, BUSY]), random.random() < 0.5))
    if random.random() < 0.1:
        return Act(name, start + during + end, None, [], early + late, [])
    return Act(name, *parts)


def random_task(random):
    pin = random.choice(PINS)
    tokens = [X, Y, HELD] if "held" in pin else [X, Y]
    actions = [random_action(random, f"act{n}", tokens) for n in range(random.choice([1, 2, 2]))]
    init = frozenset([("at", "a"), *[FREE] * (random.random() < 0.9)])
    choices = [[(FREE, True)], [(BUSY, False)], [(("at", "a"), False), (("at", "b"), True)]]
    timed = random.choice([*choices, [(("at", "b"), False)]]) if random.random() < 0.3 else []
    return f"{random.choice(['mutex', 'at-most-one'])} () {pin}", actions, init, timed


def text(literal):
    atom = f"({' '.join(literal[0])})"
    return atom if literal[1] else f"(not {atom})"


def domain_text(pin, actions):
    def joined(*parts):
        timed = (f"({t} {text(x)})" if t else text(x) for t, some in parts for x in some)
        return f"(and {' '.join(timed)})"

    lines = [
        f"; verifybag: {pin}",
        "(define (domain d) (:requirements :typing :durative-actions :duration-inequalities",
        ":negative-preconditions :timed-initial-literals)",
        "(:types thing) (:predicates (at ?x - thing) (held) (free) (busy))",
    ]
    for a in actions:
        head = f"{a.name} :parameters (?x ?y - thing)"
        if a.during is None:
            body = f":precondition {joined(('', a.start))} :effect {joined(('', a.early))}"
            lines.append(f"(:action {head} {body})")
        else:
            needs = joined(("at start", a.start), ("over all", a.during), ("at end", a.end))
            effect = joined(("at start", a.early), ("at end", a.late))
            body = f":duration (<= ?duration 80) :condition {needs} :effect {effect}"
            lines.append(f"(:durative-action {head} {body})")
    return "\n".join([*lines, ")"])


def problem_text(init, timed, goal=(), objects=OBJECTS):
    facts = [*(text((a, True)) for a in sorted(init)), *(f"(at 50 {text(t)})" for t in timed)]
    return (
        f"(define (problem p) (:domain d) (:objects {' '.join(objects)} - thing)"
        f" (:init {' '.join(facts)}) (:goal (and {' '.join(map(text, goal))})))"
    )


def ground(literals, step):
    names = {"?x": step[1], "?y": step[2]}
    return frozenset((tuple(names.get(t, t) for t in atom), sign) for atom, sign in literals)


def holds(literals, facts):
    return all((atom in facts) == sign for atom, sign in literals)


@cache
def interfere(one, other):
    read = {atom for atom, _ in other.needs}
    return any(atom in read or (atom, not sign) in other.effects for atom, sign in one.effects)


class Schedules:
    """A state is the facts, the running steps, and whether the timed literals are yet to come."""

    def __init__(self, actions, init, timed):
        self.start = (init, (), bool(timed))
        self.clock = Event("clock", None, frozenset(), frozenset(timed))
        self.starts, self.ends, self.during = [], {}, {}
        for a, x, y in product(actions, OBJECTS, OBJECTS):
            step = (a.name, x, y)
            kind = "instant" if a.during is None else "start"
            self.starts.append(Event(kind, step, ground(a.start, step), ground(a.early, step)))
            self.ends[step] = Event("end", step, ground(a.end, step), ground(a.late, step))
            self.during[step] = ground(a.during or (), step)

    def instants(self, state, careless=False):
        """Each set of events that may come next: any ends, two other steps, and the clock."""
        facts, running, waiting = state
        ready = [e for e in self.starts if careless or holds(e.needs, facts)]
        ending = [self.ends[step] for step in running]
        ending = [e for e in ending if careless or holds(e.needs, facts)]
        for n, m, tick in product(range(len(ending) + 1), range(3), range(1 + waiting)):
            room = MOST_RUNNING - len(running) + n
            usable = ready if room else [e for e in ready if e.kind == "instant"]
            for begun in combinations_with_replacement(usable, m):
                if n + m + tick and (m <= room or any(e.kind == "instant" for e in begun)):
                    for ended in combinations(ending, n):
                        yield (*ended, *begun, *[self.clock] * tick)

    def after(self, state, events):
        facts, running, waiting = state
        if not all(holds(e.needs, facts) for e in events):
            return None
        if any(interfere(*pair) for pair in permutations(events, 2)):
            return None
        effects = [literal for e in events for literal in e.effects]
        facts = facts - {a for a, sign in effects if not sign} | {a for a, sign in effects if sign}
        running = [*running, *(e.step for e in events if e.kind == "start")]
        for step in (e.step for e in events if e.kind == "end"):
            running.remove(step)
        if not all(holds(self.during[step], facts) for step in running):
            return None
        return facts, tuple(sorted(running)), waiting and self.clock not in events

    def explore(self):
        """The states and the actions of valid schedules: those in which every action ends."""
        sources, todo = {self.start: []}, [self.start]
        for state in todo:
            for events in self.instants(state):
                if new := self.after(state, events):
                    if new not in sources:
                        todo.append(new)
                    sources.setdefault(new, []).append((state, events))
        valid = [state for state in sources if not state[1]]
        seen, used = set(valid), set()
        for state in valid:
            for source, events in sources[state]:
                used.update(e.step[0] for e in events if e.step)
                if source not in seen:
                    seen.add(source)
                    valid.append(source)
        return valid, used

    def random_run(self, random):
        """A plan, and its last facts; or None for these, if one of its instants is impossible."""
        state, instants = self.start, []
        while len(instants) < 3 or state[1] or state[2]:
            options = list(self.instants(state, careless=random.random() < 0.05))
            if len(instants) >= 3:
                options = [o for o in options if all(e.kind in ("end", "clock") for e in o)]
            legal = [events for events in options if self.after(state, events)]
            if not options:
                return "", None
            instants.append(random.choice(legal if legal and random.random() < 0.9 else options))
            if not (state := self.after(state, instants[-1])):
                break
        return plan_text(instants, self.clock), state and state[0]


def plan_text(instants, clock):
    """What has not ended runs on past the last instant."""
    first = 50 - next((n for n, events in enumerate(instants) if clock in events), 20)
    lines, running = [], []
    for time, events in enumerate(instants, first):
        for event in (e for e in events if e.step):
            step = f"({' '.join(event.step)})"
            if event.kind == "instant":
                lines.append((time, step))
            elif event.kind == "start":
                running.append((time, step))
            else:
                running.remove(began := next(r for r in running if r[1] == step))
                lines.append((began[0], f"{step} [{time - began[0]}]"))
    lines += [(time, f"{step} [{70 + n - time}]") for n, (time, step) in enumerate(running)]
    return "".join(f"{time}: {rest}\n" for time, rest in sorted(lines))


def breaks(invariant, state):
    """Whether a state breaks an invariant of a report. While actions run, it may be empty."""
    facts, running, _ = state
    variables = [name for name, _ in invariant.parameters]
    for objects in product(OBJECTS, repeat=len(variables)):
        names = dict(zip(variables, objects, strict=True))
        patterns = [[names.get(t, t) for t in atom[1:-1].split()] for atom in invariant.atoms]
        count = sum(
            p[0] == fact[0] and all(t in ("*", o) for t, o in zip(p, fact, strict=True))
            for p, fact in product(patterns, facts)
        )
        if count > 1 or (invariant.exactly_one and not count and not running):
            return True
    return False
