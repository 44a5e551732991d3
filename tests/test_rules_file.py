"""The file of a rule policy: what is read, what is written, and each mistake with its place."""

import pytest

import verifybag
from tests.support import CASES, EXAMPLES, ROOT, edited
from verifybag._commands.rule_inputs import load_rule_task
from verifybag._core.files import Source
from verifybag._explain.rules.write import rules_text
from verifybag._prove.ledger import Ledger

PORTER = CASES / "rules/porter/domain.pddl"
SAVED = ROOT / "tests/saved/rules-version-1"
POLICY = """(define (policy deliver) (:domain porter)
  (:assume (at-most-one (?c - case) (at ?c *) (carried ?c)))
  (:rule :goal (at ?c ?to)
         :if (fresh)
         :steps ((:go (porter-in ?from)) (lift ?c ?from)
                 (:go (porter-in ?to)) (set-down ?c ?to))))
"""
LAMPS = """(define (domain lamps) (:requirements :adl) (:types lamp) (:constants hall - lamp)
  (:predicates (on ?l - lamp))
  (:action flick :parameters (?l - lamp)
    :effect (and (when (on ?l) (not (on ?l))) (when (not (on ?l)) (on ?l)))))"""


def read(text, domain=PORTER):
    return load_rule_task(Ledger("test"), domain, []).read(Source("f.policy", text))


def mistakes(text, domain=PORTER):
    with pytest.raises(verifybag.InputError) as raised:
        read(text, domain)
    return [(e.location.line, e.message) for e in (raised.value, *raised.value.others)]


@pytest.mark.parametrize(
    "path",
    [
        *CASES.glob("rules/porter/*.policy"),
        *EXAMPLES.glob("garden/*.policy"),
        *SAVED.glob("*.policy"),
    ],
    ids=lambda path: path.name,
)
def test_what_is_written_reads_back(path):
    policy = read(path.read_text(), path.with_name("domain.pddl"))
    text = rules_text(policy)
    assert read(text, path.with_name("domain.pddl")) == policy
    assert "(:version 1)" in text


def test_the_saved_file_is_read_whole_and_proved():
    policy = read((SAVED / "porter.policy").read_text(), SAVED / "domain.pddl")
    assert [pin.kind for pin in policy.assumes] == ["at-most-one", "mutex"]
    first, _ = policy.rules
    assert (first.requires, first.forbids) == ((("fresh",),), (("=", "?from", "?to"),))
    assert first.steps[:2] == ((":go", "porter-in", "?from"), ("lift", "?c", "?from"))
    result = verifybag.certify(SAVED / "domain.pddl", policy=SAVED / "porter.policy")
    assert result.verdict == "proved"


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("(:domain porter)", "(:domain ferry)", 1, "for the domain `ferry`, not `porter`"),
        ("(:domain porter)", "", 1, "no (:domain NAME)"),
        ("(:domain porter)", "(:domain porter) (:version 3) (:new)", 1, "upgrade verifybag"),
        ("(:domain porter)", "(:domain porter) (:version one)", 1, "expected a version"),
        ("(at-most-one", "(at-least-one", 2, "expected (at-most-one"),
        ("(carried ?c)", "(caried ?c)", 2, "did you mean `carried`?"),
        ("(:rule", "(:rules", 3, "did you mean `:rule`?"),
        (":goal (at ?c ?to)", "", 3, "no `:goal`"),
        ("(at ?c ?to)", "(and (at ?c ?to))", 3, "`:goal` is one literal"),
        ("(at ?c ?to)", "(= ?c ?to)", 3, "expected a predicate"),
        ("(at ?c ?to)", "(at ?c attic)", 3, "write `?attic`"),
        (":if", ":iff", 4, "did you mean `:if`?"),
        ("(fresh)", "(fresh) :if (tired)", 4, "given twice"),
        ("(fresh)", "(or (fresh) (tired))", 4, "a conjunction of literals"),
        ("(fresh)", "(not (fersh))", 4, "did you mean `fresh`?"),
        ("(lift ?c ?from)", "(lfit ?c ?from)", 5, "did you mean `lift`?"),
        ("(lift ?c ?from)", "(lift ?c)", 5, "takes 2 arguments, not 1"),
        ("(lift ?c ?from)", "(lift ?from ?c)", 5, "no type fits `?from`"),
        ("(lift ?c ?from)", "(lift ?c (?from))", 5, "expected a variable or a constant"),
        ("(lift ?c ?from)", "lift", 5, "expected a step"),
        ("(lift ?c ?from)", "()", 5, "expected an action"),
        ("(:go (porter-in ?to))", "(:go (at ?c ?to))", 6, "no move changes `(at ?c ?to)`"),
        ("(:go (porter-in ?to))", "(go (porter-in ?to))", 6, "did you mean `:go`?"),
        ("(:go (porter-in ?to))", "(:go ?to)", 6, "expected a fact"),
    ],
)
def test_a_mistake_is_one_located_error(old, new, line, words):
    [(found, message)] = mistakes(edited(POLICY, old, new))
    assert (found, words in message) == (line, True), message


def test_all_mistakes_are_reported():
    text = POLICY.replace("carried", "held").replace("fresh", "awake").replace("lift", "take")
    assert [line for line, _ in mistakes(text)] == [2, 4, 5]


def test_no_token_left_out_is_a_crash():
    tokens = POLICY.replace("(", " ( ").replace(")", " ) ").split()
    refused = 0
    for index in range(len(tokens)):
        try:
            read(" ".join(tokens[:index] + tokens[index + 1 :]))
        except verifybag.InputError as error:
            refused += error.location is not None
    assert refused >= len(tokens) - 3


def test_a_step_names_a_variant_and_may_name_a_constant():
    text = "(define (policy p) (:domain lamps) (:rule :goal (not (on hall)) :steps ((flick hall))))"
    [(_, message)] = mistakes(text, LAMPS)
    assert "(flick/1 ?l) where (on ?l); (flick/2 ?l) where (not (on ?l))" in message
    [rule] = read(text.replace("flick", "flick/1"), LAMPS).rules
    assert (rule.goal, rule.steps) == ((("on", "hall"), False), (("flick/1", "hall"),))


def test_show_needs_the_syntax_alone(cli, write):
    path = write("policy.json", "; not JSON\n" + POLICY.replace("lift", "hoist"))
    assert "(hoist ?c ?from)" in cli("show", path).out
    [macro] = cli("show", path, "--format", "json").json["policy"]["macros"]
    assert (macro["goal"], macro["condition"], len(macro["steps"])) == ("(at ?c ?to)", "(fresh)", 4)
    graph = cli("show", path, "--format", "dot").out
    assert "rule1 -> step1_0 -> step1_1 -> step1_2 -> step1_3 -> goal0;" in graph
    assert cli("show", write("bad.policy", POLICY.replace(":steps", ":do"))).code == 2
