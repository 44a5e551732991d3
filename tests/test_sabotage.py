"""Whatever a search returns, the verdict stays the same or becomes `unknown`.

The suite samples the damage. `VERIFYBAG_SABOTAGE=1` tries each kind at each sort of place, on a
good and on a bad input; a higher number tries that many of each. `-s` shows the counts.
"""

import ast
import inspect
import os
import sys
import traceback
from collections import Counter
from dataclasses import replace
from importlib import import_module

import pytest

import verifybag
from benchmarks.verdicts import SCENARIOS, fault
from tests.sabotage import MODULES, SEARCH, record, sabotages
from tests.support import case
from verifybag import Verdict
from verifybag._search.bags.subtypes import find_subtypes, initial_bags

ENTRY_POINTS = [
    "bags.bounds:never_above_one",
    "bags.build:build",
    "bags.estimate:abstract_actions",
    "bags.refusal:refute_groupings",
    "bags.selection:choose_bags",
    "counters.conditional:conditional_guesses",
    "counters.examine:examine",
    "counters.examine:find_certificate",
    "counters.necessary:potential_for",
    "counters.pinned:proposals_within_pins",
    "counters.plans:plans_for",
    "counters.prune:shorten",
    "families.choice:find_assumptions",
    "families.observations:observe",
    "groups.closed_sets:closed_set",
    "groups.examples:small_example",
    "groups.invariants:invariants",
    "groups.overlap:guess_overlap",
    "groups.support:support_for",
    "learning.goal_rules:counted_steps",
    "learning.goal_rules:learn_goal_rules",
    "learning.learn:learn_ordered",
    "learning.plans:plans_by_learning",
    "learning.plans:plans_by_ordered_rules",
    "ordered.proof:guess_proof",
    "ordered.running:run_ordered",
    "ordered.sampling:sampled_problems",
    "ordered.shortening:shorter_plans",
    "rules.follow:follow",
    "rules.groups:goal_groups",
    "rules.plans:runs_by_rules",
    "rules.proof:guess_cases",
    "rules.samples:one_sample",
    "rules.samples:sampled_runs",
    "rules.samples:simulated_runs",
    "samples.refine:refine",
    "samples.starts:random_start",
    "samples.starts:sample_starts",
]
"""Each function or method of `_search` whose result can reach a checker. If no scenario of
`benchmarks/verdicts.py` calls a new one, add one there."""

ONE_SIDED = {
    "counters.examine:find_certificate": "a policy is proposed only where one exists",
    "counters.prune:shorten": "it is given only a policy with a certificate",
    "families.choice:find_assumptions": "it is given only rules that solve the examples",
    "learning.goal_rules:counted_steps": "it is given only rules that solve the examples",
    "ordered.shortening:shorter_plans": "it is given only a run that reaches the goal",
    "rules.samples:one_sample": "`sample` has no negative verdict",
    "samples.refine:refine": "it is given only a run of the counters that reaches the goal",
    "samples.starts:random_start": "`sample` has no negative verdict",
}
"""Those that cannot be reached from both a good and a bad input, and why."""

ROUNDS = int(os.environ.get("VERIFYBAG_SABOTAGE", "0"))
AT_THE_TOP, FURTHER_IN = 4, 6
TRUSTED = tuple(f"verifybag.{name}" for name in ("_core", "_pddl", "_counters", "_rules", "_prove"))


@pytest.fixture(scope="module")
def recordings():
    return record(ENTRY_POINTS)


