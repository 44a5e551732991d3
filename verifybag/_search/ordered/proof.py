"""Guesses for the proof of ordered rules: a member, hints, a ranking; or else a run that fails."""

from verifybag._prove.ordered.certify import ProofGuess
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.termination import sieve
from verifybag._search.ordered.oracle import Oracle, oracle_for, problem_of
from verifybag._search.ordered.ranking import find_ranking
from verifybag._search.ordered.refuting import by_search, from_model


def guess_proof(family: OrderedFamily) -> ProofGuess:
    return _guess(family, oracle_for(family.domain), refutes=True)


def _guess(family: OrderedFamily, oracle: Oracle, refutes: bool) -> ProofGuess:
    if not (model := oracle.ask(family.non_empty()).model):
        return ProofGuess(None, oracle.hints)
    member = problem_of(family.domain, model.state, family.policy.goal_kinds)
    for conjecture in family.safety():
        if (found := oracle.ask(conjecture)).answer != "unsat":
            direct = from_model(family, found.model) if refutes and found.model else None
            failure = direct or (by_search(family, oracle) if refutes else None)
            return ProofGuess(member, oracle.hints, refutation=failure)
    ranking = find_ranking(family, oracle)
    failure = by_search(family, oracle) if refutes and sieve(family, ranking).left else None
    return ProofGuess(member, oracle.hints, ranking, failure)


def is_proved(family: OrderedFamily, oracle: Oracle) -> bool:
    """For trying advice. No verdict rests on it."""
    guess = _guess(family, oracle, refutes=False)
    is_safe = guess.member is not None and all(map(oracle.proves, family.safety()))
    return is_safe and not sieve(family, guess.ranking).left
