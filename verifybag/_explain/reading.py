"""What is wrong with a form that the reader has refused, and what to write instead."""

import re
from itertools import combinations, takewhile

from verifybag._core.errors import InputError, counted, listed, quoted, suggestion
from verifybag._pddl.logic import DURATION
from verifybag._pddl.model import ROOT_TYPE, Types
from verifybag._pddl.read import keywords
from verifybag._pddl.read.actions import PARTS
from verifybag._pddl.read.declarations import Signature
from verifybag._pddl.read.formulas import Place, Scope, Wanted, time_of, variables_of
from verifybag._pddl.read.keywords import COMPARISONS, UPDATES, closest
from verifybag._pddl.read.numbers import GATHERED_BY, looks_like_a_number, number
from verifybag._pddl.read.syntax import Document, Form

_CONNECTIVES = ("and", "or", "not", "imply", "exists", "forall", "when")
_UNSUPPORTED_PARTS = {
    ":vars": "local variables of an action",
    ":expansion": keywords.HIERARCHICAL,
    **dict.fromkeys((":observe", ":observation", ":sense"), keywords.SENSING),
}
_UNSUPPORTED_OPERATORS = {
    "oneof": "non-deterministic effects and facts",
    "unknown": "non-deterministic effects and facts",
    "probabilistic": "probabilistic effects",
}
_ELSEWHERE = {
    "preference": "a precondition, a goal or :constraints, under nothing but `and` and `forall`",
    **dict.fromkeys(keywords.MODAL, ":constraints, under `and`, `forall` or `preference`"),
}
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


def explain(scope: Scope, wanted: Wanted, form: Form, index: int) -> None:
    """Report or raise the mistake, unless one that is already recorded accounts for it."""
    document = scope.document
    match wanted:
        case "function":
            _explain_function(scope, form, index)
        case "value":
            raise _no_value(scope, form)
        case "duration" if index:
            raise document.error(_as_duration(form[index]), form, index)
        case "duration":
            document.report(_as_duration(form), form)
        case "list of variables":
            raise document.error(_unbracketed_variables(form, index), form, index)
        case "timed condition":
            _explain_time(
                document, form, "`at start`, `over all` or `at end` around this condition"
            )
        case "constraint":
            _explain_constraint(document, form)
        case "timed effect":
            _explain_time(document, form, "`at start` or `at end` around this effect")
        case ":action" | ":durative-action":
            raise _no_keyword(document, form, index, PARTS[wanted])
        case _:
            _explain_atom(scope, form, wanted)


def _explain_atom(scope: Scope, form: Form, place: Place) -> None:
    document, name = scope.document, form.head
    if not scope.is_atom(form):
        _refuse_unsupported(document, form)
        if time_of(form):
            where = "within another" if scope.durative else "outside a :durative-action"
            raise document.error(f"a time such as `at start` cannot stand {where}", form)
        if name in _CONNECTIVES + COMPARISONS + UPDATES:
            raise document.error(_out_of_place(name, place), form)
    if (signature := scope.signature(name)) is not None:
        _explain_arguments(scope, form, signature)
    elif not name or name.startswith(":"):
        raise document.expected("a predicate", form, 0)
    elif message := _misspelt_keyword(form, place):
        raise document.error(message, form)
    elif document.mistakes.is_new("predicate", name):
        document.report(_no_predicate(scope, form, place), form)


def _refuse_unsupported(document: Document, form: Form) -> None:
    if form.head in _UNSUPPORTED_OPERATORS and Form in map(type, form):
        raise document.unsupported(_UNSUPPORTED_OPERATORS[form.head], form)
    if form.head in _ELSEWHERE and Form in map(type, form):
        message = f"{quoted(form.head)} cannot stand here: it belongs in {_ELSEWHERE[form.head]}"
        raise document.error(message, form)


def _explain_constraint(document: Document, form: Form) -> None:
    _refuse_unsupported(document, form)
    known = [*keywords.MODAL, "preference", "forall"]
    meant = closest(form.head, known) if Form in map(type, form) else ""
    if meant or (meant := _misspelt_time(form)) == "at end":
        if form[:2] == ["at", "end"]:
            document.require_joined(form, 2, "formulas")
        raise document.error(f"unknown keyword {quoted(form.head)}; did you mean `{meant}`?", form)
    message = "a constraint says when its condition holds, as `always`, `sometime` and `at end` do"
    raise document.error(message, form)


def _no_predicate(scope: Scope, form: Form, place: Place) -> str:
    name = form.head
    if (signature := scope.functions.signature(name)) is not None:
        return _function_as_predicate(form, len(signature), place)
    alike = (other for other, own in scope.predicates.items() if len(own) == len(form) - 1)
    return f"undeclared predicate {quoted(name)}{suggestion(name, alike)}"


