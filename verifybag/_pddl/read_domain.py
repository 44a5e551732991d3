"""Reading a domain."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from verifybag._errors import UnsupportedError, quoted, suggestion
from verifybag._files import Source
from verifybag._limits import MAX_PARAMETERS, MAX_TYPES, checkpoint
from verifybag._pddl.formulas import Scope, read_objects, types_below
from verifybag._pddl.model import EQUALS, ROOT_TYPE, Action, Atom, Domain, Remark
from verifybag._pddl.pins import read_pins
from verifybag._pddl.syntax import Document, Form

_SECTIONS = (":requirements", ":types", ":constants", ":predicates", ":functions", ":action")
_ACTION_PARTS = (":parameters", ":precondition", ":effect")

_Types = Mapping[str, frozenset[str]]


def read_domain(source: Source) -> Domain:
    """Requirements are not consulted: what counts is what the domain uses."""
    document = Document(source, "domain")
    sections = document.sections(_SECTIONS, repeatable=":action")
    types = _types(document, sections[":types"])
    constants = {n: t for n, t, _, _ in read_objects(document, sections[":constants"], types)}
    predicates = _predicates(document, sections[":predicates"], types)
    remarks: list[Remark] = []
    actions: dict[str, Action] = {}
    costs: list[Form] = []
    for form in sections[":action"]:
        checkpoint()
        name = document.name_at(form, 1, "the action's name")
        if name in actions:
            raise document.error(f"the action {quoted(name)} is defined twice", form)
        parts = _parts(document, form)
        parameters = _parameters(document, parts[":parameters"], types)
        scope = Scope(document, predicates, constants, parameters)
        actions[name] = _action(scope, name, form, parts, costs, remarks)
    if costs:
        remarks.append(
            Remark(False, "action costs are read and ignored", document.locate(costs[0]))
        )
    pins = tuple(read_pins(source))
    location = document.locate(document.root)
    return Domain(
        document.name, types, constants, predicates, actions, pins, tuple(remarks), location
    )


def _types(document: Document, sections: list[Form]) -> _Types:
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
    document: Document, form: Form, start: int, types: _Types
) -> list[tuple[int, str, frozenset[str]]]:
    entries = [
        (index, name, types_below(document, types, names, form, at))
        for index, name, at, names in document.typed_list(form, start, "?")
    ]
    if len(entries) > MAX_PARAMETERS:
        raise document.error(f"more parameters than the limit of {MAX_PARAMETERS}", form)
    return entries


def _predicates(
    document: Document, sections: list[Form], types: _Types
) -> dict[str, tuple[frozenset[str], ...]]:
    predicates: dict[str, tuple[frozenset[str], ...]] = {}
    for section in sections:
        for index in range(1, len(section)):
            form = document.form_at(section, index, "a predicate such as (at ?x ?y)")
            name = document.name_at(form, 0, "the predicate's name")
            signature = tuple(below for _, _, below in _signature(document, form, 1, types))
            if predicates.setdefault(name, signature) != signature:
                message = f"the predicate {quoted(name)} is declared twice, with other arguments"
                raise document.error(message, form)
    return predicates


def _parameters(document: Document, form: Form, types: _Types) -> dict[str, frozenset[str]]:
    parameters: dict[str, frozenset[str]] = {}
    for index, name, below in _signature(document, form, 0, types):
        if name in parameters:
            raise document.error(f"the parameter {quoted(name)} is declared twice", form, index)
        parameters[name] = below
    return parameters


def _parts(document: Document, action: Form) -> dict[str, Form]:
    parts: dict[str, Form] = {}
    for index in range(2, len(action), 2):
        keyword = action[index]
        if keyword == ":vars":
            message = "quantifiers (`:vars`) are not supported: verifybag reads STRIPS"
            raise UnsupportedError(message, document.locate(action, index))
        if not isinstance(keyword, str) or keyword not in _ACTION_PARTS:
            error = document.expected("`:parameters`, `:precondition` or `:effect`", action, index)
            hint = suggestion(keyword, _ACTION_PARTS) if isinstance(keyword, str) else ""
            raise document.error(error.message + hint, action, index)
        if keyword in parts:
            raise document.error(f"{quoted(keyword)} is given twice", action, index)
        parts[keyword] = document.form_at(action, index + 1, f"a list after {keyword}")
    return {keyword: parts.get(keyword, Form()) for keyword in _ACTION_PARTS}


def _action(
    scope: Scope,
    name: str,
    form: Form,
    parts: dict[str, Form],
    costs: list[Form],
    remarks: list[Remark],
) -> Action:
    document = scope.document
    conditions = [(scope.literal(part), part) for part in scope.conjuncts(parts[":precondition"])]
    effects = []
    for part in scope.conjuncts(parts[":effect"]):
        if part[:2] in (["increase", ["total-cost"]], ["increase", "total-cost"]):
            costs.append(part)
            continue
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
                if number >= len(conditions):
                    narrowed[term] = (parameters[term] - admitted).union(narrowed.get(term, ()))
                parameters[term] &= admitted
                if not parameters[term]:
                    raise document.error(f"no type fits every use of {quoted(term)}", part)
                message = (
                    f"{quoted(term)} of {quoted(name)} is wider than {quoted(atom[0])} allows; "
                    f"narrowed to {', '.join(sorted(parameters[term]))}"
                )
                remarks.append(Remark(True, message, document.locate(part)))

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
