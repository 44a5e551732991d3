"""All of a file's mistakes in one run, their hints, and the comments that allow a warning."""

import random
import re

import pytest

import verifybag
from tests.support import case, edited, example, rules_of, texts
from verifybag import InputError, Verdict
from verifybag._commands.inputs import read_domain, read_problem
from verifybag._core.files import from_text

MISLEADING, PROBLEM = texts(case("slips/misleading-hint"))
DOMAIN = edited(MISLEADING, "(?p - parcel ?v - van)", "(?p - parcel ?v - van ?l - place)")
FORGETFUL = edited(DOMAIN, "(not (parked ?v ?a)) ", "")


def mistakes(domain, problem=PROBLEM):
    try:
        read_problem(from_text("p", problem), read_domain(from_text("d", domain)))
    except InputError as error:
        return [error, *error.others]
    return []


def three_mistakes():
    text = edited(DOMAIN, "(at ?p ?l) (parked", "(att ?p ?l) (parked")
    text = edited(text, "(not (in ?p ?v))", "(not (in ?p))")
    return edited(text, "(road ?a ?b))", "(oneof (road ?a ?b)))")


@pytest.mark.parametrize("command", ["lint", "check"])
def test_each_format_has_every_mistake(cli, write, command):
    path = write("domain.pddl", three_mistakes())
    found = cli(command, path, "--format", "json").json["findings"]
    assert [(f["rule"], f["location"]["line"]) for f in found] == [
        ("input", 6),
        ("input", 10),
        ("unsupported", 12),
    ]
    for form, pattern in [
        ("text", r"domain.pddl:(\d+):"),
        ("github", r"line=(\d+)"),
        ("sarif", r'startLine": (\d+)'),
    ]:
        output = cli(command, path, "--format", form)
        assert (output.code, re.findall(pattern, output.text)) == (2, ["6", "10", "12"])


def test_the_api_raises_the_first_and_it_carries_the_others():
    with pytest.raises(InputError, match="undeclared predicate `att`") as caught:
        verifybag.solve(edited(three_mistakes(), "oneof", "when"), PROBLEM)
    assert [error.location.line for error in caught.value.others] == [10, 12]


def test_a_problem_has_all_its_mistakes_too():
    text = edited(PROBLEM, "(at p1 shop)", "(at p3 shp)")
    text = edited(text, "(at p2 home)", "(at home p2) (at p3 home)") + "; verifybag: bag van"
    found = mistakes(DOMAIN, text)
    assert [(e.location.line, re.search("`(.*?)`|pin", e.message)[0]) for e in found] == [
        (5, "pin"),
        (3, "`p3`"),
        (3, "`shp`"),
        (4, "`home`"),
    ]


