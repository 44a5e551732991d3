"""PDDL, .qnp and policy files as people write and save them, and their mistakes."""

import codecs
import re

import pddl
import pytest

import verifybag
from tests.support import CASES, case, edited, example, policy_text, texts
from verifybag import InputError, Verdict
from verifybag._commands.inputs import read_domain, read_problem
from verifybag._core.files import from_text, read
from verifybag._pddl.model import show

DOMAIN, PROBLEM = texts(case("push"))
QNP, POLICY = (
    (CASES / "two-down-one-up" / name).read_text() for name in ("problem.qnp", "policy.json")
)

SAVINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-8 mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "tabs and blank lines": lambda text: (
        "\n" + text.replace(" ", " \t").replace("\n", " \n\n")
    ).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "end-of-file byte": lambda text: text.encode() + b"\x1a",
}


def assert_is_push(*files):
    result = verifybag.solve(*files)
    assert (result.verdict, result.sizes.counters, result.sizes.actions) == (Verdict.PROVED, 6, 12)
    assert verifybag.check(*files).verdict is Verdict.PROVED
    assert (
        verifybag.plan(files[0], verifybag.sample(*files).output, policy=result).verdict
        is Verdict.OK
    )


@pytest.mark.parametrize("saving", SAVINGS)
def test_however_a_file_was_saved(write, saving):
    domain, problem, qnp, policy = (
        write(str(n), SAVINGS[saving](t)) for n, t in enumerate([DOMAIN, PROBLEM, QNP, POLICY])
    )
    assert_is_push(domain, problem)
    assert verifybag.certify(qnp, policy=policy).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    "name",
    [
        "and",
        "not",
        "define",
        "either",
        "forall",
        "increase",
        "assert",
        "true",
        "obj",
        "lambda",
        "a1",
        "type",
        "x.y",
        "3rd",
        "größe",
    ],
)
@pytest.mark.parametrize("replaced", ["at", "ball", "push", "s", "from"])
def test_any_legal_name(name, replaced):
    domain, problem = (re.sub(rf"(?<![\w:]){replaced}\b", name, text) for text in (DOMAIN, PROBLEM))
    result = verifybag.check(domain, problem)
    assert (result.verdict, result.sizes.counters, result.sizes.actions) == (Verdict.PROVED, 6, 12)


def test_one_word_may_name_a_type_a_predicate_an_action_an_object_and_a_variable():
    assert_is_push(
        *(re.sub(r"(?<![\w:])(at|ball|push|s|from)\b", "x", text) for text in (DOMAIN, PROBLEM))
    )


def test_names_that_differ_in_punctuation_or_match_generated_ones_stay_apart():
    names = {"s": "a-b", "a": "a_b", "b": "ball1"}
    assert_is_push(DOMAIN, re.sub(r"\b[sab]\b", lambda word: names[word[0]], PROBLEM))


def test_sections_may_come_in_any_order():
    lines = PROBLEM.rstrip().removesuffix(")").split("\n")
    types = "(:types ball room)"
    domain = edited(DOMAIN, types, "").rstrip().removesuffix(")") + types + ")"
    assert_is_push(domain, "\n".join([lines[0], *reversed(lines[1:]), ")"]))


def test_either_and_a_parameter_that_is_too_wide():
    domain = edited(DOMAIN, "(:types ball room)", "(:types ball crate room)")
    assert_is_push(edited(domain, "(at ?b - ball", "(at ?b - (either ball crate)"), PROBLEM)
    wide = edited(domain, "(?b - ball ?from", "(?b - (either ball crate) ?from")
    assert "narrowed to ball" in verifybag.check(wide, PROBLEM).findings[0].message


def test_action_costs_are_said_to_be_ignored():
    assert (
        "action costs are read and ignored"
        in verifybag.check(example("transport")[0]).findings[0].message
    )


@pytest.mark.parametrize("name", ["gripper", "ferry", "transport", "stamps"])
def test_the_pddl_package_reads_the_same_task(name):
    domain = read_domain(read(example(name)[0]))
    problem = read_problem(read(example(name)[1]), domain)
    their_domain, their_problem = (
        pddl.parse_domain(example(name)[0]),
        pddl.parse_problem(example(name)[1]),
    )
    assert set(map(show, problem.init)) == {
        str(f) for f in their_problem.init if "total-cost" not in str(f)
    }
    assert dict(problem.objects) == {str(o.name): str(o.type_tag) for o in their_problem.objects}
    for theirs in their_domain.actions:
        ours = domain.actions[str(theirs.name)]
        effects = {*map(show, ours.adds), *(f"(not {show(atom)})" for atom in ours.deletes)}
        assert effects == {str(e) for e in theirs.effect.operands if "total-cost" not in str(e)}


