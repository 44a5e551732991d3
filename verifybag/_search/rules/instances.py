"""Deciding a conjecture: ask Z3, give the hints that its model goes against, and ask again.

Each hint is true in every finite problem, so the last query is a proof by itself. A model in which
the premises really hold is a counterexample. To keep models small, each witness is taken to be an
object that there already is, for as long as that can be so.
"""

from collections.abc import Iterator
from itertools import islice

from verifybag._pddl.model import EQUALS, Domain
from verifybag._prove import smt
from verifybag._prove.rules.ground import (
    WITNESS,
    Attempt,
    Conjecture,
    GroundQuery,
    Hint,
    Skolem,
    term_symbol,
)
from verifybag._prove.rules.lemmas import (
    Instance,
    JoinedPaths,
    ShortPath,
    Terms,
    ZoneMeans,
    terms_in,
)
from verifybag._prove.solver import Answer, Session
from verifybag._rules.statements import (
    AtLeast,
    Conjunction,
    Definition,
    Holds,
    Negation,
    Statement,
    calls_in,
    has_member,
    opened,
    parts_of,
)
from verifybag._rules.structure import Structure
from verifybag._search.rules.lemma_choice import LemmaChoice
from verifybag._search.rules.small_models import SmallModel

EFFORT = 60
"""In rounds."""

_MAX_TERMS = 250
_INSTANCES_AT_ONCE = 6


def attempt(
    domain: Domain, conjecture: Conjecture, effort: int = EFFORT, find_used: bool = False
) -> Attempt:
    return _Refinement(domain, conjecture, find_used).run(effort)


