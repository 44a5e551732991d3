"""What to write instead, where a keyword or a function is misspelt or out of its place."""

import re
from itertools import takewhile
from typing import Literal

from verifybag._core.errors import quoted
from verifybag._pddl.read.keywords import COMPARISONS, CONNECTIVES, UPDATES, closest
from verifybag._pddl.read.syntax import Form

Place = Literal["condition", "effect", "delete", "init"]
"""Where an atom is expected. `delete` is under the `not` of an effect."""

_SPELLINGS = {
    "and": "& &&",
    "or": "| ||",
    "not": "! ~ del delete remove",
    "imply": "if implies => ->",
    "forall": "all every each foreach",
    "exists": "some any",
    "assign": "set",
    "increase": "inc +=",
    "decrease": "dec -=",
    "=": "==",
    "<=": "=<",
    "(not (= ...))": "!= /= <>",
}
_MEANT = {word: keyword for keyword, words in _SPELLINGS.items() for word in words.split()}
_TIMES = {
    **dict.fromkeys(("atstart", "start", "atbegin"), "at start"),
    **dict.fromkeys(("atend", "end"), "at end"),
    **dict.fromkeys(("overall", "atall", "during"), "over all"),
}

_NO_TEST = "an effect tests nothing; write `(when CONDITION EFFECT)`"
_NO_CHOICE = "an effect leaves no choice"
_OUT_OF_PLACE = {
    "when": "it makes an effect conditional; in a condition, write `imply`",
    **dict.fromkeys(UPDATES, "a condition changes nothing; move it to :effect"),
    "or": f"{_NO_CHOICE}; write an action for each outcome, or choose with `when`",
    "exists": f"{_NO_CHOICE}; make the variable a parameter, or write `forall`",
    "imply": _NO_TEST,
    **dict.fromkeys(COMPARISONS, f"{_NO_TEST}, or set a function with `assign`"),
}
_ONLY_ATOMS = {
    "delete": "`not` in an effect deletes one atom; give each atom a `not` of its own",
    "init": ":init lists facts, and values such as `(= (f a) 1)`",
}
_USE_OF_A_FUNCTION = {
    "init": "write `(= {} {})`",
    "condition": "compare it, as in `(>= {} {})`",
    **dict.fromkeys(("effect", "delete"), "change it, as in `(assign {} {})`"),
}


def out_of_place(keyword: str, place: Place) -> str:
    return (
        f"{quoted(keyword)} cannot stand here: {_ONLY_ATOMS.get(place) or _OUT_OF_PLACE[keyword]}"
    )


def misspelt_keyword(form: Form, place: Place) -> str:
    """The message, if an undeclared name seems meant as a keyword: no predicate takes a list."""
    name, nests = form.head, len(form) > 1 and isinstance(form[1], Form)
    meant = _MEANT.get(name, "") if nests or not name.isalpha() else ""
    if nests and not meant:
        meant = misspelt_time(form) or closest(name, CONNECTIVES + UPDATES, cutoff=0.65)
    if meant in ("imply", "when"):
        meant = "imply" if place == "condition" else "when"
    return meant and f"unknown keyword {quoted(name)}; did you mean {quoted(meant)}?"


def misspelt_time(form: Form) -> str:
    """`at start` for `(at_start (p))`; nothing if the form does not look like a time."""
    words = [item for item in form[:2] if isinstance(item, str)]
    if len(words) == len(form):
        return ""
    return _TIMES.get(closest(re.sub("[^a-z]", "", "".join(words)), _TIMES, cutoff=0.8), "")


def function_as_predicate(form: Form, arity: int, place: Place) -> str:
    """`(battery r 50)` gives the function, its arguments and a value."""
    fluent, value = form, "NUMBER"
    if len(form) == arity + 2:
        fluent, value = Form(form[:-1]), text_of(form[-1])
    use = _USE_OF_A_FUNCTION[place].format(*(quoted(x)[1:-1] for x in (fluent.text(), value)))
    return f"{quoted(form.head)} is a function, not a predicate; {use}"


def predicate_as_function(name: str) -> str:
    advice = "it has no value, so write the atom alone or under `not`, or declare it in :functions"
    return f"{quoted(name)} is a predicate, not a function; {advice}"


def not_a_number(item: str | Form) -> str:
    text = text_of(item)
    advice = "; write decimals with a point, and no other separator" if "," in text else ""
    return f"{quoted(text)} is not a number{advice}"


def as_duration(item: str | Form) -> str:
    return f"a duration is a constraint; write {quoted(f'(= ?duration {text_of(item)})')}"


def unbracketed_variables(form: Form, start: int) -> str:
    """The advice for `forall ?p - person (...)`, whose variables begin at `start`."""
    words = takewhile(lambda x: isinstance(x, str) and x[0] != ":", form[start:])
    return f"put the variables in parentheses: {quoted(f'{form[start - 1]} {Form(words).text()}')}"


def text_of(item: str | Form) -> str:
    return item if isinstance(item, str) else item.text()
