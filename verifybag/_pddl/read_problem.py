"""Reading a problem, against its domain."""

from collections.abc import Mapping, Sequence

from verifybag._errors import InputError, quoted, suggestion
from verifybag._files import Source
from verifybag._limits import timed
from verifybag._pddl.formulas import Scope, read_objects
from verifybag._pddl.model import EQUALS, Atom, Domain, Problem, show
from verifybag._pddl.pins import read_pins
from verifybag._pddl.syntax import Document, Form

_SECTIONS = (":domain", ":requirements", ":objects", ":metric", ":length", ":goal", ":init")


def read_problem(source: Source, domain: Domain) -> Problem:
    document = ProblemDocument(source)
    return document.read(document.choose({domain.name: domain}))


class ProblemDocument(Document):
    """A problem whose domain has yet to be chosen."""

    def __init__(self, source: Source) -> None:
        super().__init__(source, "problem")
        for pin in read_pins(source):
            raise InputError("a pin belongs in the domain file, not the problem", pin.location)
        self._sections = self.sections(_SECTIONS)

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
            raise self.error("the problem has no (:domain NAME)", self.root)
        return next(iter(domains.values()))

    def read(self, domain: Domain) -> Problem:
        sections = self._sections
        objects = dict(domain.constants)
        for name, kind, form, index in read_objects(self, sections[":objects"], domain.types):
            if objects.setdefault(name, kind) != kind:
                message = f"{quoted(name)} is declared twice: it is a constant of another type"
                raise self.error(message, form, index)
        if not sections[":goal"]:
            raise self.error("the problem has no (:goal ...)", self.root)
        scope = Scope(self, domain.predicates, objects, {})
        init, costs = self._init(scope, sections[":init"])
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
        )

    def _init(
        self, scope: Scope, sections: Sequence[Form]
    ) -> tuple[dict[Atom, None], tuple[str, ...]]:
        facts: dict[Atom, None] = {}
        denied: dict[Atom, Form] = {}
        costs = []
        for section in sections:
            for index in timed(range(1, len(section))):
                for form in scope.conjuncts(self.form_at(section, index, "a fact")):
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
                raise self.error(f"{show(atom)} is given as both true and false", form)
        return facts, tuple(costs)

    def _assignment(self, form: Form) -> str:
        value = form[2]
        if not (isinstance(value, str) and value.lstrip("-").replace(".", "", 1).isdigit()):
            raise self.unsupported("object fluents", form)
        return form.text()

    def _goal(self, scope: Scope, section: Form) -> tuple[tuple[Atom, bool], ...]:
        if len(section) > 2:
            raise self.expected("`)`: join the goals with `and`", section, 2)
        goal: dict[tuple[Atom, bool], None] = {}
        for form in scope.conjuncts(self.form_at(section, 1, "a formula")):
            atom, positive = scope.literal(form)
            if atom[0] != EQUALS:
                goal[atom, positive] = None
            elif (atom[1] == atom[2]) != positive:
                raise self.error("this goal is false whatever the actions do", form)
        return tuple(goal)
