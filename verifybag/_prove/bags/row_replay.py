"""Showing, without Z3, that an abstract action does not match its refinement."""

from itertools import islice, product

from verifybag._core.errors import quoted
from verifybag._core.results import Finding
from verifybag._pddl.model import Atom, show, substitute
from verifybag._pddl.semantics import InvalidStepError, World
from verifybag._prove.bags.model import Abstraction

_MAX_STATES = 4096


def replay_row(abstraction: Abstraction, name: str, kind: str) -> Finding | None:
    """Try each value of the features that the row or the step mentions."""
    row, (step, counters) = abstraction.numeric.actions[name], abstraction.refinements[name]
    action = abstraction.task.domain.actions[step[0]]
    binding = dict(zip(action.parameters, step[1:], strict=True))
    mentioned = {substitute(atom, binding) for atom in action.atoms}
    booleans = [feature for feature, atom in abstraction.atoms.items() if atom in mentioned]
    features = list(dict.fromkeys([*counters, *dict(row.precondition + row.effect), *booleans]))
    changing = set(abstraction.atoms.values())
    fixed = {atom for atom in mentioned - changing if atom in abstraction.problem.init}
    bags = [abstraction.bags[counter] for counter in counters]
    objects = {**abstraction.named, **{f"?{s.sort}": s.sort for bag in bags for s in bag.subtypes}}

    def state(counted: list[str], values: dict[str, bool]) -> set[Atom]:
        facts = {fact for counter in counted for fact in abstraction.bags[counter].facts}
        return fixed | facts | {a for f, a in abstraction.atoms.items() if values.get(f)}

    def members(counted: list[str]) -> list[int]:
        return sorted(s.number for counter in counted for s in abstraction.bags[counter].subtypes)

    for signs in islice(product((True, False), repeat=len(features)), _MAX_STATES):
        values = dict(zip(features, signs, strict=True))
        before = state([counter for counter in counters if values[counter]], values)
        world = World(abstraction.task.domain, objects, before)
        try:
            world.apply(step)
            applies = all(values[counter] for counter in counters)
        except InvalidStepError:
            applies = False
        if kind == "precondition":
            wrong = applies != all(values[feature] == sign for feature, sign in row.precondition)
            cause = f"{'does not apply' if applies else 'applies'} here, unlike {show(step)}"
        else:
            moved = [(feature, up) for feature, up in row.effect if feature in abstraction.bags]
            result = [c for c in counters if (c, False) not in moved] + [c for c, up in moved if up]
            wrong = applies and (
                world.facts != state(result, values | dict(row.effect))
                or members(result) != members(list(counters))
                or any(up == (counter in counters) for counter, up in moved)
            )
            cause = f"does not have the effect of {show(step)}"
        if wrong:
            details = [("before", before), ("after", world.facts)][: 1 + applies]
            shown = tuple((label, " ".join(map(show, sorted(facts)))) for label, facts in details)
            return Finding("error", kind, f"{quoted(name)} {cause}", action.location, shown)
    return None
