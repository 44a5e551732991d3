"""Planning for a problem in which some, or all, of a policy's bags are empty."""

import re

from verifybag._commands.bagging import sorted_for_bags
from verifybag._commands.inputs import Input, Pddl, load_task
from verifybag._counters.policy_file import PolicyFile
from verifybag._prove.counters.task import BaggedProblem, CounterTask, load_subject
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger
from verifybag._search.bags.build import build


def subject_to_plan(
    ledger: Ledger, domain: Input, problem: Input, options: Options, written: PolicyFile
) -> CounterTask:
    """With no object of the policy's bagged types, nothing is bagged. The plan is validated."""
    bags = [*_may_be_empty(written), *_noted(written, "bags")]
    sorts = set(re.findall(r"([^\s+\[]+)\[", " ".join(bags)))
    if _may_be_empty(written) and not options.bag and not options.mutex:
        pddl, files = load_task(domain, problem)
        assert isinstance(pddl, Pddl)
        task = sorted_for_bags(pddl.strips.domain, pddl.strips.problem, options)
        if task.problem and sorts.isdisjoint(task.problem.objects.values()):
            ledger.describe(files=tuple(files), semantics="bqnp")
            abstraction = build(task, task.problem, {})
            return CounterTask(abstraction.numeric, "bqnp", BaggedProblem(pddl, abstraction))
    return load_subject(ledger, domain, problem, options, policy=written)


def lacks_a_bag(origin: BaggedProblem, written: PolicyFile) -> bool:
    """If so, the rules may name counters and actions that this problem does not have."""
    return any(name not in origin.abstraction.contents for name in _may_be_empty(written))


def _may_be_empty(written: PolicyFile) -> list[str]:
    return [*written.may_be_empty, *_noted(written, "may_be_empty")]


def _noted(written: PolicyFile, key: str) -> list[str]:
    family = written.notes.get("family")
    noted = family.get(key) if isinstance(family, dict) else None
    return list(map(str, noted)) if isinstance(noted, list) else []
