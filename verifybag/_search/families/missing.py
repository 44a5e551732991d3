"""One more assumption, with which a policy of ordered rules is proved."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from random import Random

from verifybag._pddl.model import Problem
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._rules.policy import Written
from verifybag._rules.structure import Structure
from verifybag._search.families.observations import Observations, observe
from verifybag._search.families.pool import Pool
from verifybag._search.ordered.oracle import Oracle, problem_of
from verifybag._search.ordered.proof import is_proved
from verifybag._search.ordered.sampling import sampled_problems

_SIZES = (2, 2, 3, 3, 4, 4)
_TIERS, _TRIED, _PROOFS_TRIED = 6, 40, 2
_EFFORT = 30
_MOST_OBJECTS = 200


def missing_assumption(
    family: OrderedFamily, oracle: Oracle, state: Structure, given: Sequence[Problem]
) -> Written | None:
    """The state breaks it, and the given problems meet it."""

    def with_it(each: Written) -> OrderedFamily:
        return family.assuming([*family.policy.assumptions, each])

    def is_safe(each: Written) -> bool:
        conjectures = list(with_it(each).safety())
        is_refuted = any(map(oracle.known_model, conjectures))
        return not is_refuted and all(oracle.proves(c, _EFFORT) for c in conjectures)

    likely = islice(filter(is_safe, _candidates(family, oracle, state, given)), _PROOFS_TRIED)
    return next((each for each in likely if is_proved(with_it(each), oracle)), None)


def _candidates(
    family: OrderedFamily, oracle: Oracle, state: Structure, given: Sequence[Problem]
) -> list[Written]:
    """With no problem given, those that the most samples meet, of those that are solved."""
    if any(len(problem.objects) > _MOST_OBJECTS for problem in given):
        return []
    models = filter(None, [oracle.ask(family.non_empty()).model])
    barest = (problem_of(family.domain, each.state, family.policy.goal_kinds) for each in models)
    drawn = ([problem] for problem in chain(barest, sampled_problems(family, _SIZES, Random(0))))
    votes = Counter[Written]()
    for examples in [given] if given else drawn:
        if isinstance(seen := observe(family, examples, least_runs=3), Observations):
            votes.update(_broken(family, seen, state))
    return [each for each, _ in votes.most_common(_TRIED)]


def _broken(family: OrderedFamily, seen: Observations, state: Structure) -> Iterator[Written]:
    return chain.from_iterable(islice(Pool(family, seen).broken_by(state), _TIERS))
