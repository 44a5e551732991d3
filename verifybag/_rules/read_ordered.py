"""Reading a policy of ordered rules, which is version 2 of the format."""

from collections.abc import Iterator

from verifybag._core.errors import UnsupportedError, quoted
from verifybag._core.files import Source
from verifybag._core.limits import MAX_ORDERED_RULES, MAX_PARAMETERS, MAX_RULE_STEPS
from verifybag._pddl.asides import refuse_asides
from verifybag._pddl.model import Domain, Step
from verifybag._pddl.read.formulas import Explain
from verifybag._pddl.read.mistakes import ExplainedError
from verifybag._pddl.read.syntax import Document, Form
from verifybag._rules.policy import GO, OrderedPolicy, OrderedRule, Written
from verifybag._rules.read import PolicyDocument, fields_of, read_steps
from verifybag._rules.read_conditions import ConditionReader, narrowed
from verifybag._rules.scope import RuleScope
from verifybag._rules.statements import TRUE
from verifybag._rules.transitions import effect_of
from verifybag._rules.travel import Journey

_FIELDS = (":parameters", ":if", ":steps")


def read_ordered(
    source: Source, written: Domain | None, explain: Explain | None = None
) -> OrderedPolicy:
    """The domain is as its file has it. With none, only the outline is checked."""
    document = PolicyDocument(source)
    if written:
        require_discrete(written)
    reader = ConditionReader.of(document, written, explain) if written else None
    assumptions: list[Written] = []
    rules: dict[str, OrderedRule] = {}
    with document.mistakes.gathered():
        name, assumed, forms = document.parts(written)
        for form in (f for section in assumed for f in document.forms(section, 1, "a condition")):
            with document.mistakes:
                assumptions.append(_written(document, reader and reader.for_assumption(), form))
        if len(forms) > MAX_ORDERED_RULES:
            message = f"the policy has more rules than the limit of {MAX_ORDERED_RULES}"
            raise document.error(message, forms[MAX_ORDERED_RULES])
        for form in forms:
            with document.mistakes:
                rule = _rule(document, reader, form)
                if rules.setdefault(rule.name, rule) is not rule:
                    raise document.error(f"two rules are named {quoted(rule.name)}", form, 1)
    kinds, place = (
        tuple(sorted(reader.goal_kinds if reader else ())),
        document.locate(document.root),
    )
    return OrderedPolicy(document.name, name, (*assumptions,), (*rules.values(),), kinds, place)


def read_assumption(text: str, written: Domain) -> Written:
    document = Document(Source("<assumption>", f"(define (policy one) {text})"), "policy")
    reader = ConditionReader.of(document, written, None).for_assumption()
    with document.mistakes.gathered():
        assumption = _written(document, reader, document.form_at(document.root, 2, "a condition"))
    return assumption  # noqa: RET504  (the block raises what it has gathered)


def require_discrete(domain: Domain) -> None:
    refuse_asides(domain.asides)
    for action in domain.actions.values():
        if action.end or any(effect.updates for effect in action.conditional):
            what = "is a durative action" if action.end else "has numeric fluents in its effect"
            message = f"{quoted(action.name)} {what}, which only `verifybag lint` takes"
            raise UnsupportedError(message, action.location)


def _written(document: Document, reader: ConditionReader | None, form: Form) -> Written:
    try:
        statement = reader.condition(form) if reader else TRUE
    except UnsupportedError as error:
        raise UnsupportedError(error.message, error.location or document.locate(form)) from None
    return Written(statement, form.text(), document.locate(form))


def _rule(document: Document, reader: ConditionReader | None, form: Form) -> OrderedRule:
    """All its mistakes are reported, and a rule that has any is given up."""
    name = document.name_at(form, 1, "the rule's name, as the policy is of version 2")
    fields = fields_of(document, form, 2, _FIELDS, required=[":steps"])
    scope = RuleScope(document, reader.domain if reader else None)
    if reader and ":parameters" in fields:
        scope.types.update(reader.declared(fields[":parameters"]))
    if len(fields[":steps"]) > MAX_RULE_STEPS:
        raise document.error(f"a rule has more steps than the limit of {MAX_RULE_STEPS}", form)
    steps, guard = read_steps(scope, fields[":steps"]), None
    variables = {term: sorts for term, sorts in scope.types.items() if term[0] == "?"}
    if len(variables) > MAX_PARAMETERS:
        raise document.error(f"a rule has more parameters than the limit of {MAX_PARAMETERS}", form)
    if scope.has_failed:  # a variable of the guard may be one that a broken step names
        document.mistakes.excuse(("variable", name))
    if ":if" in fields:
        guard = _written(document, reader and reader.for_rule(name, variables), fields[":if"])
    if scope.has_failed:
        raise ExplainedError
    parameters, declared = tuple(variables.items()), fields.get(":parameters", Form()).text()
    if reader and guard:
        parameters = narrowed(reader.domain, parameters, guard.statement)
    rule = OrderedRule(name, parameters, guard, tuple(steps), document.locate(form), declared)
    if reader:
        _check_steps(document, reader.domain, rule, fields[":steps"])
    return rule


def _check_steps(document: Document, domain: Domain, rule: OrderedRule, form: Form) -> None:
    if lost := list(_without_a_move(domain, rule)):
        for number, step in lost:
            message = (
                f"no move changes {quoted(step[1])} here: a move changes one argument of that "
                "fact, along edges that no action changes, and reads nothing else that it changes"
            )
            document.report(message, form, number - 1)
        raise ExplainedError
    try:
        effect_of(domain, rule)
    except UnsupportedError as error:
        raise UnsupportedError(error.message, document.locate(form)) from None


def _without_a_move(domain: Domain, rule: OrderedRule) -> Iterator[tuple[int, Step]]:
    for number, step in enumerate(rule.steps, 1):
        if step[0] == GO and not Journey(domain, dict(rule.parameters), step[1:], number).options:
            yield number, step
