"""The policy file: JSON, in which only the rules and version 2's conditions have authority."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain, repeat
from typing import Any

from verifybag._core.errors import InputError, Location, quoted
from verifybag._core.files import Source
from verifybag._core.limits import checkpoint
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import CounterRule, NumericProblem, Policy
from verifybag._counters.read_conditions import read_condition

FORMAT = "verifybag-policy"
VERSION = 2

CONDITIONAL = ("conditions", "may_be_empty")


@dataclass(frozen=True)
class WrittenRule:
    """A rule as the file has it: `">0"` or `"=0"` for a counter, a bool for a boolean."""

    condition: Mapping[str, str | bool]
    action: str
    location: Location


@dataclass(frozen=True)
class PolicyFile:
    rules: tuple[WrittenRule, ...]
    notes: Mapping[str, Any]
    """Every other key. These are hints and things to show, and may be absent or nonsense."""
    location: Location
    conditions: tuple[SizeCondition, ...] = ()
    may_be_empty: Mapping[str, Location] = field(default_factory=dict)
    unread: Mapping[str, Location] = field(default_factory=dict)
    """The keys of version 2 that a version 1 file has."""

    def bind(
        self, problem: NumericProblem, hint: Callable[[str, Collection[str]], str] = lambda *_: ""
    ) -> Policy:
        """The rules, provided that each name in them is one of the problem's.

        `hint` is given an unknown name and the known ones, and ends the error message.
        """
        for rule in self._respelt(problem):
            if rule.action not in problem.actions:
                message = f"the task has no action {quoted(rule.action)}"
                raise InputError(message + hint(rule.action, problem.actions), rule.location)
            for name, value in rule.condition.items():
                if name not in problem.index:
                    message = f"the task has no feature {quoted(name)}"
                    raise InputError(message + hint(name, problem.features), rule.location)
                if problem.is_counter(name) == isinstance(value, bool):
                    use = "true or false: it is a boolean"
                    if problem.is_counter(name):
                        use = '">0" or "=0": it is a counter'
                    raise InputError(
                        f"the condition on {quoted(name)} must be {use}", rule.location
                    )
        return self.bind_loosely(problem)

    def bind_loosely(self, problem: NumericProblem) -> Policy:
        """The rules that can fire, if a feature that the problem lacks is zero or false."""
        policy = []
        for rule in self._respelt(problem):
            condition = [(name, value in (">0", True)) for name, value in rule.condition.items()]
            possible = all(name in problem.index for name, positive in condition if positive)
            if possible and rule.action in problem.actions:
                known = tuple(literal for literal in condition if literal[0] in problem.index)
                policy.append(CounterRule(known, rule.action, rule.location))
        return tuple(policy)

    def _respelt(self, problem: NumericProblem) -> tuple[WrittenRule, ...]:
        """An action that the problem lacks is the only one, if any, that differs just by spaces."""
        if all(rule.action in problem.actions for rule in self.rules):
            return self.rules
        alike: dict[str, list[str]] = {}
        for name in problem.actions:
            alike.setdefault("".join(name.split()), []).append(name)

        def respelt(rule: WrittenRule) -> WrittenRule:
            names = alike.get("".join(rule.action.split()), [])
            return replace(rule, action=names[0]) if len(names) == 1 else rule

        return tuple(map(respelt, self.rules))


def read_policy(source: Source, places: Mapping[str, list[Location]]) -> PolicyFile:
    """`places` says where each key is, then each item of its list. It may be empty."""
    checkpoint(f"reading {source.name}")
    top = Location(source.name)
    data = _json(source)
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise InputError(f'not a policy: expected an object with "format": "{FORMAT}"', top)
    version = data.get("version")
    where = source.at(max(0, source.text.find('"version"')))
    if type(version) not in (int, float) or not version >= 1:  # type: ignore[operator]
        raise InputError(f'expected "version": 1 or {VERSION}', where)
    if version not in (1, VERSION):
        message = f"the policy has format version {version}; this verifybag reads versions 1"
        raise InputError(f"{message} and {VERSION}, so upgrade it", where)
    if not isinstance(data.get("rules"), list):
        raise InputError('expected "rules": a list', top)

    def entries(key: str) -> Iterator[tuple[object, Location]]:
        if not isinstance(data.get(key, []), list):
            raise InputError(f'expected "{key}": a list', places.get(key, [top])[0])
        return zip(data.get(key, []), chain(places.get(key, [])[1:], repeat(top)), strict=False)

    rules = tuple(_rule(*entry) for entry in entries("rules"))
    notes = {key: data[key] for key in data if key not in ("format", "version", "rules")}
    if version == 1:
        unread = {key: places.get(key, [top])[0] for key in CONDITIONAL if data.get(key)}
        return PolicyFile(rules, notes, top, unread=unread)
    texts = _texts(entries("conditions"), 'a condition is a string, such as "a >= b + 1"')
    conditions = dict.fromkeys(c for text in texts for c in read_condition(*text))
    empty = _texts(entries("may_be_empty"), '"may_be_empty" lists the names of counters')
    return PolicyFile(rules, notes, top, tuple(conditions), dict(empty))


def _texts(
    entries: Iterable[tuple[object, Location]], shape: str
) -> Iterator[tuple[str, Location]]:
    for entry, location in entries:
        checkpoint()
        if not isinstance(entry, str):
            raise InputError(shape, location)
        yield entry.strip(), location


def _json(source: Source) -> object:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        found: dict[str, object] = {}
        for key, value in pairs:
            if key in found:
                offset = max(0, source.text.rfind(json.dumps(key, ensure_ascii=False)))
                raise InputError(f"the key {quoted(key)} is given twice", source.at(offset))
            found[key] = value
        return found

    try:
        return json.loads(source.text, object_pairs_hook=without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON: {error.msg}", source.at(error.pos)) from None
    except ValueError:
        raise InputError("not valid JSON: a number is too long", Location(source.name)) from None


def _rule(entry: object, location: Location) -> WrittenRule:
    shape = 'a rule reads {"if": {FEATURE: VALUE, ...}, "do": ACTION}'
    if not isinstance(entry, dict):
        raise InputError(shape, location)
    if "if" not in entry or not isinstance(entry["if"], dict):
        raise InputError(f'{shape}; this one has no "if" object', location)
    if not isinstance(entry.get("do"), str):
        raise InputError(f'{shape}; this one has no "do" name', location)
    condition: dict[str, str | bool] = {}
    for name, value in entry["if"].items():
        if isinstance(value, str):
            value = "".join(value.split())
        if not isinstance(value, bool) and value not in (">0", "=0"):
            message = f'the condition on {quoted(name)} must be ">0", "=0", true or false'
            raise InputError(message, location)
        condition[name] = value
    return WrittenRule(condition, entry["do"].strip(), location)


def written_condition(problem: NumericProblem, rule: CounterRule) -> dict[str, str | bool]:
    return {
        name: (">0" if positive else "=0") if problem.is_counter(name) else positive
        for name, positive in rule.condition
    }
