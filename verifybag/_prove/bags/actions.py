"""The precondition and effect obligations, for each abstract action.

Named objects are numbered in order of appearance. Actions that then read alike differ only by a
renaming, so one query proves them all: tens of thousands of them need a handful of queries.
"""

from collections.abc import Hashable, Iterable, Iterator
from operator import contains

from verifybag._core.errors import counted, quoted
from verifybag._core.limits import checkpoint, timed
from verifybag._core.results import Obligation
from verifybag._pddl.model import EQUALS, Atom, show
from verifybag._pddl.semantics import CompiledAction
from verifybag._prove import smt
from verifybag._prove.bags.action_query import BagState, EffectCase, Literal, PreconditionCase
from verifybag._prove.bags.model import Abstraction, variable


def prove_abstract_actions(abstraction: Abstraction, names: Iterable[str]) -> Iterator[Obligation]:
    checkpoint("translating the abstract actions")
    reader = _ActionReader(abstraction)
    alike: dict[Hashable, list[str]] = {}
    for name in timed(names):
        alike.setdefault(reader.fingerprint(name), []).append(name)
    for kind, case_of, words in (
        ("precondition", reader.precondition, "applies exactly when {} does"),
        ("effect", reader.effect, "changes the counters and booleans exactly as {} does"),
    ):
        cases: dict[tuple[str, PreconditionCase | EffectCase], list[str]] = {}
        for names_alike in alike.values():
            checkpoint()
            schema = abstraction.refinements[names_alike[0]].step[0]
            cases.setdefault((schema, case_of(names_alike[0], _Numbering())), []).extend(
                names_alike
            )
        for (schema, case), (name, *others) in cases.items():
            case_of(name, numbering := _Numbering())
            script = case.script({number: term for term, number in numbering.items()})
            text = f"{quoted(name)} {words.format(show(abstraction.refinements[name].step))}"
            if others:
                text += f" (and {counted(len(others), 'more abstract action')} like it)"
            claim = smt.Claim(kind, schema, text, abstraction.task.domain.actions[schema].location)
            yield claim.prove(script, lambda: None)  # a wrong guess refutes nothing


class _Numbering(dict[str, str]):
    def __missing__(self, name: str) -> str:
        self[name] = number = name if name[0] == "?" else str(len(self))
        return number

    def atom(self, atom: Atom) -> Atom:
        return (atom[0], *map(self.__getitem__, atom[1:]))

    def atoms(self, atoms: Iterable[Atom]) -> tuple[Atom, ...]:
        return tuple(map(self.atom, atoms))

    def literals(self, literals: Iterable[Literal]) -> tuple[Literal, ...]:
        return tuple((self.atom(atom), sign) for atom, sign in literals)


def _split(atoms: Iterable[Atom]) -> tuple[tuple[Atom, ...], tuple[str, ...]]:
    """The atoms with blanks for their named objects, and those objects in order."""
    atoms = list(atoms)
    blanked = tuple((atom[0], *(t if t[0] == "?" else "" for t in atom[1:])) for atom in atoms)
    return blanked, tuple(term for atom in atoms for term in atom[1:] if term[0] != "?")


