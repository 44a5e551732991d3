"""Add effects that an action may have lost. Each needs a sign that it belongs to that action."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, product

from verifybag._core.limits import checkpoint
from verifybag._explain.repairs.options import Amendment
from verifybag._pddl.model import Action, Atom, Domain, Problem
from verifybag._pddl.usage import usage_classes
from verifybag._search.groups.approximation import approximation

_MAX_ATOMS = 40


def lost_adds(domain: Domain, problem: Problem) -> Iterator[Amendment]:
    actions = [approximation(domain, action) for action in domain.actions.values()]
    added = {atom[0] for action in actions for atom in action.adds}
    starting = {fact[0] for fact in problem.init}
    wanted = {atom[0] for atom, positive in problem.goal if positive and atom not in problem.init}
    fixed = starting - domain.changed_predicates - wanted
    read = wanted | {atom[0] for action in actions for atom in action.requires}
    for action, name in product(actions, domain.predicates):
        checkpoint()
        if name not in read - fixed - domain.derived_predicates:
            continue
        is_missed = name not in added and (name in wanted or name not in starting)
        cost = 2.4 if is_missed else 3.0 if name not in added else 3.4
        fitting = (a for a in domain.actions.values() if any(_atoms(domain, a, name)))
        is_only_giver = is_missed and len(list(islice(fitting, 2))) == 1
        for atom in _atoms(domain, domain.actions[action.name], name):
            signs = _signs(action, atom, actions) + 0.5 * is_only_giver
            is_kept = atom in action.requires and atom not in action.deletes
            if atom not in action.adds and not is_kept and signs:
                price = cost - signs + _strangeness(domain, action, atom)
                yield Amendment(price, atom, action.name)


def _atoms(domain: Domain, action: Action, predicate: str) -> Iterator[Atom]:
    """With the action's parameters and the domain's constants, none of them twice."""
    terms = {**action.parameters, **{c: frozenset([t]) for c, t in domain.constants.items()}}
    choices = ([t for t in terms if terms[t] <= types] for types in domain.predicates[predicate])
    atoms = islice(product([predicate], *choices), 10 * _MAX_ATOMS)
    return islice((atom for atom in atoms if len(set(atom[1:])) == len(atom) - 1), _MAX_ATOMS)


def _signs(action: Action, atom: Atom, actions: Sequence[Action]) -> float:
    """How much speaks for the action's adding the atom."""
    gained = {new[0] for new in action.adds}
    spent = {gone[0] for gone in action.deletes}
    moves = atom[0] in spent - gained and atom not in action.deletes
    undoes = any(
        atom[0] in {gone[0] for gone in other.deletes} and spent & {new[0] for new in other.adds}
        for other in actions
        if other is not action
    )
    is_named = bool(_stems(action.name) & _stems(atom[0]))
    idle = {t for t in action.parameters if not any(t in effect for effect in action.effects)}
    is_lacking = atom in action.forbids
    signs = 1.2 * (not gained) + 1.4 * moves + 0.9 * undoes + 0.7 * is_named + is_lacking
    signs += 0.5 * (atom in action.deletes and atom[0] not in gained and not undoes)
    return signs and signs + 0.2 * len(idle.intersection(atom[1:]))


def _stems(name: str) -> set[str]:
    return {word[:4] for word in re.findall(r"[^\W\d_]{3,}", name)}


def _strangeness(domain: Domain, action: Action, atom: Atom) -> float:
    """For a second add of one predicate, for constants, and for terms that play another role."""
    cost = 1.0 * any(new[0] == atom[0] for new in action.adds)
    for n, term in enumerate(atom[1:], 1):
        usual = next(c for c in usage_classes(domain) if (atom[0], n) in c)
        roles = {(a[0], a.index(term)) for a in action.atoms if term in a[1:]}
        cost += 0.3 * (term[0] != "?")
        cost += (1.5 if len(domain.types) == 1 else 0.3) * bool(roles and roles.isdisjoint(usual))
    return cost