@pytest.mark.parametrize(("count", "more"), [(20, False), (21, True)])
def test_twenty_are_reported(cli, write, count, more):
    facts = "".join(f"\n(at x{n} shop)" for n in range(count))
    problem = write("p.pddl", edited(PROBLEM, "(:init", "(:init" + facts))
    output = cli("solve", write("d.pddl", DOMAIN), problem)
    assert (output.text.count(": error: "), "more mistakes" in output.text) == (20, more)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("(:types parcel van place)", "(:types parcel van)"),
        ("(:types parcel van place)", "(:types parcel - van van - parcel place)"),
        ("(:types", "(:typse"),
        ("(:predicates", "(:predicate"),
        ("(:predicates", "(:predicates) (:predicates"),
        ("(at ?p - parcel ?l - place)", ""),
        ("(at ?p - parcel ?l - place)", "(at p - parcel ?l - place)"),
        ("(at ?p - parcel ?l - place)", "(at ?p - parcl ?l - place)"),
        ("(at ?p - parcel ?l - place)", "at ?p - parcel ?l - place"),
        ("(at ?p - parcel ?l - place)", "(at ?p) (at ?p - parcel ?l - place)"),
        ("?l - place) (in ?p - parcel ?v - van)", "?l - place (in ?p - parcel ?v - van))"),
        (":parameters (?v - van ?a", ":parameter (?v - van ?a"),
        ("(?v - van ?a ?b", "(v - van ?a ?b"),
        ("(?v - van ?a ?b", "(?v - vna ?a ?b"),
        ("(?v - van ?a ?b", "(?v - parcel ?a ?b"),
        ("(?v - van ?a ?b", "(?v - van ?a ?a"),
        ("(?v - van ?a ?b", "(?v - van ?a"),
        ("(road ?a ?b))", "road ?a ?b)"),
        ("(and (parked ?v ?a) (road ?a ?b))", "(parked ?v ?a) (road ?a ?b)"),
        ("(parked ?v ?a) (road", "(parked ?a ?v) (road"),
        ("p1 p2 - parcel", "p2 - parcel"),
        ("p1 p2 - parcel", "p1 p2 - parcl"),
        ("p1 p2 - parcel", "?p1 p2 - parcel"),
        ("p1 p2 - parcel", "p1 - van p1 p2 - parcel"),
        ("p1 p2 - parcel", "p1 - van p2 - parcel"),
        ("p1 p2 - parcel", "p1 p2 - (either parcel van)"),
        ("(:objects", "(:object"),
        ("(:goal", "(:gaol"),
    ],
)
def test_one_mistake_is_one_error(old, new):
    files = (
        (edited(DOMAIN, old, new), PROBLEM)
        if old in DOMAIN
        else (DOMAIN, edited(PROBLEM, old, new))
    )
    assert len(mistakes(*files)) == 1


def test_a_damaged_file_is_refused_or_read_whole():
    chance = random.Random(0)
    for _ in range(600):
        files = [re.findall(r"[()]|[^\s()]+", text) for text in (DOMAIN, PROBLEM)]
        words = chance.choice(files)
        for _ in range(chance.randint(1, 4)):
            a, b = (chance.randrange(8, len(words)) for _ in "ab")
            words[a], words[b] = words[b], words[a]
        domain, problem = map(" ".join, files)
        found = mistakes(domain, problem)
        assert len(found) <= 20
        assert all(error.location for error in found)
        if not found:
            assert read_problem(from_text("p", problem), read_domain(from_text("d", domain))).goal


def test_a_missing_parameter_is_not_taken_for_another():
    [error] = mistakes(MISLEADING)
    assert error.message.endswith("it is not a parameter; add `?l - place` to :parameters")


@pytest.mark.parametrize(
    ("old", "new", "hint"),
    [
        ("(road ?a ?b))", "(road ?a ?bb))", "?b"),
        ("(road ?a ?b))", "(road ?a ?vv))", None),
        ("(road ?a ?b))", "(roads ?a ?b))", "road"),
        ("(road ?a ?b))", "(roads ?a))", None),
        ("(parked v1 shop)", "(parked p11 shop)", None),
        ("(at p1 shop)", "(at v11 shop)", None),
        ("(at p1 shop)", "(at p11 shop)", "p1"),
    ],
)
def test_a_hint_fits_its_place(old, new, hint):
    [error] = mistakes(DOMAIN.replace(old, new), PROBLEM.replace(old, new))
    assert re.findall("did you mean `(.*?)`", error.message) == ([hint] if hint else [])


def test_a_wrong_type_is_named_as_declared():
    domain = edited(DOMAIN, "parcel van place)", "parcel van place - object town port - place)")
    [error] = mistakes(edited(domain, "(road ?a ?b))", "(road ?a ?v))"))
    assert error.message.endswith("argument 2 of `road` has type place, not van")


def test_a_dash_from_a_word_processor_is_named():
    [error] = mistakes(DOMAIN, edited(PROBLEM, "p2 - parcel", "p2 \u2013 parcel"))
    assert error.message.endswith("it has a typographic dash, so type `-` instead")


def test_arguments_look_swapped_only_if_swapping_mends_them():
    [swapped] = mistakes(edited(DOMAIN, "(parked ?v ?a) (road", "(parked ?a ?v) (road"))
    [wrong] = mistakes(edited(DOMAIN, "(parked ?v ?a) (road", "(parked ?a ?b) (road"))
    assert swapped.message.endswith("; `?a` and `?v` look swapped")
    assert "swapped" not in wrong.message