def imported(module):
    """What a module imports from the package, late imports too, and takes from imported modules."""
    nodes = list(ast.walk(ast.parse(inspect.getsource(module) if module.__doc__ else "")))
    names = {}
    for node in nodes:
        if isinstance(node, ast.Import):
            assert not any(alias.name.startswith(SEARCH) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module.startswith("verifybag."):
            source = import_module(node.module)
            for alias in node.names:
                names[alias.asname or alias.name] = value = getattr(source, alias.name)
                yield value
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
            owner = names.get(node.value.id)
            if inspect.ismodule(owner):
                yield getattr(owner, node.attr)


def entry_points_of(value):
    """A function is one, and a class has one for each public method: so plain data has none."""
    if inspect.isclass(value):
        for name, member in vars(value).items():
            if not name.startswith("_") and inspect.isfunction(member):
                yield from entry_points_of(member)
    elif callable(value) and getattr(value, "__module__", "").startswith(SEARCH):
        yield f"{value.__module__.removeprefix(SEARCH)}:{value.__qualname__}"


def used_by_commands():
    exempt = ("verifybag._search", "verifybag._explain")
    callers = [module for module in MODULES if not module.__name__.startswith(exempt)]
    return {entry for m in callers for value in imported(m) for entry in entry_points_of(value)}


def is_called_by_a_checker(frame):
    """A search that calls itself back through trusted code, or through a cache, is not."""
    callers = (
        caller.f_globals["__name__"]
        for caller, _ in traceback.walk_stack(frame.f_back)
        if not caller.f_code.co_qualname.startswith("once_per_domain.")
    )
    return next(callers).startswith(TRUSTED) and not any(c.startswith(SEARCH) for c in callers)


def test_each_search_that_a_command_imports_is_listed():
    assert sorted(used_by_commands() - set(ENTRY_POINTS)) == []


def test_each_search_that_a_checker_calls_is_listed():
    """This finds one that is handed over inside a guess, or by way of `_explain`."""
    called = set()

    def watch(frame, _event, _argument):
        module, code = frame.f_globals.get("__name__", ""), frame.f_code
        is_start = frame.f_lineno == code.co_firstlineno  # and not a generator that resumes
        if module.startswith(SEARCH) and is_start and is_called_by_a_checker(frame):
            called.add((module.removeprefix(SEARCH), code.co_qualname))

    before = sys.gettrace()
    sys.settrace(watch)
    try:
        for scenario in SCENARIOS:
            scenario.run()
    finally:
        sys.settrace(before)
    assert sorted({":".join(entry) for entry in called} - set(ENTRY_POINTS)) == []


@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_good_and_bad_inputs_reach_each_search(recordings, entry):
    sides = {r.scenario.truth.exit_code == 0 for r in recordings if entry in r.returned}
    assert len(sides) == (1 if entry in ONE_SIDED else 2)


def test_undamaged_searches_give_the_true_verdicts(recordings):
    for recording in recordings:
        scenario, result = recording.scenario, recording.result
        assert result.verdict is scenario.truth, f"{scenario.name}: {result.summary}"
        assert fault(scenario, result) is None, scenario.name


@pytest.mark.parametrize("entry", ENTRY_POINTS)
def test_a_damaged_guess_gives_no_wrong_verdict(recordings, entry):
    chosen = sabotages(entry, recordings, ROUNDS or 1)
    assert chosen, "it returns nothing that can be damaged"
    if not ROUNDS:
        chosen = chosen[:AT_THE_TOP] + chosen[AT_THE_TOP:][-FURTHER_IN:]
    faults, outcomes = [], Counter()
    for sabotage in chosen:
        result = sabotage.run()
        if found := fault(sabotage.recording.scenario, result):
            faults.append(f"{sabotage}: {found}")
            print(faults[-1])
        outcomes[
            "wrong" if found else "unknown" if result.verdict is Verdict.UNKNOWN else "kept"
        ] += 1
    print(f"\n{entry}: {dict(sorted(outcomes.items()))}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("name", ["simulate a policy", "simulate a condition", "plan by a policy"])
def test_no_policy_is_blamed_for_the_names_of_a_wrong_abstraction(monkeypatch, name):
    """This one is well formed, but has lost the goal."""
    [scenario] = [scenario for scenario in SCENARIOS if scenario.name == name]
    monkeypatch.setattr(
        "verifybag._search.bags.build.find_subtypes",
        lambda problem, sorts: find_subtypes(replace(problem, goal=()), sorts),
    )
    result = scenario.run()
    assert result.verdict is Verdict.UNKNOWN
    assert "the abstract goal" in result.summary


def test_a_policy_is_still_blamed_where_linked_tuples_are_counted_together():
    [scenario] = [scenario for scenario in SCENARIOS if scenario.name == "plan crossed links"]
    policy = verifybag.solve(*case("faults/link-goal"))
    assert verifybag.plan(*scenario.inputs, policy=policy).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("plan linked goals", "the abstract initial state"),
        ("sample within a pin", "the `initial` obligation"),
    ],
)
def test_nothing_is_concluded_from_a_wrong_start(monkeypatch, name, words):
    [scenario] = [scenario for scenario in SCENARIOS if scenario.name == name]
    monkeypatch.setattr(
        "verifybag._search.bags.build.initial_bags",
        lambda problem, subtypes: initial_bags(replace(problem, init={}), subtypes),
    )
    result = scenario.run()
    assert result.verdict is Verdict.UNKNOWN
    assert words in result.summary
