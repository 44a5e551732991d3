"""The names in one rule, checked against the domain. A variable's type is what its uses admit."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from verifybag._core.errors import counted, listed, quoted, suggestion
from verifybag._pddl.model import EQUALS, Atom, Domain, Step, show, show_literal
from verifybag._pddl.read.syntax import Document, Form
from verifybag._pddl.sorts import constant_sort, type_name
from verifybag._pddl.split import Variant
from verifybag._rules.moves import moves_of
from verifybag._rules.policy import GO, Rule
from verifybag._rules.schemas import schema_of

_VARIANTS_SHOWN = 6
_NEEDS_SHOWN = 4


class RuleScope:
    """With no domain, any name will do."""

    def __init__(self, document: Document, domain: Domain | None) -> None:
        self.document, self._domain = document, domain
        self.types: dict[str, frozenset[str]] = {}
        self._unread = 0

    @property
    def has_failed(self) -> bool:
        return self._unread > 0

    @contextmanager
    def part(self) -> Iterator[None]:
        """A mistake in this block is recorded, and reading goes on after it."""
        self._unread += 1
        with self.document.mistakes:
            yield
            self._unread -= 1

    def fact(self, form: Form, binds: bool = True) -> Atom:
        atom = self._words(form, "a predicate")
        if self._domain:
            if atom[0] not in self._domain.predicates:
                hint = suggestion(atom[0], self._domain.predicates)
                raise self.document.error(f"undeclared predicate {quoted(atom[0])}{hint}", form)
            self._check_terms(self._domain, form, self._domain.predicates[atom[0]], binds)
        return atom

    def condition(self, form: Form, positive: bool) -> Atom:
        """An ill-typed fact is false, so a negated one leaves its variables as wide as they are."""
        if form.head != EQUALS:
            return self.fact(form, binds=positive)
        atom = (EQUALS, *self._terms(form))
        self.document.takes(form, 2, "two terms")
        if self._domain:
            self._check_terms(self._domain, form, (self._domain.all_sorts,) * 2, binds=False)
        return atom

    def step(self, form: Form) -> Step:
        step = self._words(form, "an action or `:go`")
        if self._domain:
            if step[0] not in self._domain.actions:
                raise self.document.error(_unknown_action(self._domain, step[0]), form)
            signature = tuple(self._domain.actions[step[0]].parameters.values())
            self._check_terms(self._domain, form, signature, binds=True)
        return step

    def check_moves(self, rule: Rule, forms: Sequence[Form]) -> None:
        """Each `:go` needs an action that moves its fact. There is a form for each step."""
        if not self._domain:
            return
        operators = [op for op in schema_of(self._domain, rule).operators if op.step]
        for op, form in zip(operators, forms, strict=True):
            if op.step[0] == GO and not op.options:
                self.document.report(_no_move(self._domain, op.step[1:]), form, 1)

    def _words(self, form: Form, what: str) -> tuple[str, ...]:
        if not form.head or form.head[0] in "?:=":
            raise self.document.expected(what, form, 0)
        return (form.head, *self._terms(form))

    def _terms(self, form: Form) -> Iterator[str]:
        for index, term in enumerate(form[1:], 1):
            prefix = "?" if isinstance(term, str) and term[0] == "?" else ""
            yield self.document.name_at(form, index, "a variable or a constant", prefix)

    def _check_terms(
        self, domain: Domain, form: Form, signature: Sequence[frozenset[str]], binds: bool
    ) -> None:
        if len(form) != len(signature) + 1:
            takes = f"{quoted(form.head)} takes {counted(len(signature), 'argument')}"
            raise self.document.error(f"wrong arity: {takes}, not {len(form) - 1}", form)
        for index, admitted in enumerate(signature, 1):
            term = str(form[index])
            own = self.types.get(term, admitted) if term[0] == "?" else {constant_sort(term)}
            if term[0] != "?" and term not in domain.constants:
                hint = f"a rule names no object of a problem, so write {quoted('?' + term)}"
                message = f"{quoted(term)} is no constant of the domain; {hint}"
                raise self.document.error(message, form, index)
            if admitted.isdisjoint(own):
                message = _misfit(domain, term, frozenset(own), admitted)
                raise self.document.error(f"{message} in {quoted(form.head)}", form, index)
            if binds:
                self.types[term] = admitted.intersection(own)


def _misfit(domain: Domain, term: str, own: frozenset[str], admitted: frozenset[str]) -> str:
    wanted = type_name(domain, admitted)
    if term[0] != "?":
        return f"{quoted(term)} has the wrong type: it stands for a {wanted}"
    return f"no type fits {quoted(term)}: it is a {type_name(domain, own)} before, and a {wanted}"


def _unknown_action(domain: Domain, name: str) -> str:
    split = [action for action in domain.actions.values() if isinstance(action, Variant)]
    for written in (name, name.rpartition("/")[0].rstrip("/")):
        if len(variants := [action for action in split if action.original == written]) > 1:
            opening = f"{quoted(written)} has {len(variants)} variants"
            return f"{opening}, and a step names one of them: {'; '.join(_told_apart(variants))}"
    names = dict.fromkeys([*(action.original for action in split), *domain.actions])
    return f"unknown action {quoted(name)}{suggestion(name, names)}"


def _told_apart(variants: Sequence[Variant]) -> Iterator[str]:
    """The first few, each with what it needs and not all the others do."""
    needs = [[*((a, True) for a in v.requires), *((a, False) for a in v.forbids)] for v in variants]
    shared = set(needs[0]).intersection(*needs)
    for variant, literals in zip(variants[:_VARIANTS_SHOWN], needs, strict=False):
        own = [show_literal(literal) for literal in literals if literal not in shared]
        own[_NEEDS_SHOWN:] = ["..."] * (len(own) > _NEEDS_SHOWN)
        where = f"where {' '.join(own)}" if own else "with no further condition"
        yield f"{show((variant.name, *variant.parameters))} {where}"
    if len(variants) > _VARIANTS_SHOWN:
        yield f"and {len(variants) - _VARIANTS_SHOWN} more"


def _no_move(domain: Domain, fact: Atom) -> str:
    moved = dict.fromkeys(quoted(move.fact[0]) for move in moves_of(domain))
    others = f"the domain's moves change {listed(moved)}" if moved else "the domain has none"
    meaning = "a move changes one argument of one fact and nothing else"
    return f"no move changes {quoted(show(fact))}: {meaning}, and {others}"
