"""Reading an action, durative or not."""

from dataclasses import replace
from itertools import pairwise
from typing import Literal

from verifybag._core.errors import Location, quoted
from verifybag._pddl.logic import And, Atom, Effect, Formula, Update, all_of
from verifybag._pddl.model import Action, Remark
from verifybag._pddl.read.conditions import Conjunct, basic_literal, read_conjuncts
from verifybag._pddl.read.declarations import distinct_variables
from verifybag._pddl.read.durative import Phase, read_phases
from verifybag._pddl.read.effects import UNGUARDED, Guard, WrittenEffect, read_changes
from verifybag._pddl.read.formulas import Scope, variables_of
from verifybag._pddl.read.narrowing import Narrowing
from verifybag._pddl.read.numbers import looks_like_a_number
from verifybag._pddl.read.renaming import Names
from verifybag._pddl.read.syntax import Document, Form

_Kind = Literal[":action", ":durative-action"]
PARTS = {
    ":action": (":parameters", ":precondition", ":effect"),
    ":durative-action": (":parameters", ":duration", ":condition", ":effect"),
}
_JOINED = {":precondition": "preconditions", ":condition": "conditions", ":effect": "effects"}


def read_action(outer: Scope, name: str, form: Form, remarks: list[Remark]) -> Action:
    document = outer.document
    kind = _kind(document, form)
    declared, *parts = _parts(outer, form, name, kind)
    parameters: dict[str, frozenset[str]] = {}
    with document.mistakes.declaring(variables_of(name)):
        parameters = distinct_variables(document, declared, 0, outer.types)
    scope = replace(outer, variables=parameters, action=name, durative=kind != ":action")
    flows: list[WrittenEffect] = []
    if scope.durative:
        phases, flows = read_phases(scope, *parts)
    else:
        phases = [
            (read_conjuncts(scope, parts[0], preferences=True), read_changes(scope, parts[1]))
        ]
    return _action(scope, phases, flows, document.locate(form), Narrowing(scope, remarks))


def _action(
    scope: Scope,
    phases: list[Phase],
    flows: list[WrittenEffect],
    location: Location,
    types: Narrowing,
) -> Action:
    types.by_conditions(conjunct for conditions, _ in phases for conjunct in conditions)
    grouped = [_by_guard(changes, types) for _, changes in phases]
    names = Names(types.parameters)
    start, *later = (
        _phase(scope, conditions, groups, location, types, names)
        for (conditions, _), groups in zip(phases, grouped, strict=True)
    )
    if not later:
        return start
    over_all, at_end = later
    end = replace(
        at_end,
        requires=tuple(dict.fromkeys(over_all.requires + at_end.requires)),
        forbids=tuple(dict.fromkeys(over_all.forbids + at_end.forbids)),
        formulas=over_all.formulas + at_end.formulas,
    )
    continuous = tuple(names.effect(_effect(*group)) for group in _by_guard(flows, types).items())
    return replace(start, end=end, over_all=over_all, at_end=at_end, continuous=continuous)


def _by_guard(changes: list[WrittenEffect], types: Narrowing) -> dict[Guard, list[WrittenEffect]]:
    groups: dict[Guard, list[WrittenEffect]] = {}
    for change in changes:
        groups.setdefault(types.by_effect(change), []).append(change)
    return groups


def _phase(
    scope: Scope,
    conditions: list[Conjunct],
    groups: dict[Guard, list[WrittenEffect]],
    location: Location,
    types: Narrowing,
    names: Names,
) -> Action:
    literals: dict[tuple[Atom, bool], None] = {}
    formulas: list[Formula] = []
    for formula, _ in conditions:
        if literal := basic_literal(scope, formula):
            literals[literal] = None
        else:
            formulas.append(names.formula(formula))
    plain = _effect(UNGUARDED, groups.pop(UNGUARDED, []))
    conditional = [Effect(updates=plain.updates)] if plain.updates else []
    conditional += (names.effect(_effect(guard, changes)) for guard, changes in groups.items())
    return Action(
        scope.action,
        types.parameters,
        requires=tuple(atom for atom, positive in literals if positive),
        forbids=tuple(atom for atom, positive in literals if not positive),
        adds=plain.adds,
        deletes=plain.deletes,
        location=location,
        narrowed=types.narrowed,
        formulas=tuple(formulas),
        conditional=tuple(conditional),
    )


def _effect(guard: Guard, changes: list[WrittenEffect]) -> Effect:
    literals = dict.fromkeys((c.what, c.is_add) for c in changes if isinstance(c.what, tuple))
    return Effect(
        guard.variables,
        all_of(list(guard.conditions)) if guard.conditions else And(),
        adds=tuple(atom for atom, is_add in literals if is_add),
        deletes=tuple(atom for atom, is_add in literals if not is_add),
        updates=tuple(change.what for change in changes if isinstance(change.what, Update)),
    )


def _kind(document: Document, action: Form) -> _Kind:
    """One that is durative in all but its keyword is read so, which makes that one mistake."""
    if action.head == ":action" and ":duration" in action and ":precondition" not in action:
        message = "an `:action` has no `:duration`; did you mean `:durative-action`?"
        document.report(message, action, 0)
        return ":durative-action"
    return ":action" if action.head == ":action" else ":durative-action"


def _parts(scope: Scope, action: Form, name: str, kind: _Kind) -> list[Form]:
    """What follows each keyword. After a mistake, reading goes on at the next keyword."""
    document, known = scope.document, PARTS[kind]
    parts: dict[str, Form] = {}
    starts = [i for i in range(2, len(action)) if i == 2 or action[i] in known]
    for index, end in pairwise([*starts, len(action)]):
        with document.mistakes.declaring(variables_of(name)):
            keyword = action[index]
            if not isinstance(keyword, str) or keyword not in known:
                scope.refuse(kind, action, index)
            if keyword in parts:
                raise document.error(f"{quoted(keyword)} is given twice", action, index)
            parts[keyword] = _part(scope, action, index + 1, keyword)
            if keyword in _JOINED:
                document.require_joined(action, index + 1, _JOINED[keyword])
            if end > index + 2:
                scope.refuse(kind, action, index + 2)
    return [parts.get(keyword, Form()) for keyword in known]


def _part(scope: Scope, action: Form, index: int, keyword: str) -> Form:
    if index < len(action) and isinstance(word := action[index], str):
        if keyword == ":duration" and looks_like_a_number(word):
            scope.refuse("duration", action, index)
        if keyword == ":parameters" and word.startswith("?"):
            scope.refuse("list of variables", action, index)
    return scope.document.form_at(action, index, f"a list after {keyword}")
