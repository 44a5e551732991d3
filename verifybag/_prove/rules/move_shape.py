"""The move obligation: along an edge, the action does to one fact what `:go` does, and no more."""

from verifybag._core.errors import quoted
from verifybag._core.results import Obligation
from verifybag._pddl.model import Domain, show, substitute
from verifybag._prove import smt
from verifybag._prove.rules.family import mover_group
from verifybag._prove.rules.query import START, Query
from verifybag._rules.moves import FROM, TO, Move, Way


def prove_move(domain: Domain, move: Move, way: Way) -> Obligation:
    query, action, edge = Query(domain, [mover_group(domain, move)]), way.action, way.edge
    encoding = query.encoding
    terms = {v: encoding.some("parameter", v[1:], sorts) for v, sorts in edge.parameters.items()}
    own = dict(zip(action.parameters, terms.values(), strict=True))
    old, new = (encoding.bound(substitute(move.fact, {FROM: end}), terms) for end in (FROM, TO))
    given = [(atom, True) for atom in (move.fact, *move.requires, *edge.requires)]
    given += [(atom, False) for atom in (*move.forbids, *edge.forbids, ("=", FROM, TO))]
    for atom, sign in given:
        literal = query.is_met((encoding.bound(atom, terms), sign), START)
        query.assume("The mover is at one end of an edge, and the guards hold.", literal)

    adds, deletes = (
        [encoding.bound(a, own) for a in part] for part in (action.adds, action.deletes)
    )
    done, moved = ((adds, deletes),), (([new], [old]),)
    needs = [
        *((atom, True) for atom in action.requires),
        *((atom, False) for atom in action.forbids),
    ]
    failures = [query.is_met((encoding.bound(atom, own), not sign), START) for atom, sign in needs]
    for name in dict.fromkeys(atom[0] for atom in (old, *action.effects)):
        fact = encoding.any_fact((name, *["*"] * len(domain.predicates[name])), "any")
        failures.append(f"(xor {query.holds(fact, done)} {query.holds(fact, moved)})")
    failures += [query.is_met((encoding.bound(a, terms), not sign), done) for a, sign in given[1:]]
    failures += [smt.TRUE for atom in edge.conditions if atom[0] in domain.changed_predicates]
    words = (
        f"along a static edge, {quoted(action.name)} applies, moves {show(move.fact)} to {TO}, "
        "keeps its guards, and changes nothing else"
    )
    claim = smt.Claim("move", action.name, words, action.location)
    return claim.prove(next(encoding.scripts(failures, 1)), lambda: None)
