"""Past a limit comes a quick refusal; mangled files never give a traceback or a hang."""

import re
import resource
import subprocess
import sys
from random import Random

import pytest

import verifybag
from tests.support import CASES, case, edited, example, policy_text, process, subject_of, texts
from verifybag import InputError, Verdict
from verifybag._core.errors import LimitError
from verifybag._core.limits import time_limit
from verifybag._counters.signs import transition
from verifybag._prove import solver
from verifybag._search.counters import portfolio
from verifybag._search.counters.program import Program

DOMAIN, PROBLEM = texts(case("push"))


def capped(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (30, 30))

    return process(*arguments, preexec_fn=cap)


def with_rooms(count):
    return edited(PROBLEM, "s a b -", " ".join(f"r{n}" for n in range(count)) + " s a b -")


WIDE = edited(DOMAIN, "?from ?to -", "?from ?to ?u ?v ?w ?x ?y ?z -")
MANY_BOOLEANS = edited(
    edited(WIDE, "(:predicates", "(:predicates (seen ?a ?b ?c ?d - room)"),
    "(at ?b ?to)",
    "(at ?b ?to) (seen ?u ?v ?w ?x)",
)


@pytest.mark.parametrize(
    ("domain", "problem", "code", "message"),
    [
        (lambda: DOMAIN + ";" * 2**25, lambda: PROBLEM, 2, "limit of 32 MiB"),
        (lambda: "(" * 10**6, lambda: PROBLEM, 2, "deeper than the limit of 100"),
        (lambda: DOMAIN, lambda: with_rooms(30_000), 3, "50,000 counters"),
        (lambda: DOMAIN, lambda: with_rooms(1000), 3, "abstract actions"),
        (lambda: WIDE, lambda: with_rooms(50), 3, "abstract actions"),
        (lambda: MANY_BOOLEANS, lambda: with_rooms(50), 3, "200,000 booleans"),
    ],
)
def test_past_a_limit(write, domain, problem, code, message):
    done = capped("abstract", write("domain.pddl", domain()), write("problem.pddl", problem()))
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr


def test_a_deep_policy_and_a_huge_sample_are_refused(write):
    assert "limit of 100" in capped("show", write("deep.json", "[" * 10**6)).stderr
    done = capped("sample", *case("push"), "--max-size", 10**12)
    assert done.returncode == 3
    assert "objects in a sampled instance" in done.stderr


# There is no plan, but the counts add up and the states never run out.
ENDLESS = "endless\n3 X 1 Y 1 done 0\n3 X 1 Y 0 done 0\n1 done 1\n2\ngrow\n0\n1 Y 1\nend\n1 X 0\n1 done 1\n"


def test_a_failed_search_is_unknown_and_says_how_far_it_got(monkeypatch):
    monkeypatch.setattr(portfolio, "MAX_STATES", 800)
    result = verifybag.solve(ENDLESS)
    assert result.verdict is Verdict.UNKNOWN
    assert re.search(r"exhausting small instances \([0-9,]+ states\)", result.summary)


def test_running_out_of_time_is_unknown(cli, write):
    output = cli("solve", write("endless.qnp", ENDLESS), "--timeout", 0.3, "--format", "json")
    assert (output.code, output.json["verdict"]) == (3, "unknown")
    assert output.json["summary"].startswith("timed out after 0.3 s while ")


def pigeonholes():
    """A query that Z3 cannot decide in any reasonable time."""
    pigeons, holes = range(15), range(14)
    script = "".join(f"(declare-const p{p}h{h} Bool)" for p in pigeons for h in holes)
    script += "".join(f"(assert (or {' '.join(f'p{p}h{h}' for h in holes)}))" for p in pigeons)
    pairs = ((p, q, h) for h in holes for p in pigeons for q in range(p))
    return script + "".join(f"(assert (not (and p{p}h{h} p{q}h{h})))" for p, q, h in pairs)