class _Refinement:
    def __init__(self, domain: Domain, conjecture: Conjecture, find_used: bool) -> None:
        self._conjecture, self._choice = conjecture, LemmaChoice(conjecture)
        self._query, self._session = GroundQuery(domain, conjecture.objects), Session()
        self._hints: dict[Hint, Statement] = {}
        self._mended: set[Holds] = set()
        self._lemmas: list[tuple[Terms, Statement]] = []
        """Those with quantifiers of their own, which need hints in their turn."""
        self._witnesses: dict[Holds, Statement] = {}
        self._instances: dict[Holds, list[Terms]] = {}
        self._merges: list[str] = []
        """A switch for each witness that is still taken to be an older object."""
        self._tracked: dict[str, Statement] = {}
        self._sent = self._seen = 0
        self._batches: list[tuple[list[Holds], list[str]]] = []
        for number, premise in enumerate(conjecture.premises):
            if find_used:
                self._tracked[f"premise{number}"] = premise
                self._switch(f"premise{number}", self._query.formula(premise))
            else:
                self._query.assume(self._query.formula(premise))
            self._name_witnesses(premise, True)
        for lemma in self._choice.at_the_start():
            self._add(lemma)

    def run(self, effort: int) -> Attempt:
        for _ in range(effort):
            if (answer := self._solve()) == "unsat":
                used = frozenset(map(self._tracked.__getitem__, self._session.core(self._tracked)))
                return Attempt(tuple(self._hints), answer, None, used)
            if answer == "unknown" or len(self._query.terms) > _MAX_TERMS:
                break
            model, known = self._model(), len(self._hints)
            false = [p for p in self._conjecture.premises if not _holds(model, model, p)]
            lemmas = (s for terms, s in self._lemmas if model.objects_of(terms) is not None)
            false += (lemma for lemma in lemmas if not _holds(model, model, lemma))
            self._mend_all(model, model, false)
            for lemma in list(self._choice.for_cycles(model)):
                self._add(lemma)
            if len(self._hints) > known and not self._choice.is_needed:
                continue
            false = [p for p in self._conjecture.premises if not _holds(model, model.real, p)]
            if not false:
                found = model.counterexample(self._conjecture.objects)
                return Attempt(tuple(self._hints), "sat", found)
            if len(self._hints) == known:
                self._mend_all(model, model.real, false)
            if len(self._hints) == known:
                break
        return Attempt(tuple(self._hints))

    def _solve(self) -> Answer:
        self._take_in_new_atoms()
        self._session.add("".join(self._query.lines[self._sent :]))
        self._sent = len(self._query.lines)
        while (answer := self._session.check([*self._tracked, *self._merges])) == "unsat":
            if not (core := self._session.core(self._merges)):
                break
            self._merges.remove(core[0])
        return answer

    def _take_in_new_atoms(self) -> None:
        batch: list[Holds] = []
        while new := list(islice(self._query.atoms, self._seen, None)):
            self._seen += len(new)
            for atom in new:
                if isinstance(atom.head, Definition) and atom.head.kind == "count":
                    for lemma in self._choice.on_sight(atom):
                        self._add(lemma)
                elif not isinstance(atom.head, frozenset) and atom.head != EQUALS:
                    batch.append(atom)
                    if isinstance(atom.head, Definition) and not atom.head.bound:
                        self._add(Instance(atom, ()))
                        self._add_witness(atom)
        self._batches.append((batch, [self._query.atoms[atom] for atom in batch]))

    def _model(self) -> SmallModel:
        truths: dict[Holds, bool] = {}
        for atoms, texts in self._batches:
            truths.update(zip(atoms, self._session.truths(texts), strict=True))
        return SmallModel(self._query, self._session, truths)

    def _mend_all(self, model: SmallModel, view: Structure, statements: list[Statement]) -> None:
        self._mended.clear()
        for hint in [h for each in statements for h in self._mend(model, view, each, True)]:
            if isinstance(hint, Holds):
                self._add_witness(hint)
            else:
                self._add(hint)

    def _mend(
        self, model: SmallModel, view: Structure, statement: Statement, said: bool
    ) -> Iterator[Hint | Holds]:
        """Hints against the value that Z3 gave it. A call stands for a new witness of it."""
        match statement:
            case Negation(part):
                yield from self._mend(model, view, part, not said)
            case Conjunction(parts) if said:
                for part in (part for part in parts if not _holds(model, view, part)):
                    yield from self._mend(model, view, part, True)
            case Conjunction(parts):
                for part in islice((part for part in parts if not model.says(part)), 1):
                    yield from self._mend(model, view, part, False)
            case AtLeast(counts):
                for body in (opened(some, ()) for _, some in counts if not some.definition.bound):
                    if (value := model.says(body)) != _holds(model, view, body):
                        yield from self._mend(model, view, body, value)
                if view is not model:
                    yield from self._choice.for_sizes(model, statement, self._hints)
            case Holds(Definition(kind="exists")) if said:
                if statement in self._witnesses:
                    yield from self._mend(model, view, self._witnesses[statement], True)
                else:
                    yield statement
            case Holds(Definition(kind="exists")):
                known = {model.objects_of(ts): ts for ts in self._instances.get(statement, ())}
                for objects in islice(model.members(view, statement), _INSTANCES_AT_ONCE):
                    if objects in known:
                        body = has_member(statement, known[objects])
                        yield from self._mend(model, view, body, False)
                    else:
                        yield Instance(statement, model.terms_of(objects))
            case Holds(Definition()) if said:
                yield from self._choice.against_claim(model, statement, self._hints)
            case Holds(Definition()):
                for lemma in self._choice.against_denial(model, statement):
                    if lemma not in self._hints:
                        yield lemma
                        continue
                    for call in calls_in(self._hints[lemma]):
                        is_open = isinstance(call.head, Definition) and call not in self._mended
                        if is_open and (value := model.says(call)) != _holds(model, view, call):
                            self._mended.add(call)
                            yield from self._mend(model, view, call, value)

    def _add(self, hint: Hint) -> None:
        if hint in self._hints:
            return
        self._hints[hint] = statement = self._query.use(hint)
        if isinstance(hint, Instance):
            self._instances.setdefault(hint.call, []).append(hint.terms)
        elif isinstance(hint, Skolem):
            self._witnesses[hint.call] = statement
            self._name_witnesses(statement, True)
        elif not isinstance(hint, ShortPath | JoinedPaths | ZoneMeans):
            self._lemmas += ((tuple(terms_in(hint)), part) for part in parts_of(statement))

    def _add_witness(self, call: Holds) -> None:
        if call in self._witnesses:
            return
        query, older = self._query, dict(self._query.terms)
        names = tuple(f"{WITNESS}{len(older) + n}" for n in range(len(call.definition.bound)))
        self._add(Skolem(call, names))
        for name, sorts in zip(names, call.definition.bound, strict=True):
            alike = [term for term, own in older.items() if not own.isdisjoint(sorts)]
            if alike:
                merged = smt.any_of(f"(= {term_symbol(name)} {term_symbol(t)})" for t in alike)
                self._merges.append(switch := f"merge{len(older)}")
                self._switch(switch, smt.implies(query.is_real[name], merged))
            older[name] = sorts

    def _name_witnesses(self, statement: Statement, sign: bool) -> None:
        """Of the quantifiers that it plainly needs to be true, which saves some rounds."""
        match statement:
            case Negation(part):
                self._name_witnesses(part, not sign)
            case Conjunction(parts) if sign:
                for part in parts:
                    self._name_witnesses(part, sign)
            case Holds(Definition(kind="exists")) if sign:
                self._add_witness(statement)

    def _switch(self, name: str, formula: str) -> None:
        self._query.lines.append(f"(declare-const {name} Bool)")
        self._query.assume(smt.implies(name, formula))


def _holds(model: SmallModel, view: Structure, statement: Statement) -> bool:
    return view.satisfies(statement, model.object_of)
