import dataclasses
import gc
import random
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pddl
import pytest

import verifybag
from tests.support import case, example, texts
from verifybag import InputError, Verdict


@pytest.mark.parametrize(
    "files", [example("gripper"), example("transport"), case("untyped"), case("named-constant")]
)
def test_paths_text_and_pddl_objects_give_one_result(files):
    objects = pddl.parse_domain(files[0]), pddl.parse_problem(files[1])
    results = [verifybag.solve(*given) for given in (files, map(str, files), texts(files), objects)]
    assert {(result.verdict, result.sizes) for result in results} == {
        (Verdict.PROVED, results[0].sizes)
    }


def test_an_empty_precondition_from_the_pddl_package_is_true(write):
    text = "(define (domain d) (:requirements :typing) (:types x) (:predicates (p ?a - x))\n"
    domain = pddl.parse_domain(
        write("d.pddl", text + "(:action go :parameters (?a - x) :precondition () :effect (p ?a)))")
    )
    result = verifybag.check(domain)
    assert (result.verdict, result.findings) == (Verdict.PROVED, ())


def test_results_are_frozen_all_the_way_down():
    result = verifybag.solve(*example("ferry"))
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.verdict = Verdict.REFUTED
    assert hash(result) == hash(verifybag.solve(*example("ferry")))


@pytest.mark.parametrize(
    "call",
    [
        lambda: verifybag.check(),
        lambda: verifybag.check(42),
        lambda: verifybag.check("a\0b"),
        lambda: verifybag.check(*case("mistakes/wrong-arity")),
        lambda: verifybag.solve(*case("push"), semantics="fond"),
        lambda: verifybag.sample(*case("push"), max_size=0),
        lambda: verifybag.certify(*case("push"), policy=verifybag.solve(*case("one-use-keys"))),
    ],
)
def test_bad_input_raises_our_own_exception(call):
    with pytest.raises(InputError):
        call()


def test_nothing_is_printed_and_no_global_state_changes(capfd):
    def state():
        limits = sys.getrecursionlimit(), getattr(sys, "tracebacklimit", None), gc.get_threshold()
        return random.getstate(), limits, signal.getsignal(signal.SIGINT), Path.cwd()

    before = state()
    verifybag.plan(*example("gripper"), policy=verifybag.solve(*example("gripper"), timeout=60))
    verifybag.check(*example("improper"))
    assert (state(), tuple(capfd.readouterr())) == (before, ("", ""))


def test_threads_do_not_share_a_time_limit():
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(
            lambda limit: verifybag.solve(*example("ferry"), timeout=limit), [None, 1e-9] * 2
        )
    assert [result.verdict for result in results] == [Verdict.PROVED, Verdict.UNKNOWN] * 2


def test_every_public_name_exists_and_every_module_is_private():
    assert all(getattr(verifybag, name).__doc__ for name in verifybag.__all__)
    package = Path(verifybag.__file__).parent
    public = {path.name for path in package.iterdir() if not path.name.startswith("_")}
    assert public == {"py.typed", "up.py"}
