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

VERSIONS = (1, 2)

_SECTIONS = (":version", ":domain", ":assume", ":rule")
_FIELDS = (":goal", ":if", ":steps")
_GROUPS = ("at-most-one", "mutex")
_OPENING = re.compile(r"(?:\s|;[^\n]*+)*+\(")


class PolicyDocument(Document):
    def __init__(self, source: Source) -> None:
        super().__init__(source, "policy")
        self.version = self._version()

    def parts(self, domain: Domain | None) -> tuple[str, list[Form], list[Form]]:
        """The domain's name, the `:assume` sections, and the rules."""
        sections = self.sections(_SECTIONS, repeatable=(":assume", ":rule"))
        name = _domain_name(self, sections[":domain"], domain)
        return name, sections[":assume"], sections[":rule"]

    def _version(self) -> int:
        """Before all else, as a later one may have any syntax. Rules with names mean version 2."""
        forms = [form for form in self.root if isinstance(form, Form)]
        for form in (form for form in forms if form.head == ":version"):
            self.takes(form, 1, "a number")
            if not (isinstance(number := form[1], str) and re.fullmatch("[1-9][0-9]*", number)):
                raise self.expected("a version, such as `1`", form, 1)
            if number not in map(str, VERSIONS):
                message = f"the policy has version {quoted(number)}, and this release reads"
                versions = listed(map(str, VERSIONS))
                raise self.error(f"{message} versions {versions}; upgrade verifybag", form, 1)
            return int(number)
        openings = (form[1:3] for form in forms if form.head == ":rule")
        words = (pair for pair in openings if pair and all(isinstance(w, str) for w in pair))
        return 2 if any(not str(pair[0]).startswith(":") for pair in words) else 1

    def _unknown_section(self, section: Form, known: Sequence[str]) -> InputError:
        """No dialect has further ones."""
        hint = suggestion(section.head, known) or f"; a policy has {listed(map(quoted, known))}"
        return self.error(f"unknown section {quoted(section.head)}{hint}", section)


def is_rule_policy(source: Source) -> bool:
    """It opens with a parenthesis, as no policy on counters does."""
    return bool(_OPENING.match(source.text))


def is_ordered(source: Source) -> bool:
    """Of a rule policy."""
    return PolicyDocument(source).version == 2


def read_rules(
    source: Source, domain: Domain | None, check: Callable[[Pin], object] = lambda pin: None
) -> RulePolicy:
    """Version 1. The domain is STRIPS, and its types are sorts. With none, only syntax is checked.

    `check` raises an `InputError` if an assumed group does not fit the domain.
    """
    document = PolicyDocument(source)
    with document.mistakes.gathered():
        name, assumed, forms = document.parts(domain)
        groups = tuple(pin for form in assumed for pin in _groups(document, form, check))
        rules = []
        for form in forms:
            with document.mistakes:
                rules.append(_rule(RuleScope(document, domain), form))
    return RulePolicy(document.name, name, groups, tuple(rules), document.locate(document.root))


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
    document = scope.document
    fields = fields_of(document, form, 1, _FIELDS, required=[":goal", ":steps"])
    goal: list[Goal] = []
    condition: list[Goal] = []
    with scope.part():
        goal.append(_literal(scope, fields[":goal"], is_goal=True))
    for part in _conjuncts(document, fields.get(":if", Form())):
        with scope.part():
            condition.append(_literal(scope, part))
    steps = read_steps(scope, fields[":steps"])
    if scope.has_failed:
        raise ExplainedError
    requires, forbids = (tuple(a for a, sign in condition if sign == s) for s in (True, False))
    rule = Rule(goal[0], tuple(steps), requires, forbids, document.locate(form))
    scope.check_moves(rule, [part for part in fields[":steps"] if isinstance(part, Form)])
    return rule


def read_steps(scope: RuleScope, form: Form) -> list[Step]:
    if not form or form.head:
        raise scope.document.expected("a list of steps, such as ((lift ?c) (rest))", form, 0)
    steps = []
    for part in scope.document.forms(form, 0, "a step"):
        with scope.part():
            steps.append(_step(scope, part))
    return steps


def fields_of(
    document: Document, form: Form, start: int, known: Sequence[str], required: Sequence[str]
) -> dict[str, Form]:
    fields: dict[str, Form] = {}
    for index in range(start, len(form), 2):
        key = document.name_at(form, index, listed(map(quoted, known), "or"), ":")
        if key not in known:
            hint = suggestion(key, known) or f"; it has {listed(map(quoted, known))}"
            raise document.error(f"a rule has no {quoted(key)}{hint}", form, index)
        if key in fields:
            raise document.error(f"{quoted(key)} is given twice", form, index)
        fields[key] = document.form_at(form, index + 1, f"a list after {quoted(key)}")
    if missing := [key for key in required if key not in fields]:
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