def _explain_arguments(scope: Scope, form: Form, signature: Signature) -> None:
    """Arguments in the wrong order are one mistake, and so is a name of the wrong type."""
    document = scope.document
    if len(form) != len(signature) + 1:
        takes = f"{quoted(form.head)} takes {counted(len(signature), 'argument')}"
        raise document.error(f"wrong arity: {takes}, not {len(form) - 1}", form)
    places = [(i, t) for i, t in enumerate(signature, 1) if not scope.fits(form[i], t)]
    declared = [i for i, _ in places if _types_of(scope, form[i])]
    for index, admitted in places:
        term = form[index]
        name = term if isinstance(term, str) else term.head
        if name in scope.functions.of_objects and index not in declared:
            raise document.unsupported("object fluents", form, index)
        if not isinstance(term, str):
            raise document.expected("an object or a variable", form, index)
        if index not in declared:
            if document.mistakes.is_new(
                variables_of(scope.action) if term[0] == "?" else "object", term
            ):
                document.report(_undeclared(scope, term, admitted), form, index)
        elif index == declared[0] and (
            len(declared) > 1 or document.mistakes.is_new((scope.action, admitted), term)
        ):
            own, wanted = (_as_declared(scope.types, t) for t in (_types_of(scope, term), admitted))
            wants = f"argument {index} of {quoted(form.head)} has type {wanted}, not {own}"
            hint = _swapped(scope, form, signature, {i for i, _ in places})
            document.report(f"{quoted(term)} has the wrong type: {wants}{hint}", form, index)


def _swapped(scope: Scope, form: Form, signature: Signature, misfits: set[int]) -> str:
    """The end of a message, if exchanging two arguments would make all of them fit."""
    for i, j in combinations(range(1, len(form)), 2):
        moves = ((form[i], signature[j - 1]), (form[j], signature[i - 1]))
        if misfits <= {i, j} and all(scope.fits(*move) for move in moves):
            first, second = (quoted(_text_of(term)) for term, _ in moves)
            return f"; {first} and {second} look swapped"
    return ""


def _types_of(scope: Scope, term: str | Form) -> frozenset[str]:
    if not isinstance(term, str):
        return frozenset()
    if term in scope.objects:
        return frozenset([scope.objects[term]])
    return scope.variables.get(term, frozenset())


def _as_declared(types: Types, admitted: frozenset[str]) -> str:
    """The type, or the `either` of types, that admits just these."""
    widest = [n for n in types if n in admitted and not any(n in types[m] for m in admitted - {n})]
    return widest[0] if len(widest) == 1 else f"(either {' '.join(widest)})"


def _undeclared(scope: Scope, term: str, admitted: frozenset[str]) -> str:
    is_variable = term.startswith("?")
    names = [*scope.variables, *(() if is_variable else scope.objects)]
    letters = set(term) - {"?"}
    fitting = (n for n in names if scope.fits(n, admitted) and not letters.isdisjoint(n))
    hint = suggestion(term, fitting)
    if not is_variable:
        return f"undeclared object {quoted(term)}{hint}"
    free = f"free variable {quoted(term)}"
    if not scope.action:
        return f"{free}: a problem names objects, which have no `?`"
    kind = _as_declared(scope.types, admitted)
    entry = quoted(term if kind == ROOT_TYPE else f"{term} - {kind}")
    advice = f"{hint} If not," if hint else ";"
    return f"{free}: it is not a parameter{advice} add {entry} to {scope.binder}"


def _explain_function(scope: Scope, form: Form, index: int) -> None:
    document, item = scope.document, form[index]
    name = item if isinstance(item, str) else item.head
    if name == keywords.ELAPSED:
        where = "an effect of a :durative-action, with no `at start` or `at end` around it"
        raise document.error(f"`#t` cannot stand here: it belongs in {where}", form, index)
    if name in scope.functions.of_objects:
        raise document.unsupported("object fluents", form, index)
    if not name or name[0] in "?:" or name in GATHERED_BY or number(name) is not None:
        raise document.expected("a function such as (f ?x)", form, index)
    if (signature := scope.functions.signature(name)) is None:
        if document.mistakes.is_new("function", name):
            document.report(_no_function(scope, name), form, index)
    elif isinstance(item, Form):
        _explain_arguments(scope, item, signature)
    else:
        raise document.error(f"wrong arity: {quoted(name)} takes arguments", form, index)