class _ActionReader:
    """Reads an abstract action against the PDDL schema and the refinement mapping."""

    def __init__(self, abstraction: Abstraction) -> None:
        self._abstraction = abstraction
        self._values: dict[Atom, bool | None] = dict.fromkeys(abstraction.named_facts, True)
        self._values |= dict.fromkeys(abstraction.atoms.values())
        self._sorts = {**abstraction.named, **{variable(sort): sort for sort in abstraction.groups}}
        self._schemas = {
            name: CompiledAction(a) for name, a in abstraction.task.domain.actions.items()
        }
        self._features = {name: _split([atom]) for name, atom in abstraction.atoms.items()}
        for counter, bag in abstraction.bags.items():
            members = ((variable(subtype.sort), f"#{subtype.number}") for subtype in bag.subtypes)
            self._features[counter] = _split([*members, *sorted(bag.facts)])

    def fingerprint(self, name: str) -> Hashable:
        """All that the two cases below depend on, up to the names of objects and subtypes."""
        step, counters = self._abstraction.refinements[name]
        schema, action = self._schemas[step[0]], self._abstraction.numeric.actions[name]
        forms, names = [], step[1:] + schema.constants
        for feature, sign in (
            *dict.fromkeys(counters).items(),
            *action.precondition,
            *action.effect,
        ):
            form, own = self._features[feature]
            forms.append((form, sign))
            names += own
        words = step + schema.words
        return (
            (step[0], *[term if term[0] == "?" else "" for term in step[1:]]),
            (len(counters), len(action.precondition), self._well_typed(step)),
            tuple([self._values.get(pick(words), False) for pick in schema.every_atom]),
            tuple(forms),
            tuple(map(names.index, names)),
        )

    def precondition(self, name: str, numbering: _Numbering) -> PreconditionCase:
        abstraction = self._abstraction
        chosen, literals = (
            abstraction.refinements[name].counters,
            abstraction.numeric.actions[name].precondition,
        )
        counters = list(
            dict.fromkeys([*chosen, *(f for f, _ in literals if f in abstraction.bags)])
        )
        return PreconditionCase(
            self._state(name, None, numbering),
            len(chosen),
            tuple((counters.index(f), sign) for f, sign in literals if f in counters),
            numbering.literals((abstraction.atoms[f], s) for f, s in literals if f not in counters),
        )

    def effect(self, name: str, numbering: _Numbering) -> EffectCase:
        """Predicates that neither the step nor its abstraction changes are left out."""
        abstraction = self._abstraction
        (step, chosen), effect = (
            abstraction.refinements[name],
            abstraction.numeric.actions[name].effect,
        )
        moved = [(feature, up) for feature, up in effect if feature in abstraction.bags]
        result = [c for c in chosen if (c, False) not in moved] + [c for c, up in moved if up]
        accounted = self._subtypes(result) == self._subtypes(chosen)
        accounted &= all(up != (counter in chosen) for counter, up in moved)
        schema = self._schemas[step[0]]
        adds, deletes = (
            [pick(step + schema.words) for pick in p] for p in (schema.adds, schema.deletes)
        )
        booleans = [(abstraction.atoms[f], sign) for f, sign in effect if f in abstraction.atoms]
        differing = self._facts(chosen) ^ self._facts(result)
        predicates = {atom[0] for atom in (*adds, *deletes, *differing, *dict(booleans))}
        return EffectCase(
            self._state(name, predicates, numbering),
            numbering.literals((a, v) for a in adds + deletes if (v := self._fixed(a)) is not None),
            numbering.atoms(adds),
            numbering.atoms(deletes),
            accounted,
            numbering.atoms(sorted(f for f in self._facts(result) if f[0] in predicates)),
            numbering.literals(booleans),
        )

    def _state(self, name: str, predicates: set[str] | None, numbering: _Numbering) -> BagState:
        step, chosen = self._abstraction.refinements[name]
        schema = self._schemas[step[0]]
        literals = [
            (pick(step + schema.words), sign)
            for picks, sign in ((schema.requires, True), (schema.forbids, False))
            for pick in picks
        ]
        members = [v for counter in chosen for v in self._abstraction.bags[counter].variables]
        possible = (
            self._well_typed(step)
            and len(set(members)) == len(members)
            and all(term in members for term in step[1:] if term[0] == "?")
            and all(self._fixed(atom) in (None, sign) for atom, sign in literals)
        )
        wanted = {atom[0] for atom, _ in literals} if predicates is None else predicates
        return BagState(
            possible,
            tuple(map(numbering.__getitem__, members)),
            numbering.atoms(sorted(fact for fact in self._facts(chosen) if fact[0] in wanted)),
            numbering.literals(
                (a, s) for a, s in literals if a[0] in wanted and self._fixed(a) is None
            ),
        )

    def _fixed(self, atom: Atom) -> bool | None:
        """A named atom that is no boolean keeps its initial value, by the effect obligations."""
        named = atom[0] != EQUALS and not any(term[0] == "?" for term in atom)
        return self._values.get(atom, False) if named else None

    def _well_typed(self, step: Atom) -> bool:
        types = self._schemas[step[0]].types
        return len(step) == len(types) + 1 and all(
            map(contains, types, map(self._sorts.get, step[1:]))
        )

    def _facts(self, counters: Iterable[str]) -> set[Atom]:
        return {fact for counter in counters for fact in self._abstraction.bags[counter].facts}

    def _subtypes(self, counters: Iterable[str]) -> list[int]:
        return sorted(s.number for c in counters for s in self._abstraction.bags[c].subtypes)
