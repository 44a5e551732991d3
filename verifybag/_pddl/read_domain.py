"""Reading a domain."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from verifybag._errors import InputError, UnsupportedError, quoted, suggestion
from verifybag._files import Source
from verifybag._limits import MAX_PARAMETERS, MAX_TYPES, checkpoint
from verifybag._pddl.comments import read_comments
from verifybag._pddl.declarations import Types, read_objects, types_below
from verifybag._pddl.formulas import Scope, variables_of
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Action, Atom, Domain, Remark
from verifybag._pddl.syntax import Document, Form

_SECTIONS = (":requirements", ":types", ":constants", ":predicates", ":functions", ":action")
_ACTION_PARTS = (":parameters", ":precondition", ":effect")


def read_domain(source: Source) -> Domain:
    """Requirements are not consulted: what counts is what the domain uses."""
    document = Document(source, "domain")
    with document.mistakes.gathered():
        return _domain(document, source)


def _domain(document: Document, source: Source) -> Domain:
    sections = document.sections(_SECTIONS, repeatable=":action")
    types = _types(document, [])
    with document.mistakes.declaring("type"):
        types = _types(document, sections[":types"])
    constants = read_objects(document, sections[":constants"], types, {})
    predicates = _predicates(document, sections[":predicates"], types)
    remarks: list[Remark] = []
    actions: dict[str, Action] = {}
    costs: list[Form] = []
    for form in sections[":action"]:
        checkpoint()
        with document.mistakes:
            name = document.name_at(form, 1, "the action's name")
            if name in actions:
                document.report(f"the action {quoted(name)} is defined twice", form)
            parts = _parts(document, form, name)
            parameters = _parameters(document, parts[":parameters"], types, name)
            scope = Scope(document, types, predicates, constants, parameters, name)
            actions[name] = _action(scope, name, form, parts, costs, remarks)
    if costs:
        remarks.append(
            Remark(False, "action costs are read and ignored", document.locate(costs[0]))
        )
    pins, allowances = read_comments(source, document, sections[":action"])
    location = document.locate(document.root)
    return Domain(
        document.name,
        types,
        constants,
        predicates,
        actions,
        pins,
        tuple(remarks),
        location,
        allowances=allowances,
    )


def _types(document: Document, sections: list[Form]) -> Types:
    children: dict[str, list[str]] = {ROOT_TYPE: []}
    for section in sections:
        for index, name, _, parents in document.typed_list(section, 1):
            children.setdefault(name, [])
            for parent in parents or (ROOT_TYPE,):
                siblings = children.setdefault(parent, [])
                if name != parent and name not in siblings:
                    siblings.append(name)
            if len(children) - 1 > MAX_TYPES:  # `object` is not the author's
                raise document.error(f"more types than the limit of {MAX_TYPES:,}", section, index)
    if not any(ROOT_TYPE in below for below in children.values()):
        children[ROOT_TYPE] = [name for name in children if name != ROOT_TYPE]
    below: dict[str, frozenset[str]] = {}
    try:
        for name in TopologicalSorter(children).static_order():
            below[name] = frozenset([name]).union(*(below[child] for child in children[name]))
    except CycleError as error:
        cycle = " - ".join(error.args[1])
        raise document.error(f"the types form a cycle: {cycle}", sections[0]) from None
    return {name: below[name] for name in children}


def _signature(
    document: Document, form: Form, start: int, types: Types
) -> list[tuple[int, str, frozenset[str]]]:
    """An undeclared type admits anything, so that it makes no use wrong."""
    entries = [
        (index, name, types_below(document, types, names, form, at) or frozenset(types))
        for index, name, at, names in document.typed_list(form, start, "?")
    ]
    if len(entries) > MAX_PARAMETERS:
        raise document.error(f"more parameters than the limit of {MAX_PARAMETERS}", form)
    return entries


def _predicates(
    document: Document, sections: list[Form], types: Types
) -> dict[str, tuple[frozenset[str], ...]]:
    predicates: dict[str, tuple[frozenset[str], ...]] = {}
    for section in sections:
        for word in (item for item in section[1:] if isinstance(item, str)):
            document.mistakes.excuse("predicate", word)
        for form in document.forms(section, 1, "a predicate such as (at ?x ?y)"):
            nested = any(isinstance(item, Form) and item.head != "either" for item in form)
            with document.mistakes.declaring("predicate", name=None if nested else form.head):
                name = document.name_at(form, 0, "the predicate's name")
                signature = tuple(below for _, _, below in _signature(document, form, 1, types))
                if predicates.setdefault(name, signature) != signature:
                    del predicates[name]
                    message = (
                        f"the predicate {quoted(name)} is declared twice, with other arguments"
                    )
                    raise document.error(message, form)
    return predicates


def _parameters(
    document: Document, form: Form, types: Types, action: str
) -> dict[str, frozenset[str]]:
    parameters: dict[str, frozenset[str]] = {}
    with document.mistakes.declaring(variables_of(action)):
        for index, name, below in _signature(document, form, 0, types):
            if parameters.pop(name, None):
                raise document.error(f"the parameter {quoted(name)} is declared twice", form, index)
            parameters[name] = below
    return parameters


def _parts(document: Document, action: Form, name: str) -> dict[str, Form]:
    """After a mistake, reading goes on at the next keyword."""
    parts: dict[str, Form] = {}
    starts = [i for i in range(2, len(action)) if i == 2 or action[i] in _ACTION_PARTS]
    for index, end in pairwise([*starts, len(action)]):
        with document.mistakes.declaring(variables_of(name)):
            keyword = action[index]
            if not isinstance(keyword, str) or keyword not in _ACTION_PARTS:
                raise _no_keyword(document, action, index)
            if keyword in parts:
                raise document.error(f"{quoted(keyword)} is given twice", action, index)
            parts[keyword] = document.form_at(action, index + 1, f"a list after {keyword}")
            if end > index + 2:
                raise _no_keyword(document, action, index + 2)
    return {keyword: parts.get(keyword, Form()) for keyword in _ACTION_PARTS}


def _no_keyword(document: Document, action: Form, index: int) -> InputError:
    word = action[index]
    if word == ":vars":
        message = "quantifiers (`:vars`) are not supported: verifybag reads STRIPS"
        return UnsupportedError(message, document.locate(action, index))
    error = document.expected("`:parameters`, `:precondition` or `:effect`", action, index)
    hint = suggestion(word, _ACTION_PARTS) if isinstance(word, str) else ""
    return document.error(error.message + hint, action, index)


def _action(
    scope: Scope,
    name: str,
    form: Form,
    parts: dict[str, Form],
    costs: list[Form],
    remarks: list[Remark],
) -> Action:
    document = scope.document
    conditions, effects = [], []
    for part in scope.conjuncts(parts[":precondition"]):
        with document.mistakes:
            conditions.append((scope.literal(part), part))
    for part in scope.conjuncts(parts[":effect"]):
        if part[:2] in (["increase", ["total-cost"]], ["increase", "total-cost"]):
            costs.append(part)
            continue
        with document.mistakes:
            effects.append((scope.literal(part), part))
            if effects[-1][0][0][0] == EQUALS:
                raise document.error("an effect cannot change equality", part)

    # No true fact is ill-typed, so a parameter is only as wide as the atoms that must be true.
    parameters = dict(scope.variables)
    narrowed: dict[str, frozenset[str]] = {}
    for number, ((atom, positive), part) in enumerate(conditions + effects):
        signature = scope.predicates.get(atom[0], ()) if positive else ()
        for term, admitted in zip(atom[1:], signature, strict=False):
            if term in parameters and not parameters[term] <= admitted:
                by_effect = number >= len(conditions)  # else no step is lost
                if by_effect:
                    narrowed[term] = (parameters[term] - admitted).union(narrowed.get(term, ()))
                parameters[term] &= admitted
                if not parameters[term]:
                    document.report(f"no type fits every use of {quoted(term)}", part)
                message = (
                    f"{quoted(term)} of {quoted(name)} is wider than {quoted(atom[0])} allows; "
                    f"narrowed to {', '.join(sorted(parameters[term]))}"
                )
                remarks.append(Remark(by_effect, message, document.locate(part)))

    def atoms(literals: list[tuple[tuple[Atom, bool], Form]], sign: bool) -> tuple[Atom, ...]:
        return tuple(dict.fromkeys(atom for (atom, positive), _ in literals if positive == sign))

    return Action(
        name,
        parameters,
        requires=atoms(conditions, True),
        forbids=atoms(conditions, False),
        adds=atoms(effects, True),
        deletes=atoms(effects, False),
        location=document.locate(form),
        narrowed=narrowed,
    )
