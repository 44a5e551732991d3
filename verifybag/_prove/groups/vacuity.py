"""Whether assumptions leave anything to prove: contradictory ones would prove every claim."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from verifybag._core.errors import quoted
from verifybag._pddl.evaluation import predicates_in
from verifybag._pddl.model import Action, Domain, once_per_domain
from verifybag._pddl.sorts import is_constant_sort, is_leaf
from verifybag._pddl.split import by_original
from verifybag._prove import smt
from verifybag._prove.groups.counterexample import proof_of
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.example import Example, Finder, Wanted
from verifybag._prove.groups.groups import Group, breaches, lumped
from verifybag._prove.groups.mutex import Groups


def never_applies(domain: Domain, action: Action, groups: Iterable[Group]) -> bool:
    """Whether the precondition contradicts the groups, so that any claim about the action holds."""
    read = predicates_in(domain, action.conditions)
    return _never_applies(
        domain, action, tuple(g for g in groups if read.intersection(g.predicates))
    )


@once_per_domain
def _never_applies(domain: Domain, action: Action, groups: Groups) -> bool:
    encoding = Encoding(domain, lumped(domain, action, groups), action)
    return bool(proof_of(encoding, [smt.TRUE], f"whether {quoted(action.name)} ever applies", 1))


def is_harmless(domain: Domain, assumed: Groups, pinned: Groups, find: Finder) -> bool:
    """Whether a proof of the pins may lean on these groups: they can hold, and disable nothing."""
    return not assumed or not (
        unsatisfiable(domain, pinned + assumed, find)
        or any(
            _disables_all(domain, variants, assumed, pinned, find)
            for variants in by_original(domain)
        )
    )


def _disables_all(
    domain: Domain, variants: Sequence[Action], assumed: Groups, pinned: Groups, find: Finder
) -> bool:
    """An action that was split is ruled out only if each of its variants is."""
    alive = [v for v in variants if len(variants) == 1 or not never_applies(domain, v, pinned)]
    return bool(alive) and all(_disables(domain, v, assumed, pinned, find) for v in alive)


@once_per_domain
def _disables(
    domain: Domain, action: Action, assumed: Groups, pinned: Groups, find: Finder
) -> bool:
    """Whether the `assumed` groups may rule the action out for some sort that the pins allow.

    They do not only if a real state shows it: one that keeps them all, and where the step applies.
    """
    groups = lumped(domain, action, pinned + assumed)

    def keeps_all(example: Example) -> bool:
        return not any(breaches(pinned + assumed, example.objects, example.before))

    return any(
        not Wanted(domain, groups, narrowed, keeps_all).found_by(find)
        and not never_applies(domain, narrowed, pinned)
        for narrowed in _for_each_sort(action)
    )


def _for_each_sort(action: Action) -> Iterator[Action]:
    yield action
    for variable, sorts in action.parameters.items():
        for sort in sorted(sorts) if len(sorts) > 1 else ():
            yield replace(action, parameters={**action.parameters, variable: frozenset([sort])})


@once_per_domain
def unsatisfiable(domain: Domain, groups: Groups, find: Finder) -> tuple[str, bool] | None:
    """A sort whose objects cannot keep the groups ("" if no state can), and whether that is sure.

    A type with subtypes is passed over, as it need have no objects of its own.
    """
    ranges = {sort for group in groups if group.exact for sorts in group.sorts for sort in sorts}
    sorts = sorted(s for s in ranges if is_constant_sort(s) or is_leaf(domain, s))
    if Wanted(domain, groups, sorts=sorts).found_by(find):
        return None
    each = [[], *([sort] for sort in sorts)]
    doubtful = [some for some in each if not Wanted(domain, groups, sorts=some).found_by(find)]
    for some in doubtful:
        encoding = Encoding(domain, groups, None)
        for sort in some:
            encoding.some("object", sort, [sort])
        if proof_of(encoding, [smt.TRUE], "whether the groups can hold"):
            return "".join(some), True
    return ("".join(doubtful[0]), False) if doubtful else None
