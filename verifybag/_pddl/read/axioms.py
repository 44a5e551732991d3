"""Reading derived predicates, and ordering them by strata."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from verifybag._core.errors import counted, quoted
from verifybag._core.limits import checkpoint
from verifybag._pddl.logic import Axiom, needed_by, subformulas
from verifybag._pddl.model import Types
from verifybag._pddl.read.conditions import read_condition
from verifybag._pddl.read.declarations import Signature, distinct_variables
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.renaming import Names
from verifybag._pddl.read.syntax import Document, Form


@dataclass(frozen=True)
class Head:
    predicate: str
    parameters: dict[str, frozenset[str]]
    section: Form


def read_heads(
    document: Document, sections: Sequence[Form], types: Types, predicates: dict[str, Signature]
) -> list[Head]:
    """A predicate that `predicates` lacks is added to it, as wide as all its heads."""
    declared = frozenset(predicates)
    heads = []
    for section in sections:
        with document.mistakes.declaring("predicate"):
            form = document.form_at(section, 1, "a predicate such as (above ?x ?y)")
            name = document.name_at(form, 0, "the predicate's name")
            parameters = distinct_variables(document, form, 1, types)
            signature = predicates.setdefault(name, tuple(parameters.values()))
            if len(signature) != len(parameters):
                takes = f"{quoted(name)} takes {counted(len(signature), 'argument')}"
                raise document.error(f"wrong arity: {takes}, not {len(parameters)}", form)
            if name not in declared:
                predicates[name] = tuple(map(frozenset.union, signature, parameters.values()))
            heads.append(Head(name, parameters, section))
    return heads


def read_axioms(scope: Scope, heads: Sequence[Head]) -> tuple[Axiom, ...]:
    axioms: list[tuple[Axiom, Form]] = []
    for head in heads:
        checkpoint()
        with scope.document.mistakes:
            axioms.append((_axiom(scope, head), head.section))
    return _stratified(scope.document, axioms)


def _axiom(outer: Scope, head: Head) -> Axiom:
    document, section = outer.document, head.section
    document.require_joined(section, 2, "formulas")
    document.takes(section, 2, "a predicate and one formula")
    pairs = zip(head.parameters.items(), outer.predicates[head.predicate], strict=True)
    parameters = {name: own & admitted for (name, own), admitted in pairs}
    for name in (name for name, types in parameters.items() if not types):
        message = f"{quoted(name)} has the wrong type for {quoted(head.predicate)} as declared"
        raise document.error(message, section, 1)
    scope = replace(outer, variables=parameters, action=head.predicate, binder="the head")
    body = read_condition(scope, document.form_at(section, 2, "a formula"))
    return Axiom(head.predicate, tuple(parameters.items()), Names(parameters).formula(body))


def _stratified(document: Document, axioms: Sequence[tuple[Axiom, Form]]) -> tuple[Axiom, ...]:
    """Where one predicate needs another and not the reverse, it needs more predicates in all."""
    below = needed_by(axiom for axiom, _ in axioms)
    needs = {name: {name, *(n for n in below[name] if n in below)} for name in below}
    for axiom, section in axioms:
        denied = (f[0] for f, sign in subformulas(axiom.body) if isinstance(f, tuple) and not sign)
        if culprit := next((n for n in denied if axiom.predicate in needs.get(n, ())), None):
            own = quoted(axiom.predicate)
            through = "" if culprit == axiom.predicate else f", through {quoted(culprit)}"
            message = f"{own} depends on its own negation{through}: it cannot be stratified"
            document.report(message, section)
    ordered = sorted((axiom for axiom, _ in axioms), key=lambda a: len(needs[a.predicate]))
    return tuple(ordered)
