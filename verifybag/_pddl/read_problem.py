"""Reading a problem, against its domain."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

from verifybag._errors import InputError, quoted, suggestion
from verifybag._files import Source
from verifybag._limits import timed
from verifybag._pddl.comments import read_comments
from verifybag._pddl.declarations import read_objects
from verifybag._pddl.formulas import Scope
from verifybag._pddl.mistakes import ExplainedError
from verifybag._pddl.model import EQUALS, Allowance, Atom, Domain, Problem, show
from verifybag._pddl.syntax import Document, Form

_SECTIONS = (":domain", ":requirements", ":objects", ":metric", ":length", ":goal", ":init")


def read_problem(source: Source, domain: Domain) -> Problem:
    return read_task(source, lambda document: document.choose({domain.name: domain}))[1]


def read_task(
    source: Source, choose: Callable[["ProblemDocument"], Domain]
) -> tuple[Domain, Problem]:
    """A problem, and the domain that is chosen for it."""
    document = ProblemDocument(source, "problem")
    with document.mistakes.gathered():
        pins, allowances = read_comments(source, document)
        for place in dict.fromkeys(pin.location for pin in pins):
            document.mistakes.add(
                InputError("a pin belongs in the domain file, not the problem", place)
            )
        domain = choose(document)
        return domain, document.read(domain, allowances)


class ProblemDocument(Document):
    """A problem whose domain has yet to be chosen."""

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

    def read(self, domain: Domain, allowances: tuple[Allowance, ...]) -> Problem:
        sections = self._sections
        objects = read_objects(self, sections[":objects"], domain.types, domain.constants)
        if not sections[":goal"]:
            self._miss("(:goal ...)")
        scope = Scope(self, domain.types, domain.predicates, objects, {})
        init, costs = self._init(scope, sections[":init"])
        if not sections[":goal"]:
            raise ExplainedError
        return Problem(
            self.name,
            domain.name,
            objects,
            init,
            self._goal(scope, sections[":goal"][0]),
            costs,
            "".join(section.text() for section in sections[":metric"]),
            self.locate((sections[":init"] or [self.root])[0]),
            self.locate(sections[":goal"][0]),
            self.source,
            allowances,
        )

    def _init(
        self, scope: Scope, sections: Sequence[Form]
    ) -> tuple[dict[Atom, None], tuple[str, ...]]:
        facts: dict[Atom, None] = {}
        denied: dict[Atom, Form] = {}
        costs = []
        parts = (part for section in sections for part in self.forms(section, 1, "a fact"))
        for form in (form for part in timed(parts) for form in scope.conjuncts(part)):
            with self.mistakes:
                if len(form) == 3 and form.head == EQUALS:
                    costs.append(self._assignment(form))
                    continue
                if len(form) == 3 and form.head == "at" and isinstance(form[2], Form):
                    raise self.unsupported("timed initial literals", form)
                atom, positive = scope.literal(form)
                if positive:
                    facts[atom] = None
                else:
                    denied[atom] = form
        for atom, form in denied.items():
            if atom in facts:
                self.report(f"{show(atom)} is given as both true and false", form)
        return facts, tuple(costs)

    def _assignment(self, form: Form) -> str:
        value = form[2]
        if not (isinstance(value, str) and value.lstrip("-").replace(".", "", 1).isdigit()):
            raise self.unsupported("object fluents", form)
        return form.text()

    def _goal(self, scope: Scope, section: Form) -> tuple[tuple[Atom, bool], ...]:
        if len(section) > 2:
            self.mistakes.add(self.expected("`)`: join the goals with `and`", section, 2))
        goal: dict[tuple[Atom, bool], None] = {}
        if len(section) > 2 and isinstance(section[1], str):
            raise ExplainedError
        for form in scope.conjuncts(self.form_at(section, 1, "a formula")):
            with self.mistakes:
                atom, positive = scope.literal(form)
                if atom[0] != EQUALS:
                    goal[atom, positive] = None
                elif (atom[1] == atom[2]) != positive:
                    raise self.error("this goal is false whatever the actions do", form)
        return tuple(goal)
