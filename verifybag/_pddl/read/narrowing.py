"""No true fact is ill-typed, so a variable is only as wide as the atoms that must be true."""

from collections.abc import Iterable, Iterator

from verifybag._core.errors import quoted
from verifybag._pddl.logic import Formula, Update
from verifybag._pddl.model import Remark
from verifybag._pddl.read.conditions import Conjunct
from verifybag._pddl.read.effects import Guard, WrittenEffect
from verifybag._pddl.read.formulas import Scope
from verifybag._pddl.read.renaming import as_written
from verifybag._pddl.read.syntax import Form


class Narrowing:
    """The types of one action's variables. Give it all the conditions before any effect."""

    def __init__(self, scope: Scope, remarks: list[Remark]) -> None:
        self._scope, self._remarks = scope, remarks
        self.parameters = dict(scope.variables)
        self.narrowed: dict[str, frozenset[str]] = {}

    def by_conditions(self, conditions: Iterable[Conjunct]) -> None:
        """This loses no step."""
        for formula, form in conditions:
            for predicate, term, admitted in self._arguments(formula):
                if term in self.parameters and not self.parameters[term] <= admitted:
                    self.parameters[term] &= admitted
                    self._remark(False, term, self.parameters[term], predicate, form)

    def by_effect(self, change: WrittenEffect) -> Guard:
        """Narrows the parameters of an add, and gives its guard with narrowed variables."""
        guard = change.guard
        bound = {name: self._forced(guard, name, types) for name, types in guard.variables}
        for name in (name for name, types in bound.items() if not types):
            self._report_empty(name, change.form)
        for predicate, term, admitted in self._arguments(change.what) if change.is_add else ():
            if term in bound and not bound[term] <= admitted:
                bound[term] &= admitted
                self._remark(False, term, bound[term], predicate, change.form)
            elif lost := self._forced(guard, term, self.parameters.get(term, admitted)) - admitted:
                self.narrowed[term] = lost.union(self.narrowed.get(term, ()))
                self.parameters[term] -= lost
                self._remark(True, term, self.parameters[term], predicate, change.form)
        return Guard(tuple(bound.items()), guard.conditions) if bound else guard

    def _forced(self, guard: Guard, variable: str, types: frozenset[str]) -> frozenset[str]:
        """The types that the variable can have where the guard holds."""
        for formula in guard.conditions:
            for _, term, admitted in self._arguments(formula):
                if term == variable:
                    types &= admitted
        return types

    def _arguments(self, atom: Formula | Update) -> Iterator[tuple[str, str, frozenset[str]]]:
        if isinstance(atom, tuple):
            signature = self._scope.predicates.get(atom[0], ())
            for term, admitted in zip(atom[1:], signature, strict=False):
                yield atom[0], term, admitted

    def _report_empty(self, variable: str, form: Form) -> None:
        document = self._scope.document
        if document.mistakes.is_new(("empty", self._scope.action), variable):
            document.report(f"no type fits every use of {quoted(as_written(variable))}", form)

    def _remark(
        self, warning: bool, variable: str, types: frozenset[str], predicate: str, form: Form
    ) -> None:
        if not types:
            self._report_empty(variable, form)
        message = (
            f"{quoted(as_written(variable))} of {quoted(self._scope.action)} is wider than "
            f"{quoted(predicate)} allows; narrowed to {', '.join(sorted(types))}"
        )
        self._remarks.append(Remark(warning, message, self._scope.document.locate(form)))
