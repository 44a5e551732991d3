"""Reading a problem, against its domain."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from verifybag._core.errors import InputError, quoted, suggestion
from verifybag._core.files import Source
from verifybag._pddl.asides import refuse_asides
from verifybag._pddl.logic import Formula
from verifybag._pddl.model import EQUALS, Allowance, Atom, Domain, Problem, once_per_domain
from verifybag._pddl.read.comments import read_comments
from verifybag._pddl.read.conditions import basic_literal, read_conjuncts
from verifybag._pddl.read.declarations import read_objects
from verifybag._pddl.read.domain import read_domain
from verifybag._pddl.read.formulas import Explain, Scope
from verifybag._pddl.read.functions import Functions
from verifybag._pddl.read.init import InitialState
from verifybag._pddl.read.mistakes import ExplainedError
from verifybag._pddl.read.renaming import Names
from verifybag._pddl.read.syntax import Document, Form
from verifybag._pddl.read.trajectories import check_metric, read_constraints

_SECTIONS = (
    ":domain",
    ":requirements",
    ":objects",
    ":metric",
    ":length",
    ":constraints",
    ":goal",
    ":init",
)


def read_problem(source: Source, domain: Domain, explain: Explain | None = None) -> Problem:
    """An object of two types is refused: it needs the domain that `read_task` gives."""
    _, problem, _ = read_task(source, lambda _: domain, explain)
    refuse_asides(aside for aside in problem.asides if aside.kind == "two types")
    return problem


def read_task(
    source: Source, choose: Callable[["ProblemDocument"], Domain], explain: Explain | None
) -> tuple[Domain, Problem, "ProblemDocument"]:
    """The domain that is chosen for a problem, the problem, and its text as forms.

    A domain that the problem does not name is refused, whatever `choose` returns. If an object
    has two types, the domain is read again, with a subtype of both.
    """
    document = ProblemDocument(source, "problem")
    with document.mistakes.gathered():
        pins, allowances, no_overlap = read_comments(source, document)
        for place in dict.fromkeys(pin.location for pin in pins):
            document.mistakes.add(
                InputError("a pin belongs in the domain file, not the problem", place)
            )
        if no_overlap:
            message = "`no-overlap` belongs in the domain file, not the problem"
            document.mistakes.add(InputError(message, no_overlap))
        chosen = choose(document)
        domain = document.choose({chosen.name: chosen})
        return *document.read(domain, allowances, explain), document


@once_per_domain
def _with_subtypes(domain: Domain, subtypes: frozenset[str]) -> Domain:
    assert domain.source
    return read_domain(domain.source, None, subtypes)


class ProblemDocument(Document):
    """A problem whose domain has yet to be chosen."""

    values: Sequence[Form] = ()
    """Once it is read, each `(= FLUENT NUMBER)` of `:init`."""

    @cached_property
    def _sections(self) -> dict[str, list[Form]]:
        return self.sections(_SECTIONS)

    @property
    def domain_name(self) -> str | None:
        sections = self._sections[":domain"]
        return self.name_at(sections[0], 1, "the domain's name") if sections else None

    def choose(self, domains: Mapping[str, Domain]) -> Domain:
        """The domain that the problem names; if it names none, the only one."""
        if name := self.domain_name:
            if name in domains:
                return domains[name]
            given = ", ".join(map(quoted, domains))
            cause = f"not {given}" if given else "which is not among the readable files"
            hint = suggestion(name, domains)
            message = f"the problem is for the domain {quoted(name)}, {cause}{hint}"
            raise self.error(message, self._sections[":domain"][0], 1)
        if len(domains) != 1:
            self._miss("(:domain NAME)")
            raise ExplainedError
        return next(iter(domains.values()))

    def _miss(self, section: str) -> None:
        if self.mistakes.is_new("section", section):
            self.report(f"the problem has no {section}", self.root)

    def read(
        self, domain: Domain, allowances: tuple[Allowance, ...], explain: Explain | None
    ) -> tuple[Domain, Problem]:
        sections = self._sections
        objects, asides = read_objects(self, sections[":objects"], domain.types, domain.constants)
        if subtypes := frozenset(objects.values()).difference(domain.types):
            domain = _with_subtypes(domain, subtypes)
        if not sections[":goal"]:
            self._miss("(:goal ...)")
        functions, derived = Functions(domain.functions), domain.derived_predicates
        scope = Scope(self, domain.types, domain.predicates, objects, functions, derived, explain)
        init = InitialState(scope, sections[":init"])
        self.values = init.values
        if not sections[":goal"]:
            raise ExplainedError
        goal, formulas = self._goal(scope, sections[":goal"][0])
        read_constraints(scope, sections[":constraints"])
        preferences = {a.name for a in (*domain.asides, *scope.asides) if a.kind == "preference"}
        for section in sections[":metric"]:
            check_metric(scope, section, preferences)
        return domain, Problem(
            self.name,
            domain.name,
            objects,
            init.facts,
            goal,
            tuple(form.text() for form in init.values),
            "".join(section.text() for section in sections[":metric"]),
            self.locate((sections[":init"] or [self.root])[0]),
            self.locate(sections[":goal"][0]),
            self.source,
            allowances,
            formulas,
            tuple(init.timed),
            frozenset(init.timed_functions),
            asides=(*asides, *scope.asides),
        )

    def _goal(
        self, scope: Scope, section: Form
    ) -> tuple[tuple[tuple[Atom, bool], ...], tuple[Formula, ...]]:
        if len(section) > 2:
            self.mistakes.add(self.expected("`)`: join the goals with `and`", section, 2))
        if len(section) > 2 and isinstance(section[1], str):
            raise ExplainedError
        literals: dict[tuple[Atom, bool], None] = {}
        formulas, names = [], Names()
        goal = self.form_at(section, 1, "a formula")
        for formula, form in read_conjuncts(scope, goal, preferences=True):
            if not (literal := basic_literal(scope, formula)):
                formulas.append(names.formula(formula))
            elif (atom := literal[0])[0] != EQUALS:
                literals[literal] = None
            elif (atom[1] == atom[2]) != literal[1]:
                self.report("this goal is false whatever the actions do", form)
        return tuple(literals), tuple(formulas)
