"""An action beyond STRIPS as guesses see it: roughly what it needs, and its net effect.

Unlike an outline, an approximation promises nothing. Whatever is guessed from it is proved
of the action.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from verifybag._pddl.logic import Exists, Formula, atoms_in, conjuncts, subformulas
from verifybag._pddl.model import COUNTED, EQUALS, Action, Atom, Domain, once_per_domain, substitute
from verifybag._pddl.outline import bare, outlines


@once_per_domain
def approximation(domain: Domain, action: Action) -> Action:
    """As if each conditional effect fired. A fact that lasts only while it runs is left out."""
    if action.is_strips:
        return action
    parts = list(outlines(domain, action))
    passing = (
        set(action.adds) & set(action.end.deletes) - set(action.end.adds) if action.end else ()
    )
    given = action.adds if action.end else ()
    requires = (a for p in parts for a in p.requires if a in action.requires or a not in given)
    denied = (a for p in action.phases for f in p.formulas for a in _denied(domain, f, {}, True))
    return replace(
        bare(action),
        parameters=action.variables,
        requires=tuple(dict.fromkeys(requires)),
        forbids=tuple(dict.fromkeys([*(a for part in parts for a in part.forbids), *denied])),
        adds=tuple(a for part in parts for a in part.adds if a not in passing),
        deletes=tuple(a for part in parts for a in part.deletes if a not in passing),
    )


def approximations(domain: Domain, action: Action) -> list[Action]:
    """One for each conditional effect that adds, as two may well exclude each other."""
    whole = approximation(domain, action)
    sure = {atom for phase in action.phases for atom in phase.adds}
    effects = [e for phase in action.phases for e in phase.conditional if e.adds]
    own = (tuple(a for a in whole.adds if a in sure or a in effect.adds) for effect in effects)
    return [replace(whole, adds=adds) for adds in own] or [whole]


def loose_variables(domain: Domain, action: Action) -> frozenset[str]:
    """Those of a `forall` effect that only static facts restrict, so that many objects may do."""
    tying = domain.changed_predicates | domain.derived_predicates | {EQUALS}
    return frozenset(
        variable
        for phase in action.phases
        for effect in phase.conditional
        for variable, _ in effect.variables
        if not any(variable in atom and atom[0] in tying for atom in atoms_in(effect.condition))
    )


def _denied(
    domain: Domain, formula: Formula, binding: Mapping[str, str], positive: bool
) -> Iterator[Atom]:
    """`(not (exists (?c) (hangs ?c ?h)))` denies `(hangs * ?h)`, as does a predicate derived so."""
    parts = list(subformulas(formula, positive))
    counted = {v: COUNTED for f, _ in parts if isinstance(f, Exists) for v, _ in f.variables}
    inner = replace(domain, axioms=())
    for atom, sign in ((f, sign) for f, sign in parts if isinstance(f, tuple)):
        atom = substitute(atom, {**binding, **counted})
        for axiom in (a for a in domain.axioms if a.predicate == atom[0]):
            arguments = dict(zip(dict(axiom.parameters), atom[1:], strict=True))
            found = _denied(inner, axiom.body, arguments, sign)
            yield from (a for a in found if a[0] not in domain.derived_predicates)
        if not sign and COUNTED in atom and atom[0] not in domain.derived_predicates:
            yield atom


def with_delete(action: Action, atom: Atom) -> Action | None:
    """The action, deleting the atom: in the conditional effect that needs it, or at its end."""
    for number, effect in enumerate(action.conditional):
        if effect.adds and atom in conjuncts(effect.condition) and atom not in action.requires:
            effects = list(action.conditional)
            effects[number] = replace(effect, deletes=(*effect.deletes, atom))
            return replace(action, conditional=tuple(effects))
    if action.end:
        end = with_delete(action.end, atom)
        return end and replace(action, end=end)
    known = all(term in action.parameters for term in atom[1:] if term[0] == "?")
    return replace(action, deletes=(*action.deletes, atom)) if known else None
