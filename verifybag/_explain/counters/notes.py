"""A certified policy for people: the notes that are saved with it."""

import re
from collections.abc import Iterator, Mapping, Sequence

from verifybag._core.results import MappingEntry, NodeReport
from verifybag._counters.model import Policy, bits
from verifybag._explain.bags.record import family_record
from verifybag._pddl.model import show
from verifybag._pddl.split import original_step
from verifybag._prove.bags.model import Abstraction
from verifybag._prove.bags.quantified_goals import goal_conflicts
from verifybag._prove.bags.words import meaning
from verifybag._prove.counters.certificate import Certificate
from verifybag._prove.counters.task import CounterTask

_BOUND = re.compile(r"([0-9]{1,9})(=|>=)([0-9]{1,9})")


def mapping_of(abstraction: Abstraction, actions: Sequence[str]) -> Iterator[MappingEntry]:
    for counter, bag in abstraction.bags.items():
        yield MappingEntry("counter", counter, f"how many of: {meaning(abstraction, bag)}")
    for name, atom in abstraction.atoms.items():
        yield MappingEntry("boolean", name, show(atom))
    for name in actions:
        step, counters = abstraction.refinements[name]
        sources = [f"{' '.join(abstraction.bags[c].variables)} from {c}" for c in counters]
        yield MappingEntry(
            "action",
            name,
            ", ".join([show(original_step(abstraction.task.domain, step)), *sources]),
        )


def _unbagged(abstraction: Abstraction) -> list[str]:
    """The sorts that the goal kept from being bagged. A sample's goal will not show that."""
    tied = {sort for tie in goal_conflicts(abstraction.task) for sort in tie}
    return sorted(tied - abstraction.groups.keys())


def notes_for(
    task: CounterTask,
    policy: Policy,
    certificate: Certificate,
    bag: Sequence[str],
    loops: Sequence[str],
) -> dict[str, object]:
    notes: dict[str, object] = {}
    if task.bagged and (unbagged := _unbagged(task.bagged.abstraction)):
        notes["unbagged"] = unbagged
    notes["semantics"] = task.semantics
    if bag:
        notes["bag"] = [name.strip().lower() for name in bag]
    notes["loops"] = loops
    if task.bagged:
        abstraction = task.bagged.abstraction
        actions = list(dict.fromkeys(rule.action for rule in policy))
        used = {*actions, *(name for rule in policy for name, _ in rule.condition)}
        notes["family"] = family_record(abstraction, task.without_pins, task.pinned)
        notes["mapping"] = {
            e.name: e.meaning for e in mapping_of(abstraction, actions) if e.name in used
        }
    notes["certificate"] = _certificate_record(task, certificate)
    return notes


def _certificate_record(task: CounterTask, certificate: Certificate) -> dict[str, object]:
    """A node's `state` bounds features by their place in `features`; those it omits are zero."""
    known = 0
    for cell in certificate.cells:
        known |= cell.exact | cell.true
    place = {feature: number for number, feature in enumerate(bits(known))}
    nodes = []
    for node, cell in enumerate(certificate.cells):
        bounds = ((place[feature], *cell.bound(feature)) for feature in bits(known & ~cell.false))
        nodes.append(
            {
                "state": " ".join(
                    f"{n}{'=' if exact else '>='}{least}" for n, least, exact in bounds
                ),
                "rule": certificate.rules[node],
                "next": list(certificate.successors[node]),
                "rank": [str(part) for part in certificate.ranks[node]],
            }
        )
    features = [task.problem.features[feature] for feature in place]
    return {"features": features, "initial": list(certificate.initial), "nodes": nodes}


def nodes_in(notes: Mapping[str, object], actions: Sequence[str]) -> tuple[NodeReport, ...]:
    """The graph of a saved certificate, given each rule's action; nothing if it is amiss."""
    match notes.get("certificate"):
        case {"features": list(features), "initial": list(initial), "nodes": list(nodes)}:
            reports = [
                _node(entry, features, actions, len(nodes), n in initial)
                for n, entry in enumerate(nodes)
            ]
            return tuple(filter(None, reports)) if all(reports) else ()
    return ()


def _node(
    entry: object, features: Sequence[object], actions: Sequence[str], count: int, initial: bool
) -> NodeReport | None:
    match entry:
        case {"state": str(state), "rule": int(rule), "next": list(after), "rank": list(rank)}:
            bounds = [(int(number), sign, least) for number, sign, least in _BOUND.findall(state)]
            sound = all(type(node) is int and -1 <= node < count for node in after)
            if sound and 0 <= rule < len(actions) and all(b[0] < len(features) for b in bounds):
                words = ", ".join(
                    f"{features[number]} {sign} {least}" for number, sign, least in bounds
                )
                return NodeReport(
                    words, actions[rule], tuple(after), tuple(map(str, rank)), initial
                )
    return None
