"""The invariants that Fast Downward's translator finds, and whether ours cover them."""

import io
from collections.abc import Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from itertools import permutations, product
from typing import Any

from fast_downward.translate import invariant_finder, normalize, options
from fast_downward.translate.pddl_parser import lisp_parser, parsing_functions

from verifybag._pddl.model import COUNTED, Atom, Domain
from verifybag._pddl.sorts import sorts_of
from verifybag._prove.groups.groups import Group, parameter
from verifybag._search.groups.candidates import implies, is_trivial

Atoms = tuple[Atom, ...]
"""An at-most-one group. The translator's have no types."""


def translator_invariants(text: str) -> set[Atoms]:
    """From the domain alone: its problem is empty, and reachability is not consulted."""
    options.set_options(["domain", "problem"])
    domain = lisp_parser.parse_nested_list(io.StringIO(text))
    problem = ["define", ["problem", "p"], [":domain", domain[1][1]], [":init"], [":goal", ["and"]]]
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        task = parsing_functions.parse_task(domain, problem)
        normalize.normalize(task)
        found = list(invariant_finder.find_invariants(task, None))
    return {tuple(sorted(map(_atom, invariant.parts))) for invariant in found}


def _atom(part: Any) -> Atom:
    return (part.predicate, *(COUNTED if n < 0 else parameter(n) for n in part.args))


def contains(larger: Atoms, atoms: Atoms) -> bool:
    """Whether it has all the atoms, under some numbering of the parameters."""
    count = _arity(atoms)
    ours = Group((frozenset(),) * count, atoms, False, ())
    keys = permutations(map(parameter, range(count)))
    return _arity(larger) == count and any({*ours.instance(key)} <= {*larger} for key in keys)


def follows(domain: Domain, atoms: Atoms, proved: Sequence[Group]) -> bool:
    """For each choice of sorts, its atoms are one fact, or lie in one of the proved groups."""
    return all(
        is_trivial(group) or any(implies(domain, known, group) for known in proved)
        for group in _by_sort(domain, atoms)
    )


def _by_sort(domain: Domain, atoms: Atoms) -> Iterator[Group]:
    """With only the atoms that admit the sorts, and only sorts that some action changes it for."""
    names = [parameter(index) for index in range(_arity(atoms))]
    admitted = {a: [domain.predicates[a[0]][a.index(n) - 1] for n in names] for a in atoms}
    changed = {
        sorts
        for action in domain.actions.values()
        for effect, atom in product(action.effects, atoms)
        if effect[0] == atom[0]
        for sorts in product(*(sorts_of(action, effect[atom.index(n)]) for n in names))
    }
    for sorts in sorted(changed):
        fit = [
            a for a in atoms if all(s in some for s, some in zip(sorts, admitted[a], strict=True))
        ]
        if fit:
            yield Group(tuple(frozenset([sort]) for sort in sorts), tuple(fit), False, sorts)


def _arity(atoms: Atoms) -> int:
    return sum(term != COUNTED for term in atoms[0][1:])
