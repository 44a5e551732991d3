"""Deciding a conjecture: ask Z3, give the hints that its model goes against, and ask again.

Each hint is true in every finite problem, so the last query is a proof by itself. A model in which
the premises really hold is a counterexample.

A witness is younger than the terms that it is for, and hints about older terms go first, so short
proofs are found soon. That search may make witnesses for ever. So a second one runs beside it,
which takes each witness to be an object that there already is, for as long as that can be so.
If neither is soon done, a third asks for the first member of other sets.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice

from verifybag._pddl.model import EQUALS, Domain
from verifybag._prove import smt
from verifybag._prove.ordered.ground import (
    WITNESS,
    Attempt,
    Conjecture,
    GroundQuery,
    Hint,
    Skolem,
    term_symbol,
)
from verifybag._prove.ordered.lemmas import (
    Descends,
    JoinedPaths,
    QuantifierInstance,
    SetEnds,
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
from verifybag._search.ordered.lemma_choice import LemmaChoice, waiting_sets
from verifybag._search.ordered.small_models import SmallModel

EFFORT = 150
"""In rounds."""

_HEAD_START = 10
_SECOND_THOUGHTS = 40
_FAR = 4
_MAX_TERMS = 250
_INSTANCES_AT_ONCE = 12


def attempt(domain: Domain, conjecture: Conjecture, effort: int = EFFORT) -> Attempt:
    def rounds(merges: bool, sets: Sequence[Holds] = ()) -> Iterator[Attempt | None]:
        choice = LemmaChoice(conjecture, sets)
        with closing(Session()) as session:
            yield from _Refinement(domain, conjecture, choice, session, merges).rounds()

    searches = [rounds(merges=False)]
    for number in range(effort):
        if number == _HEAD_START:
            searches.append(rounds(merges=True))
        if number == _SECOND_THOUGHTS and (sets := list(waiting_sets(conjecture))):
            searches.append(rounds(False, sets))
        for search in searches:
            if found := next(search, None):
                return found
    return Attempt()


class _Refinement:
    def __init__(
        self,
        domain: Domain,
        conjecture: Conjecture,
        choice: LemmaChoice,
        session: Session,
        merges: bool,
    ) -> None:
        self._is_merging = merges
        self._conjecture, self._choice = conjecture, choice
        self._query, self._session = GroundQuery(domain, conjecture.objects), session
        self._hints: dict[Hint, Statement] = {}
        self._mended: set[Holds] = set()
        self._lemmas: list[tuple[Terms, Statement]] = []
        """Those with quantifiers of their own, which need hints in their turn."""
        self._watched: list[Holds] = []
        """Quantifiers that must be as Z3 says, by their own witnesses and not by other objects."""
        self._witnesses: dict[Holds, Statement] = {}
        self._instances: dict[Holds, list[Terms]] = {}
        self._merges: list[str] = []
        """A switch for each witness that is still taken to be an older object."""
        self._generations = dict.fromkeys(self._query.terms, 0)
        self._sent = self._seen = self._reach = 0
        self._batches: list[tuple[list[Holds], list[str]]] = []
        for premise in conjecture.premises:
            self._query.add(self._query.formula(premise))
        for focus in conjecture.premises[:1]:
            self._name_witnesses(focus, True)
        for lemma in self._choice.at_the_start():
            self._add(lemma)

    def rounds(self) -> Iterator[Attempt | None]:
        while (answer := self._solve()) == "sat" and len(self._query.terms) <= _MAX_TERMS:
            model = self._model()
            has_mended = self._mend_all(model, model)
            if self._choice.is_needed or not has_mended:
                if all(_holds(model, model.real, each) for each in self._conjecture.premises):
                    found = model.counterexample(self._conjecture.objects)
                    yield Attempt(tuple(self._hints), "sat", found)
                views = model.with_real_paths, model.real
                if not (has_mended or any(self._mend_all(model, view) for view in views)):
                    return
            yield None
        if answer == "unsat":
            yield Attempt(tuple(self._hints), answer)

    def _solve(self) -> Answer:
        self._take_in_new_atoms()
        self._session.add("".join(self._query.lines[self._sent :]))
        self._sent = len(self._query.lines)
        while (answer := self._session.check(self._merges)) == "unsat":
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
                        self._add(QuantifierInstance(atom, ()))
                        self._add_witness(atom, 0)
        self._batches.append((batch, [self._query.atoms[atom] for atom in batch]))

    def _model(self) -> SmallModel:
        truths: dict[Holds, bool] = {}
        for atoms, texts in self._batches:
            truths.update(zip(atoms, self._session.truths(texts), strict=True))
        return SmallModel(self._query, self._session, truths)

    def _mend_all(self, model: SmallModel, view: Structure) -> bool:
        """Whether any hint was found. Witnesses for the premises in the background come late."""
        self._mended.clear()
        hints: dict[Hint | Holds, int] = {}
        for statement, said, gap in self._promises(model):
            if _holds(model, view, statement) != said:
                for hint in self._mend(model, view, statement, said):
                    is_witness = isinstance(hint, Holds)
                    lateness = 2 * self._generation(terms_in(hint)) + (2 * gap - 1) * is_witness
                    hints[hint] = min(lateness, hints.get(hint, lateness))
        hints |= {h: 3 * self._generation(terms_in(h)) for h in self._choice.for_cycles(model)}
        hints = {hint: lateness for hint, lateness in hints.items() if hint not in self._hints}
        if (least := min(hints.values(), default=0)) > self._reach or self._reach > _FAR:
            age = {name: self._generations[term] for name, term in model.term_of.items()}
            if ends := self._choice.for_chains(model, age, self._hints, least > _FAR):
                hints |= dict.fromkeys(ends, least := 0)
        self._reach = max(self._reach, least)
        for hint, lateness in hints.items():
            if lateness <= self._reach and isinstance(hint, Holds):
                self._add_witness(hint, (lateness + 1) // 2)
            elif lateness <= self._reach and not isinstance(hint, Holds):
                self._add(hint)
        return bool(hints)

    def _promises(self, model: SmallModel) -> Iterator[tuple[Statement, bool, int]]:
        """Statements, their values for Z3, and by how much their witnesses are to be younger."""
        for number, premise in enumerate(self._conjecture.premises):
            yield premise, True, 2 if number else 1
        for terms, lemma in self._lemmas:
            if model.objects_of(terms) is not None:
                yield lemma, True, 1
        for call in self._watched:
            if model.objects_of(call.terms) is not None:
                if not model.says(call):
                    yield call, False, 1
                elif call in self._witnesses:
                    yield self._witnesses[call], True, 1

    def _generation(self, terms: Iterable[str]) -> int:
        return max(map(self._generations.__getitem__, terms), default=0)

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
                if view is model.real:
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
                        yield QuantifierInstance(statement, model.terms_of(objects))
            case Holds(Definition()) if said:
                yield from self._choice.against_claim(model, statement, self._hints)
            case Holds(Definition()):
                for lemma in self._choice.against_denial(model, statement):
                    if lemma not in self._hints:
                        yield lemma
                        continue
                    for call in calls_in(self._hints[lemma]):
                        is_open = _is_defined(call) and call not in self._mended
                        if is_open and (value := model.says(call)) != _holds(model, view, call):
                            self._mended.add(call)
                            yield from self._mend(model, view, call, value)

    def _add(self, hint: Hint) -> None:
        if hint in self._hints:
            return
        self._hints[hint] = statement = self._query.use(hint)
        if isinstance(hint, QuantifierInstance):
            self._instances.setdefault(hint.call, []).append(hint.terms)
        elif isinstance(hint, Skolem):
            self._witnesses[hint.call] = statement
        elif not isinstance(hint, ShortPath | JoinedPaths | ZoneMeans | Descends):
            self._lemmas += ((tuple(terms_in(hint)), part) for part in parts_of(statement))
        if isinstance(hint, SetEnds):
            self._add_witness(hint.has_end(), self._generation(terms_in(hint)))
            self._watched += calls_in(statement)

    def _add_witness(self, call: Holds, generation: int) -> None:
        if call in self._witnesses:
            return
        query, older = self._query, dict(self._query.terms)
        names = tuple(f"{WITNESS}{len(older) + n}" for n in range(len(call.definition.bound)))
        self._generations.update(dict.fromkeys(names, generation))
        self._add(Skolem(call, names))
        for name, sorts in zip(names, call.definition.bound, strict=True):
            alike = [term for term, own in older.items() if not own.isdisjoint(sorts)]
            if alike and self._is_merging:
                merged = smt.any_of(f"(= {term_symbol(name)} {term_symbol(t)})" for t in alike)
                self._merges.append(switch := f"merge{len(older)}")
                self._switch(switch, smt.implies(query.is_real[name], merged))
            older[name] = sorts

    def _name_witnesses(self, statement: Statement, sign: bool) -> None:
        """The first premise is the nearest to the claim, so its witnesses are of the oldest."""
        match statement:
            case Negation(part):
                self._name_witnesses(part, not sign)
            case Conjunction(parts):
                for part in parts:
                    self._name_witnesses(part, sign)
            case Holds(Definition(kind="exists")) if sign:
                self._add_witness(statement, 0)
                self._watched.append(statement)

    def _switch(self, name: str, formula: str) -> None:
        self._query.lines.append(f"(declare-const {name} Bool)")
        self._query.add(smt.implies(name, formula))


def _is_defined(call: Holds) -> bool:
    return isinstance(call.head, Definition) and call.head.kind != "count"


def _holds(model: SmallModel, view: Structure, statement: Statement) -> bool:
    return view.satisfies(statement, model.object_of)
