"""The `.qnp` format of qnp2fond, DSET and ABS."""

import re
from collections.abc import Collection

from verifybag._core.errors import InputError, Location, quoted, suggestion
from verifybag._core.files import Source
from verifybag._core.limits import MAX_ACTIONS, MAX_BOOLEANS, MAX_COUNTERS, checkpoint, within
from verifybag._counters.model import Literals, NumericAction, NumericProblem

_NUMBER = re.compile(r"[0-9]{1,9}")


class _Lines:
    """The lines that are not blank, one at a time."""

    def __init__(self, source: Source) -> None:
        self._name = source.name
        numbered = enumerate(source.text.split("\n"), 1)
        self._lines = ((number, line.strip()) for number, line in numbered if line.strip())
        self._number = 1

    def error(self, message: str) -> InputError:
        return InputError(message, Location(self._name, self._number))

    def peek_end(self) -> bool:
        self._number, line = next(self._lines, (self._number, ""))
        return not line

    def text(self, what: str) -> str:
        self._number, line = next(self._lines, (self._number, ""))
        if not line:
            raise self.error(f"the file ends here, before {what}")
        return line

    def count(self, word: str, what: str) -> int:
        if not _NUMBER.fullmatch(word):
            raise self.error(f"expected {what}, found {quoted(word)}")
        return int(word)

    def pairs(self, what: str, features: Collection[str] | None, clash: bool = False) -> Literals:
        """A count and that many `name 0|1`. Only if `clash` may a name have both values."""
        first, *words = self.text(what).split()
        count = self.count(first, f"the number of pairs in {what}")
        if len(words) != 2 * count:
            raise self.error(f"{what} announces {count} pairs, but {len(words)} words follow")
        pairs: dict[tuple[str, bool], None] = {}
        for name, value in zip(words[::2], words[1::2], strict=True):
            if value not in ("0", "1"):
                raise self.error(f"expected 0 or 1 after {quoted(name)}, found {quoted(value)}")
            if features is not None and name not in features:
                raise self.error(f"undeclared feature {quoted(name)}{suggestion(name, features)}")
            repeated = features is None and (name, value == "1") in pairs
            if repeated or (not clash and (name, value != "1") in pairs):
                raise self.error(f"{quoted(name)} is given twice in {what}")
            pairs[name, value == "1"] = None
        return tuple(pairs)


def read_problem(source: Source) -> NumericProblem:
    checkpoint(f"reading {source.name}")
    lines = _Lines(source)
    name = lines.text("the problem's name")
    numeric = dict(lines.pairs("the features", None))
    counters = tuple(feature for feature in numeric if numeric[feature])
    booleans = tuple(feature for feature in numeric if not numeric[feature])
    within(len(counters), MAX_COUNTERS, "counters")
    within(len(booleans), MAX_BOOLEANS, "booleans")
    init = lines.pairs("the initial state", numeric)
    goal = lines.pairs("the goal", numeric, clash=True)
    count = lines.count(lines.text("the number of actions"), "the number of actions")
    within(count, MAX_ACTIONS, "actions")
    actions: dict[str, NumericAction] = {}
    for number in range(1, count + 1):
        checkpoint()
        title = lines.text(f"action {number} of {count}")
        if title in actions:
            raise lines.error(f"the action {quoted(title)} is defined twice")
        condition = lines.pairs(f"the precondition of {quoted(title)}", numeric, clash=True)
        effect = lines.pairs(f"the effect of {quoted(title)}", numeric)
        implied = [(feature, True) for feature, up in effect if numeric[feature] and not up]
        actions[title] = NumericAction(title, tuple(dict.fromkeys([*condition, *implied])), effect)
    if not lines.peek_end():
        raise lines.error(f"text after the last of the {count} actions announced")
    return NumericProblem(name, counters, booleans, init, goal, actions)


def problem_text(problem: NumericProblem) -> str:
    def pairs(literals: Literals) -> str:
        return str(len(literals)) + "".join([f" {n} 1" if up else f" {n} 0" for n, up in literals])

    features = tuple((name, problem.is_counter(name)) for name in problem.features)
    lines = [problem.name, pairs(features), pairs(problem.init), pairs(problem.goal)]
    lines.append(str(len(problem.actions)))
    for action in problem.actions.values():
        lines += [action.name, pairs(action.precondition), pairs(action.effect)]
    return "\n".join(lines) + "\n"
