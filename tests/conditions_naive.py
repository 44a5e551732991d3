"""Numeric problems, policies and conditions, read from their files with no code of verifybag."""

import json
from dataclasses import dataclass, replace

import z3


def holds(literals, state):
    return all(bool(state[name]) == bool(value) for name, value in literals.items())


class Numeric:
    """A `.qnp` file. A state gives each feature a number."""

    def __init__(self, text):
        words = iter(text.split()[1:])

        def pairs():
            return {next(words): int(next(words)) for _ in range(int(next(words)))}

        self.is_counter, self.init, self.goal = pairs(), pairs(), pairs()
        self.actions = {next(words): (pairs(), pairs()) for _ in range(int(next(words)))}

    def state(self, values):
        return dict.fromkeys(self.is_counter, 0) | dict(values)

    def after(self, state, action):
        needs, effect = self.actions[action]
        if not holds(needs, state):
            return None
        return state | {
            f: state[f] + 2 * up - 1 if self.is_counter[f] else up for f, up in effect.items()
        }

    def has_plan(self, start):
        states, seen = [start], {tuple(start.values())}
        for state in states:
            if holds(self.goal, state):
                return True
            for child in filter(None, (self.after(state, action) for action in self.actions)):
                if tuple(child.values()) not in seen:
                    seen.add(tuple(child.values()))
                    states.append(child)
        return False


@dataclass(frozen=True)
class Inequality:
    """The weighted sum is at least `least`."""

    weights: dict
    least: int

    @classmethod
    def read(cls, text):
        weights, least = {}, 0
        for sign, side in zip((1, -1), text.split(" >= "), strict=True):
            for term in side.split(" + "):
                factor, _, name = term.rpartition(" * ")
                if name.isdigit():
                    least -= sign * int(name)
                else:
                    weights[name] = weights.get(name, 0) + sign * int(factor or 1)
        return cls(weights, least)

    def holds(self, state):
        return sum(weight * state[name] for name, weight in self.weights.items()) >= self.least

    def raised(self, amount):
        return replace(self, least=self.least + amount)

    def __str__(self):
        def side(sign):
            terms = [f"{sign * w} * {name}" for name, w in self.weights.items() if sign * w > 0]
            return " + ".join(terms + [str(-sign * self.least)] * (sign * self.least < 0)) or "0"

        return f"{side(1)} >= {side(-1)}"


class Saved:
    """A policy file, for a numeric problem."""

    def __init__(self, numeric, text):
        self.numeric, self.file = numeric, json.loads(text)
        self.conditions = [Inequality.read(line) for line in self.file.get("conditions", ())]
        free = self.file.get("may_be_empty", ())
        self.init = {name: value for name, value in numeric.init.items() if name not in free}
        self.rules = [
            ({name: value in (">0", True) for name, value in rule["if"].items()}, rule["do"])
            for rule in self.file["rules"]
        ]

    def admits(self, state):
        return holds(self.init, state) and all(c.holds(state) for c in self.conditions)

    def solves(self, state):
        for _ in range(2000):
            if holds(self.numeric.goal, state):
                return True
            action = next((action for test, action in self.rules if holds(test, state)), None)
            if not (action and (state := self.numeric.after(state, action))):
                break
        return False

    def under(self, conditions):
        """The same rules, as a person would write them with other conditions."""
        kept = {
            key: self.file[key] for key in ("format", "rules", "may_be_empty") if key in self.file
        }
        text = json.dumps(kept | {"version": 2, "conditions": list(map(str, conditions))})
        return Saved(self.numeric, text)

    def changed(self, number, amount):
        return self.under(c.raised(amount * (n == number)) for n, c in enumerate(self.conditions))

    @property
    def text(self):
        return json.dumps(self.file)

    def some_start(self, meeting, breaking):
        """Whether a start of any size meets those conditions and breaks this one."""
        state, solver = {name: z3.Int(name) for name in self.numeric.is_counter}, z3.Solver()
        for name, value in state.items():
            solver.add(value >= 0, self.numeric.is_counter[name] == 1 or value <= 1)
            solver.add(name not in self.init or (value > 0 if self.init[name] else value == 0))
        solver.add(*(c.holds(state) for c in meeting), z3.Not(breaking.holds(state)))
        return solver.check() == z3.sat
