"""The commands that only make or show a file: `abstract`, `sample` and `show`."""

from random import Random
from typing import NoReturn

from verifybag._commands.describe import mapping_of, nodes_in
from verifybag._commands.draft import Draft
from verifybag._commands.subject import Subject
from verifybag._errors import counted
from verifybag._qnp.policy_file import PolicyFile
from verifybag._qnp.problem_file import problem_text
from verifybag._results import PolicyReport, RuleReport, Verdict
from verifybag._simulate.instances import random_sizes


def abstract(draft: Draft, subject: Subject) -> NoReturn:
    assert subject.origin
    mapping = mapping_of(subject.origin.abstraction, list(subject.problem.actions))
    draft.set(mapping=tuple(mapping), output=problem_text(subject.problem))
    draft.conclude(
        Verdict.OK, f"a numeric problem with {counted(len(subject.problem.counters), 'counter')}"
    )


def sample(draft: Draft, subject: Subject, max_size: int, seed: int) -> NoReturn:
    assert subject.origin
    sizes = random_sizes(list(subject.origin.abstraction.contents), max_size, Random(seed))
    instance = subject.witness(sizes)
    draft.set(output=instance.problem, family=subject.family)
    draft.conclude(Verdict.OK, f"a problem with {instance.summary} (seed {seed})")


def show(draft: Draft, written: PolicyFile) -> NoReturn:
    rules = tuple(RuleReport(tuple(rule.condition.items()), rule.action) for rule in written.rules)
    saved = written.notes.get("loops")
    loops = (
        tuple(line for line in saved if isinstance(line, str)) if isinstance(saved, list) else ()
    )
    nodes = nodes_in(written.notes, [rule.action for rule in rules])
    draft.set(files=(written.location.file,), policy=PolicyReport(rules, loops, nodes))
    draft.conclude(
        Verdict.OK, f"{counted(len(rules), 'rule')}, as saved; `verifybag certify` checks them"
    )