def test_the_time_limit_reaches_into_z3():
    with time_limit(0.3, None), pytest.raises(verifybag.LimitError):
        solver.decide(pigeonholes())


def test_ctrl_c_reaches_into_z3():
    program = """
import os, signal, sys, threading, z3
from verifybag._core.limits import time_limit
from verifybag._prove import solver
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
solver.decide(sys.stdin.read())
"""
    done = subprocess.run(
        [sys.executable, "-c", program],
        input=pigeonholes(),
        capture_output=True,
        text=True,
        timeout=50,
    )
    assert done.stderr.rstrip().endswith("KeyboardInterrupt")


@pytest.mark.parametrize(
    "marker",
    [
        "violator.",
        "x.ball",
        "parameter.",
        "(set-logic QF_LIA)",
        "claimed.",
        "real-goal",
        "matches0",
    ],
)
def test_an_unknown_from_z3_is_never_a_verdict(monkeypatch, marker):
    decide = solver.decide
    monkeypatch.setattr(
        solver,
        "decide",
        lambda script, effort=0: "unknown" if marker in script else decide(script, effort),
    )
    result = verifybag.solve(*case("push"))
    assert (result.verdict, result.output) == (Verdict.UNKNOWN, None)
    assert re.search("mutex|partition|initial|effect|goal|closed", result.summary)


def test_a_model_that_does_not_replay_is_no_refutation(monkeypatch):
    decide = solver.decide
    monkeypatch.setattr(
        solver,
        "decide",
        lambda script, effort=0: "sat" if "x.ball" in script else decide(script, effort),
    )
    assert verifybag.check(case("push")[0]).verdict is Verdict.UNKNOWN


def mangled(text, random):
    tokens = re.findall(r"\s+|[\w?:-]+|.", text)
    junk = [
        "(",
        ")",
        "-",
        "?",
        "()",
        "\n",
        ";",
        "0",
        "9" * 5000,
        "-1",
        "null",
        "[]",
        "{}",
        '"',
        "\\",
        "é",
        "=",
        "not",
    ]
    for _ in range(random.randint(1, 3)):
        place, other = random.randrange(len(tokens)), random.choice(tokens)
        tokens[place : place + random.randint(0, 2)] = random.choice(
            [[], [other], [other], [random.choice(junk)]]
        )
    return "".join(tokens) + "\n"


def fuzz_targets():
    qnp = (CASES / "two-down-one-up/problem.qnp").read_text()
    ferry, (domain, problem), untyped = (
        example("ferry"),
        texts(example("transport")),
        texts(case("untyped")),
    )
    saved = verifybag.solve(*ferry).output
    return {
        "domain": (domain, lambda text: verifybag.check(text, problem, timeout=20)),
        "untyped domain": (untyped[0], lambda text: verifybag.check(text, timeout=20)),
        "problem": (problem, lambda text: verifybag.abstract(domain, text, timeout=20)),
        "qnp": (qnp, lambda text: verifybag.solve(text, semantics="qnp", timeout=20)),
        "rules": (
            policy_text(({"X": ">0", "A": True}, "a")),
            lambda text: verifybag.certify(qnp, policy=text),
        ),
        "notes": (saved, lambda text: verifybag.show(text) and verifybag.plan(*ferry, policy=text)),
    }


@pytest.mark.parametrize("target", ["domain", "untyped domain", "problem", "qnp", "rules", "notes"])
def test_mangled_files(target):
    text, command = fuzz_targets()[target]
    refused = 0
    for seed in range(200):
        try:
            assert command(mangled(text, Random(seed))).verdict is not Verdict.UNKNOWN
        except InputError as error:
            assert error.location
            refused += 1
    assert 0 < refused < 200


def test_turning_a_program_into_rules_looks_at_the_clock():
    problem = subject_of(*example("ferry")).problem
    program = Program(problem)
    program.extend([transition(problem, next(iter(problem.actions.values())))])
    with time_limit(0, None), pytest.raises(LimitError, match="timed out"):
        program.policy()
