"""The sizes that a family bounds. Each bound is proved, so that no warning of one is false."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from verifybag._pddl.sorts import likely_sorts
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.ordered.ground import Conjecture
from verifybag._rules.policy import Written
from verifybag._rules.statements import TRUE, Holds, at_least, fresh_variables, members, parts_of
from verifybag._search.ordered.bounded import SmallProblems, usual_sizes
from verifybag._search.ordered.oracle import oracle_for

_LARGEST_BOUND = 2
_EFFORT = 30


@dataclass(frozen=True)
class SizeBound:
    """Of the objects of a type, or else of the unmet goals of a kind."""

    subject: str | tuple[str, bool]
    most: int
    assumptions: tuple[Written, ...]


def size_bounds(family: OrderedFamily) -> Iterator[SizeBound]:
    domain, base = family.domain, family.non_empty()
    small = SmallProblems(domain, usual_sizes(domain))
    sets: dict[str | tuple[str, bool], Holds] = {
        kind: members(fresh_variables([domain.types[kind]]), TRUE) for kind in likely_sorts(domain)
    }
    sets |= {kind: members(*family.unmet_goal(*kind)) for kind in family.policy.goal_kinds}
    assumed = tuple(part for each in family.assumed for part in parts_of(each))

    def exceeding(some: Holds, most: int) -> Conjecture:
        return replace(base, premises=(at_least([(1, some)], most + 1), *assumed))

    for subject, some in sets.items():
        if small.ask(exceeding(some, _LARGEST_BOUND)).answer == "unsat":
            for most in range(_LARGEST_BOUND + 1):
                conjecture = exceeding(some, most)
                if small.ask(conjecture).answer == "unsat":
                    fewer = replace(conjecture, premises=tuple(small.needed(conjecture)))
                    if oracle_for(domain).proves(fewer, _EFFORT):
                        own = family.policy.assumptions
                        used = (a for a in own if {*parts_of(a.statement)} & {*fewer.premises})
                        yield SizeBound(subject, most, tuple(used))
                        break
