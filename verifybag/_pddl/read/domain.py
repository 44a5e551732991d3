"""Reading a domain."""

from collections.abc import Collection
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from verifybag._core.errors import quoted
from verifybag._core.files import Source
from verifybag._core.limits import MAX_TYPES, checkpoint
from verifybag._pddl.model import ROOT_TYPE, Action, Aside, Domain, Remark, Types
from verifybag._pddl.read.actions import read_action
from verifybag._pddl.read.axioms import read_axioms, read_heads
from verifybag._pddl.read.comments import read_comments
from verifybag._pddl.read.declarations import read_objects, typed_variables, with_common_subtypes
from verifybag._pddl.read.formulas import Explain, Scope
from verifybag._pddl.read.functions import TOTAL_COST, read_functions
from verifybag._pddl.read.keywords import ACTIONS
from verifybag._pddl.read.syntax import Document, Form
from verifybag._pddl.read.trajectories import read_constraints

_DECLARATIONS = (":requirements", ":types", ":constants", ":predicates", ":functions")
_DEFINITIONS = (":constraints", ":derived", ":durative-action", ":action")


def read_domain(
    source: Source, explain: Explain | None = None, subtypes: Collection[str] = ()
) -> Domain:
    """Requirements are not consulted: what counts is what the domain uses.

    `subtypes` are those of a problem's objects that are declared with several types.
    """
    document = Document(source, "domain")
    with document.mistakes.gathered():
        return _domain(document, source, explain, subtypes)


def _domain(
    document: Document, source: Source, explain: Explain | None, subtypes: Collection[str]
) -> Domain:
    sections = document.sections(_DECLARATIONS + _DEFINITIONS, repeatable=_DEFINITIONS)
    types = _types(document, [])
    with document.mistakes.declaring("type"):
        types = _types(document, sections[":types"])
    constants, asides = read_objects(document, sections[":constants"], types, {})
    types = with_common_subtypes(types, {*constants.values(), *subtypes})
    predicates = _predicates(document, sections[":predicates"], types)
    heads = read_heads(document, sections[":derived"], types, predicates)
    functions = read_functions(document, sections[":functions"], types)
    derived = frozenset(head.predicate for head in heads)
    scope = Scope(document, types, predicates, constants, functions, derived, explain)
    axioms = read_axioms(scope, heads)
    read_constraints(replace(scope, asides=asides), sections[":constraints"])
    forms = sorted((f for kind in ACTIONS for f in sections[kind]), key=lambda f: f.first)
    actions, remarks, preferences = _actions(replace(scope, ignored_costs=[]), forms)
    numeric = dict(functions.numeric)
    if TOTAL_COST in functions.read and not document.mistakes:
        actions, remarks, preferences = _actions(scope, forms)
        numeric.setdefault(TOTAL_COST, ())
    pins, allowances, no_overlap = read_comments(source, document, forms)
    location = document.locate(document.root)
    return Domain(
        document.name,
        types,
        constants,
        predicates,
        actions,
        pins,
        remarks,
        location,
        allowances=allowances,
        axioms=axioms,
        functions=numeric,
        asides=(*asides, *preferences),
        source=source,
        requirements=frozenset(
            word for form in sections[":requirements"] for word in form[1:] if isinstance(word, str)
        ),
        no_overlap=bool(no_overlap),
    )


def _actions(
    scope: Scope, forms: list[Form]
) -> tuple[dict[str, Action], tuple[Remark, ...], list[Aside]]:
    document, scope = scope.document, replace(scope, asides=[])
    actions: dict[str, Action] = {}
    remarks: list[Remark] = []
    for form in forms:
        checkpoint()
        with document.mistakes:
            name = document.name_at(form, 1, "the action's name")
            if name in actions:
                document.report(f"the action {quoted(name)} is defined twice", form)
            actions[name] = read_action(scope, name, form, remarks)
    if costs := scope.ignored_costs:
        place = document.locate(costs[0])
        remarks.append(Remark(False, "action costs are read and ignored", place))
    return actions, tuple(remarks), scope.asides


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
                signature = tuple(
                    below for _, _, below in typed_variables(document, form, 1, types)
                )
                if predicates.setdefault(name, signature) != signature:
                    del predicates[name]
                    message = (
                        f"the predicate {quoted(name)} is declared twice, with other arguments"
                    )
                    raise document.error(message, form)
    return predicates