@pytest.mark.parametrize(
    ("name", "place", "cause"),
    [
        ("free-variable", "domain.pddl:8:", "free variable"),
        ("missing-paren", "domain.pddl:", "never closed"),
        ("undeclared-object", "problem.pddl:", "undeclared object"),
        ("undeclared-predicate", "domain.pddl:", "did you mean `at`"),
        ("wrong-arity", "pddl:", "takes 2 arguments"),
    ],
)
@pytest.mark.parametrize("command", ["check", "solve"])
def test_the_mistakes(cli, command, name, place, cause):
    output = cli(command, *case(f"mistakes/{name}"))
    assert output.code == 2
    assert re.search(rf"{place}[0-9:]* .*{cause}", output.text)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("(:types ball room)", "(:types ball - room room - ball)", 3, "form a cycle"),
        ("?r - room))", "?r - room) (at))", 4, "declared twice"),
        ("?r - room))", "?r - rom))", 4, "did you mean `room`"),
        ("(:action push", "(:action push) (:action push", 5, "defined twice"),
        ("?from ?to -", "?from ?from -", 6, "declared twice"),
        (":precondition", ":precondtion", 7, "did you mean `:precondition`"),
        (":precondition (at ?b ?from)", ":precondition (at ?from ?b)", 7, "wrong type"),
        ("(:predicates", "(:predicate", 4, "did you mean `:predicates`"),
        ("(at ?b ?to))))", "(at ?b ?to)))))", 8, "closes no parenthesis"),
    ],
)
def test_mistakes_in_a_domain(old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        verifybag.check(edited(DOMAIN, old, new))
    assert caught.value.location.line == line


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("(:domain push)", "(:domain pusj)", 2, "did you mean `push`"),
        ("b5 - ball", "b5 b1 - ball", 3, "declared twice"),
        ("(at b1 s)", "(at ?x s)", 4, "variable"),
        ("(at b1 s)", "(at b1 s) (not (at b1 s))", 4, "both true and false"),
        ("(at b5 b)", "(at b55 b)", 5, "did you mean `b5`"),
        ("(:goal", "(:init) (:goal", 5, "given twice"),
        ("  (:init", "; verifybag: bag ball\n(:init", 4, "belongs in the domain"),
    ],
)
def test_mistakes_in_a_problem(old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        verifybag.solve(DOMAIN, edited(PROBLEM, old, new))
    assert (caught.value.location.file, caught.value.location.line) == ("<problem>", line)


def test_swapped_missing_and_empty_files(cli, write, tmp_path):
    domain, problem = case("push")
    for files, cause in [
        ((problem, domain), "swapped"),
        ((domain, domain), "swapped"),
        ((domain,), "needs a problem as well"),
        ((domain, tmp_path / "gone.pddl"), "gone.pddl:1:1: error: cannot read"),
        ((domain, tmp_path), "cannot read"),
        ((write("empty.pddl", " \n"), problem), "empty.pddl:1:1: error: the file is empty"),
        ((write("comment.pddl", "; nothing\n"), problem), "the file is empty"),
        ((write("image.pddl", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"), problem), "not a text file"),
    ]:
        output = cli("solve", *files)
        assert (output.code, output.out) == (2, "")
        assert cause in output.err


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("3 X 1 A 0 B 0\n3 X 1 A 1 B 1\n1", "3 X 1 A 0 A 0\n3 X 1 A 1 B 1\n1", 2, "given twice"),
        ("1 X 0\n", "1 x 0\n", 4, "did you mean `X`"),
        ("1 X 0\n", "2 X 0\n", 4, "announces 2 pairs"),
        ("1 X 0\n", "1 X 2\n", 4, "expected 0 or 1"),
        ("\n3\n", "\n4\n", 14, "ends here"),
        ("\n3\n", "\n2\n", 12, "text after"),
        ("\nb\n", "\na\n", 9, "defined twice"),
    ],
)
def test_mistakes_in_a_qnp(old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        verifybag.solve(edited(QNP, old, new))
    assert caught.value.location.line == line


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('"version": 1', '"version": 3', 3, "version 3.*upgrade"),
        ('"version": 1', '"version": true', 3, "expected"),
        ("verifybag-policy", "other", 1, "not a policy"),
        ('"do": "b"', '"do": "fly"', 6, "another task"),
        ('"do": "b"', '"do": "B"', 6, "did you mean `b`"),
        ('"do": "b"', '"then": "b"', 6, 'no "do"'),
        ('{"X": ">0"}', '{"X": true}', 7, "it is a counter"),
        ('{"X": ">0"}', '{"A": ">0"}', 7, "it is a boolean"),
        ('{"X": ">0"}', '{"X": "__import__(1)"}', 7, "must be"),
        ('{"X": ">0"}', '{"X": ">0", "X": "=0"}', 7, "given twice"),
        ('"do": "c"}', '"do": "c"},', 8, "not valid JSON"),
    ],
)
def test_mistakes_in_a_policy(old, new, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        verifybag.certify(QNP, policy=edited(POLICY, old, new))
    assert caught.value.location.line in (line, line - ("JSON" in cause))


def test_a_qnp_as_saved_in_the_wild():
    text = "clear it\r\n2 n(a,b) 1 holding(x) 0\r\n1 n(a,b) 1\r\n1 n(a,b) 0\r\n2\r\n"
    text += "pick above x\r\n1 holding(x) 0\r\n2 n(a,b) 0 holding(x) 1\r\nput aside\r\n0\r\n1 holding(x) 0\r\n"
    assert verifybag.solve(text).policy.loops == ("while n(a,b) > 0: pick above x, put aside",)
    careless = verifybag.certify(text, policy=policy_text(({"holding(x)": False}, "pick above x")))
    assert dict(careless.witness.values) in ({"n(a,b)": 1, "holding(x)": 1}, {"n(a,b)": 2})


def test_a_fact_and_a_goal_can_say_where_they_stand():
    text = """(define (problem p) (:domain push) (:objects b b1 - ball s s1 - room)
(:goal (and (at b s1) (not (at b s))))
(:init (at b1 s) ; (at b s)
  (AT b
   s)))"""
    problem = read_problem(from_text("p", text), read_domain(from_text("d", DOMAIN)))
    assert str(problem.locate(("at", "b", "s"))) == "p:4:3"
    assert str(problem.locate_goal(("at", "b", "s"))) == "p:2:28"
    assert str(problem.locate(("at", "b", "s1"))) == "p:3:1"
    assert str(problem.locate_goal(("at", "b1", "s"))) == "p:2:1"