def _no_function(scope: Scope, name: str) -> str:
    if name in scope.predicates:
        return predicate_as_function(name)
    if looks_like_a_number(name):
        return _not_a_number(name)
    known = [*scope.functions.numeric, *(DURATION if scope.durative else ())]
    return f"undeclared function {quoted(name)}{suggestion(name, known)}"


def _no_value(scope: Scope, form: Form) -> InputError:
    """Of `(= (f a) v)` in `:init`, where `v` is no number."""
    _, fluent, value = form
    name = fluent if isinstance(fluent, str) else fluent.head
    if name in scope.predicates and name not in scope.functions.numeric:
        return scope.document.error(predicate_as_function(name), form, 1)
    numeric = scope.functions.signature(name) is not None
    if numeric or (looks_like_a_number(value) and value not in scope.objects):
        return scope.document.error(_not_a_number(value), form, 2)
    return scope.document.unsupported("object fluents", form)


def _explain_time(document: Document, form: Form, wanted: str) -> None:
    """`wanted` names the times that may stand here."""
    _refuse_unsupported(document, form)
    message = f"a durative action needs {wanted}"
    if (time := _misspelt_time(form)) and time in wanted:
        if form[:2] == time.split():
            document.require_joined(form, 2, "formulas")
        else:
            message += f"; did you mean {quoted(time)}?"
    raise document.error(message, form)


def _no_keyword(document: Document, action: Form, index: int, known: tuple[str, ...]) -> InputError:
    word = item if isinstance(item := action[index], str) else ""
    if word in _UNSUPPORTED_PARTS or keywords.is_vendors(word):
        what = _UNSUPPORTED_PARTS.get(word, "vendors' action keywords")
        return document.unsupported(what, action, index)
    wanted = listed(map(quoted, known), "or")
    hint = suggestion(word, known) if word else ""
    if word in PARTS[":durative-action"]:
        hint = f", which only a `:durative-action` has{hint * (word == ':condition')}"
    return document.error(document.expected(wanted, action, index).message + hint, action, index)


def _out_of_place(keyword: str, place: Place) -> str:
    return (
        f"{quoted(keyword)} cannot stand here: {_ONLY_ATOMS.get(place) or _OUT_OF_PLACE[keyword]}"
    )


def _misspelt_keyword(form: Form, place: Place) -> str:
    """The message, if an undeclared name seems meant as a keyword: no predicate takes a list."""
    name, nests = form.head, len(form) > 1 and isinstance(form[1], Form)
    meant = _MEANT.get(name, "") if nests or not name.isalpha() else ""
    if nests and not meant:
        meant = _misspelt_time(form) or closest(name, _CONNECTIVES + UPDATES, cutoff=0.65)
    if meant in ("imply", "when"):
        meant = "imply" if place == "condition" else "when"
    return meant and f"unknown keyword {quoted(name)}; did you mean {quoted(meant)}?"


def _misspelt_time(form: Form) -> str:
    """`at start` for `(at_start (p))`; nothing if the form does not look like a time."""
    words = [item for item in form[:2] if isinstance(item, str)]
    if len(words) == len(form):
        return ""
    return _TIMES.get(closest(re.sub("[^a-z]", "", "".join(words)), _TIMES, cutoff=0.8), "")


def _function_as_predicate(form: Form, arity: int, place: Place) -> str:
    """`(battery r 50)` gives the function, its arguments and a value."""
    fluent, value = form, "NUMBER"
    if len(form) == arity + 2:
        fluent, value = Form(form[:-1]), _text_of(form[-1])
    use = _USE_OF_A_FUNCTION[place].format(*(quoted(x)[1:-1] for x in (fluent.text(), value)))
    return f"{quoted(form.head)} is a function, not a predicate; {use}"


def predicate_as_function(name: str) -> str:
    advice = "it has no value, so write the atom alone or under `not`, or declare it in :functions"
    return f"{quoted(name)} is a predicate, not a function; {advice}"


def _not_a_number(item: str | Form) -> str:
    text = _text_of(item)
    advice = "; write decimals with a point, and no other separator" if "," in text else ""
    return f"{quoted(text)} is not a number{advice}"


def _as_duration(item: str | Form) -> str:
    return f"a duration is a constraint; write {quoted(f'(= ?duration {_text_of(item)})')}"


def _unbracketed_variables(form: Form, start: int) -> str:
    """The advice for `forall ?p - person (...)`, whose variables begin at `start`."""
    words = takewhile(lambda x: isinstance(x, str) and x[0] != ":", form[start:])
    return f"put the variables in parentheses: {quoted(f'{form[start - 1]} {Form(words).text()}')}"


def _text_of(item: str | Form) -> str:
    return item if isinstance(item, str) else item.text()