@pytest.mark.parametrize("command", [verifybag.lint, verifybag.check])
@pytest.mark.parametrize(
    ("second", "warning"),
    [
        (
            "(= (toll shop) 20)",
            "`(toll shop)` is given two initial values: 5 on line 3, and 20 here",
        ),
        ("(= (road shop home) 1)", "`road` is a predicate, not a function"),
        ("(= (toll shop) 5.0) (= (toll home) 20)", None),
        ("(= (toll shop) 20) ; verifybag: allow reading\n", None),
    ],
)
def test_a_doubtful_initial_value_is_a_warning(command, second, warning):
    domain = edited(DOMAIN, "(:predicates", "(:functions (toll ?l - place)) (:predicates")
    result = command(domain, edited(PROBLEM, "(:init", f"(:init (= (toll shop) 5)\n{second}"))
    found = [f for f in result.findings if (f.rule, f.severity) == ("reading", "warning")]
    assert result.verdict is Verdict.PROVED
    assert [(f.location.line, f.message.split(";")[0]) for f in found] == (
        [(4, warning)] if warning else []
    )


def test_only_a_parameter_that_an_effect_narrows_is_warned_of():
    wide = edited(DOMAIN, "(?v - van ?a ?b - place)", "(?v - van ?a - place ?b)")
    for text, severity in [(wide, "note"), (edited(wide, " (road ?a ?b))", ")"), "warning")]:
        found = verifybag.lint(text).findings
        assert [f.severity for f in found if f.rule == "reading"] == [severity]


@pytest.mark.parametrize(
    ("old", "left"),
    [
        ("(road ?a ?b))", []),
        ("(parked ?v ?b))))", []),
        ("(:types parcel van place)", []),
        ("(in ?p ?v)))", ["forgotten-delete"]),
    ],
)
def test_allow_holds_in_its_action_or_else_in_its_file(old, left):
    text = edited(FORGETFUL, old, f"{old} ; verifybag: allow reading, forgotten-delete ; meant")
    assert rules_of(verifybag.lint(text), "warning") == left


def test_allow_holds_for_no_other_rule_or_file():
    for files in [
        ("; verifybag: allow dead-action\n" + FORGETFUL,),
        (FORGETFUL, "; verifybag: allow forgotten-delete\n" + PROBLEM),
    ]:
        assert "forgotten-delete" in rules_of(verifybag.lint(*files), "warning")


def test_allow_in_a_problem():
    domain = """(define (domain d) (:predicates (ball ?x) (room ?x) (at ?x ?y))
      (:action push :parameters (?b ?f ?t) :precondition (and (ball ?b) (room ?f) (room ?t) (at ?b ?f))
        :effect (and (not (at ?b ?f)) (at ?b ?t))))"""
    problem = """(define (problem p) (:domain d) (:objects a b r s)
      (:init (ball a) (ball b) (room b) (room r) (room s) (at a r) (at b r)) (:goal (at a s)))"""
    assert "reading" in rules_of(verifybag.check(domain, problem), "warning")
    allowed = verifybag.check(domain, "; verifybag: allow reading\n" + problem)
    assert "reading" not in rules_of(allowed, "warning")


def test_allow_never_silences_an_error():
    domain = example("improper")[0].read_text()
    result = verifybag.check("; verifybag: allow atomic\n" + domain)
    assert (result.verdict, "atomic" in rules_of(result)) == (Verdict.REFUTED, True)


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("verifybag: allow forgoten-delete", "did you mean `forgotten-delete`"),
        ("verifybag: allow mutex", "the warnings are forgotten-delete"),
        ("verifybag: allow", "names no rule"),
        ("verifybag: alow reading", "did you mean `allow`"),
        ("verifybag allow reading", "starts with `; verifybag:`"),
    ],
)
def test_a_wrong_allow_is_a_mistake(comment, words):
    for files in [(f"\n; {comment}\n{DOMAIN}", PROBLEM), (DOMAIN, f"\n; {comment}\n{PROBLEM}")]:
        [error] = mistakes(*files)
        assert (error.location.line, words in error.message) == (2, True)
