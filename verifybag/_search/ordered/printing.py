"""Statements as a policy file writes them. The reader has the last word on what the text means."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count, groupby

from verifybag._pddl.logic import Variables
from verifybag._pddl.model import ROOT_TYPE, Domain, show
from verifybag._pddl.sorts import is_constant_sort, type_name
from verifybag._rules.statements import (
    AtLeast,
    Conjunction,
    Definition,
    Holds,
    Negation,
    Sorts,
    Statement,
    negation,
    opened,
    parts_of,
)


class UnwritableError(Exception):
    """A file has no words for it: a path along two predicates, say."""


class Printer:
    """`taken` has the variables in scope. New ones are named after their types."""

    def __init__(self, domain: Domain, taken: Iterable[str] = ()) -> None:
        self._domain, self._taken = domain, frozenset(taken)

    def naming(self, bound: Iterable[Sorts]) -> tuple["Printer", Variables]:
        taken, variables = set(self._taken), []
        for sorts in bound:
            kind = self._type(sorts)
            stems = "xyzw" if kind == ROOT_TYPE or not kind[0].isalpha() else kind[0]
            names = (f"?{stem}{n if n > 1 else ''}" for n in count(1) for stem in stems)
            taken.add(name := next(name for name in names if name not in taken))
            variables.append((name, sorts))
        return Printer(self._domain, taken), tuple(variables)

    def declaration(self, variables: Variables) -> str:
        runs = [
            (kind, " ".join(name for name, _ in some))
            for kind, some in groupby(variables, lambda variable: self._type(variable[1]))
        ]
        bare = len(runs) - 1 if runs and runs[-1][0] == ROOT_TYPE else None
        return " ".join(vs if n == bare else f"{vs} - {kind}" for n, (kind, vs) in enumerate(runs))

    def text(self, statement: Statement) -> str:
        match statement:
            case Holds(str(head), terms):
                return atom_text((head, *terms))
            case Holds(frozenset() as sorts, (term,)):
                _, variables = self.naming([sorts])
                return f"(exists ({self.declaration(variables)}) (= {variables[0][0]} {term}))"
            case Holds():
                return self._call(statement)
            case Conjunction(parts):
                return show(("and", *map(self.text, parts)))
            case Negation(part):
                return self._denial(part)
        return self._comparison(statement)

    def _type(self, sorts: Sorts) -> str:
        if all(map(is_constant_sort, sorts)):
            raise UnwritableError
        return type_name(self._domain, sorts)

    def _open(self, call: Holds) -> tuple["Printer", str, Statement]:
        inner, variables = self.naming(call.definition.bound)
        return inner, self.declaration(variables), opened(call, list(dict(variables)))

    def _call(self, call: Holds) -> str:
        inner, declared, body = self._open(call)
        kind = call.definition.kind
        if kind == "exists" and not declared:
            return inner.text(body)
        if kind in ("exists", "count"):
            return f"({':count' if kind == 'count' else kind} ({declared}) {inner.text(body)})"
        edge = call.definition.body
        if kind != "cycle" and isinstance(edge, Holds) and {*edge.terms} == {"?0", "?1"}:
            ends = call.terms if edge.terms == ("?0", "?1") else call.terms[::-1]
            there, back = (show((":path", str(edge.head), *ends[::step])) for step in (1, -1))
            if isinstance(edge.head, str) and len(edge.terms) == 2:
                return there if kind == "path" else show(("and", there, back))
        raise UnwritableError

    def _denial(self, part: Statement) -> str:
        if isinstance(part, Conjunction):
            given = [each for each in part.parts if not isinstance(each, Negation)]
            outcomes = [negation(each) for each in part.parts if isinstance(each, Negation)]
            if not (given and outcomes):
                return f"(not {self.text(part)})" if given else self._joined("or", outcomes)
            return f"(imply {self._joined('and', given)} {self._joined('or', outcomes)})"
        if isinstance(part, Holds) and isinstance(part.head, Definition) and part.head.bound:
            inner, declared, body = self._open(part)
            head = body.head if isinstance(body, Holds) else None
            if isinstance(body, Holds) and isinstance(head, Definition) and head.kind == "cycle":
                inner, declared, edge = self._open(body)
                return f"(:acyclic ({declared}) {inner.text(edge)})"
            if part.head.kind == "exists" and any(isinstance(p, Negation) for p in parts_of(body)):
                return f"(forall ({declared}) {inner.text(negation(body))})"
        return f"(not {self.text(part)})"

    def _joined(self, word: str, parts: Sequence[Statement]) -> str:
        return self.text(parts[0]) if len(parts) == 1 else show((word, *map(self.text, parts)))

    def _comparison(self, comparison: AtLeast) -> str:
        def side(sign: int) -> str:
            terms = [self._call(c) for w, c in comparison.counts for _ in range(w * sign)]
            terms += [str(abs(comparison.bound))] * (comparison.bound * sign < 0)
            return show(("+", *terms)) if terms[1:] else terms[0] if terms else "0"

        return f"(>= {side(1)} {side(-1)})"


def atom_text(atom: tuple[str, ...], names: Mapping[str, str] | None = None) -> str:
    """Of a fact, or of a goal."""
    *marks, predicate = atom[0].split(" ")
    text = show((predicate, *((names or {}).get(term, term) for term in atom[1:])))
    for mark in reversed(marks):
        text = f"({mark} {text})"
    return text
