"""Reading a rule policy: `(define (policy NAME) (:domain NAME) (:assume ...) (:rule ...) ...)`."""

import re
from collections.abc import Callable, Iterator, Sequence

from verifybag._core.errors import InputError, listed, quoted, suggestion
from verifybag._core.files import Source
from verifybag._pddl.model import Domain, Pin, Step
from verifybag._pddl.read.mistakes import ExplainedError
from verifybag._pddl.read.pins import read_group
from verifybag._pddl.read.syntax import Document, Form
from verifybag._rules.policy import GO, Goal, Rule, RulePolicy
from verifybag._rules.scope import RuleScope

VERSION = 1

_SECTIONS = (":version", ":domain", ":assume", ":rule")
_FIELDS = (":goal", ":if", ":steps")
_GROUPS = ("at-most-one", "mutex")
_OPENING = re.compile(r"(?:\s|;[^\n]*+)*+\(")


class _PolicyDocument(Document):
    def _unknown_section(self, section: Form, known: Sequence[str]) -> InputError:
        """No dialect has further ones."""
        hint = suggestion(section.head, known) or f"; a policy has {listed(map(quoted, known))}"
        return self.error(f"unknown section {quoted(section.head)}{hint}", section)


def is_rule_policy(source: Source) -> bool:
    """It opens with a parenthesis, as no policy on counters does."""
    return bool(_OPENING.match(source.text))


def read_rules(
    source: Source, domain: Domain | None, check: Callable[[Pin], object] = lambda pin: None
) -> RulePolicy:
    """The domain is STRIPS, and its types are sorts. With none, only the syntax is checked.

    `check` raises an `InputError` if an assumed group does not fit the domain.
    """
    document = _PolicyDocument(source, "policy")
    _require_version(document)
    with document.mistakes.gathered():
        sections = document.sections(_SECTIONS, repeatable=(":assume", ":rule"))
        name = _domain_name(document, sections[":domain"], domain)
        groups = tuple(
            pin for form in sections[":assume"] for pin in _groups(document, form, check)
        )
        rules = []
        for form in sections[":rule"]:
            with document.mistakes:
                rules.append(_rule(RuleScope(document, domain), form))
    return RulePolicy(document.name, name, groups, tuple(rules), document.locate(document.root))


def _require_version(document: Document) -> None:
    """Before all else, as a later version may have any syntax."""
    for form in document.root:
        if isinstance(form, Form) and form.head == ":version":
            document.takes(form, 1, "a number")
            if not (isinstance(number := form[1], str) and re.fullmatch("[1-9][0-9]*", number)):
                raise document.expected("a version, such as `1`", form, 1)
            if number != str(VERSION):
                message = f"the policy has version {quoted(number)}, and this release reads"
                raise document.error(f"{message} version {VERSION}; upgrade verifybag", form, 1)


def _domain_name(document: Document, sections: list[Form], domain: Domain | None) -> str:
    if not sections:
        if document.mistakes.is_new("section", ":domain"):
            document.report("the policy has no (:domain NAME)", document.root)
        return ""
    document.takes(sections[0], 1, "the domain's name")
    name = document.name_at(sections[0], 1, "the domain's name")
    if domain and name != domain.name:
        message = f"the policy is for the domain {quoted(name)}, not {quoted(domain.name)}"
        raise document.error(message, sections[0], 1)
    return name


def _groups(document: Document, section: Form, check: Callable[[Pin], object]) -> Iterator[Pin]:
    what = "(at-most-one (?x - TYPE) ATOM...) or (mutex (?x - TYPE) ATOM...)"
    for form in document.forms(section, 1, what):
        with document.mistakes:
            if form.head not in _GROUPS:
                raise document.expected(what, form, 0)
            pin = read_group(document, form, 1, form.head)
            check(pin)
            yield pin


def _rule(scope: RuleScope, form: Form) -> Rule:
    """All its mistakes are reported, and a rule that has any is given up."""
    document, fields = scope.document, _fields(scope.document, form)
    goal: list[Goal] = []
    condition: list[Goal] = []
    steps: list[Step] = []
    with scope.part():
        goal.append(_literal(scope, fields[":goal"], is_goal=True))
    for part in _conjuncts(document, fields.get(":if", Form())):
        with scope.part():
            condition.append(_literal(scope, part))
    if not fields[":steps"] or fields[":steps"].head:
        raise document.expected("a list of steps, such as ((lift ?c) (rest))", fields[":steps"], 0)
    for part in document.forms(fields[":steps"], 0, "a step"):
        with scope.part():
            steps.append(_step(scope, part))
    if scope.has_failed:
        raise ExplainedError
    requires, forbids = (tuple(a for a, sign in condition if sign == s) for s in (True, False))
    rule = Rule(goal[0], tuple(steps), requires, forbids, document.locate(form))
    scope.check_moves(rule, [part for part in fields[":steps"] if isinstance(part, Form)])
    return rule


def _fields(document: Document, form: Form) -> dict[str, Form]:
    fields: dict[str, Form] = {}
    for index in range(1, len(form), 2):
        key = document.name_at(form, index, "`:goal`, `:if` or `:steps`", ":")
        if key not in _FIELDS:
            hint = suggestion(key, _FIELDS) or "; it has `:goal`, `:if` and `:steps`"
            raise document.error(f"a rule has no {quoted(key)}{hint}", form, index)
        if key in fields:
            raise document.error(f"{quoted(key)} is given twice", form, index)
        fields[key] = document.form_at(form, index + 1, f"a list after {quoted(key)}")
    if missing := [key for key in (":goal", ":steps") if key not in fields]:
        raise document.error(f"the rule has no {quoted(missing[0])}", form)
    return fields


def _conjuncts(document: Document, form: Form) -> Iterator[Form]:
    if form.head == "and":
        for part in document.forms(form, 1, "a literal"):
            yield from _conjuncts(document, part)
    elif form:
        yield form


def _literal(scope: RuleScope, form: Form, is_goal: bool = False) -> Goal:
    positive = not (form.head == "not" and Form in map(type, form))
    if not positive:
        scope.document.takes(form, 1, "one atom")
        form = scope.document.form_at(form, 1, "an atom")
    if form.head in ("and", "or", "not", "imply", "exists", "forall") and Form in map(type, form):
        shape = "`:goal` is one literal" if is_goal else "`:if` is a conjunction of literals"
        raise scope.document.error(f"{quoted(form.head)} cannot stand here: {shape}", form)
    return (scope.fact(form) if is_goal else scope.condition(form, positive)), positive


def _step(scope: RuleScope, form: Form) -> Step:
    if form.head == GO[1:] and Form in map(type, form):
        raise scope.document.error(f"unknown step `go`; did you mean {quoted(GO)}?", form)
    if form.head != GO:
        return scope.step(form)
    scope.document.takes(form, 1, "one fact")
    return (GO, *scope.fact(scope.document.form_at(form, 1, "a fact, such as (at ?truck ?place)")))
