"""`check` agrees with a naive encoding on random pins, and no order or name changes a verdict.

VERIFYBAG_SEEDS sets how many random domains each property sees.
"""

import re
from functools import cache
from random import Random

import pytest

import verifybag
from tests import naive
from tests.ordered_naive import parse
from tests.random_domains import random_domain
from tests.support import CASES, seed_count
from tests.wide_domains import Group, Printer, wide_domain, wide_objects, wide_problem
from verifybag import Verdict

SEEDS = seed_count(10)
each_seed = pytest.mark.parametrize("seed", range(SEEDS))
some_seeds = pytest.mark.parametrize("seed", range(SEEDS // 2))
TASKS = sorted(path.parent for path in CASES.glob("*/domain.pddl"))
TASKS += sorted(path.parent for path in CASES.glob("faults/pin-*/domain.pddl"))
TASKS += [CASES / "faults" / "untyped-vacuous"]


def check(*inputs):
    return verifybag.check(*inputs, keep_going=True)


@cache
def checked(seed):
    domain = wide_domain(Random(seed))
    return domain, check(Printer(domain).domain())


@cache
def problem_of(seed):
    """A problem whose initial state keeps the pins, if the objects that are drawn allow one."""
    random, domain = Random(seed), checked(seed)[0]
    objects = wide_objects(random, domain)
    state = naive.some_state(random, domain, domain.pins, objects)
    return None if state is None else wide_problem(random, domain, objects, state)


def mutex_errors(result):
    return [f for f in result.findings if (f.severity, f.rule) == ("error", "mutex")]


def accepts_the_pins(result):
    return result.verdict in (Verdict.PROVED, Verdict.REFUTED) and not mutex_errors(result)


def atoms_in(text):
    return [
        tuple(words.split()) for words in re.findall(r"\(([^()]*)\)", text) if words != "no facts"
    ]


def assumed_groups(result):
    for sentence in result.assumptions:
        if not sentence.startswith("types: "):
            pin = sentence.partition(": ")[0]
            header, *atoms = atoms_in(pin)
            parameters = tuple(
                (variable, (own,))
                for variables, own in re.findall(r"((?:\?\S+ )+)- (\S+)", " ".join(header))
                for variable in variables.split()
            )
            yield Group(parameters, tuple(atoms), pin.startswith("mutex"))


def inductive(domain, groups, size=2):
    return all(naive.keeps(domain, action, groups, groups, size) for action in domain.actions)


def satisfiable(domain):
    """A naive "no" may be for want of objects, so it only ever excuses `check`."""
    return all(naive.satisfiable(domain, domain.pins, own) for own in domain.parents)


@each_seed
def test_accepted_pins_are_kept_by_every_action(seed):
    domain, result = checked(seed)
    groups = [*domain.pins, *assumed_groups(result)]
    assert not accepts_the_pins(result) or inductive(domain, groups), Printer(domain).domain()


@each_seed
def test_assumptions_disable_no_action(seed):
    domain, result = checked(seed)
    assumed = list(assumed_groups(result))
    for action in domain.actions if assumed and accepts_the_pins(result) else ():
        if naive.can_apply(domain, action, domain.pins):
            groups = domain.pins + assumed
            assert any(naive.can_apply(domain, action, groups, size) for size in (2, 4)), action


@each_seed
def test_a_pin_that_no_object_of_a_type_can_keep_is_refused(seed):
    domain, result = checked(seed)
    for own in domain.parents if result.verdict is Verdict.PROVED else ():
        possible = (naive.satisfiable(domain, domain.pins, own, size) for size in (2, 4))
        used = any(own in kind for a in domain.actions for kind in a.parameters.values())
        assert not used or any(possible), f"{own}\n{Printer(domain).domain()}"


@each_seed
def test_proved_pins_hold_in_reachable_states(seed):
    domain, problem = checked(seed)[0], problem_of(seed)
    states = naive.reachable(domain, problem) if problem else ()
    if not all(naive.holds(domain, domain.pins, problem.objects, state) for state in states):
        texts = Printer(domain).domain(), Printer(domain).problem(problem)
        assert check(*texts).verdict is not Verdict.PROVED, "\n".join(texts)


@each_seed
def test_a_problem_hides_no_broken_pin(seed):
    (domain, alone), problem = checked(seed), problem_of(seed)
    if problem and mutex_errors(alone):
        texts = Printer(domain).domain(), Printer(domain).problem(problem)
        assert check(*texts).verdict is not Verdict.PROVED, "\n".join(texts)


@each_seed
def test_inductive_pins_are_not_refuted(seed):
    """Not for untyped domains, where a step may mix up the types that the author means."""
    domain, result = checked(seed)
    if domain.typed and mutex_errors(result) and satisfiable(domain):
        assert not all(inductive(domain, domain.pins, n) for n in (2, 4)), Printer(domain).domain()


@each_seed
def test_counterexamples_replay(seed):
    domain, result = checked(seed)
    for details in (dict(finding.details) for finding in mutex_errors(result)):
        if "action" in details:
            before, after = (frozenset(atoms_in(details[key])) for key in ("before", "after"))
            (step,) = atoms_in(details["action"])
            assert naive.replays(domain, domain.pins, before, step, after), (
                f"{details}\n{Printer(domain).domain()}"
            )


@each_seed
def test_good_input_is_read(seed):
    """In an untyped domain, a pin may name a predicate that `check` does not take for a type."""
    domain, result = checked(seed)
    assert "a bug" not in result.summary
    if result.verdict is Verdict.ERROR:
        assert not domain.typed or domain.pins_share_a_line or not satisfiable(domain), (
            result.summary
        )


@some_seeds
@pytest.mark.parametrize("change", ["order", "names"])
def test_order_and_names_change_no_verdict(seed, change):
    domain, result = checked(seed)
    plain, other = Printer(domain), Printer(domain, **{change: Random(seed)})
    assert check(other.domain()).verdict is result.verdict, f"{plain.domain()}\n{other.domain()}"
    if seed % 2 and (problem := problem_of(seed)):
        texts = plain.domain(), plain.problem(problem)
        assert check(other.problem(problem), other.domain()).verdict is check(*texts).verdict, (
            "\n".join(texts)
        )


def shuffled(random, tree):
    if isinstance(tree, str):
        return tree
    head = tree[0] if tree else None
    movable = [
        n
        for n, item in enumerate(tree)
        if n and (head in ("and", ":predicates", ":init") or item[:1] == [":action"])
    ]
    moved = dict(zip(movable, random.sample(movable, len(movable)), strict=True))
    return f"({' '.join(shuffled(random, tree[moved.get(n, n)]) for n in range(len(tree)))})"


def scrambled(random, texts):
    """The files in reverse, each reordered, and with new names for all that they declare."""
    texts = [text.lower() for text in texts]
    declared = set(re.findall(r"(?<=\?)[\w-]+", texts[0]))
    for section in (part for text in texts for part in parse(text)[2:]):
        if section[0] in (":types", ":constants", ":objects"):
            declared.update(word for word in section[1:] if isinstance(word, str))
        elif section[0] == ":predicates":
            declared.update(atom[0] for atom in section[1:])
        elif section[0] == ":action":
            declared.add(section[1])
    words = sorted(declared - {"-", "object", "bag"})
    names = {word: f"n{n}" for n, word in enumerate(random.sample(words, len(words)))}
    for text in reversed(texts):
        pins = re.findall(r";\sverifybag:.*", text)
        text = "\n".join([*random.sample(pins, len(pins)), shuffled(random, parse(text))])
        yield re.sub(r"(?<![:\w-])[\w-]+", lambda word: names.get(word[0], word[0]), text)


@some_seeds
def test_scrambling_a_narrow_domain_changes_no_verdict(seed):
    text = random_domain(Random(seed)).text()
    assert check(*scrambled(Random(seed), [text])).verdict is check(text).verdict, text


@pytest.mark.parametrize("folder", TASKS, ids=lambda folder: folder.name)
def test_scrambling_a_case_changes_no_verdict(folder):
    texts = [path.read_text() for path in sorted(folder.glob("*.pddl"))]
    for files in (texts[:1], texts)[: len(texts)]:
        verdict = check(*files).verdict
        for seed in range(max(1, SEEDS // 40)):
            assert check(*scrambled(Random(seed), files)).verdict is verdict
